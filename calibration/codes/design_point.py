"""Factors for one situation, read off its design points at a target β.

Each variable load leads in turn, and for each mode of failure the size is found that gives the target. A load's γ
is its design value when it leads, and ψ·γ the greatest when it does not. Any other factor is the most adverse of
the turns. So the set is on the safe side for every leading load, and `beta_achieved` says by how much.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.check import Check
from calibration.codes.fitting.objectives import in_study_period
from calibration.codes.recipes.sides import IDLE, sides
from calibration.codes.rule import Rule
from calibration.members.members import Members
from calibration.members.parts import RESISTANCE, model_of
from calibration.members.required import required_sizes
from calibration.notices import code as say
from calibration.notices.notice import Notice
from calibration.status import NO_DESIGN, NOT_CONVERGED, OK
from calibration.study.files.studies import StudyLike, opened
from calibration.study.sections.members import LOAD_EFFECT
from calibration.study.sections.statistics import product_moments
from calibration.study.study import Study
from calibration.warned import with_warnings

_SHORT = 0.01  # In β: the least miss of the target that is told, as in the check of FORM.


class _Point(NamedTuple):
    """The design point of one leading load and one mode. Each value includes its role's model uncertainty."""

    leading: str
    values: dict[str, float]
    alphas: dict[str, float]


class _Factor(NamedTuple):
    name: str
    nominal: float
    mean: float


def design_point_factors(
    study: StudyLike, target_beta: float, situation: int = 1, *, target_period: float | None = None
) -> pd.DataFrame:
    """φ, γ and ψ of one situation, read off its design points.

    Parameters
    ----------
    study
        A study, its file, or the name of an example.
    target_beta
        The β of the design points.
    situation
        Counted from 1.
    target_period
        The years that the target is for, if not the study's reference period.

    Returns
    -------
    DataFrame
        A row for each factor, on the nominal and on the mean value. Each includes its model uncertainty.
    """
    with opened(study) as study:
        study.require_no_history("This method of finding factors")
        whole = Rule.of(study)
        rule = whole.single(situation)
        target, notes = in_study_period(study, target_beta, target_period)
        member, status = rule.members, required_sizes(rule.members, np.array([target])).status[0]
        points = list(_points(member, target)) if status == OK else []
        size = np.array([_size(member, points) if points else np.nan])
        achieved = member.betas(size).beta
        check = Check.of(member, size, achieved, np.ones(1))
        _, local = next(member.values.groups())
        factors = list(_factors(local, rule, points, sides(member, size).of_role))

    table = pd.DataFrame(factors, columns=["factor", "factor_nominal", "factor_mean"])
    table = table.assign(nominal_resistance=np.where(rule.is_plain, size, np.nan)[0], beta_achieved=achieved[0])
    if not achieved[0] >= target - _SHORT:
        table.iloc[:, 1:], size = np.nan, np.nan * size
        status = status if status != OK else NOT_CONVERGED
    notes += _on_the_size(rule, status, size[0], achieved[0], target)
    notes += _on_factors(local, points) if status == OK else []
    notes += [say.FACTORS_BY_TURKSTRA()] if study.is_ferry_borges else []
    period = study.reference_period or np.nan
    table = table.assign(beta_target=target, reference_period=period, status=status, note=" ".join(notes))
    table = table.assign(size=size[0], beta_integration=check.columns()["beta_min_integration"] + 0 * size[0])
    return with_warnings(table, [*whole.warnings(), *notes, *check.warnings(numbers=rule.rows + 1)])


def _on_the_size(rule: Rule, status: str, size: float, achieved: float, target: float) -> Iterator[Notice]:
    if status == NO_DESIGN:
        yield say.FACTORS_FOR_NO_SIZE(member=rule.names[0], target=target)
    elif achieved < target - _SHORT:
        yield say.FACTORS_FALL_SHORT(beta=achieved)
    elif status != OK:
        yield say.FACTORS_NOT_FOUND()
    elif size == rule.members.scale.lower[0]:
        yield say.FACTORS_AT_LOWER_END()


def _points(member: Members, target: float) -> Iterator[_Point]:
    """A mode that lies beyond the target at every size governs nothing, and is passed over unless all do."""
    found = []
    for single in member.layers():
        size = required_sizes(single, np.array([target])).size
        betas, details = single.with_details(size)
        if not np.isnan(betas.beta[0]):
            values = {role: float(x[0]) for role, x in details.design_values.items()}
            joined = {role: value * values.get(model_of(role), 1.0) for role, value in values.items()}
            alphas = {
                role: float(alpha[0] + details.alphas.get(model_of(role), [0])[0])
                for role, alpha in details.alphas.items()
            }
            found.append((betas.beta[0], _Point(single.branches[0].patterns[0].parts.leading, joined, alphas)))
    least = min((beta for beta, _ in found), default=np.nan)
    return (point for beta, point in found if beta < least + 1e-3)


def _adverse(points: list[_Point], role: str) -> tuple[float, bool]:
    """The most adverse of a role's design values, and whether the role resists."""
    having = [point for point in points if role in point.values]
    if not having:
        return np.nan, role == RESISTANCE
    resists = max((point.alphas[role] for point in having), key=abs) > 0
    return (min if resists else max)(point.values[role] for point in having), resists


def _as_leader(points: list[_Point], load: str) -> list[_Point]:
    return [point for point in points if point.leading in (load, "")] or points


def _as_companion(points: list[_Point], load: str) -> list[_Point]:
    return [point for point in points if point.leading not in (load, "")]


def _factors(study: Study, rule: Rule, points: list[_Point], side_of: Mapping[str, Array]) -> Iterator[_Factor]:
    roles = rule.members.branches[0].patterns[0].parts.symbols
    if RESISTANCE in roles:
        resistance, phi = study.resistances[rule.names[0]], _adverse(points, RESISTANCE)[0]
        yield _Factor("phi", phi, _over_mean(phi, product_moments(resistance, resistance.model)[0]))
    for name, variable in study.variables.items():
        if name in roles:
            value, resists = _adverse(points, name)
            resists = side_of[name][0] > 0 if _is_idle(points, name) and name in side_of else resists
            nominal, mean = 1.0 if variable.is_relative else variable.nominal_value, float(variable.marginal.mean)
            yield _Factor(
                f"{'phi' if resists else 'gamma'}_{name}", value / (nominal or np.nan), _over_mean(value, mean)
            )
    if LOAD_EFFECT in roles:
        gamma = _adverse(points, LOAD_EFFECT)[0]
        yield _Factor(f"gamma_{LOAD_EFFECT}", gamma, _over_mean(gamma, product_moments(study.load_effect)[0]))
    for name, load in study.loads.items():
        if name in roles:
            is_variable = load.kind == "variable"
            gamma = _adverse(_as_leader(points, name) if is_variable else points, name)[0]
            yield _Factor(f"gamma_{name}", gamma, _over_mean(gamma, study.load_moments(name)[0]))
            if is_variable and (beside := _as_companion(points, name)):
                psi = _adverse(beside, name)[0] / (gamma or np.nan)
                yield _Factor(f"psi_{name}", psi, psi)


def _is_idle(points: list[_Point], role: str) -> bool:
    return all(abs(point.alphas.get(role, 0.0)) <= IDLE for point in points)


def _on_factors(study: Study, points: list[_Point]) -> Iterator[Notice]:
    """Why a factor is missing, or says nothing of its variable."""
    roles = {role for point in points for role in point.values}
    variables = {name: variable for name, variable in study.variables.items() if name in roles}
    idle = [name for name, variable in variables.items() if variable.marginal.std > 0 and _is_idle(points, name)]
    if idle:
        yield say.FACTOR_IDLE(names=", ".join(idle))
    for name, variable in variables.items():
        if not variable.is_relative and variable.nominal_value == 0:
            yield say.FACTOR_OF_NOTHING(name=name, value=_adverse(points, name)[0])
    for name, load in study.loads.items():
        if load.zero_share and name in roles and _adverse(_as_leader(points, name), name)[0] == 0:
            yield say.FACTOR_OF_RARE_LOAD(name=name)


def _size(member: Members, points: list[_Point]) -> float:
    """The size that the factors give: the largest over the leading loads."""
    ((_, kind),), study = member.kinds, member.values.study

    def under(leading: str) -> Callable[[str], float]:
        def design_value(role: str) -> float:
            chosen = points
            if role in study.loads and study.loads[role].kind == "variable":
                chosen = _as_leader(points, role) if leading in (role, "") else _as_companion(points, role)
            is_joined = role in map(model_of, (RESISTANCE, *study.loads)) or not any(
                role in point.values for point in chosen
            )
            return 1.0 if is_joined else _adverse(chosen, role)[0]

        return design_value

    return max(float(kind.size_at(under(leading)).size[0]) for leading in {point.leading for point in points})


def _over_mean(value: float, mean: float) -> float:
    """A mean of 0 gives no factor, and nor does one that does not exist."""
    return value / mean if mean and np.isfinite(mean) else np.nan
