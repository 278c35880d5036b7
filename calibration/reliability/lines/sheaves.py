"""Lines through the design points of every case of a batch, and the exact probability along each.

The tangent planes of a case's design points share out the space: a point belongs to the plane that it lies
furthest beyond. In each plane's share a sheaf of lines runs along its normal, spread as the curvature there asks.

One trial point before each crossing of g = 0 and one beyond it correct a line that crosses more than once, so the
average over the lines is unbiased for any shape of failure set.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.normal import log_density
from calibration.reliability.design_points.form import DesignPoints, dot
from calibration.reliability.design_points.sorm import hessians
from calibration.reliability.limit_state import LimitState
from calibration.reliability.lines.crossings import Crossings, crossings

_RELEVANT = 16.0  # A point whose β² is this much above the nearest one's holds under 0.05 % of its probability.
_ALIKE = 0.95  # The cosine from which two normals are served by one set of lines.
_MOST_PLANES = 16
_SPREADS = (0.8, 2.5)
_STRAIGHT = 2e-6
_CAUTION = 1.08  # Lines spread a little too widely cost less than lines spread too narrowly.
_LEAST_BACK = 4.5  # How far behind the origin a second crossing is looked for.
_CLEARANCE = 0.01  # The trial points keep this far from a crossing, which is not exact.


@dataclass(frozen=True)
class Planes:
    """The tangent planes of each case, the nearest first. A case with fewer has the rest infinitely far away."""

    normal: Array
    """(planes, dimension, cases), pointing into the rarer of the failure set and the safe set."""
    distance: Array

    @classmethod
    def of(cls, cases: Array, points: DesignPoints, side: Array) -> Planes:
        count = len(side)
        least = np.full(count, np.inf)
        np.minimum.at(least, cases, points.beta)
        # A member that fails at the medians has one safe set, around the point of its worst mode.
        relevant = np.where(
            side[cases] > 0, points.beta**2 <= least[cases] ** 2 + _RELEVANT, points.beta == least[cases]
        )
        left = np.flatnonzero(relevant)
        left = left[np.argsort(points.beta[left], kind="stable")]
        inwards = -points.alpha * side[cases]
        normals: list[Array] = []
        distances: list[Array] = []
        while len(left) and len(normals) < _MOST_PLANES:
            owners, first = np.unique(cases[left], return_index=True)
            normals.append(np.zeros((len(points.u), count)))
            distances.append(np.full(count, np.inf))
            normals[-1][:, owners] = inwards[:, left[first]]
            distances[-1][owners] = np.abs(points.beta[left[first]])
            left = left[dot(normals[-1][:, cases[left]], inwards[:, left]) < _ALIKE]
        return cls(np.array(normals), np.array(distances))

    def take(self, cases: Array) -> Planes:
        return Planes(self.normal[..., cases], self.distance[:, cases])

    def share_begins(self, plane: int, feet: Array) -> Array:
        """How far along its normal a line from each foot enters the share of this plane."""
        begins = np.full(feet.shape[1:], -np.inf)
        for other in range(len(self.normal)):
            if other != plane:
                normal = self.normal[other][:, None, :]
                lead = dot(normal, feet) - self.distance[other] + self.distance[plane]
                begins = np.maximum(begins, lead / (1 - dot(self.normal[other], self.normal[plane])))
        return begins


@dataclass(frozen=True)
class Sheaf:
    """The lines of one plane, for the cases that have it."""

    plane: int
    cases: Array
    state: LimitState
    side: Array
    planes: Planes
    slope: Array
    """The fall of side·g along the normal."""
    axes: Array
    """(cases, dimension, dimension − 1): the principal directions in the plane, the most curved first."""
    curvature: Array
    spread: Array

    @classmethod
    def of(cls, state: LimitState, side: Array, planes: Planes, plane: int) -> Sheaf:
        cases = np.flatnonzero(np.isfinite(planes.distance[plane]))
        state, side, planes = state.take(cases), side[cases], planes.take(cases)
        normal, distance = planes.normal[plane], planes.distance[plane]
        u = normal * distance
        slope = side * (state.value(u - 0.02 * normal) - state.value(u + 0.02 * normal)) / 0.04
        across = _across(normal)
        bending = across.swapaxes(1, 2) @ hessians(state, u) @ across * (side / slope)[:, None, None]
        curvature, turns = np.linalg.eigh(np.clip(np.nan_to_num(bending), -1e3, 1e3))
        order = np.argsort(-np.abs(curvature), axis=1, kind="stable")
        curvature = np.take_along_axis(curvature, order, axis=1)
        axes = across @ np.take_along_axis(turns, order[:, None, :], axis=2)
        axes *= np.where(np.sin(np.arange(1, len(u) + 1)) @ axes < 0, -1, 1)[:, None, :]  # The same at the next size.
        hazard = np.exp(log_density(distance) - special.log_ndtr(-distance))[:, None]
        spread = np.clip(np.fmax(1 + hazard * curvature, 1e-9) ** -0.5, *_SPREADS)
        spread *= 1 + (_CAUTION - 1) * np.minimum(np.abs(hazard * curvature) / 0.05, 1)
        return cls(plane, cases, state, side, planes, np.abs(slope), axes, (spread**-2 - 1) / hazard, spread)

    def take(self, at: Array) -> Sheaf:
        geometry = (self.slope[at], self.axes[at], self.curvature[at], self.spread[at])
        return Sheaf(self.plane, self.cases[at], self.state.take(at), self.side[at], self.planes.take(at), *geometry)

    def widened(self) -> Sheaf:
        """For a failure set with a part that its curvature at the design point does not show."""
        return replace(self, spread=np.maximum(self.spread, 1 + 1.2 / np.sqrt(max(self.spread.shape[1], 1) + 2)))

    @property
    def curved_directions(self) -> Array:
        """How many of each case's axes g = 0 bends along."""
        return np.count_nonzero(np.abs(self.curvature) > _STRAIGHT, axis=1)

    def probabilities(self, points: Array, trial: Array | None = None) -> tuple[Array, Array]:
        """The weighted probability on each line, as (lines, cases), and the part of it where g is undefined.

        `points` are standard normal, as (dimension − 1, lines), and `trial` is uniform on (0, 1) for each line.
        Without it each line is taken to cross once.
        """
        normal, distance = self.planes.normal[self.plane][:, None, :], self.planes.distance[self.plane]
        feet = np.ascontiguousarray(((self.axes * self.spread[:, None, :]) @ points).transpose(1, 2, 0))
        squares = (points * points).T
        weight = self.spread.prod(axis=1) * np.exp(0.5 * squares @ (1 - self.spread**2).T)
        guess = distance + np.clip(0.5 * squares @ (self.curvature * self.spread**2).T, -2, 2)
        begins = np.maximum(self.planes.share_begins(self.plane, feet), -distance - 6)
        found = crossings(self.state, feet, normal, self.side, self.slope, guess, (begins, distance + 6))
        beyond = special.ndtr(-found.at)
        corrected = beyond if trial is None else self._corrected(feet, normal, begins, found, beyond, trial[:, None])
        return weight * corrected, weight * beyond * found.undefined

    def _corrected(
        self, feet: Array, normal: Array, begins: Array, found: Crossings, beyond: Array, trial: Array
    ) -> Array:
        """The probability beyond the crossing if a trial point there fails, and more if one before it does."""
        after = _CLEARANCE - special.ndtri(trial * beyond)
        is_rare = ~(self.side * self.state.value(feet + normal * after) > 0)
        start = np.maximum(begins, -np.maximum(np.abs(found.at) + 2, _LEAST_BACK))
        length = np.maximum(found.at - _CLEARANCE - start, 0)
        before = start + trial * length
        is_rare_before = self.side * self.state.value(feet + normal * before) < 0
        return beyond * is_rare + is_rare_before * length * np.exp(log_density(before))


def _across(normal: Array) -> Array:
    """(cases, dimension, dimension − 1): unit vectors at right angles to each normal, by Householder's mirror."""
    mirror = normal.T.copy()
    mirror[:, 0] += np.where(mirror[:, 0] < 0, -1, 1)
    mirror /= np.linalg.norm(mirror, axis=1, keepdims=True)
    return (np.eye(len(normal)) - 2 * mirror[:, :, None] * mirror[:, None, :])[:, :, 1:]
