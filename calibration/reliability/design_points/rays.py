"""Where the event begins on rays from the origin. Such points are starts for FORM, and a check on its answer."""

from __future__ import annotations

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points import probes
from calibration.reliability.design_points.form import DesignPoints, dot
from calibration.reliability.design_points.points import Points
from calibration.reliability.design_points.probes import Starts
from calibration.reliability.limit_state import LimitState
from calibration.roots import Evaluation, rising_roots

_ON_THE_RAY = 2.0**-9  # The share of a probe's distance to which the start of the event is found.
_PAST_A_STOP = (1.05, 1.3, 2.0)  # Multiples of the point at which a run stuck, to look for the event at.
_TURNS = 8
_WITHIN_THE_EVENT = 1e-3  # Of the distance: far enough for a gradient by differences.
_AT_REST = 1e-6  # Of 1 − cos between a ray and its normal. β errs by this share.


def turned(state: LimitState, side: Array, probed: Points) -> tuple[Points, list[Points]]:
    """For a Python function, whose kinks cannot be held: each ray turns to the normal where it meets the event.

    That looks at g within the event alone, where no mode with smaller numbers can hide it. The rays that come to
    rest give design points.
    """
    runs, side, u = state.take(probed.cases), side[probed.cases], probed.points.u
    is_at_rest = np.zeros(len(side), bool)
    for _ in range(_TURNS if len(side) else 0):
        gradient, distance = runs.with_gradient(u * (1 + _WITHIN_THE_EVENT))[1], np.sqrt(dot(u, u))
        ahead = -side * gradient * (distance / np.sqrt(dot(gradient, gradient)))
        is_at_rest = dot(ahead, u) > (1 - _AT_REST) * distance**2
        meets = probes.in_event(runs, side, ahead * (1 + _WITHIN_THE_EVENT))
        u = probes.boundary(runs, side, 0.0, np.where(meets, ahead, u) * (1 + _WITHIN_THE_EVENT), 2.0**-22)
        if (is_at_rest | ~meets).all():
            break
    turned = Points(probed.cases, DesignPoints.at(u, side))
    return turned, [turned.take(np.flatnonzero(is_at_rest))]


def on_rays(state: LimitState, side: Array, in_event: Starts) -> Points:
    cases = in_event.cases
    u = probes.boundary(state.take(cases), side[cases], 0.0, in_event.u, _ON_THE_RAY)
    return Points(cases, DesignPoints.at(u, side[cases]))


def past_stops(state: LimitState, side: Array, stops: Starts) -> Points:
    """A run that sticks, as where several corners meet, mostly does so near the event."""
    stops = stops.take(np.flatnonzero(~np.isnan(stops.u[0])))
    if not len(stops.cases):
        return Points.joined([], state.dimension)
    runs, side = state.take(stops.cases), side[stops.cases]

    def excess(multiple: Array, at: Array) -> Evaluation:
        return Evaluation(-side[at] * runs.take(at).value(stops.u[:, at] * multiple) / slope[at])

    # Where g only just dips below 0, FORM creeps, and any fixed multiple of its point would leap over the dip.
    slope = np.abs(dot(runs.with_gradient(stops.u)[1], stops.u))
    dip = rising_roots(excess, np.ones(runs.cases), 1.0, within=1e-8, longest=0.1, ends=(0.5, 2.0)).x * (1 + 1e-7)
    multiples = np.vstack([dip, np.outer(_PAST_A_STOP, np.ones(runs.cases))])
    meets = probes.in_event(runs, side, stops.u[:, None] * multiples)
    past = stops.u * multiples[meets.argmax(axis=0), np.arange(runs.cases)]
    u = probes.boundary(runs, side, 0.0, past, _ON_THE_RAY)
    return Points(stops.cases, DesignPoints.at(u, side).only(np.any(meets, axis=0)))
