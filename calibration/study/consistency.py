"""What the sections of a study must agree on. Each section checks its own keys."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from calibration.errors import InputError, located
from calibration.spelling import fold, quoted
from calibration.study.contents import StudyContents
from calibration.study.inputs import Input, inputs_named
from calibration.study.sections.base import require_known
from calibration.study.sections.code import Fit
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT, LOAD_EFFECT, MemberFormulas, names_in
from calibration.study.sections.sweep import Range, Sweep
from calibration.study.sections.vary import VaryGrid
from calibration.study.situations.columns import MEMBER
from calibration.study.situations.row_statistics import faults
from calibration.study.situations.table import KEYS, Situations


def check_names(study: StudyContents) -> None:
    if not study.resistances and not study.members:
        raise InputError("this key is missing; add a resistance, or a member under [members].", "resistances")
    keys = (*KEYS, MEMBER) if study.members else KEYS
    reserved = (LOAD_EFFECT, EFFECT, DESIGN_EFFECT) if study.members else (LOAD_EFFECT,)
    for name in study.loads:
        if fold(name) in keys or name in reserved or name.endswith("_model"):
            raise InputError("this name is kept for a column of the tables; rename the load.", "loads", name)
    for name in study.variables:
        if fold(name) in keys or name in reserved or name.removesuffix("_model") in (*study.loads, "resistance"):
            raise InputError("this name is kept for a load or a column; rename the variable.", "variables", name)
    for section in ("resistances", "members"):
        if any(name != name.strip() or not name for name in getattr(study, section)):
            raise InputError("a name cannot be empty, or begin or end with a space.", section)
    for section in ("variables", "members"):
        for name in set(getattr(study, section)) & set(study.resistances):
            raise InputError("this name is a resistance too; rename one of them.", section, name)
    for name in study.factors:
        if name in study.loads or name in study.variables:
            what = "load" if name in study.loads else "variable"
            raise InputError(f"this name is a {what} too; rename one of them.", "code", "factors", name)


def check_rows(study: StudyContents, situations: Situations, names_used_by: Callable[[str], set[str]]) -> None:
    for row, error in faults(study.statistics, study.row_statistics, len(situations.frame)):
        raise InputError(f"{situations.place(row)}, of {situations.kinds[row]}: {error}", "code", "situations")
    for name in situations.inputs:
        empty = np.flatnonzero(np.isnan(situations.frame[name].to_numpy()))
        first_of_each_kind = pd.Series(empty).groupby(situations.kinds[empty]).first()
        for kind, row in first_of_each_kind.items():
            has_default = kind in study.members and name in study.members[kind].constants
            if name in names_used_by(kind) and not has_default:
                reason = f"{situations.place(row)} has no {name}, which the formulas of {kind} use; give it."
                raise InputError(reason, "code", "situations")


def check_nominal_values(study: StudyContents, members: Mapping[str, MemberFormulas]) -> None:
    """A t variable may be meant in its own units, and a design check would then take it as 1."""
    in_checks = names_in(check for formulas in members.values() for check in formulas.design)
    for name, variable in study.variables.items():
        if variable.dof and variable.nominal is None and name in in_checks:
            reason = "this key is missing; a design check needs it. `location` and `scale` describe value / nominal."
            raise InputError(reason, "variables", name, "nominal")


def check_ferry_borges(study: StudyContents, members: Mapping[str, MemberFormulas]) -> None:
    variable = [name for name, load in study.loads.items() if load.kind == "variable"]
    for name, formulas in members.items():
        if not all(mode.is_linear_in([*variable, EFFECT]) for mode in formulas.modes):
            reason = 'is not linear in the variable loads, as "ferry-borges" needs; use "turkstra".'
            raise InputError(reason, "members", name, "limit_state")
    for index, correlation in enumerate(study.correlations):
        for name in set(correlation.between) & set(variable):
            if correlation.rho and study.renews(name):
                reason = f'"ferry-borges" takes each value of {name} as independent of all else; use "turkstra".'
                raise InputError(reason, "correlations", index)


def check_fit(study: StudyContents, fit: Fit) -> None:
    if not study.code:
        raise InputError("needs a [code] section with the factors to fit.", "fit")
    require_known(fit.free, study.code.factors, "factor", "fit", "free")
    require_known(fit.bounds, fit.free, "free factor", "fit", "bounds")
    if isinstance(fit.target_beta, dict):
        what = "member or resistance" if study.members else "resistance"
        require_known(fit.target_beta, study.kinds, what, "fit", "target_beta")
    if fit.target_period and not study.reference_period:
        raise InputError("cannot be converted until the study has a `reference_period`.", "fit", "target_period")


def check_vary(study: StudyContents) -> None:
    with located("vary"):
        for key, varied in inputs_named(study, study.vary).items():
            with located(key):
                _check_grid(study.vary[key], varied)


def _check_grid(grid: VaryGrid, varied: Input) -> None:
    """Refuse words for a number, and numbers for a choice. Each value is checked in its own combination."""
    for value in (grid.start,) if isinstance(grid, Range) else grid:
        if isinstance(value, str) and not (varied.words or varied.takes_formulas):
            raise InputError(f"expected a number such as 0.16, not {quoted(value)}.")
        if not isinstance(value, str) and not varied.takes_numbers:
            raise InputError(f"takes words in quotes, not numbers: {', '.join(varied.words)}.")


def check_periods(study: StudyContents) -> None:
    for name, load in study.loads.items():
        if load.period and not study.reference_period:
            reason = "needs the study's `reference_period`, to take the maximum over."
            if load.entry:
                reason += f" Its library entry describes the maximum in {load.period:g} year(s)."
            raise InputError(reason, "loads", name, "period")


def check_sweep(study: StudyContents, sweep: Sweep) -> None:
    if not study.resistances:
        raise InputError("needs a plain resistance; add one under [resistances], or remove it.", "sweep")
    require_known(sweep.resistances or (), study.resistances, "resistance", "sweep", "resistances")
