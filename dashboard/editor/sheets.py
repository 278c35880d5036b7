"""A study as the tables and texts that the Study page edits, and back."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from calibration.dashboard.editor import statistic_sheets
from calibration.dashboard.editor.member_sheet import member_sheet, members_of
from calibration.dashboard.editor.situation_sheet import (
    empty_sheet,
    situation_sheet,
    situations_frame,
)
from calibration.dashboard.editor.statistic_sheets import SECTIONS, names_of
from calibration.dashboard.editor.sweep_sheet import sweep_fields, sweep_of
from calibration.dashboard.widgets.cells import NO, YES, require_read, yes_or_no
from calibration.dashboard.widgets.rows import by_name, filled_rows, frame

from calibration.errors import InputError, located
from calibration.study.files.documents import plain
from calibration.study.inputs import inputs_named
from calibration.study.sections.code import TURKSTRA
from calibration.study.sections.members import LOAD_EFFECT
from calibration.study.sections.statistics import Statistic
from calibration.study.situations.columns import Vocabulary
from calibration.study.study import Study

Sheets = dict[str, Any]
_GENERAL = ("title", "source", "reference_period")
_TABLES = {
    **{name: (name,) for name in (*SECTIONS, LOAD_EFFECT, "correlations")},
    **{name: ("code", name) for name in ("factors", "situations")},
}
"""Those with numbers, and where a study has each."""


def sheets_of(study: Study) -> Sheets:
    effect = [plain(study.load_effect, defaults=True)] if study.load_effect else []
    return {
        **{key: getattr(study, key) for key in _GENERAL},
        **{key: statistic_sheets.statistics_sheet(kind, getattr(study, key)) for key, kind in SECTIONS.items()},
        LOAD_EFFECT: frame(effect, statistic_sheets.columns_of(Statistic)),
        "correlations": statistic_sheets.correlations_sheet(study.correlations),
        "members": tuple(member_sheet(number, *named) for number, named in enumerate(study.members.items())),
        **sweep_fields(study.sweep),
        **_code_sheets(study),
    }


def _code_sheets(study: Study) -> Sheets:
    code, fit = study.code, study.fit
    combinations = [{"combination": text} for text in (code.combinations if code else ())]
    phis = [{"resistance": name, "factor": text} for name, text in (code.resistance_factors if code else {}).items()]
    factors = [
        {"factor": name, "current": value, "free": YES if fit and name in fit.free else NO}
        | dict(zip(("lower", "upper"), fit.bounds.get(name, ()) if fit else (), strict=False))
        for name, value in study.factors.items()
    ]
    return {
        "load_combination": code.load_combination if code else TURKSTRA,
        "combinations": frame(combinations, {"combination": str}),
        "resistance_factors": frame(phis, {"resistance": str, "factor": str}),
        "factors": frame(factors, {"factor": str, "current": float, "free": str, "lower": float, "upper": float}),
        "situations": situation_sheet(study.situations) if study.situations else empty_sheet(study.loads),
    }


def study_of(sheets: Sheets, origin: Study) -> Study:
    """The edited study. What the sheets do not show stays as it is in `origin`, from which they were made.

    Only the grids of `[vary]` and the fit's targets go with what they name.
    """
    for name, location in _TABLES.items():
        with located(*location):
            require_read(sheets[name])
    values: dict[str, Any] = {key: sheets[key] for key in _GENERAL}
    for key, kind in SECTIONS.items():
        with located(key):
            values[key] = statistic_sheets.statistics_of(kind, sheets[key])
    effect = filled_rows(sheets[LOAD_EFFECT])
    if len(effect) > 1:
        raise InputError("takes one row at most.", LOAD_EFFECT)
    values[LOAD_EFFECT] = effect[0] if effect else None
    values["correlations"] = statistic_sheets.correlations_of(sheets["correlations"])
    with located("members"):
        values["members"] = members_of(sheets["members"])
    with located("sweep"):
        values["sweep"] = sweep_of(sheets, origin.sweep, values["resistances"])
    with located("code", "factors"):
        factors = by_name(filled_rows(sheets["factors"]), "factor")
    with located("code"):
        values["code"] = _code(sheets, origin, factors)
    fit = _fit(origin, factors, [*values["resistances"], *values["members"]])
    study = origin.replace(**values, fit=fit, vary=None)
    vary = {key: grid for key, grid in origin.vary.items() if _has_input(study, key)}
    return study.replace(vary=vary) if vary else study


def _has_input(study: Study, key: str) -> bool:
    try:
        inputs_named(study, [key])
    except InputError:
        return False
    return True


def member_names(sheets: Sheets) -> list[str]:
    return list(dict.fromkeys(member.name for member in sheets["members"] if member.name))


def factor_names(sheets: Sheets) -> list[str]:
    return [row["factor"] for row in filled_rows(sheets["factors"]) if "factor" in row]


def vocabulary_of(sheets: Sheets, origin: Study) -> Vocabulary:
    """The names as they are typed. A formula is often invalid just for want of the column that is about to come."""
    statistics: dict[str, tuple[str, ...]] = {}
    for key, kind in SECTIONS.items():
        statistics |= statistic_sheets.numeric_keys_of(kind, sheets[key])
    if filled_rows(sheets[LOAD_EFFECT]):
        statistics[LOAD_EFFECT] = Statistic.numeric_keys
    return replace(
        origin.vocabulary,
        **{key: tuple(names_of(sheets[key])) for key in SECTIONS},
        members=tuple(member_names(sheets)),
        permanent_loads=tuple(names_of(sheets["loads"][sheets["loads"]["kind"].isin(["permanent"])])),
        statistics=statistics,
        inputs=(),
    )


def _code(sheets: Sheets, origin: Study, factors: Mapping[str, Any]) -> dict[str, Any] | None:
    with located("resistance_factors"):
        phis = by_name(filled_rows(sheets["resistance_factors"]), "resistance")
    with located("situations"):
        situations = situations_frame(sheets["situations"], member_names(sheets), names_of(sheets["resistances"]))
    shown = {
        "combinations": [row["combination"] for row in filled_rows(sheets["combinations"])],
        "resistance_factors": {name: row.get("factor", "") for name, row in phis.items()},
        "factors": {name: row.get("current", "") for name, row in factors.items()},
        "situations": situations,
        "load_combination": None if sheets["load_combination"] == TURKSTRA else sheets["load_combination"],
    }
    given = {key: value for key, value in shown.items() if value is not None and len(value)}
    not_shown = origin.code.model_fields_set - set(shown) if origin.code else ()
    return given | {key: getattr(origin.code, key) for key in not_shown} if given else None


def _fit(origin: Study, factors: Mapping[str, Any], kinds: Collection[str]) -> dict[str, Any] | None:
    with located("code", "factors", "free"):
        free = [name for name, row in factors.items() if yes_or_no(row.get("free", NO)) == YES]
    bounds = {name: [factors[name][end] for end in ("lower", "upper") if end in factors[name]] for name in free}
    if halves := [name for name, ends in bounds.items() if len(ends) == 1]:
        raise InputError("give both `lower` and `upper`, or neither.", "code", "factors", halves[0])
    values: dict[str, Any] = plain(origin.fit) if origin.fit else {"target_beta": "current"}
    if isinstance(targets := values.get("target_beta"), dict):
        values["target_beta"] = {name: beta for name, beta in targets.items() if name in kinds} or targets
    free = values["free"] if set(free) == set(values.get("free", [""])) else free
    return values | {"free": free, "bounds": {name: ends for name, ends in bounds.items() if ends}} if free else None
