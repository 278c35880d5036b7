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
from calibration.reliability.design_points import probes, rays
from calibration.reliability.design_points.corners import is_on_surface, kinks_in, local_points, switched
from calibration.reliability.design_points.form import TOLERANCE, DesignPoints, dot
from calibration.reliability.design_points.points import Points, nearest_of
from calibration.reliability.design_points.probes import Starts
from calibration.reliability.limit_state import LimitState
from calibration.threads import slices

ROUGHLY = 0.03
"""A tolerance at which a run shows where it is going."""
_SAME_POINT = 5 * ROUGHLY
_NEARER = 1e-3  # By so much the event must lie nearer than a design point, to throw doubt on it.
_RUNS_AT_ONCE = 50_000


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
        probed = rays.on_rays(
            state, side, Starts.joined([sampled, probes.along_variables(state, side, first)], dimension)
        )
        probed, on_turned = (probed, []) if isinstance(state.function, Expression) else rays.turned(state, side, probed)
        on_rays, jumps = Starts(probed.cases, probed.points.u), list(probes.at_jumps(state, first))
        beside = [probes.beside_saddles(state, first), *(probes.beyond_jump(state, first, *jump) for jump in jumps)]
        again = _new_points(state, first, Starts.joined([on_rays, *beside], dimension), tolerance)
        known = Starts.joined([Starts(everyone, first.u), again.found.distinct(_SAME_POINT)], dimension)
        runs = [
            again,
            *_on_sides(state, first, known, tolerance, governing=False),
            # From a probe, FORM may hop to another mode whose numbers are smaller, unless it is held to its own.
            *_on_sides(state, first, on_rays.take(np.arange(len(sampled.cases))), tolerance, governing=True),
        ]
        further = Points.joined(
            [*on_turned, *(run.found for run in runs), *(_at_jump(state, *jump) for jump in jumps)], dimension
        )
        nearest = nearest_of(first, further)
        stops = Starts.joined([Starts(everyone, stopped), *(run.stops for run in runs)], dimension)
        unexplained = np.flatnonzero(~(np.abs(probed.points.beta) > np.abs(nearest.beta[probed.cases]) - _NEARER))
        unresolved = Points.joined([probed.take(unexplained), rays.past_stops(state, side, stops)], dimension)
    is_sure = unresolved.least_distance(state.cases) > np.abs(nearest.beta) - max(_NEARER, tolerance)
    return Found(
        nearest.only(is_sure), Points.joined([Points(everyone, first), further], dimension), unresolved, probed
    )


class _Runs(NamedTuple):
    found: Points
    stops: Starts


def _for_the_lost(state: LimitState, side: Array, first: DesignPoints, thoroughness: Thoroughness) -> Starts:
    """However large the table, a case without a first point gets random probes."""
    lost = np.flatnonzero(~first.converged & (thoroughness.samples < _FOR_THE_LOST.samples))
    found = probes.at_random(state.take(lost), side[lost], first.take(lost), *_FOR_THE_LOST[:2])
    return Starts(lost[found.cases], found.u)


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
