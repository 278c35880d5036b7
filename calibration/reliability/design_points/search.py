"""The search for all the design points that matter, of one case or of many.

FORM finds the first point that it meets, which need not be the nearest. So it starts again on each side of every
min and max, whatever their units, and wherever a probe shows failure that its first point does not explain.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.reliability.design_points import probes
from calibration.reliability.design_points.corners import is_on_surface, kinks_in, local_points, switched
from calibration.reliability.design_points.form import TOLERANCE, DesignPoints, dot
from calibration.reliability.design_points.probes import Starts
from calibration.reliability.limit_state import LimitState
from calibration.roots import Trial, rising_roots
from calibration.threads import slices

ROUGHLY = 0.03
"""A tolerance at which a run shows where it is going."""
_SAME_POINT = 5 * ROUGHLY
_NEARER = 1e-3  # By so much the event must lie nearer than a design point, to throw doubt on it.
_ON_THE_RAY = 2.0**-9  # The share of a probe's distance to which the start of the event is found.
_PAST_A_STOP = (1.05, 1.3, 2.0)  # Multiples of the point at which a run stuck, to look for the event at.
_RUNS_AT_ONCE = 50_000
_TURNS, _WITHIN_THE_EVENT = 8, 1e-3
_AT_REST = 1e-6  # Of 1 − cos between a ray and its normal. β errs by this share.


class Thoroughness(NamedTuple):
    samples: int = 0
    """Random probes of each case, besides those along its variables."""
    restarts: int = 0
    """From how many of them FORM may start again."""
    tolerance: float = TOLERANCE

    @classmethod
    def for_table(cls, cases: int) -> Thoroughness:
        """The same work on random probes, shared among the cases. Under a hundred each they would find little."""
        samples = min(40_000 // max(cases, 1), 2_000)
        return cls(samples if samples >= 100 else 0, int(np.clip(samples // 100, 3, 12)))


_FOR_THE_LOST = Thoroughness(samples=2_000, restarts=4)


class Points(NamedTuple):
    """Points of g = 0, each of one of the `cases`."""

    cases: Array
    points: DesignPoints

    @classmethod
    def joined(cls, parts: list[Points], dimension: int) -> Points:
        parts = [cls(np.empty(0, int), DesignPoints.unknown(dimension, 0)), *parts]
        whole = cls(
            np.concatenate([part.cases for part in parts]), DesignPoints.joined([part.points for part in parts])
        )
        return whole.take(np.flatnonzero(whole.points.converged))

    def take(self, at: Array) -> Points:
        return Points(self.cases[at], self.points.take(at))

    def distinct(self) -> Starts:
        """As starts, without most of those that repeat another."""
        found = np.flatnonzero(self.points.converged)
        keys = np.vstack([self.cases, np.round(self.points.u / _SAME_POINT)])[:, found]
        kept = found[np.unique(keys, axis=1, return_index=True)[1]]
        return Starts(self.cases[kept], self.points.u[:, kept])

    def nearest(self, count: int) -> DesignPoints:
        """For each of so many cases; NaN for one that has no point."""
        return _nearest(DesignPoints.unknown(len(self.points.u), count), self)

    def least_distance(self, count: int) -> Array:
        """For each of so many cases; infinite for one that has no point."""
        least = np.full(count, np.inf)
        np.minimum.at(least, self.cases, np.abs(self.points.beta))
        return least


@dataclass(frozen=True)
class Found:
    nearest: DesignPoints
    """NaN for a case that has none, or whose event was seen nearer than any."""
    design_points: Points
    """All of them, but only roughly if they are not the nearest. One may come several times."""
    unresolved: Points
    """Where the event begins on some rays that led FORM to no design point as near."""
    probed: Points
    """Where it begins on the rays of all the probes that FORM started from."""

    @property
    def centres(self) -> Points:
        """All that an integral must cover."""
        return Points.joined([self.design_points, self.unresolved], len(self.nearest.u))


def search(
    state: LimitState, thoroughness: Thoroughness, start: Array | None = None, seen: Starts | None = None
) -> Found:
    """The design points of every case. The first run goes from the medians, or from `start`.

    `seen` are points of the event that are known from elsewhere.
    """
    dimension, tolerance, side, everyone = state.dimension, thoroughness.tolerance, state.side(), np.arange(state.cases)
    with np.errstate(all="ignore"):
        first, stopped = local_points(state, start, tolerance)
        sampled = probes.at_random(state, side, first, thoroughness.samples, thoroughness.restarts)
        sampled = Starts.joined(
            [sampled, _for_the_lost(state, side, first, thoroughness), *([seen] if seen else [])], dimension
        )
        probed = _on_rays(state, side, Starts.joined([sampled, probes.along_variables(state, side, first)], dimension))
        probed, on_turned = (probed, []) if isinstance(state.function, Expression) else _turned(state, side, probed)
        on_rays, jumps = Starts(probed.cases, probed.points.u), list(probes.at_jumps(state, first))
        beside = [probes.beside_saddles(state, first), *(probes.beyond_jump(state, first, *jump) for jump in jumps)]
        again = _new_points(state, first, Starts.joined([on_rays, *beside], dimension), tolerance)
        known = Starts.joined([Starts(everyone, first.u), again.found.distinct()], dimension)
        runs = [
            again,
            *_on_sides(state, first, known, tolerance, governing=False),
            # From a probe, FORM may hop to another mode whose numbers are smaller, unless it is held to its own.
            *_on_sides(state, first, on_rays.take(np.arange(len(sampled.cases))), tolerance, governing=True),
        ]
        further = Points.joined(
            [*on_turned, *(run.found for run in runs), *(_at_jump(state, *jump) for jump in jumps)], dimension
        )
        nearest = _nearest(first, further)
        stops = Starts.joined([Starts(everyone, stopped), *(run.stops for run in runs)], dimension)
        unexplained = np.flatnonzero(~(np.abs(probed.points.beta) > np.abs(nearest.beta[probed.cases]) - _NEARER))
        unresolved = Points.joined([probed.take(unexplained), _past_stops(state, side, stops)], dimension)
    is_sure = unresolved.least_distance(state.cases) > np.abs(nearest.beta) - max(_NEARER, tolerance)
    return Found(
        nearest.only(is_sure), Points.joined([Points(everyone, first), further], dimension), unresolved, probed
    )


class _Runs(NamedTuple):
    found: Points
    stops: Starts


def _nearest(first: DesignPoints, further: Points) -> DesignPoints:
    nearest, distance = DesignPoints.joined([first]), np.abs(further.points.beta)
    nearer = np.flatnonzero(~(distance > np.abs(first.beta[further.cases]) - 1e-7))
    nearer = nearer[np.argsort(-distance[nearer])]  # The last to be written stays.
    nearest.put(further.cases[nearer], further.points.take(nearer))
    return nearest


def _for_the_lost(state: LimitState, side: Array, first: DesignPoints, thoroughness: Thoroughness) -> Starts:
    """However large the table, a case without a first point gets random probes."""
    lost = np.flatnonzero(~first.converged & (thoroughness.samples < _FOR_THE_LOST.samples))
    found = probes.at_random(state.take(lost), side[lost], first.take(lost), *_FOR_THE_LOST[:2])
    return Starts(lost[found.cases], found.u)


def _turned(state: LimitState, side: Array, probed: Points) -> tuple[Points, list[Points]]:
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


def _on_rays(state: LimitState, side: Array, in_event: Starts) -> Points:
    cases = in_event.cases
    u = probes.boundary(state.take(cases), side[cases], 0.0, in_event.u, _ON_THE_RAY)
    return Points(cases, DesignPoints.at(u, side[cases]))


def _past_stops(state: LimitState, side: Array, stops: Starts) -> Points:
    """A run that sticks, as where several corners meet, mostly does so near the event."""
    stops = stops.take(np.flatnonzero(~np.isnan(stops.u[0])))
    if not len(stops.cases):
        return Points.joined([], state.dimension)
    runs, side = state.take(stops.cases), side[stops.cases]

    def excess(multiple: Array, at: Array) -> Trial:
        return Trial(-side[at] * runs.take(at).value(stops.u[:, at] * multiple) / slope[at])

    # Where g only just dips below 0, FORM creeps, and any fixed multiple of its point would leap over the dip.
    slope = np.abs(dot(runs.with_gradient(stops.u)[1], stops.u))
    dip = rising_roots(excess, np.ones(runs.cases), 1.0, within=1e-8, longest=0.1, ends=(0.5, 2.0)).x * (1 + 1e-7)
    multiples = np.vstack([dip, np.outer(_PAST_A_STOP, np.ones(runs.cases))])
    meets = probes.in_event(runs, side, stops.u[:, None] * multiples)
    past = stops.u * multiples[meets.argmax(axis=0), np.arange(runs.cases)]
    u = probes.boundary(runs, side, 0.0, past, _ON_THE_RAY)
    return Points(stops.cases, DesignPoints.at(u, side).only(meets.any(axis=0)))


def _new_points(
    state: LimitState, first: DesignPoints, starts: Starts, tolerance: float, settings: Array | None = None
) -> _Runs:
    """FORM from each start, with the kinks held as `settings` say.

    A rough run shows that most come back to the first point, end further away, or end where the real limit state is
    not. Only the others are made exact.
    """
    runs = state.take(starts.cases)
    rough, stopped = local_points(runs, starts.u, ROUGHLY, settings)
    is_new = rough.converged & ~(np.abs(rough.u - first.u[:, starts.cases]).max(axis=0) < _SAME_POINT)
    if settings is not None:
        g, gradient = runs.with_gradient(rough.u)
        is_new &= is_on_surface(runs, rough, ROUGHLY) | (g * g < ROUGHLY**2 * dot(gradient, gradient))
    rough = rough.only(is_new)
    rivals = np.flatnonzero(is_new & ~(np.abs(rough.beta) > np.abs(first.beta[starts.cases]) + _SAME_POINT))
    held = None if settings is None else settings[:, rivals]
    fine, stopped[:, rivals] = local_points(runs.take(rivals), rough.u[:, rivals], tolerance, held)
    rough.put(rivals, fine if settings is None else fine.only(is_on_surface(runs.take(rivals), fine, tolerance)))
    return _Runs(Points(starts.cases, rough), Starts(starts.cases, stopped))


def _on_sides(
    state: LimitState, first: DesignPoints, starts: Starts, tolerance: float, *, governing: bool
) -> Iterator[_Runs]:
    """FORM on each side of each kink that governs at the start, or that does not. A start of NaN is the medians."""
    kinks = kinks_in(state)
    if kinks is None:
        return
    for piece in slices(len(starts.cases), _RUNS_AT_ONCE // kinks.exposures.shape[1]):
        exposure, at = np.indices((kinks.exposures.shape[1], piece.stop - piece.start)).reshape(2, -1)
        (cases, u), settings = starts.take(at + piece.start), kinks.exposures[:, exposure]
        runs, is_given, u = state.take(cases), ~np.isnan(u[0]), np.nan_to_num(u)
        governs = (switched(runs, kinks, settings).value(u) == runs.value(u)) & is_given
        chosen = np.flatnonzero(governs == governing)
        yield _new_points(state, first, Starts(cases, u).take(chosen), tolerance, settings[:, chosen])


def _at_jump(state: LimitState, jump: Starts, axis: Array) -> Points:
    """Where the mere coming of a load fails the member, that is a design point."""
    runs = state.take(jump.cases)
    comes = (runs.value(jump.u - probes.AT_THE_JUMP * axis) > 0) & (runs.value(jump.u + probes.AT_THE_JUMP * axis) <= 0)
    return Points(jump.cases, DesignPoints(np.sqrt(dot(jump.u, jump.u)), jump.u, -axis).only(comes))
