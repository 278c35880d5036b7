"""FORM: the point of g = 0 nearest the origin of standard normal space, for many cases at once.

Each step is that of Hasofer–Lind and Rackwitz–Fiessler, in two parts: a Newton step d onto the limit state,
and a step along it against r, the part of u that is not normal to it. Two things are added. The second part
takes its length from the last step (Barzilai & Borwein 1988), which ends the slow creep and the oscillation
on curved limit states. And a step that does not lower the augmented Lagrangian
½‖u‖² − (α·u)·d + ½c·d² is halved. Nothing depends on the units of g or of the variables.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.reliability.limit_state import LimitState

TOLERANCE = 1e-5
"""The distance from the limit state, and the size of r, at which a point is accepted. β errs by its square."""
_ITERATIONS = 150
_LONGEST_STEP = 5.0
_USUAL_LENGTH, _LENGTH_ON_A_RIDGE = 50.0, 1e4
_ON_A_RIDGE = 3e-3  # A case with so small an r is not stuck at a corner.
_PENALTY = 10.0
_LEAST_SHARE = 1e-9  # Of a step. A case that gains nothing even by this is stuck.
_FARTHEST = 37.0  # Beyond it Φ(−u) is too small for a float.
_CHUNK_VALUES = 100_000  # With fewer, threads wait for one another; with more, the arrays leave the cache.


@dataclass(frozen=True)
class DesignPoints:
    """One for each case, and NaN where none was found. u = −α·β, so α > 0 for a resistance, as in EN 1990."""

    beta: Array
    u: Array
    alpha: Array

    @classmethod
    def unknown(cls, dimension: int, cases: int) -> DesignPoints:
        return cls(np.full(cases, np.nan), np.full((dimension, cases), np.nan), np.full((dimension, cases), np.nan))

    @classmethod
    def at(cls, u: Array, side: Array) -> DesignPoints:
        """These points, each with the plane at right angles to it. β has the sign of `side`."""
        beta = side * np.sqrt(dot(u, u))
        with np.errstate(all="ignore"):
            return cls(beta, u, -u / beta)

    @classmethod
    def joined(cls, parts: Sequence[DesignPoints]) -> DesignPoints:
        return cls(
            *(np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in ("beta", "u", "alpha"))
        )

    @property
    def converged(self) -> Array:
        return ~np.isnan(self.beta)

    def take(self, cases: Array | slice) -> DesignPoints:
        return DesignPoints(self.beta[cases], self.u[:, cases], self.alpha[:, cases])

    def only(self, kept: Array) -> DesignPoints:
        """With NaN for the other cases."""
        return self if kept.all() else DesignPoints(*(np.where(kept, values, np.nan) for values in vars(self).values()))

    def put(self, cases: Array | slice, points: DesignPoints) -> None:
        self.beta[cases], self.u[:, cases], self.alpha[:, cases] = points.beta, points.u, points.alpha


class Ends(NamedTuple):
    points: DesignPoints
    stopped: Array
    """For a case without a design point, the u at which it was given up; NaN if it never got going."""


def dot(a: Array, b: Array) -> Array:
    """The scalar product of vectors that lie along the first axis."""
    return np.einsum("i...,i...->...", a, b)


def design_points(
    state: LimitState, start: Array | None = None, tolerance: float = TOLERANCE, iterations: int = _ITERATIONS
) -> DesignPoints:
    """Iterate every case from the origin, or from its column of `start`. With no iterations, only check that."""
    return iterated(state, start, tolerance, iterations).points


def iterated(
    state: LimitState, start: Array | None = None, tolerance: float = TOLERANCE, iterations: int = _ITERATIONS
) -> Ends:
    """The same, and where each case stopped."""
    found = DesignPoints.unknown(state.dimension, state.cases)
    stopped = np.full(found.u.shape, np.nan)
    size = max(_CHUNK_VALUES // state.dimension, 2048)
    with np.errstate(all="ignore"):
        for first in range(0, state.cases, size):
            cases = slice(first, first + size)
            part = state.take(cases)
            u = np.zeros((part.dimension, part.cases)) if start is None else start[:, cases].copy()
            _iterate(part, u, tolerance, iterations, Ends(found.take(cases), stopped[:, cases]))
    return Ends(found, stopped)


@dataclass
class _Position:
    """Where each case stands, with g linearised there. A point where that is of no use has g = NaN."""

    u: Array
    g: Array
    norm: Array
    """‖∇g‖."""
    alpha: Array
    along: Array
    """α·u."""
    square: Array
    """‖u‖²."""
    r: Array
    """u − (α·u)·α."""

    @classmethod
    def at(cls, state: LimitState, u: Array) -> _Position:
        g, gradient = state.with_gradient(u)
        norm = np.sqrt(dot(gradient, gradient))
        if not 1e-140 < norm.min() <= norm.max() < 1e140:  # The squares may have left the range of a float.
            largest = np.abs(gradient).max(axis=0)
            norm = largest * np.sqrt(dot(gradient / largest, gradient / largest))
            g = np.where(np.isfinite(norm), g, np.nan)
        alpha = np.divide(gradient, norm, out=gradient)
        along = dot(alpha, u)
        r = along * alpha
        return cls(u, g, norm, alpha, along, dot(u, u), np.subtract(u, r, out=r))

    def take(self, cases: Array) -> _Position:
        return _Position(*(values.take(cases, axis=-1) for values in vars(self).values()))

    def go_back(self, cases: Array, earlier: _Position) -> None:
        self.g = np.array(self.g)  # It may be a read-only view.
        for name, values in vars(self).items():
            np.copyto(values, getattr(earlier, name), where=cases)


@dataclass
class _Search:
    """The state of the iteration, for the cases that are still in its arrays."""

    state: LimitState
    position: _Position
    cases: Array
    """Their places in the batch."""
    side: Array
    """The sign of g at the origin, which β must have."""
    live: Array
    """Whether a case is neither done nor given up."""
    length: Array
    """Of the next step along the limit state, as a multiple of r."""
    share: Array
    """The part of the next step that is taken; below 1 after a rejected one."""

    @classmethod
    def begun(cls, state: LimitState, u: Array, *, step_aside: bool) -> _Search:
        position = _Position.at(state, u)
        is_origin = not u.any() and np.isfinite(position.g).all()
        side = np.sign(position.g if is_origin else state.value(np.zeros_like(u)))
        for attempt in range(1, 5 if step_aside else 0):
            flat = ~np.isfinite(position.g)
            if flat.any():  # No gradient here: move, in no special direction.
                u[:, flat] += 0.3 * attempt * np.sin(attempt * 2.4 * np.arange(1, len(u) + 1))[:, None]
                position = _Position.at(state, u)
        count = state.cases
        return cls(state, position, np.arange(count), side, np.isfinite(position.g), np.ones(count), np.ones(count))

    def only_live(self) -> _Search:
        at = np.flatnonzero(self.live)
        rest = (values[at] for values in (self.cases, self.side, self.live, self.length, self.share))
        return _Search(self.state.take(at), self.position.take(at), *rest)

    def give_up(self, cases: Array, ends: Ends) -> None:
        at = np.flatnonzero(cases & self.live)
        if len(at):
            ends.stopped[:, self.cases[at]], self.live[at] = self.position.u[:, at], False

    def collect(self, tolerance: float, ends: Ends) -> None:
        """Put the cases that have converged into `ends`, and give up those that are stuck or lost."""
        here = self.position
        d = here.g / here.norm
        done = self.live & (np.abs(d) <= tolerance) & (dot(here.r, here.r) <= tolerance**2)
        self.live &= ~done
        self.give_up(~((self.share > _LEAST_SHARE) & (here.square < _FARTHEST**2)), ends)
        if done.any():
            at = np.flatnonzero(done)
            beta = d[at] - here.along[at]
            # A point whose β has the wrong sign lies on the far side of a region that the steps jumped into.
            near = ~(beta * self.side[at] < -tolerance)
            at, beta = at[near], beta[near]
            alpha = here.alpha.take(at, axis=1)
            ends.points.put(self.cases[at], DesignPoints(beta, here.u.take(at, axis=1) - d[at] * alpha, alpha))

    def step(self, longest: float) -> None:
        """Move onto the limit state and along it. A case that this does not improve stays, and shortens its step."""
        here = self.position
        d, r_square = here.g / here.norm, dot(here.r, here.r)
        onto_square, along_square = d * d, self.length * self.length * r_square
        share = self.share
        if not (onto_square + along_square).max() <= _LONGEST_STEP**2:
            share = share * np.minimum(1.0, _LONGEST_STEP / np.sqrt(onto_square + along_square))
        moved = share * self.length
        u = here.u - (share * d) * here.alpha
        u -= moved * here.r
        there = _Position.at(self.state, u)

        length = np.clip(moved * r_square / np.fmax(r_square - dot(there.r, here.r), 1e-300), 0.002, longest)
        # The secant says something of the curvature only once the step was mostly along the limit state.
        np.minimum(self.length, 1.0, out=length, where=~(onto_square < 4 * along_square))
        new_d = there.g / here.norm
        rise = there.square - here.square + (new_d - d) * (_PENALTY * (new_d + d) - 2 * here.along)
        rejected = ~(rise <= 1e-11) & self.live  # The allowance is for rounding in the last steps.
        if rejected.any():
            there.go_back(rejected, here)
            np.copyto(length, self.length, where=rejected)
        self.position, self.length, self.share = there, length, np.where(rejected, 0.4 * self.share, 1.0)


def _iterate(state: LimitState, u: Array, tolerance: float, iterations: int, ends: Ends) -> None:
    search = _Search.begun(state, u, step_aside=iterations > 0)
    search.collect(tolerance, ends)
    for count in range(5 * iterations):
        if count == iterations:  # Where two design points merge, the way is all but level, and takes longer.
            search.give_up(~(dot(search.position.r, search.position.r) < _ON_A_RIDGE**2), ends)
        remaining = np.count_nonzero(search.live)
        if not remaining:
            return
        if remaining < 0.7 * len(search.live):
            search = search.only_live()
        search.step(_USUAL_LENGTH if count < iterations else _LENGTH_ON_A_RIDGE)
        search.collect(tolerance, ends)
    search.give_up(search.live, ends)


def sensitivities(state: LimitState, u: Array) -> Array:
    """α of each random variable at u, from the gradient by z, so that it does not depend on their order."""
    _, by_z = state.derivatives(u)
    with np.errstate(all="ignore"):
        by_z /= np.abs(by_z).max(axis=0)
        return by_z / np.sqrt(dot(by_z, by_z)) + 0.0


def beta_slope(state: LimitState, points: DesignPoints, parameter: str) -> Array:
    """dβ/dθ = (∂g/∂θ)/‖∇g‖ at the design points (Hohenbichler & Rackwitz 1986)."""
    _, slopes = state.derivatives(points.u, [parameter])
    with np.errstate(all="ignore"):
        return slopes[-1] / dot(state.joint.correlate(points.alpha), slopes[:-1])
