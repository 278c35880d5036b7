"""A sample out of a table: the rows that count, their values, and the outliers among them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.notices import tables as notices
from calibration.notices.notice import Notice
from calibration.tables.table import Table
from calibration.tables.table_files import Data, table_of
from calibration.wording import counted, listed

_MOST_BIAS = 5  # No design formula is off by more, but a wrong unit is.


def ratios(
    data: Data,
    measured: str | None,
    predicted: str | None,
    exclude: Sequence[int],
    sheet: str | None,
    ratio: str | None = None,
    keep: Sequence[int] = (),
) -> tuple[Table, Array, list[Notice]]:
    """The table, measured / predicted, and the warnings of how the rows were read and chosen.

    `ratio` names a column that holds the ratios already.
    """
    if ratio is not None and measured is None and predicted is None:
        table, notes = without_rows(table_of(data, (ratio,), sheet, exclude, keep), exclude)
        values = positive(table, ratio)
    elif ratio is None and measured is not None and predicted is not None:
        table, notes = without_rows(table_of(data, (measured, predicted), sheet, exclude, keep), exclude)
        if table.header(measured) == table.header(predicted):
            raise InputError("the measured and the predicted column are the same.", file=table.file)
        values = positive(table, measured) / positive(table, predicted)
    else:
        raise InputError("give the columns `measured` and `predicted`, or else the one of their `ratio`.")
    require_spread(table)
    return table, values, notes


def unit_warnings(ratios: Array) -> list[Notice]:
    median = float(np.median(ratios))
    return [] if 1 / _MOST_BIAS < median < _MOST_BIAS else [notices.BIAS_SUGGESTS_OTHER_UNIT(bias=median)]


def group_labels(table: Table, column: str) -> Array:
    labels = table.label(column)
    return np.array([f"{label:.15g}" for label in labels]) if labels.dtype.kind == "f" else labels


def positive(table: Table, column: str) -> Array:
    return require_positive(table, column, table.numbers(column))


def require_positive(table: Table, column: str, values: Array) -> Array:
    table.refuse(~((values > 1e-100) & (values < 1e100)), column, "must be above 0 and of a real size, not {cell}.")
    return values


def without_rows(table: Table, exclude: Sequence[int]) -> tuple[Table, list[Notice]]:
    """The table without the rows that the user named, and its warnings with the words that say so."""
    if not len(exclude):
        return table, list(table.warnings)
    missing = sorted(set(exclude) - set(table.rows) - set(table.left_out))
    if missing:
        raise InputError(f"there is no row {missing[0]} of data to exclude.", file=table.file)
    note = notices.ROWS_EXCLUDED(rows=", ".join(map(str, sorted(set(exclude)))))
    return table.take(np.flatnonzero(~np.isin(table.rows, exclude))), [*table.warnings, note]


def require_spread(table: Table) -> None:
    if len(table) < 2:
        raise InputError(f"has {counted(len(table), 'row')} of data; a COV needs at least 2.", file=table.file)


def outliers(table: Table, values: Array) -> tuple[pd.DataFrame, list[Notice]]:
    """Values whose logarithm lies far from the median, in robust standard deviations. They stay in the sample."""
    deviations = np.log(values) - np.median(np.log(values))
    # The standard deviation of a normal sample from its median deviation; or from its mean one, if that is 0.
    scale = 1.4826 * np.median(np.abs(deviations)) or 1.2533 * np.mean(np.abs(deviations))
    scores = deviations / max(scale, 1e-12)
    # At least 3.5 (Iglewicz & Hoaglin), and more in a sample so large that chance would pass that.
    at = np.flatnonzero(np.abs(scores) > max(3.5, -special.ndtri(0.025 / len(values))))
    flagged = pd.DataFrame({"row": np.asarray(table.rows)[at], "value": values[at], "robust_score": scores[at]})
    warning = notices.POSSIBLE_OUTLIERS(rows=listed(flagged["row"], 10))
    return flagged, [warning] if len(at) else []
