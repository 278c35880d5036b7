"""`[sweep]` as the fields that the Study page edits, and back."""

import copy
import re
import tomllib
from collections.abc import Collection, Mapping
from typing import Any

from calibration.dashboard.widgets.rows import number_text

from calibration.errors import InputError, located
from calibration.study.files.documents import plain, toml_value
from calibration.study.sections.sweep import Sweep

GRIDS = ("load_ratios", "cost_ratios", "target_betas")


def sweep_fields(section: Sweep | None) -> dict[str, Any]:
    sweep = plain(section) if section else {}
    return {
        **{key: _grid_text(sweep.get(key, [])) for key in GRIDS},
        "load_ratio_basis": sweep.get("load_ratio_basis", "mean"),
        "transforms": list(section.transforms) if section else ["partial-lognormal"],
        "solution": sweep.get("solution", "iterative"),
        "cost": sweep.get("cost", "load-factor"),
        "beta_min": sweep.get("beta_min"),
        "swept": ", ".join(sweep.get("loads", [])),
    }


def sweep_of(fields: Mapping[str, Any], resistances: Collection[str]) -> dict[str, Any] | None:
    values = copy.deepcopy(fields["not_shown"].get("sweep", {}))
    for key in GRIDS:
        with located(key):
            values[key] = _grid(fields[key])
    if not any(values[key] for key in GRIDS):
        return None
    values |= {key: fields[key] for key in ("load_ratio_basis", "transforms", "solution", "cost", "beta_min")}
    values["loads"] = re.findall(r"[^\s,;]+", fields["swept"]) or None
    values["resistances"] = [name for name in values.get("resistances", ()) if name in resistances] or None
    if values.get("chosen", {}).get("resistance") not in (None, *resistances):
        del values["chosen"]["resistance"]
    return {key: value for key, value in values.items() if value is not None}


def _grid_text(grid: list[float] | dict[str, Any]) -> str:
    return toml_value(grid) if isinstance(grid, dict) else ", ".join(map(number_text, grid))


def _grid(text: str) -> Any:
    if text.lstrip().startswith("{"):
        try:
            return tomllib.loads(f"grid = {text[:500]}")["grid"]
        except (ValueError, RecursionError):
            raise InputError('write a range as { start = 10, stop = 1000, count = 21, spacing = "log" }.') from None
    if re.search(r"\d,\d", text):
        raise InputError("write decimals with a point, and a space after each comma of the list.")
    return re.findall(r"[^\s,;]+", text) or None
