"""A study with time or survival: what its β means, and what it must satisfy."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from calibration import limits
from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.formula.expressions import Expression
from calibration.study.contents import AGE_IN_TRENDS, StudyContents
from calibration.study.sections.members import EFFECT, MemberFormulas, names_in
from calibration.threads import slices
from calibration.wording import counted, listed

_AT_ONCE = 1_000_000  # Values of a trend.
_WHOLE = 1e-9


def which_beta(study: StudyContents) -> str:
    """To follow "β is"."""
    period = counted(study.years, "year") if study.reference_period else "the reference period"
    return f"the least annual one in {period}" if study.is_annual else f"that of {period} as a whole"


def assumed_survival(study: StudyContents) -> str:
    least, most = study.past.min(), study.past.max()
    stood = counted(most, "year") if least == most else f"its own {least:g} to {most:g} years"
    known = [f"the member has stood for {stood}"] if most else []
    known += [f"{text} > 0 in {name}" for name, member in study.members.items() for text in member.survived]
    return f"given that {listed(known, 4)}" if known else "for a new member, with no survival assumed"


def check_time(study: StudyContents, members: Mapping[str, MemberFormulas]) -> None:
    variable = [name for name, load in study.loads.items() if load.kind == "variable"]
    for member, formulas in members.items():
        for name in names_in(formulas.survived) & {*variable, *([EFFECT] if variable else [])}:
            reason = f"uses {name}, which has no one value in the past. Give the load that was carried a variable."
            raise InputError(reason, "members", member, "survived")
    if study.is_by_years:
        require_history(study)
    life = study.past.max() + study.years
    for index, correlation in enumerate(study.correlations):
        for name in set(correlation.between) & set(study.loads):
            if correlation.rho and (study.loads[name].period or np.inf) < life:
                raise InputError(f"each value of {name} in time is independent of all else.", "correlations", index)
    for name, trend in study.trends.items():
        with located("loads" if name in study.loads else "resistances", name, "trend"):
            _check_trend(study, name, trend)


def require_history(study: StudyContents) -> None:
    """Refuse a study whose years cannot be told one by one."""
    if not study.reference_period:
        raise InputError("this key is missing; β over time needs the years that it is for.", "reference_period")
    _require_whole(study.reference_period, "reference_period")
    for name, load in study.loads.items():
        if load.kind == "variable" and not load.period:
            reason = "this key is missing; over time, a variable load needs the years that its statistics are for."
            raise InputError(reason, "loads", name, "period")
        own = (values for column, values in study.row_statistics.items() if column == (name, "period"))
        for period in np.unique(np.concatenate([[load.period or 1], *own])):
            if period > 1:
                _require_whole(period, "loads", name, "period")
    life = study.past.max() + study.years
    limits.check_limit(life, limits.LIFE, "years in `survived_years` and `reference_period` together")


def _require_whole(years: float, *location: str) -> None:
    if abs(years - round(years)) > _WHOLE:
        raise InputError(f"must be a whole number of years in a study over time, not {years:g}.", *location)


def _check_trend(study: StudyContents, name: str, trend: Expression) -> None:
    """In every year of the situations that it acts in."""
    situations = study.situations
    frame = situations.frame if situations else pd.DataFrame(index=[0])
    columns = [column for column in trend.names if column != AGE_IN_TRENDS]
    rows = frame[columns].assign(**{AGE_IN_TRENDS: study.past + study.years})
    if situations:
        rows = rows[frame[name] != 0] if name in study.loads else rows[situations.kinds == name]
    rows = rows.sort_values(AGE_IN_TRENDS, ascending=False, kind="stable")
    rows = (rows.drop_duplicates(columns) if columns else rows.head(1)).sort_index()
    for part in slices(len(rows), _AT_ONCE // int(study.past.max() + study.years)):
        fault = _first_fault(trend, {column: values.to_numpy(float) for column, values in rows.iloc[part].items()})
        if fault:
            row, year, value = fault
            place = f", in {situations.place(frame.index.get_loc(rows.index[part][row]))}" if situations else ""
            what = f"negative ({value:.3g})" if value < 0 else "undefined"
            raise InputError(f"is {what} at the age {year}{place}. It multiplies the value, so keep it from 0 up.")


def _first_fault(trend: Expression, columns: Mapping[str, Array]) -> tuple[int, int, float] | None:
    life = columns[AGE_IN_TRENDS]
    ages = np.arange(1.0, life.max() + 1)[:, None]
    values = np.broadcast_to(trend({**columns, AGE_IN_TRENDS: ages}), (len(ages), len(life)))
    years, rows = np.nonzero(~((values >= 0) & (values < np.inf)) & (ages <= life))
    return (int(rows[0]), int(years[0]) + 1, float(values[years[0], rows[0]])) if len(years) else None
