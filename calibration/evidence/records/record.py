"""One maximum for each year, from a table of annual maxima or of monthly, daily or other dated values."""

import calendar
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.evidence.records.timeline import Timeline, time_columns, timeline_of
from calibration.notices import evidence as say
from calibration.notices.notice import Notice
from calibration.spelling import fold, quoted
from calibration.tables.sample import without_rows
from calibration.tables.table import Table
from calibration.tables.table_files import Data, table_of
from calibration.wording import counted

_LONG_RECORD = 100
"""Few records of a load have more years."""
_NO_READING = ("", "na", "nan", "null", "m", "missing")
_NO_READING_NUMBERS = (-99, -99.9, -999, -999.9, -9999)
_LISTED = 30  # Years in one warning.


@dataclass(frozen=True)
class Record:
    """The annual maxima. `table` has the row of each, so that a message can name it."""

    table: Table
    column: str
    values: Array
    years: Array | None
    warnings: tuple[Notice, ...]


def annual_record(
    data: Data,
    column: str | None,
    *,
    exclude: Sequence[int],
    keep: Sequence[int] = (),
    sheet: str | None,
    year: str | None,
    year_start: int | None,
    complete_years: bool,
) -> Record:
    """The rows as they are if each is a year's maximum, and else the largest of each year."""
    if year_start not in (None, *range(1, 13)):
        raise InputError(f"must be a month from 1 to 12, not {year_start}.", "year_start")
    wanted = [name for name in (column, year) if name]
    table, notes = without_rows(table_of(_with_dated_index(data), wanted, sheet, exclude, keep), exclude)
    year = table.header(year) if year else None
    column = table.header(column) if column else _only_column(table, year)
    if column == year:
        raise InputError("the column of maxima and that of the years are the same.", file=table.file)
    timeline = timeline_of(table, column, year)
    if timeline is None:
        if year_start or complete_years:
            raise InputError("has no column of years or dates that could be told; name it (--year).", file=table.file)
        return _from_annual_rows(table, column, None, [*notes, *_on_undated_rows(table, column)])
    annual = _as_annual(timeline) if year_start is None else None
    if annual:
        years, remarks = annual
        return _from_annual_rows(table, column, years, [*notes, *remarks, *_on_missing_years(years, years)])
    return _largest_of_each_year(table, column, timeline, int(year_start or 1), complete_years, notes)


def value_columns(table: Table) -> list[str]:
    """The columns that may hold the maxima."""
    times = time_columns(table)
    names = [name for name in table.columns if name not in times]
    return [name for name in names if table.is_numeric(name)] or names


def _only_column(table: Table, year: str | None) -> str:
    names = [name for name in value_columns(table) if name != year] if len(table.columns) > 1 else list(table.columns)
    if len(names) != 1:
        raise InputError(
            f"name the column of maxima (--maxima), one of {', '.join(map(quoted, table.columns))}.", file=table.file
        )
    return names[0]


def _with_dated_index(data: Data) -> Data:
    """pandas keeps the time of a series in its index, which is no column."""
    if not isinstance(data, pd.DataFrame) or set(data.index.names) & set(data.columns):
        return data
    is_dated = isinstance(data.index, pd.DatetimeIndex | pd.PeriodIndex)
    if is_dated or (any(data.index.names) and time_columns(Table.of(data.index.to_frame(index=False)))):
        return data.reset_index()
    return data


def _from_annual_rows(table: Table, column: str, years: Array | None, notes: list[Notice]) -> Record:
    values = table.numbers(column, empty=np.nan)
    reason = "the cell is empty. Write 0 if the year had no load, or delete the row if its maximum is not known."
    table.refuse(np.isnan(values), column, reason)
    zeros = np.asarray(table.rows)[values == 0]
    if len(zeros):
        notes = [*notes, say.ZERO_YEARS(count=len(zeros), total=len(values), where=f"row {_listing(zeros)}")]
    return Record(table, column, values, years, tuple(notes))


def _on_missing_years(spanned: Array, read: Array, start: int = 1) -> list[Notice]:
    """A year that is not there is unknown, which is not the same as a year of zero."""
    missing = np.setdiff1d(np.arange(spanned.min(), spanned.max() + 1), read)
    if not len(missing):
        return []
    return [say.MISSING_YEARS(years=_listing(_label(year, start) for year in missing))]


def _on_undated_rows(table: Table, column: str) -> list[Notice]:
    """Without years there is only the count to go by, and the headers of columns whose cells gave none."""
    times = [name for name in time_columns(table) if name != column]
    if not len(table) or (len(table) <= _LONG_RECORD and not times):
        return []
    why = f"No years could be read from {quoted(times[0])}" if times else "No column of years or dates was found"
    return [say.UNDATED_ROWS(why=why, count=len(table))]


def _as_annual(timeline: Timeline) -> tuple[Array, list[Notice]] | None:
    """The years, and the warnings, of rows that are annual maxima already. None if they are not.

    A year may be listed twice by mistake, and two peaks of different water years may fall in one calendar year.
    """
    years = timeline.dates.year
    listed, counts = np.unique(years, return_counts=True)
    if counts.max() == 1:
        return years, []
    twice = _listing(listed[counts > 1])
    shifted = {month: timeline.years_from(month) for month in range(1, 13) if timeline.is_calendar} or {1: years}
    surplus = {month: len(years) - len(np.unique(shifted[month])) for month in shifted}
    starts = [month for month in surplus if surplus[month] == 0]
    if starts:
        month = 10 if 10 in starts else starts[0]  # The usual water year begins in October.
        return shifted[month], [say.WATER_YEARS(years=twice, month=calendar.month_name[month])]
    are_few = min(surplus.values()) <= max(2, 0.1 * len(listed)) and counts.max() <= 3 and len(listed) >= 5
    fill_the_gaps = not timeline.has_months and counts.max() == 2 and len(years) <= np.ptp(years) + 2
    if are_few or fill_the_gaps:
        return years, [say.REPEATED_YEARS(years=twice)]
    return None


def _largest_of_each_year(
    table: Table, column: str, timeline: Timeline, start: int, complete_only: bool, notes: list[Notice]
) -> Record:
    if start != 1 and not (timeline.has_months and timeline.is_calendar):
        raise InputError(
            f"a year can begin in another month only if every row has its calendar year and its month, and "
            f"{quoted(timeline.columns[0])} does not give them beyond doubt. Name (--year) a column of dates such as "
            "1990-03-15.",
            file=table.file,
        )
    # Without dates, each row is a reading of its own.
    times = timeline.dates.order if timeline.has_months else np.arange(len(table))
    rows = pd.DataFrame({"year": timeline.years_from(start), "time": times, "value": _readings(table, column)})
    read = rows.dropna()
    if read.empty:
        raise InputError(f"the column {quoted(column)} has no numbers.", file=table.file)
    years = read.groupby("year").agg(row=("value", "idxmax"), value=("value", "max"), readings=("time", "nunique"))
    begins = f", from {calendar.month_name[start]} on" if start != 1 else ""
    taken = say.MAXIMA_TAKEN(column=quoted(timeline.columns[0]), start=begins, rows=len(read), years=len(years))
    notes = [*notes, taken]
    if len(read) < len(rows):
        notes.append(say.RECORD_GAPS(rows=counted(len(rows) - len(read), "row")))
    notes += _on_missing_years(rows["year"].to_numpy(), years.index.to_numpy(), start)
    usual = _usual_count(rows.groupby("year")["time"].nunique())
    short = years[years["readings"] < _least_complete(usual)]
    if len(short):
        notes.append(_on_incomplete_years(short["readings"], usual, start, complete_only))
    years = years.drop(short.index) if complete_only else years
    zeros = years.index[years["value"] == 0]
    if len(zeros):
        labels = (_label(year, start) + (" (incomplete)" if year in short.index else "") for year in zeros)
        notes.append(say.ZERO_YEARS(count=len(zeros), total=len(years), where=f"the year {_listing(labels)}"))
    notes += _on_several_sites(table, column, timeline)
    at = years["row"].to_numpy(int)
    return Record(table.take(at), column, years["value"].to_numpy(), years.index.to_numpy(), tuple(notes))


def _readings(table: Table, column: str) -> Array:
    """The values, with NaN where an empty cell, a dash, "NA" or a number such as -9999 marks a gap."""
    cells = table.columns[column]
    if not isinstance(cells, np.ndarray):
        gaps = {cell for cell in set(cells) if isinstance(cell, str) and fold(cell) in _NO_READING}
        table = replace(table, columns=table.columns | {column: ["" if cell in gaps else cell for cell in cells]})
    values = table.numbers(column, empty=np.nan)
    return np.where(np.isin(values, _NO_READING_NUMBERS), np.nan, values)


def _usual_count(readings: pd.Series) -> int:
    """How many days, months or rows a whole year has in this record, which may cover only the winters."""
    return min(int(readings.quantile(0.75, interpolation="higher")), 365 if readings.max() <= 366 else readings.max())


def _least_complete(usual: int) -> float:
    """Years differ by a week in 53, by a few working days, and by a leap day."""
    return usual if usual <= 36 else usual - max(1, 0.01 * usual)


def _on_incomplete_years(readings: pd.Series, usual: int, start: int, are_left_out: bool) -> Notice:
    named = _listing(f"{_label(year, start)} ({count} of {usual})" for year, count in readings.items())
    kind = say.INCOMPLETE_LEFT_OUT if are_left_out else say.INCOMPLETE_KEPT
    return kind(years=named)


def _on_several_sites(table: Table, column: str, timeline: Timeline) -> list[Notice]:
    """A warning if the same dates come once for each label of another column, as those of several stations do."""
    dates = pd.Series(timeline.dates.order)
    most, times = dates.value_counts().max(), time_columns(table)
    for name in (name for name in table.columns if name not in (column, *times) and most > 1):
        labels = pd.Series(table.text(name))
        if labels.nunique() <= 2 * most and not pd.concat([dates, labels], axis=1).duplicated().any():
            return [say.SEVERAL_SITES(count=labels.nunique(), column=quoted(name))]
    return []


def _label(year: int, start: int) -> str:
    return str(year) if start == 1 else f"{year}/{(year + 1) % 100:02d}"


def _listing(items: Iterable[object]) -> str:
    words = list(map(str, items))
    if len(words) > _LISTED:
        words = [*words[: _LISTED - 1], f"{len(words) - _LISTED} more", words[-1]]
    return ", ".join(words)
