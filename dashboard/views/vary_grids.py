"""Choosing the inputs of a parameter study and their grids. Each change goes into the study's `[vary]`."""

import re
from itertools import combinations
from typing import Any

import streamlit as st
from calibration.dashboard.session import state
from calibration.dashboard.widgets.display import explain, say

from calibration.errors import InputError, located
from calibration.report.words import input_labels
from calibration.spelling import quoted
from calibration.study.inputs import SURVIVED_YEARS, Input, all_inputs, inputs_named
from calibration.study.sections.sweep import Range
from calibration.study.sections.vary import VaryGrid, value_text
from calibration.study.study import Study

_RANGE = re.compile(r"(\S+) to (\S+) (?:by (\S+)|in (\d+)( log)?)")
_USUAL_VALUES = {
    "target_beta": (3.3, 3.8, 4.3),
    "target_betas": (3.3, 3.8, 4.3),
    "cost_ratio": (15, 50, 100),
    "cost_ratios": (15, 50, 100),
    "beta_min": (2.5, 3.0, 3.5),
    "reference_period": (1, 50, 100),
    "target_period": (1, 50),
    "period": (1, 5, 50),
    "fractile": (0.05, 0.5, 0.95),
    "zero_share": (0, 0.25, 0.5),
    "rho": (0, 0.25, 0.5),
    "cov": (0.1, 0.2, 0.3),
    "load_ratios": (0.5, 1, 2),
    "alpha_s": (0.7, 0.85, 1),
    "step": (0.01, 0.05, 0.1),
}
_MOST_PAIRED = 12
"""With more variables than this, only the correlations that the study has are offered."""


def show(study: Study) -> None:
    offered = _offered(study)
    labels = input_labels(offered, study)
    st.multiselect(
        "Inputs to vary",
        list(offered),
        format_func=labels.__getitem__,
        placeholder="Type to search: COV, target, cost ratio, period ...",
        **state.bound("vary_keys", list(study.vary), _with_keys),
    )
    for key, grid in study.vary.items():
        name, values = st.columns([2, 3], vertical_alignment="center")
        with name:
            say("*{@} @", labels[key], _today(offered[key]))
        with values:
            _grid_widget(key, grid, offered[key])
    if study.vary:
        explain(
            "Write a list as 0.2; 0.25; 0.3, or a range as 0.2 to 0.4 by 0.05, 3 to 4 in 5, or 10 to 1000 in 5 log."
        )


def _offered(study: Study) -> dict[str, Input]:
    names = [*study.resistances, *study.variables, *study.loads]
    given = [set(one.between) for one in study.correlations]
    given += [set(one.path[1:3]) for one in inputs_named(study, study.vary).values() if one.path[0] == "correlations"]
    pairs = [pair for pair in combinations(names, 2) if set(pair) not in given] if len(names) <= _MOST_PAIRED else []
    further = dict.fromkeys(f"correlations.{first}.{second}.rho" for first, second in pairs if first != second)
    known = {key: one for key, one in all_inputs(study).items() if _is_likely(study, one)}
    return known | inputs_named(study, further) | inputs_named(study, study.vary)


def _is_likely(study: Study, one: Input) -> bool:
    """Keys that the study leaves out are offered only where they can stand alone."""
    if one.value is not None:
        return True
    if one.path[0] == "loads" and one.path[-1] in ("period", "zero_share"):
        return study.loads[one.path[1]].kind == "variable"
    return one.path[-1] not in ("location", "scale", "xi", "dof", "origin", "mean")


def _today(one: Input) -> str:
    return f"(the study has {value_text(one.value)})" if isinstance(one.value, float | str) else ""


def _with_keys(study: Study, keys: list[str]) -> Study:
    chosen = inputs_named(study, keys)
    return study.replace(vary={key: study.vary.get(key) or _first_grid(chosen[key]) for key in keys})


def _first_grid(one: Input) -> Any:
    """Something to start from."""
    if not one.takes_numbers:
        return one.words[:3]
    if one.path[:2] == ("fit", "target_beta"):
        return _USUAL_VALUES["target_beta"]
    if one.path == SURVIVED_YEARS:
        return sorted({0, 25, 50, one.value or 0})
    is_users_name = one.path[0] in ("code", "members")
    has_own_cov = one.path[-1] == "cov" and bool(one.value)
    if one.path[-1] in _USUAL_VALUES and not (is_users_name or has_own_cov):
        return _USUAL_VALUES[one.path[-1]]
    if isinstance(one.value, str):
        return [one.value]
    return list(dict.fromkeys(float(f"{(one.value or 1) * share:.6g}") for share in (0.8, 1, 1.2)))


def _grid_widget(key: str, grid: VaryGrid, one: Input) -> None:
    def with_grid(study: Study, given: Any) -> Study:
        with located("vary", key):
            typed = parse_grid(given) if isinstance(given, str) else given
        return study.replace(vary={**study.vary, key: typed})

    if one.takes_numbers or one.takes_formulas or isinstance(grid, Range):
        arguments = state.bound(f"vary_grid_{key}", grid_text(grid), with_grid)
        st.text_input("Values", label_visibility="collapsed", **arguments)
    else:
        arguments = state.bound(f"vary_words_{key}", list(grid), with_grid)
        st.multiselect("Values", list(dict.fromkeys([*one.words, *grid])), label_visibility="collapsed", **arguments)


def grid_text(grid: VaryGrid) -> str:
    if not isinstance(grid, Range):
        return "; ".join(map(value_text, grid))
    steps = f"by {value_text(grid.step)}" if grid.step else f"in {grid.count}"
    return f"{value_text(grid.start)} to {value_text(grid.stop)} {steps}{' log' if grid.spacing == 'log' else ''}"


def parse_grid(text: str) -> Any:
    """What `grid_text` writes. Between semicolons a comma is a decimal mark, and before a space it parts values."""
    text = " ".join(text.split())
    if found := _RANGE.fullmatch(text):
        start, stop, step, count, log = found.groups()
        keys: dict[str, Any] = {"start": start, "stop": stop, "step": step, "count": count, "spacing": log and "log"}
        return Range(**{key: value for key, value in keys.items() if value})
    if ";" not in text and "(" not in text:
        if re.search(r"\d,\d", text):
            raise InputError(f"{quoted(text)} could be one number or several; put a semicolon after each value.")
        text = text.replace(", ", ";")
    return [part.strip() for part in text.split(";") if part.strip()]
