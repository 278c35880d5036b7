"""Statistics that differ from situation to situation, as columns such as `fy.cov` give them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.study.sections.statistics import Statistic
from calibration.study.situations.columns import StatisticColumn

Columns = Mapping[StatisticColumn, Array]
"""NaN stands for the study's own value."""

_VANISHING = ("cov", "std", "zero_share")
"""At 0 these leave a simpler kind of variable."""


def alike_rows(columns: Columns, count: int, others: Sequence[Array] = ()) -> list[Array]:
    """Groups of rows that fill the same columns, and whose variables can so be solved as one batch.

    They are equal in `others` too.
    """
    keys = list(others)
    for column, values in columns.items():
        keys.append(np.nan_to_num(values) if column.key == "period" else np.isnan(values))
        if column.key in _VANISHING:
            keys.append(values == 0)
    keys = [key for key in keys if count and (key != key[0]).any()]
    if not keys:
        return [np.arange(count)] if count else []
    table = pd.DataFrame(dict(enumerate(keys)))
    return list(table.groupby(list(table), sort=False).indices.values())


def changes_in(columns: Columns, rows: Array) -> dict[str, dict[str, Any]]:
    """For a group of `alike_rows`, the keys that each statistic has changed: one number if the rows agree."""
    changes: dict[str, dict[str, Any]] = defaultdict(dict)
    for column, values in columns.items():
        first = values[rows[0]]
        if not np.isnan(first):
            changes[column.owner][column.key] = float(first) if (values[rows] == first).all() else values[rows]
    return dict(changes)


def faults(statistics: Mapping[str, Statistic], columns: Columns, count: int) -> Iterator[tuple[int, InputError]]:
    """Rows whose statistics the study itself would refuse, each with the reason."""
    for owner in dict.fromkeys(column.owner for column in columns):
        own = {column: values for column, values in columns.items() if column.owner == owner}
        for rows in alike_rows(own, count):
            if changes_in(own, rows):
                yield from _first_fault(statistics[owner], owner, own, rows)


def _first_fault(statistic: Statistic, owner: str, columns: Columns, rows: Array) -> Iterator[tuple[int, InputError]]:
    """Each key has a range, so the extremes are checked in full. What keys do together shows in the batch."""
    filled = [values[rows] for values in columns.values() if not np.isnan(values[rows[0]])]
    suspects = sorted({int(rows[pick(values)]) for values in filled for pick in (np.argmin, np.argmax)})
    while len(rows) > 1 and not _is_possible(statistic, changes_in(columns, rows)[owner]):
        first, second = np.array_split(rows, 2)
        rows = second if _is_possible(statistic, changes_in(columns, first)[owner]) else first
    for row in (*suspects, int(rows[0])):
        try:
            with located(owner):
                statistic.replace(**statistic.displacing(changes_in(columns, np.array([row]))[owner]))
        except InputError as error:
            yield row, error
            return


def _is_possible(statistic: Statistic, changes: Mapping[str, Any]) -> bool:
    try:
        with np.errstate(all="ignore"):
            _ = statistic.in_rows(changes).marginal
    except InputError:
        return False
    return True
