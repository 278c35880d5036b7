"""`[[code.grids]]`: situations as every combination of some lists."""

import graphlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from calibration import limits
from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.formula.expressions import Expression
from calibration.spelling import quoted
from calibration.study.sections.base import as_list, require_known
from calibration.study.sections.sweep import Range
from calibration.study.situations.columns import WEIGHT, Vocabulary
from calibration.study.situations.table import Situations, inline_table
from calibration.tables.table import Table

_WEIGHTED = ("values", "weights")
_DIGITS = 14  # Of a range's values, so that three steps of 0.1 are 0.3 to an `if`.


class _Axis(NamedTuple):
    values: Sequence[str | float]
    weights: Sequence[float]


def with_grids(given: Situations | Sequence[Any], grids: Sequence[Mapping[str, Any]], vocabulary: Vocabulary) -> Table:
    """The given rows, and then those of each grid."""
    rows = given.records() if isinstance(given, Situations) else list(given)
    labels = given.labels if isinstance(given, Situations) else []
    count, keys, all_axes = len(rows), {*vocabulary.loads, *labels}, []
    for index, grid in enumerate(grids):
        with located("grids", index):
            all_axes.append(_axes(grid))
            count += math.prod(len(axis.values) for axis in all_axes[-1].values())
            keys |= set(all_axes[-1])
            limits.check_limit(count, limits.SITUATIONS, "situations", "Shorten the lists.")
            limits.check_limit(count * len(keys), limits.TABLE_CELLS, "cells")
    if all(isinstance(row, Mapping) and WEIGHT not in row for row in rows):
        rows = [{**row, WEIGHT: 1.0} for row in rows]
    for index, axes in enumerate(all_axes):
        with located("grids", index):
            frame, used = _frame(axes, vocabulary)
        rows += frame.to_dict("records")
        labels += [name for name in used if name not in vocabulary.names]
    # A label that an expression uses is no misspelt name, and so need not stand in every row.
    for name in dict.fromkeys(labels):
        rows = [{**row, name: row.get(name, "")} if isinstance(row, Mapping) else row for row in rows]
    with located("situations"):
        table = inline_table(rows, vocabulary)
    return replace(table, warnings=given.warnings) if isinstance(given, Situations) else table


def _flat(grid: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """TOML reads the bare key fy.cov as a table fy with the key cov."""
    for key, value in grid.items():
        if isinstance(value, Mapping) and value and not set(value) & {*_WEIGHTED, *Range.model_fields}:
            yield from ((f"{key}.{inner}", item) for inner, item in _flat(value))
        else:
            yield key, value


def _axes(grid: Mapping[str, Any]) -> dict[str, _Axis]:
    if not grid:
        raise InputError("has no columns; add some, such as D = [1, 2].")
    axes = {}
    for key, value in _flat(grid):
        with located(key):
            if key in axes:
                raise InputError("this column is given twice; keep one.")
            axes[key] = _axis(value)
    return axes


def _axis(given: Any) -> _Axis:
    if not isinstance(given, Mapping) or not set(given) & set(_WEIGHTED):
        given = {"values": given}
    require_known(given, _WEIGHTED, "key")
    values = _values(given.get("values"))
    weights = as_list(given.get("weights", [1.0] * len(values)))
    if not isinstance(weights, list | tuple) or len(weights) != len(values):
        raise InputError(f"give one weight for each value, {len(values)} in all.", "weights")
    if not all(_is_number(weight) and weight >= 0 for weight in weights):
        raise InputError("each must be a number, and none negative.", "weights")
    return _Axis(values, weights)


def _values(given: Any) -> Sequence[str | float]:
    if isinstance(given, Mapping):
        return [float(f"{value:.{_DIGITS}g}") for value in Range(**given).values()]
    values = as_list(given)
    if not (isinstance(values, list | tuple) and values and all(isinstance(v, str) or _is_number(v) for v in values)):
        raise InputError("expected a finite number, a text, a list of those, a range, or { values, weights }.")
    return values


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.integer) and not isinstance(value, bool) and bool(-1e308 < value < 1e308)


def _frame(axes: Mapping[str, _Axis], vocabulary: Vocabulary) -> tuple[pd.DataFrame, list[str]]:
    """The rows of one grid, and the columns that its expressions use."""
    columns: dict[str, Array] = {}
    count = run = math.prod(len(axis.values) for axis in axes.values())
    weights = np.ones(count)
    for key, axis in axes.items():
        run //= len(axis.values)
        places = np.arange(count) // run % len(axis.values)
        columns[key] = np.array(axis.values, object)[places]
        weights *= np.array(axis.weights, float)[places]
    formulas = _formulas(axes, vocabulary)
    uses = {key: [name for one in own.values() for name in one.names] for key, own in formulas.items()}
    try:
        order = [key for key in graphlib.TopologicalSorter(uses).static_order() if key in formulas]
    except graphlib.CycleError as error:
        raise InputError(f"these columns refer to one another in a circle: {' → '.join(error.args[1])}.") from None
    for key in order:
        for text, formula in formulas[key].items():
            rows = columns[key] == text
            values = formula({name: _numbers(columns[name][rows]) for name in formula.names})
            if not np.isfinite(values).all():
                raise InputError(f"{quoted(text)} has no value in some row: it is undefined, or uses a text.", key)
            columns[key][rows] = np.broadcast_to(values, rows.sum()).tolist()
    columns[WEIGHT] = weights * np.nan_to_num(_numbers(columns[WEIGHT])) if WEIGHT in columns else weights
    return pd.DataFrame(columns), [name for names in uses.values() for name in names]


def _formulas(axes: Mapping[str, _Axis], vocabulary: Vocabulary) -> dict[str, dict[str, Expression]]:
    """The texts of each column that must be a number. An empty one is an empty cell."""
    found = {}
    for key, axis in axes.items():
        if key not in vocabulary.kind_columns and (key in vocabulary.names or vocabulary.statistic(key)):
            with located(key):
                found[key] = {
                    text: Expression.parse(text, axes) for text in axis.values if isinstance(text, str) and text
                }
    return found


def _numbers(cells: Array) -> Array:
    return np.asarray(pd.to_numeric(cells, errors="coerce"), float)
