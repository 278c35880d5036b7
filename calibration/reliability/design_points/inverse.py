"""The inverse problem: the value of one parameter at which FORM gives a target β, for many cases at once."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.corners import kinks_in, local_points
from calibration.reliability.design_points.form import DesignPoints, beta_slope, dot
from calibration.reliability.design_points.search import Thoroughness, search
from calibration.reliability.limit_state import LimitState
from calibration.roots import Evaluation, rising_roots

_ON_A_CORNER = 0.99  # The cosine between α and the gradient, below which the gradient's slope is no guide.
_ROUNDS = 6  # How often another design point may turn out to be the nearest.


class Unknown(NamedTuple):
    """A parameter of the limit state, whose value there is the first guess."""

    name: str
    ends: tuple[Any, Any] = (-np.inf, np.inf)
    longest_step: float = np.inf
    raises_beta: bool = False
    """Whether to take it that more of it is safer. Otherwise the slope decides which way to go."""

    def of_cases(self, cases: Array) -> Unknown:
        lowest, highest = (end[cases] if np.ndim(end) else end for end in self.ends)
        return self._replace(ends=(lowest, highest))

    def rising(self, value: Array, slope: Array) -> Evaluation:
        way = 1.0 if self.raises_beta else np.sign(slope)
        return Evaluation(way * value, way * slope)


class Solution(NamedTuple):
    """NaN for a case that does not reach its target."""

    value: Array
    slope: Array
    """dβ/dθ."""
    points: DesignPoints

    @classmethod
    def unknown(cls, state: LimitState) -> Solution:
        value, slope = np.full((2, state.cases), np.nan)
        return cls(value, slope, DesignPoints.unknown(state.dimension, state.cases))

    def put(self, cases: Array, other: Solution, at: Array) -> None:
        self.value[cases[at]], self.slope[cases[at]] = other.value[at], other.slope[at]
        self.points.put(cases[at], other.points.take(at))


def _followed(
    state: LimitState, unknown: Unknown, target: Array, tolerance: float, start: Array | None = None
) -> Solution:
    """Newton's method on the β of one design point, which each run of FORM starts from. It may not be the nearest."""
    found, close = Solution.unknown(state), max(tolerance**1.6, 1e-12)  # β errs by the square of the tolerance.
    u = np.zeros((state.dimension, state.cases)) if start is None else start.copy()

    def miss(theta: Array, cases: Array) -> Evaluation:
        part = state.take(cases).setting(unknown.name, theta)
        points = local_points(part, u[:, cases], tolerance).points
        excess, slope = points.beta - target[cases], _slope(part, points, unknown.name, tolerance)
        furthest = unknown.longest_step * np.abs(slope)
        next_beta = points.beta - np.clip(excess, -furthest, furthest)
        u[:, cases] = np.where(np.isfinite(next_beta), -points.alpha * next_beta, u[:, cases])
        is_met = np.abs(excess) <= close
        found.put(cases, Solution(theta, slope, points), np.flatnonzero(is_met))
        return unknown.rising(excess, slope)._replace(is_close=is_met)

    guess = np.where(np.isfinite(target), state.parameters[unknown.name], np.nan)
    rising_roots(miss, guess, 1.0, within=0.0, longest=unknown.longest_step, ends=unknown.ends, is_dear=True)
    return found


def _slope(state: LimitState, points: DesignPoints, name: str, tolerance: float) -> Array:
    """dβ/dθ. On a corner the gradient is that of one side only, so there a second run gives it."""
    slope = beta_slope(state, points, name)
    if kinks_in(state):
        gradient = state.with_gradient(points.u)[1]
        corners = np.flatnonzero(dot(gradient, points.alpha) < _ON_A_CORNER * np.linalg.norm(gradient, axis=0))
        theta = state.parameters[name][corners]
        step = 1e-3 * np.where(theta == 0, 1.0, np.abs(theta))
        beside = local_points(state.take(corners).setting(name, theta + step), points.u[:, corners], tolerance).points
        slope[corners] = (beside.beta - points.beta[corners]) / step
    return slope


def solve_parameter(state: LimitState, unknown: Unknown, target: Array, thoroughness: Thoroughness) -> Solution:
    """Follow one design point to the target, and search there. If failure lies nearer elsewhere, go on from there."""
    found, cases = Solution.unknown(state), np.flatnonzero(np.isfinite(target))
    part, u, tolerance = state.take(cases), None, thoroughness.tolerance
    for _ in range(_ROUNDS):
        one = _followed(part, unknown.of_cases(cases), target[cases], tolerance, u)
        is_lost = np.isnan(one.value)
        part = part.setting(unknown.name, np.where(is_lost, part.parameters[unknown.name], one.value))
        searched = search(part, thoroughness, np.nan_to_num(one.points.u))
        is_met = ~is_lost & (np.abs(searched.nearest.beta - target[cases]) <= tolerance)
        found.put(cases, one, np.flatnonzero(is_met))
        nearest = searched.centres.nearest(len(cases))
        again = np.flatnonzero(~is_met & nearest.converged & ~(is_lost & (u is not None)))
        if not len(again):
            break
        cases, part, u = cases[again], part.take(again), -nearest.alpha[:, again] * target[cases[again]]
        part = part.setting(unknown.name, _putting_on_the_surface(part, unknown.of_cases(cases), u))
    return found


def _putting_on_the_surface(state: LimitState, unknown: Unknown, u: Array) -> Array:
    """Roughly the value at which g is 0 at these points, or else the first guess."""

    def margin(theta: Array, cases: Array) -> Evaluation:
        g, slopes = state.take(cases).setting(unknown.name, theta).derivatives(u[:, cases], [unknown.name])
        return unknown.rising(g, slopes[-1])

    guess = state.parameters[unknown.name]
    close = 1e-6 * np.abs(guess) + 1e-12
    theta = rising_roots(margin, guess, 1.0, within=close, longest=unknown.longest_step, ends=unknown.ends).x
    return np.where(np.isnan(theta), guess, theta)
