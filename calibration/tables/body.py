"""From the rows of a file to a table of data, with a warning for whatever is not read as it looks."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from operator import itemgetter
from typing import Any

from calibration import limits
from calibration.errors import InputError
from calibration.notices import tables as notices
from calibration.notices.notice import Notice, NoticeKind
from calibration.spelling import quoted
from calibration.tables import merged
from calibration.tables.grid import Grid, Layout, Row
from calibration.tables.header import Header, read_header
from calibration.tables.header_row import holds_number
from calibration.tables.numerals import NO_VALUE, readings
from calibration.tables.summaries import find_summaries
from calibration.tables.table import Table, matches
from calibration.wording import listed


def table_in(grid: Grid, file: str, wanted: Sequence[str], exclude: Collection[int], keep: Collection[int]) -> Table:
    header, layout = read_header(grid, wanted, keep), grid.layout
    body = grid.rows[header.first_data :]
    comments = (_comments(body) | merged.captions(body, layout.merged)) - set(keep)
    body = _without(body, comments)
    merged.spread_sideways(body, layout.merged, [bool(name) for name in header.names])
    table = _table(body, header, grid.separator, wanted)
    summaries, summary_warnings = find_summaries(table, layout.totals, exclude, keep)
    if summaries:
        body = _without(body, summaries)
        table = _table(body, header, grid.separator, wanted)
    warnings = [*header.warnings, *summary_warnings, *_about(notices.COMMENT_ROWS_LEFT_OUT, comments)]
    if not grid.separator:
        warnings += _sheet_warnings(body, header, layout)
    left_out = frozenset({*header.further_rows, *comments, *summaries})
    table = replace(table, file=file, warnings=tuple(warnings), left_out=left_out, settled_marks=table.marks)
    return table.with_number_warnings()


def _comments(body: Sequence[Row]) -> set[int]:
    """A line of prose after a hash sign. With other cells beside it, "# 5" is the label of a test."""
    marked = [row for row in body if isinstance(row.cells[0], str) and row.cells[0][:2] in ("#", "# ", "##", "//")]
    return {row.number for row in marked if not holds_number(row)}


def _without(body: list[Row], numbers: Collection[int]) -> list[Row]:
    return [row for row in body if row.number not in numbers] if numbers else body


def _table(body: Sequence[Row], header: Header, separator: str, wanted: Sequence[str]) -> Table:
    if not body:
        raise InputError("has no rows of data.")
    rows = [row.cells for row in body]
    width = max(max(map(len, rows)), len(header.names))
    limits.check_limit(width, limits.TABLE_COLUMNS, "columns")
    limits.check_limit(width * len(body), limits.TABLE_CELLS, "cells")
    _check_widths(body, header.names, width)
    rows = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
    columns: dict[str, Sequence[Any]] = {}
    for index, name in zip_longest(range(width), header.names):
        cells = tuple(map(itemgetter(index), rows))
        if name in columns:
            raise InputError(f"two columns are named {quoted(name)}; rename one.")
        if name or cells.count("") < len(cells):
            columns[name or f"column {index + 1}"] = cells
    other_names = {name: others for name, others in zip(header.names, header.other_names, strict=True) if name}
    alike = tuple(found for name in wanted for found in matches(name, list(columns)))
    return Table(columns, [row.number for row in body], separator=separator, other_names=other_names, alike=alike)


def _check_widths(body: Sequence[Row], names: Sequence[str], width: int) -> None:
    named = max((i + 1 for i, name in enumerate(names) if name), default=width)
    for number, cells in body if width > named else ():
        if len(cells) > named and any(cell != "" for cell in cells[named:]):
            mend = "Name every column; with decimal commas, separate the cells by semicolons."
            raise InputError(f"row {number} has more cells than the header has names. {mend}")


def _sheet_warnings(body: Sequence[Row], header: Header, layout: Layout) -> Iterator[Notice]:
    numbers = {row.number for row in body}
    yield from _about(notices.HIDDEN_ROWS_COUNTED, numbers & layout.hidden_rows)
    names = [name for i, name in enumerate(header.names) if name and any(i in span for span in layout.hidden_columns)]
    if names:
        yield notices.HIDDEN_COLUMNS_READ(columns=listed(map(quoted, names)))
    yield from merged.merge_warnings(body, layout.merged)
    for area in layout.merged:
        if header.last_number in area.rows and _spans_unnamed_numbers(area.columns, header.names, body):
            yield notices.MERGED_COLUMN_NAME(name=quoted(header.names[area.columns.start]))
    yield from _about(notices.FORMULAS_NOT_CALCULATED, {row.number for row in body if NO_VALUE in row.cells})
    yield from _about(notices.FORMULAS_OUT_OF_DATE, numbers & layout.unchecked)
    yield from _about(notices.FORMULAS_ALL_ZERO, numbers & layout.kept_zeros)


def _about(kind: NoticeKind, rows: set[int]) -> list[Notice]:
    """The warning that names these rows, if there are any."""
    return [kind(rows=listed(sorted(rows)))] if rows else []


def _spans_unnamed_numbers(columns: range, names: Sequence[str], body: Sequence[Row]) -> bool:
    unnamed = [i for i in columns[1 : len(names)] if i < len(names) and not names[i]]
    return bool(unnamed and names[columns.start]) and any(readings(row.at(i)) for row in body for i in unnamed)
