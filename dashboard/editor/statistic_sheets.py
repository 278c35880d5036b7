"""Statistics and correlations as editable tables. The columns are the keys of the study's own types."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

import pandas as pd
from calibration.dashboard.widgets.rows import by_name, filled_rows, frame, number_text

from calibration.errors import InputError
from calibration.spelling import choose
from calibration.study.files.documents import plain
from calibration.study.sections.statistics import Load, MemberVariable, Resistance, Statistic
from calibration.study.sections.variables import GEV_KEYS, Correlation

SECTIONS: dict[str, type[Statistic]] = {"resistances": Resistance, "variables": MemberVariable, "loads": Load}
VALUE = "value"
"""The part of a row that holds the statistic itself, and not its model uncertainty or its companion."""
_FIRST = (
    "kind",
    "nominal",
    "bias",
    "cov",
    "distribution",
    "mean",
    "std",
    "fractile",
    "period",
    "trend",
    "values",
    "rates",
    "zero_share",
    *GEV_KEYS,
    "dof",
    "origin",
)
_LISTS = ("values", "rates")
"""Each stands in one cell, with spaces between its numbers."""
_LAST = ("from", "source")


def _types_in(annotation: Any) -> Iterator[type]:
    if isinstance(annotation, type) and not get_args(annotation):
        yield annotation
    for inner in get_args(annotation):
        yield from _types_in(inner)


def _keys(section: type[Statistic]) -> dict[str, set[type]]:
    """Each key, as a file spells it, and the types of its value."""
    fields = section.model_fields.items()
    return {section.spelling(name): set(_types_in(field.annotation)) - {type(None)} for name, field in fields}


def columns_of(section: type[Statistic]) -> dict[str, type]:
    """The keys that are a number or a text, the usual ones first and the source last."""
    plain_keys = {
        key: float if float in types and key not in _LISTS else str
        for key, types in _keys(section).items()
        if types & {float, str}
    }
    order = [*_FIRST, *(key for key in plain_keys if key not in _LAST), *_LAST]
    return {key: plain_keys[key] for key in order if key in plain_keys}


def parts_of(section: type[Statistic]) -> list[str]:
    """The keys that are statistics themselves, and so have rows of their own."""
    return [key for key, types in _keys(section).items() if any(issubclass(one, Statistic) for one in types)]


def statistics_sheet(section: type[Statistic], statistics: Mapping[str, Statistic]) -> pd.DataFrame:
    parts, rows = parts_of(section), []
    for name, values in plain(statistics, defaults=True).items():
        lists = {key: " ".join(map(number_text, values[key])) for key in _LISTS if key in values}
        rows.append({"name": name, "part": VALUE, **values, **lists})
        rows += [{"name": name, "part": part, **values[part]} for part in parts if part in values]
    return frame(rows, {"name": str, **({"part": str} if parts else {}), **columns_of(section)})


def statistics_of(section: type[Statistic], sheet: pd.DataFrame) -> dict[str, Any]:
    rows: dict[str, list[dict[str, Any]]] = {part: [] for part in (VALUE, *parts_of(section))}
    for row in filled_rows(sheet):
        row |= {key: [item.rstrip(",;") for item in row[key].strip("[]").split()] for key in _LISTS if key in row}
        rows[choose("part", row.pop("part", VALUE), rows)].append(row)
    items = by_name(rows.pop(VALUE), "name")
    for part, of_part in rows.items():
        for name, row in by_name(of_part, "name").items():
            if name not in items:
                raise InputError(f'has a {part} row, and needs a "{VALUE}" row too.', name)
            items[name][part] = {key: value for key, value in row.items() if key != "kind"}
    return items


def names_of(sheet: pd.DataFrame) -> list[str]:
    """As they are typed, whether or not their rows are valid yet."""
    return list(dict.fromkeys(row["name"] for row in filled_rows(sheet) if "name" in row))


def numeric_keys_of(section: type[Statistic], sheet: pd.DataFrame) -> dict[str, tuple[str, ...]]:
    """What a column of the situations may give of each statistic, by names such as "fy" and "S.model"."""
    named = [(row["name"], row.get("part", VALUE)) for row in filled_rows(sheet) if "name" in row]
    own = {name: section.numeric_keys for name, part in named if part == VALUE}
    return own | {f"{name}.{part}": Statistic.numeric_keys for name, part in named if part != VALUE}


def correlations_sheet(correlations: Sequence[Correlation]) -> pd.DataFrame:
    rows = [{"first": one.between[0], "second": one.between[1], "rho": one.rho} for one in correlations]
    return frame(rows, {"first": str, "second": str, "rho": float})


def correlations_of(sheet: pd.DataFrame) -> list[dict[str, Any]]:
    return [{"between": [row.pop("first", ""), row.pop("second", "")], **row} for row in filled_rows(sheet)]
