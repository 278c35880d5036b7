"""The design value method of EN 1990 C7 and ISO 2394: each factor from its own variable, with a fixed α."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.fitting.objectives import in_study_period
from calibration.codes.recipes.achieved import betas_at
from calibration.codes.recipes.fixed_alphas import ACCOMPANYING, Designed, alpha_of, designed
from calibration.codes.recipes.result import Recipe, Step, each_once
from calibration.codes.recipes.sides import sides
from calibration.codes.remarks import about, on_relief, on_solving
from calibration.codes.rule import Rule
from calibration.codes.summary import beta_statistics, weighted_means
from calibration.errors import InputError
from calibration.members.outcome import Details
from calibration.members.parts import RESISTANCE, marginals_by_role, model_of
from calibration.members.required import required_sizes
from calibration.notices import recipes as say
from calibration.notices.notice import Notice
from calibration.probability.marginal import Distribution
from calibration.status import OK
from calibration.study.files.studies import StudyLike, opened

_LOWEST_RATIO, _HIGHEST_RATIO = 0.16, 7.6  # Of σ_E/σ_R: the range that C7 gives for its α's.
_STEPS = (
    Step("bias", "μ/x_nom", "the mean over the nominal value; for a variable load, of its maximum in the period"),
    Step("cov", "V", "the COV"),
    Step("dominates_in", "", "the situations in which the full α on this variable asks for the largest size"),
    Step("alpha", "α", "0.8 if it resists and −0.7 if it loads; 0.4 times that if it dominates nowhere"),
    Step("beta_target", "β", "the target"),
    Step("u", "−α·β", "the design value in standard normal space"),
    Step("x_d", "x_d", "F⁻¹(Φ(−α·β)) of a member's variable, in its units"),
    Step("factor_nominal", "x_d/x_nom", "F⁻¹(Φ(−α·β)) over the nominal value. A resistance's γ is its inverse"),
    Step("factor_nominal_accompanying", "x_d/x_nom, 0.4·α", "the same, while another variable of its side dominates"),
    Step("alpha_full", "α full", "FORM's α at the size that achieves the target, as a mean over the situations"),
    Step(
        "factor_nominal_full", "x_d/x_nom full", "the same mean of the design point; of a variable load where it leads"
    ),
    Step("beta_mean", "β mean", "what the design values achieve, with each variable dominant in turn"),
    Step("beta_min", "β min", "the least over the situations"),
)


@dataclass(frozen=True)
class _Variable:
    """A row of the results: a variable on one side of the limit state."""

    name: str
    role: str
    marginal: Distribution
    nominal: float
    side: float
    rows: Array
    """Whether each situation has it on this side."""
    beside: str = ""
    """The load that leads, if this is a companion."""


def design_values(study: StudyLike, target_beta: float, *, target_period: float | None = None) -> Recipe:
    """The factor of every variable by the fixed α's of EN 1990 C7, and what these factors achieve.

    Parameters
    ----------
    study
        A study or its file. Its factors and combinations play no part.
    target_beta
        The target.
    target_period
        The years that the target is for, if not the study's reference period.

    Returns
    -------
    Recipe
        Its `results` have each variable's `factor_nominal`, beside FORM's own, `factor_nominal_full`. A model
        uncertainty is a variable of its own. `situations` has the size and the β of each member so designed.
    """
    with opened(study) as study:
        study.require_no_history("This recipe")
        rule = Rule.of(study)
        target, notes = in_study_period(study, target_beta, target_period)
        full = required_sizes(rule.members, np.full(len(rule), target), study.method)
        # A limit state that no size brings to the target still has sides.
        probe = np.where(np.isnan(full.size), rule.members.scale.upper, full.size)
        of_role = sides(rule.members, np.where(np.isfinite(probe), probe, rule.members.values.total)).of_role
        _, details = rule.members.with_details(full.size)
        design = designed(rule, of_role, target)
        betas, remarks = betas_at(rule, design.size)
        ratio = sides(rule.members, design.size).sigma_ratio
        variables = list(_variables(rule, of_role))
        rows = [_row(variable, rule, design, details, target) for variable in variables]
        if not rows:
            raise InputError("no variable of the limit states scatters, so there are no design values.")

    summary = beta_statistics(betas, rule.weights)
    achieved = summary.iloc[0][["beta_mean", "beta_min"]].to_dict()
    status = next((word for word in (*betas.status, *full.status) if word != OK), OK)
    situations = {
        "dominant_resistance": [_name(role, kind) for role, kind in zip(design.resisting, rule.names, strict=True)],
        "dominant_load": [_name(role, kind) for role, kind in zip(design.loading, rule.names, strict=True)],
        "sigma_E_over_sigma_R": ratio,
        "size": design.size,
        "beta_achieved": betas.beta,
        "size_full": full.size,
        "status": np.where(betas.status == OK, full.status, betas.status),
    }
    notes += [*remarks, *on_solving(rule, full.status), *_remarks(rule, design.size, full.size, ratio)]
    notes += _on_factors(variables, rows)
    return Recipe(
        results=pd.DataFrame(rows).assign(**achieved, method=study.method, status=status),
        working=pd.DataFrame(_STEPS)[["symbol", "meaning", "column"]],
        summary=summary,
        situations=rule.with_results(situations),
        warnings=each_once([*rule.warnings(), *notes]),
    )


def _name(role: str, kind: str) -> str:
    """A plain resistance goes by its own name."""
    return {RESISTANCE: kind, model_of(RESISTANCE): model_of(kind)}.get(role, role)


def _variables(rule: Rule, of_role: Mapping[str, Array]) -> Iterator[_Variable]:
    """Those that resist first, each with the study's own statistics."""
    study, loads = rule.study, rule.members.values.loads
    variable_loads = [name for name, load in study.loads.items() if load.kind == "variable"]
    named = {
        (_name(role, kind), role): marginal
        for kind in rule.kinds_in_use
        for role, marginal in marginals_by_role(study, kind).items()
        if role in of_role
    }
    for side in (1.0, -1.0):
        for (name, role), marginal in named.items():
            has_it = np.isin(rule.names, [kind for kind in rule.kinds_in_use if _name(role, kind) == name])
            rows = has_it & (of_role[role] == side)
            if not rows.any():
                continue
            is_absolute = role in study.variables and not study.variables[role].is_relative
            nominal = float(study.variables[role].nominal_value) if is_absolute else 1.0
            label = f"{name} (favourable)" if side > 0 and (has_it & (of_role[role] < 0)).any() else name
            yield _Variable(label, role, marginal, nominal or np.nan, side, rows)
            for leading in variable_loads if role in variable_loads else ():
                has_other_statistics = study.loads[role].companion or study.renews(role)
                both = rows & (loads[leading] > 0)
                if leading != role and has_other_statistics and both.any():
                    companion = study.acting(role, leading)
                    yield _Variable(f"{label} beside {leading}", role, companion, 1.0, side, both, leading)


def _row(variable: _Variable, rule: Rule, design: Designed, details: Details, target: float) -> dict[str, Any]:
    role, marginal, whole_alpha = variable.role, variable.marginal, float(alpha_of(variable.side))
    dominant = design.resisting if variable.side > 0 else design.loading
    dominates_in = 0 if variable.beside else int(np.sum(variable.rows & (dominant == role)))
    alpha = whole_alpha if dominates_in else round(ACCOMPANYING * whole_alpha, 2)
    is_variable_load = role in rule.study.loads and rule.study.loads[role].kind == "variable"
    counted = variable.rows & (details.leading == (variable.beside or role)) if is_variable_load else variable.rows

    def factor(alpha: float) -> float:
        return float(marginal.from_normal(np.array(-alpha * target))) / variable.nominal

    def mean(values: Array | None) -> float:
        if values is None or not counted.any():
            return np.nan
        return weighted_means(values[counted], rule.weights[counted], np.zeros(counted.sum(), int))[0]

    bias, std = (float(moment) if np.isfinite(moment) else np.nan for moment in (marginal.mean, marginal.std))
    design_point, own = details.design_values.get(role), rule.study.variables.get(role)
    if design_point is not None and own and not own.is_relative:
        nominal = rule.members.values.nominal[role]
        design_point = design_point / np.where(nominal != 0, nominal, np.nan)
    return {
        "name": variable.name,
        "bias": bias / variable.nominal,
        "cov": std / (abs(bias) or np.nan),
        "dominates_in": dominates_in,
        "alpha": alpha,
        "beta_target": target,
        "u": -alpha * target,
        "x_d": float(own.multiplier * marginal.from_normal(np.array(-alpha * target))) if own else np.nan,
        "factor_nominal": factor(alpha),
        "factor_nominal_accompanying": factor(ACCOMPANYING * whole_alpha),
        "alpha_full": mean(details.alphas.get(role)),
        "factor_nominal_full": mean(design_point),
    }


def _on_factors(variables: list[_Variable], rows: list[dict[str, Any]]) -> Iterator[Notice]:
    """Why a factor is missing, or 0."""
    for variable, row in zip(variables, rows, strict=True):
        if np.isnan(variable.nominal):
            yield say.NOMINAL_OF_ZERO(name=variable.name)
        elif row["factor_nominal"] == 0 and not variable.beside:
            yield say.RARE_LOAD(name=variable.name, alpha=row["alpha"])


def _remarks(rule: Rule, size: Array, full_size: Array, ratio: Array) -> Iterator[Notice]:
    yield from about(
        rule,
        (ratio <= _LOWEST_RATIO) | (ratio >= _HIGHEST_RATIO),
        say.SIGMA_RATIO,
        lambda row: {"ratio": ratio[row], "lowest": _LOWEST_RATIO, "highest": _HIGHEST_RATIO},
    )
    yield from about(rule, np.isnan(size), say.NO_SIZE_CARRIES)
    yield from about(rule, np.isnan(full_size), say.NO_FULL_SIZE)
    yield from on_relief(rule, size)
    columns = [str(column) for column in rule.study.row_statistics if column.key != "nominal"]
    if columns:
        yield say.OWN_STATISTICS(columns=", ".join(columns))
    if rule.study.correlations:
        yield say.ALPHAS_CORRELATIONS()
