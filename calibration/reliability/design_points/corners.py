"""The design point that a start leads to, even where it lies on a corner of min, max or abs.

FORM cannot converge on a corner, because its tangent plane changes from one side to the other. There each step goes
to the nearest point beyond the tangent planes of both sides. A point where three or more sides meet is not solved.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.formula.kinks import Kinks, kinks_of
from calibration.reliability.design_points.form import DesignPoints, Ends, dot, iterated
from calibration.reliability.limit_state import LimitState

_BEFORE_CORNERS = 12  # Iterations of FORM. Most smooth cases need fewer, and at a corner it would use up any number.
_AFTER_CORNERS = 60
_CORNER_STEPS = 30
_PARALLEL = 1e-9  # Of 1 − cos²: the two sides are one and the same here.


def kinks_in(state: LimitState) -> Kinks | None:
    return kinks_of(state.function, state.joint.random) if isinstance(state.function, Expression) else None


def switched(state: LimitState, kinks: Kinks, settings: Array) -> LimitState:
    """The state with its kinks held as `settings`, (switches, cases), say."""
    switches = dict(zip(kinks.switches, settings, strict=True))
    return replace(state, function=kinks.switched, parameters={**state.parameters, **switches})


def local_points(state: LimitState, start: Array | None, tolerance: float, settings: Array | None = None) -> Ends:
    """FORM from each start, and the corner where it sticks. `settings` hold some kinks to one side throughout."""
    kinks = kinks_in(state)
    if kinks is None:
        return iterated(state, start, tolerance)
    held = state if settings is None else switched(state, kinks, settings)
    ends = iterated(held, start, tolerance, _BEFORE_CORNERS)
    stuck = np.flatnonzero(~np.isnan(ends.stopped[0]))
    if not len(stuck):
        return ends
    settings = np.zeros((len(kinks.switches), len(stuck))) if settings is None else settings[:, stuck]
    corner = _corners(state.take(stuck), kinks, settings, ends.stopped[:, stuck], tolerance)
    ends.points.put(stuck, corner.points.only(is_on_surface(held.take(stuck), corner.points, tolerance)))

    left = np.flatnonzero(~ends.points.converged[stuck])
    again = iterated(held.take(stuck[left]), ends.stopped[:, stuck[left]], tolerance, _AFTER_CORNERS)
    ends.points.put(stuck[left], again.points)
    ends.stopped[:, stuck[left]] = np.where(np.isnan(corner.stopped[:, left]), again.stopped, corner.stopped[:, left])
    ends.stopped[:, ends.points.converged] = np.nan
    return ends


def is_on_surface(state: LimitState, points: DesignPoints, tolerance: float) -> Array:
    """Whether g changes its sign across each point."""
    reach = 3 * tolerance + 1e-6
    before, beyond = (state.value(points.u + step * points.alpha) for step in (reach, -reach))
    return (before > 0) & (beyond <= 0)


class _Corner(NamedTuple):
    """By the tangent planes of two sides at some point."""

    u: Array
    """The nearest point beyond both."""
    is_on_both: Array
    margin: Array
    """The larger of the sides' margins: what g is, if both must fail."""


def _corner(sides: tuple[LimitState, LimitState], sign: Array, u: Array) -> _Corner:
    normals, distances, margins = [], [], []
    for state in sides:
        g, gradient = state.with_gradient(u)
        length = np.sqrt(dot(gradient, gradient))
        normals.append(-sign * gradient / length)
        distances.append(dot(normals[-1], u) + sign * g / length)
        margins.append(sign * g)
    (first, second), (a, b), cosine = normals, distances, dot(*normals)
    sine_square = 1 - cosine**2
    weights = (a - cosine * b) / sine_square, (b - cosine * a) / sine_square
    is_on_both = (weights[0] > 0) & (weights[1] > 0) & (sine_square > _PARALLEL)
    on_one = np.where(a > b, a * first, b * second)
    return _Corner(
        np.where(is_on_both, weights[0] * first + weights[1] * second, on_one), is_on_both, np.maximum(*margins)
    )


def _sides(state: LimitState, kinks: Kinks, settings: Array, kink: Array) -> tuple[LimitState, LimitState]:
    is_chosen = np.arange(len(settings))[:, None] == kink
    first, second = (switched(state, kinks, np.where(is_chosen, side, settings)) for side in (1.0, -1.0))
    return first, second


def _nearest_kink(state: LimitState, kinks: Kinks, settings: Array, sign: Array, u: Array) -> Array:
    """For each case the kink whose corner is nearest to u, of those at which both sides must fail; or −1."""
    kink, cases = np.nonzero(settings == 0)
    corner = _corner(_sides(state.take(cases), kinks, settings[:, cases], kink), sign[cases], u[:, cases])
    margin = sign * switched(state, kinks, settings).value(u)
    away = np.full(settings.shape, np.inf)
    is_convex = corner.is_on_both & (margin[cases] >= corner.margin)
    away[kink, cases] = np.where(is_convex, np.linalg.norm(corner.u - u[:, cases], axis=0), np.inf)
    return np.where(np.isfinite(away.min(axis=0)), away.argmin(axis=0), -1)


def _corners(state: LimitState, kinks: Kinks, settings: Array, start: Array, tolerance: float) -> Ends:
    """A case that does not settle stops at the mean of its steps, which circle the point where several sides meet."""
    ends = Ends(DesignPoints.unknown(state.dimension, state.cases), np.full(start.shape, np.nan))
    with np.errstate(all="ignore"):
        sign = switched(state, kinks, settings).side()
        kink = _nearest_kink(state, kinks, settings, sign, start)
        cases = np.flatnonzero(kink >= 0)
        u, last_step, share = start[:, cases], np.zeros((len(start), len(cases))), np.ones(len(cases))
        ends.stopped[:, cases] = 0.0
        for count in range(1, _CORNER_STEPS + 1):
            if not len(cases):
                break
            nearest = _corner(_sides(state.take(cases), kinks, settings[:, cases], kink[cases]), sign[cases], u).u
            ends.stopped[:, cases] += (nearest - ends.stopped[:, cases]) / count
            step = nearest - u
            done = dot(step, step) <= tolerance**2
            ends.points.put(cases[done], DesignPoints.at(nearest[:, done], sign[cases[done]]))
            swings = dot(step, last_step) < -0.5 * dot(last_step, last_step)
            share = np.where(swings, 0.6 * share, share)
            going = dot(step, step) > tolerance**2
            cases, u, last_step, share = cases[going], (u + share * step)[:, going], step[:, going], share[going]
    return ends
