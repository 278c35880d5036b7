"""Whether a row's numbers equal a statistic of other rows to their digits, and how easily that happens by chance."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.tables.numerals import last_digit
from calibration.tables.table import Table

_ROUGHEST = 0.1  # A 1 is not taken for a COV of 0.7, though it is that to its one digit.
_CELLS_FOR_DIGITS = 30  # Enough that some do not end in a 0, which a spreadsheet drops.


class Agreement(NamedTuple):
    chance: float
    """That a row of data would agree as well."""
    statistic: str
    is_copy: bool
    """Whether the numbers stand in the other rows too, as those of a repeated test do."""
    has_more_decimals: bool


def agreement(table: Table, columns: Sequence[str], row: int, others: Array, is_marked: bool) -> Agreement | None:
    """None unless most numbers of the row agree. Each may be another statistic, as in Excel's totals row."""
    filled = [name for name in columns if not np.isnan(table.values(name)[row])]
    found = [_of_cell(table, name, row, others, is_marked) for name in filled]
    agreeing = [one for one in found if one]
    if 2 * len(agreeing) <= len(found):
        return None
    return Agreement(
        chance=float(np.prod([one.chance for one in agreeing])),
        statistic=min(agreeing).statistic,
        is_copy=all(one.is_copy for one in agreeing),
        has_more_decimals=any(one.has_more_decimals for one in agreeing),
    )


def _of_cell(table: Table, column: str, row: int, others: Array, is_marked: bool) -> Agreement | None:
    cells, values = table.columns[column], table.values(column)
    others = others[~np.isnan(values[others])]
    if not others.size:
        return None
    value, sample = values[row], values[others]
    digit = last_digit(cells[row], value)
    data_digit = min(filter(None, (last_digit(cells[i], values[i]) for i in others[-_CELLS_FOR_DIGITS:])), default=0)
    # The statistic may have been worked out before the data were rounded, which moves a mean by up to this much.
    rounding = 0.6 * data_digit / np.sqrt(sample.size)  # Two standard deviations of it.
    misses = [
        (abs(value - exact), name)
        for name, exact, error in _statistics(sample, rounding)
        if abs(value - exact) <= min(digit / 2 + error, _ROUGHEST * abs(value)) + 1e-11 * abs(value)
    ]
    if not misses:
        return None
    miss, statistic = min(misses)
    copies = np.count_nonzero(sample == value)
    # The level of a grid proves nothing. In an unmarked row, nor does any number that stands above too,
    # or a round one such as the 6 after 1, 2 and 3.
    is_round = value == float(f"{value:.0e}") and not is_marked and statistic != "count"
    chance = 1.0 if copies > is_marked or is_round else _chance(value, max(digit, 2 * miss), sample)
    return Agreement(chance, statistic, bool(copies), bool(0 < 2 * digit < data_digit))


def _statistics(sample: Array, rounding: float) -> Iterator[tuple[str, float, float]]:
    """The name and the value of each, and the error that it has if the mean has that of `rounding`."""
    n, mean = sample.size, sample.mean()
    yield from [("sum", n * mean, n * rounding), ("mean", mean, rounding), ("median", float(np.median(sample)), 0)]
    yield from [("least value", sample.min(), 0), ("largest value", sample.max(), 0), ("count", n, 0)]
    for std in (sample.std(ddof=1), sample.std()) if n > 1 else ():
        yield from [("standard deviation", std, rounding), ("variance", std**2, 2 * std * rounding)]
        yield from [("COV", unit * std / mean, unit * rounding / abs(mean)) for unit in (1, 100) if mean]


def _chance(value: float, width: float, sample: Array) -> float:
    """That a real value falls within this width, by a density of Cauchy's shape, since real data have outliers."""
    spread = sample.std() or abs(sample.mean()) or 1.0
    return float(min(width * spread / (spread**2 + (value - sample.mean()) ** 2), 1))
