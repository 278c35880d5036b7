"""For each situation, the size that reaches a target β or has the least expected cost, beside the code's size."""

from typing import Any

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.check import APPROXIMATE, Check
from calibration.codes.fitting.objectives import in_study_period
from calibration.codes.remarks import (
    LOWER_END,
    UPPER_END,
    about,
    on_hazard_curves,
    on_relief,
    on_results,
    on_solving,
    on_survival,
    under,
)
from calibration.codes.rule import Rule
from calibration.errors import InputError, check_positive
from calibration.members.least_cost import cheapest_sizes, total_cost
from calibration.members.required import Required, required_sizes
from calibration.notices import code as say
from calibration.notices.notice import Notice
from calibration.probability.normal import pf_of
from calibration.progress import Progress, part, silent
from calibration.status import NO_DESIGN, NO_OPTIMUM, NOT_CONVERGED, OK
from calibration.study.files.studies import StudyLike, opened
from calibration.warned import with_warnings

_SITUATIONS_AT_ONCE = 10_000
_CURVE_POINTS = 41


def size(
    study: StudyLike,
    target_beta: float | None = None,
    *,
    cost_ratio: float | None = None,
    method: str | None = None,
    target_period: float | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """The size that reaches a target β, or has the least expected cost, beside the code's.

    Parameters
    ----------
    study
        A study, its file, or the name of an example.
    target_beta
        The β that the smallest size is to reach.
    cost_ratio
        In its place, G in price + G·P_f: the cost of failure in the unit of the member's `price`, or g/k.
    method
        "form", "sorm" or "integration"; by default that of the study's fit.
    target_period
        The years that the target is for, if not the study's reference period.
    progress
        Called with the share of the work that is done.

    Returns
    -------
    DataFrame
        One row for each situation, in input order.
    """
    if (target_beta is None) == (cost_ratio is None):
        raise InputError("give either a target β or a cost ratio.")
    if target_period is not None and target_beta is None:
        raise InputError("is the period of a target β, and a cost ratio has none.", "target_period")
    check_positive(cost_ratio=cost_ratio, target_period=target_period)
    with opened(study) as study:
        rule, method = Rule.of(study), study.method_for(method)
        target, notes = (np.nan, []) if target_beta is None else in_study_period(study, target_beta, target_period)
        if cost_ratio:
            rule.members.prices(rule.members.scale.lower)  # A member without a price is refused before the work.
        current, current_beta, remarks = _today(rule, method)
        found = _found(rule, target, cost_ratio, method, progress)
        check = Check.of(rule.members, found.size, found.beta, rule.weights, method)

    scale = rule.members.scale
    results: dict[str, Any] = {
        "size_current": current,
        "size": found.size,
        "beta_current": current_beta,
        "beta": found.beta,
    }
    if cost_ratio:
        results |= {
            "cost_ratio": cost_ratio,
            "price": rule.members.prices(found.size),
            "total_cost_current": total_cost(rule.members, current, current_beta, cost_ratio),
            "total_cost": total_cost(rule.members, found.size, found.beta, cost_ratio),
        }
    else:
        results["beta_target"] = target
    results |= {
        "held_by": np.select([found.size == scale.lower, found.size == scale.upper], [LOWER_END, UPPER_END], ""),
        "method": method,
        "status": found.status.astype(str),
        **(
            {"beta_integration": check.exact_by_row(len(rule))}
            if method in APPROXIMATE
            else {"beta_error": found.error}
        ),
    }
    remarks += on_relief(rule, np.where(np.isnan(current), found.size, np.nan))
    if rule.members.has_history:
        remarks += on_survival(rule, rule.members.betas(found.size, method).survival)
    remarks += on_hazard_curves(rule, found.size, found.beta)
    held = about(rule, results["held_by"] != "", say.SIZE_HELD, lambda row: {"end": results["held_by"][row]})
    warnings = [*rule.warnings(), *notes, *remarks, *held, *_without_a_size(rule, found, target), *check.warnings()]
    return with_warnings(rule.with_results(results), warnings)


def _today(rule: Rule, method: str) -> tuple[Array, Array, list[Notice]]:
    """The code's sizes and their β, for the members that it has a rule for."""
    size, beta = np.full((2, len(rule)), np.nan)
    designed = [name for name in rule.kinds_in_use if rule.has_rule_for(name)]
    rows = np.flatnonzero(np.isin(rule.names, designed))
    if not len(rows):
        return size, beta, []
    part_of_rule = rule.take(rows)
    design = part_of_rule.design(rule.factors())
    betas = part_of_rule.members.betas(design.size, method)
    size[rows], beta[rows] = design.size, betas.beta
    remarks = on_results(part_of_rule, rule.factors(), design, betas)
    return size, beta, under("today's", remarks)


def _found(rule: Rule, target: float, cost_ratio: float | None, method: str, progress: Progress) -> Required:
    starts, parts = range(0, len(rule), _SITUATIONS_AT_ONCE), []
    for index, first in enumerate(starts):
        members, report = (
            rule.members.take(slice(first, first + _SITUATIONS_AT_ONCE)),
            part(progress, index, len(starts)),
        )
        if cost_ratio:
            parts.append(cheapest_sizes(members, cost_ratio, method, report))
        else:
            parts.append(required_sizes(members, np.full(len(members), target), method, report))
        report(1.0)
    return Required(*(np.concatenate(values) for values in zip(*(vars(one).values() for one in parts), strict=True)))


def _without_a_size(rule: Rule, found: Required, target: float) -> list[Notice]:
    if (found.status == OK).all():
        return []
    scale = rule.members.scale
    return [
        *about(
            rule,
            found.status == NO_DESIGN,
            say.TARGET_OUT_OF_RANGE,
            lambda row: {"upper": scale.upper[row], "target": target},
        ),
        *about(rule, found.status == NO_OPTIMUM, say.NOTHING_IS_CHEAPEST),
        *about(rule, found.status == NOT_CONVERGED, say.SIZE_NOT_FOUND),
        *on_solving(rule, np.where(found.status == NOT_CONVERGED, OK, found.status)),
    ]


def size_curve(
    study: StudyLike, situation: int, cost_ratio: float | None = None, method: str | None = None
) -> pd.DataFrame:
    """β of one situation, counted from 1, over the sizes that give about 1 to 6; with a cost ratio, the costs."""
    with opened(study) as study:
        member, method = Rule.of(study).single(situation).members, study.method_for(method)
        ends = required_sizes(member.take(np.zeros(2, int)), np.array([1.0, 6.0])).size
        ends = np.where(np.isnan(ends), [member.scale.lower[0], member.scale.upper[0]], ends)
        t = member.scale.log(ends)
        if not np.isfinite(t).all():
            raise InputError(f"situation {situation} has no sizes with β = 1 and β = 6 to draw a curve between.")
        sizes = member.scale.size(np.linspace(t[0], max(t[1], t[0] + 0.3), _CURVE_POINTS)[:, None])
        betas = member.betas(sizes, method)
        curve = pd.DataFrame({"size": sizes[:, 0], "beta": betas.beta[:, 0]})
        if cost_ratio:
            curve = curve.assign(price=member.prices(sizes)[:, 0], failure_cost=cost_ratio * pf_of(curve["beta"]))
            curve["total_cost"] = curve["price"] + curve["failure_cost"]
    return curve.assign(method=method, status=betas.status[:, 0])
