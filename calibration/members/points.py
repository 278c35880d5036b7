"""The design points of a branch of members, for each of its modes."""

from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.formula.intervals import bounds
from calibration.members.branches import Branch
from calibration.members.in_time import InTime
from calibration.probability.families import Gumbel, Lognormal, Normal
from calibration.probability.marginal import Distribution
from calibration.reliability.design_points.design_sets import Points
from calibration.reliability.design_points.far_tails import add_far_points
from calibration.reliability.design_points.form import DesignPoints, design_points
from calibration.reliability.design_points.further_points import USUAL_DISTANCE, Care, all_points, is_undefined_near
from calibration.reliability.limit_state import LimitState

_ALREADY_THERE = 0.75  # At this |α| the first design point is the product's own.
_TAME_COV = 0.4
_OUT_OF_REACH = 2.0  # A mode whose β is this much above another's adds nothing to P_f.


@dataclass(frozen=True)
class ModePoints:
    modes: list[Points]
    beta: Array
    """(modes, cases): NaN where FORM failed, and infinite for a mode that is proved to lie out of reach."""
    undefined: Array


def is_sum_of_products(branch: Branch) -> bool:
    """Whether it is a plain resistance with independent variables, whose design points can be foreseen."""
    return bool(branch.products) and branch.state.joint.factor is None and not isinstance(branch.state, InTime)


def mode_points(branch: Branch, care: Care = Care.EXACT) -> ModePoints:
    if is_sum_of_products(branch):
        points = Points.of(design_points(branch.state))
        points.add_from(branch.state, *starts_along_products(branch, points.nearest))
        add_far_points(points, branch.state, branch.state, _wild_variables(branch))
        return ModePoints([points], points.nearest.beta[None], np.zeros(len(branch.rows), bool))
    states = branch.modes
    modes = [all_points(state, care) for state in states]
    beta = np.array([points.nearest.beta for points in modes])
    least, undefined = np.fmin.reduce(beta), np.zeros(len(branch.rows), bool)
    for state, points, own in zip(states, modes, beta, strict=True):
        if len(lost := np.flatnonzero(np.isnan(own) & ~np.isnan(least))):
            own[lost[_is_safe_within(state.take(lost), np.abs(least[lost]) + _OUT_OF_REACH)]] = np.inf
        # A mode far beyond the governing one may be undefined out there without harm.
        near = np.flatnonzero(~(own > least + _OUT_OF_REACH))
        undefined[near] |= is_undefined_near(state.take(near), points.nearest.take(near))
    return ModePoints(modes, np.where(undefined, np.nan, beta), undefined)


def _wild_variables(branch: Branch) -> list[tuple[str, int]]:
    """Those whose tail may be far heavier than Gumbel's, each with the sign of its adverse side."""
    marginals = branch.state.joint.marginals
    return [
        (symbol, -1 if product.resists else 1)
        for product in branch.products
        for symbol in product.symbols
        if symbol in branch.state.joint.random and not _is_tame(marginals[symbol])
    ]


def _is_tame(variable: Distribution) -> bool:
    if isinstance(variable, Lognormal):
        return bool(np.all(variable.std < _TAME_COV * variable.mean))
    return isinstance(variable, Normal | Gumbel)


def starts_along_products(branch: Branch, first: DesignPoints, from_beta: float = 1.0) -> tuple[Array, Array]:
    """Cases, and a start for each, along every product whose tail is heavy enough for a design point of its own."""
    joint = branch.state.joint
    cases, starts = [np.empty(0, int)], [np.empty((joint.dimension, 0))]
    for product in branch.products:
        axes = [joint.random.index(symbol) for symbol in product.symbols if symbol in joint.random]
        family = Normal if product.is_load else Lognormal  # Which leaves the limit state nearly flat.
        tame = [isinstance(joint.marginals[joint.random[axis]], family) for axis in axes]
        if len(axes) == joint.dimension or all(tame):
            continue
        there = np.linalg.norm(first.alpha[axes], axis=0) > _ALREADY_THERE
        cases.append(np.flatnonzero(~there & ~(first.beta < from_beta)))
        direction = np.zeros(joint.dimension)
        direction[axes] = 0.3
        direction[axes[tame.index(False)]] = 1.0
        distance = np.nan_to_num(first.beta[cases[-1]], nan=USUAL_DISTANCE)
        starts.append(np.outer(-direction if product.resists else direction, distance))
    return np.concatenate(cases), np.hstack(starts)


def _is_safe_within(state: LimitState, radius: Array) -> Array:
    """Whether interval arithmetic shows g > 0 wherever every variable is within so many standard deviations."""
    if isinstance(state, InTime) or not isinstance(state.function, Expression):
        return np.zeros(state.cases, bool)
    with np.errstate(all="ignore"):
        boxes = {name: (m.from_normal(-radius), m.from_normal(radius)) for name, m in state.joint.marginals.items()}
        least, _ = bounds(state.function, boxes | {name: (x, x) for name, x in state.parameters.items()})
    return np.broadcast_to(least > 0, state.cases)
