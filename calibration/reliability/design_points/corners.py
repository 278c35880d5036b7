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
_CORNER_STEPS = 25
_LENGTHS = (0.1, 5.0)  # Of a step along a corner, over the one that its planes ask for.
_CLOSE_BY = 0.3  # A run that is further from every kink is only slow.
_ON_IT = 1e-7  # So near, rounding decides which side is the larger.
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
    """Whether g changes its sign across each point: within the tolerance or, for a thin band, far nearer."""
    reach = np.array([3 * tolerance + 1e-6, 0.1 * tolerance, 1e-7])[:, None]
    before, beyond = (state.value(points.u[:, None] + step * points.alpha[:, None]) for step in (reach, -reach))
    return np.any((before > 0) & (beyond <= 0), axis=0)


class _Corner(NamedTuple):
    """By the tangent planes of two sides at some point."""

    u: Array
    """The nearest point beyond both."""
    is_on_both: Array
    along: Array
    """The part of the way there that runs along the planes."""


def _corner(sides: tuple[LimitState, LimitState], sign: Array, u: Array) -> _Corner:
    normals, distances = [], []
    for state in sides:
        g, gradient = state.with_gradient(u)
        length = np.sqrt(dot(gradient, gradient))
        normals.append(-sign * gradient / length)
        distances.append(dot(normals[-1], u) + sign * g / length)
    (first, second), (a, b), cosine = normals, distances, dot(*normals)
    sine_square = 1 - cosine**2
    is_on_both = (a > cosine * b) & (b > cosine * a) & (sine_square > _PARALLEL)
    takes_first = a > b

    def nearest_beyond(a: Array, b: Array) -> Array:
        on_both = ((a - cosine * b) * first + (b - cosine * a) * second) / sine_square
        return np.where(is_on_both, on_both, np.where(takes_first, a * first, b * second))

    along = nearest_beyond(dot(first, u), dot(second, u)) - u
    return _Corner(nearest_beyond(a, b), is_on_both, along)


def _sides(state: LimitState, kinks: Kinks, settings: Array, kink: Array) -> tuple[LimitState, LimitState]:
    is_chosen = np.arange(len(settings))[:, None] == kink
    first, second = (switched(state, kinks, np.where(is_chosen, side, settings)) for side in (1.0, -1.0))
    return first, second


def _nearest_kink(state: LimitState, kinks: Kinks, settings: Array, sign: Array, u: Array) -> Array:
    """For each case the kink that passes nearest to u, of those close by at which both sides must fail; or −1."""
    kink, cases = np.nonzero(settings == 0)
    sides = _sides(state.take(cases), kinks, settings[:, cases], kink)
    (first, first_gradient), (second, second_gradient) = (side.with_gradient(u[:, cases]) for side in sides)
    margin = (sign * switched(state, kinks, settings).value(u))[cases]
    is_convex = margin > sign[cases] * (first + second) / 2  # It is the larger of the two.
    gap = np.abs(first - second) / np.linalg.norm(first_gradient - second_gradient, axis=0)
    away = np.full(settings.shape, np.inf)
    away[kink, cases] = np.where((is_convex & (gap < _CLOSE_BY)) | (gap < _ON_IT), gap, np.inf)
    outermost = len(away) - 1 - away[::-1].argmin(axis=0)  # An inner kink may act through an outer one, and tie.
    return np.where(np.isfinite(away.min(axis=0)), outermost, -1)


def _corners(state: LimitState, kinks: Kinks, settings: Array, start: Array, tolerance: float) -> Ends:
    """A case that does not settle stops at the mean of its steps, which circle the point where several sides meet."""
    ends = Ends(DesignPoints.unknown(state.dimension, state.cases), np.full(start.shape, np.nan))
    with np.errstate(all="ignore"):
        sign = switched(state, kinks, settings).side()
        kink = _nearest_kink(state, kinks, settings, sign, start)
        cases = np.flatnonzero(kink >= 0)
        u, last, length = start[:, cases], np.zeros((len(start), len(cases))), np.ones(len(cases))
        ends.stopped[:, cases] = 0.0
        for count in range(1, _CORNER_STEPS + 1):
            if not len(cases):
                break
            corner = _corner(_sides(state.take(cases), kinks, settings[:, cases], kink[cases]), sign[cases], u)
            ends.stopped[:, cases] += (corner.u - ends.stopped[:, cases]) / count
            away = np.linalg.norm(corner.u - u, axis=0)
            done, going = away <= tolerance, away > tolerance
            ends.points.put(cases[done], DesignPoints.at(corner.u[:, done], sign[cases[done]]))
            # As in FORM, the step along the corner takes its length from the last one.
            secant = length * dot(last, last) / dot(last, last - corner.along)
            length = np.where((secant > 0) & corner.is_on_both, np.clip(secant, *_LENGTHS), 1.0)
            u = corner.u + (length - 1) * corner.along
            cases, u, last, length = (
                cases[going],
                u[:, going],
                (corner.along * corner.is_on_both)[:, going],
                length[going],
            )
    return ends
