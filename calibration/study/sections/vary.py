"""`[vary]`: the inputs of a parameter study, each with its grid."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field, PlainValidator, TypeAdapter

from calibration import limits
from calibration.errors import InputError, located
from calibration.spelling import quoted
from calibration.study.files.pasted import unquoted
from calibration.study.sections.base import Number, as_list
from calibration.study.sections.sweep import Range

Value = float | str
VaryGrid = tuple[Value, ...] | Range

_NUMBER: TypeAdapter[float] = TypeAdapter(Annotated[Number, Field(allow_inf_nan=False)])


def _grids(section: Any) -> dict[str, VaryGrid]:
    if not isinstance(section, Mapping):
        raise InputError('expected a table of keys, such as "loads.L.cov" = [0.2, 0.3].')
    grids: dict[str, VaryGrid] = {}
    for key, given in _dotted(section):
        with located(key):
            if key in grids:
                raise InputError("this input is named twice; keep one.")
            grids[key] = _grid(given)
    limits.check_limit(len(grids), limits.VARIED_INPUTS, "inputs")
    return grids


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a dotted key without quotes as tables within tables. A table with `start` or `stop` is a range."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and not {"start", "stop"} & set(value):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _grid(given: Any) -> VaryGrid:
    if isinstance(given, Range):
        return given
    if isinstance(given, Mapping):
        return Range(**given)
    if isinstance(given, str) and re.search(r"\d[,;\s]+\d", given) and "(" not in given:
        raise InputError(f"{quoted(given)} could be one number or several; write a number as 1.5 and a list as [1, 5].")
    values = as_list(given)
    if not isinstance(values, list | tuple | range) or not len(values):
        raise InputError("expected a value, a list of at least one, or a range with `start` and `stop`.")
    limits.check_limit(len(values), limits.VARY_COMBINATIONS, "values")
    return tuple(map(_value, values))


def _value(given: Any) -> Value:
    value = unquoted(given)
    return value if isinstance(value, str) else _NUMBER.validate_python(value)


Vary = Annotated[dict[str, VaryGrid], PlainValidator(_grids)]


def grid_values(grid: VaryGrid) -> list[Value]:
    """Each once. Those of a range have 12 digits, so that 0.1 + 0.2 is 0.3."""
    if not isinstance(grid, Range):
        return list(dict.fromkeys(grid))
    values = grid.values()
    limits.check_limit(len(values), limits.VARY_COMBINATIONS, "values")
    if grid.spacing == "linear":
        values[abs(values) < 1e-14 * abs(values).max()] = 0.0
    return list(dict.fromkeys(float(f"{value:.12g}") for value in values))


def value_text(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"
