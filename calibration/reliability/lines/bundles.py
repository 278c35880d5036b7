"""Bundles of parallel lines: one for each plane of each case, spread across it as the event is."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from calibration.arrays import Array
from calibration.probability.normal import mean_above
from calibration.reliability.design_points.sorm import hessians
from calibration.reliability.limit_state import LimitState
from calibration.reliability.lines.along import Along, Lines
from calibration.reliability.lines.planes import Planes
from calibration.threads import slices

_BY_CURVATURE = (0.8, 2.5)  # The spreads that the curvature at one point can justify.
_BY_SAMPLES = (0.6, 3.0)
_CAUTION = 0.08  # Lines spread a little too widely cost less than lines spread too narrowly.
_STRAIGHT = 2e-6  # The rounding error of a curvature.
_REACH = 22.0  # Lines run to both sides until t² is this much above the plane's. Beyond lies 1e-5 of its probability.
_NEAR_A_JUMP = 2e-4  # There a short secant step does not mean a far smaller error.
_REMOTE_JUMP = -1.0
_VALUES_AT_ONCE = 200_000  # With fewer, threads wait for one another; with more, the arrays leave the cache.


@dataclass(frozen=True)
class Bundles:
    """The last axis of each array, or the first where it says so, is that of the bundles."""

    state: LimitState
    planes: Planes
    """All those of each bundle's case."""
    case: Array
    plane: Array
    slope: Array
    """The fall of side·g along the normal."""
    within: Array
    """The secant step at which a crossing is accepted."""
    is_scanned: Array
    """Whether the lines are searched for all their crossings."""
    axes: Array
    """(bundles, dimension, dimension − 1): unit vectors in the plane, the most curved first."""
    curvature: Array
    centre: Array
    spread: Array
    """These three are (bundles, dimension − 1), along the axes."""

    @classmethod
    def of(cls, state: LimitState, planes: Planes, within: float) -> Bundles:
        case, plane = np.nonzero(np.isfinite(planes.distance.T))
        state, planes = state.take(case), planes.take(case)
        normal, distance = _own(planes, plane)
        u = normal * distance
        slope = planes.side * (state.value(u - 0.02 * normal) - state.value(u + 0.02 * normal)) / 0.04
        axes, curvature = _principal(hessians(state, u) * (planes.side / slope)[:, None, None], normal)
        hazard = mean_above(distance)[:, None]
        spread = np.clip(np.fmax(1 + hazard * curvature, 1e-9) ** -0.5, *_BY_CURVATURE)
        spread *= 1 + _CAUTION * np.minimum(np.abs(hazard * curvature) / 0.05, 1)
        jumps = np.zeros(len(case), bool)
        for marginal in state.joint.marginals.values():
            jumps |= marginal.jump > _REMOTE_JUMP
        close, is_scanned = np.where(jumps, min(within, _NEAR_A_JUMP), within), ~(np.abs(slope) > 0)
        geometry = axes, (spread**-2 - 1) / hazard, np.zeros_like(spread), spread
        return cls(state, planes, case, plane, np.abs(slope), close, is_scanned, *geometry)

    def __len__(self) -> int:
        return len(self.case)

    def take(self, at: Array) -> Bundles:
        _, _, *arrays = vars(self).values()
        return Bundles(self.state.take(at), self.planes.take(at), *(values[at] for values in arrays))

    @property
    def curved_directions(self) -> Array:
        """How many of its axes g = 0 bends along."""
        return np.count_nonzero(np.abs(self.curvature) > _STRAIGHT, axis=1)

    def along(self, points: Array, trial: Array | None = None) -> Along:
        """Weighted, for lines at the standard normal `points`, (dimension − 1, lines). See `Lines.crossing_once`."""
        found = Along(*np.empty((3, points.shape[1], len(self))))
        for is_scanned in (False, True):
            chosen = np.flatnonzero(self.is_scanned == is_scanned)
            for piece in slices(len(chosen), _VALUES_AT_ONCE // (points.shape[1] * self.state.dimension)):
                part = self.take(chosen[piece])._along(points, trial, is_scanned)
                for whole, values in zip(found, part, strict=True):
                    whole[:, chosen[piece]] = values
        return found

    def _along(self, points: Array, trial: Array | None, is_scanned: bool) -> Along:
        normal, distance = _own(self.planes, self.plane)
        feet = np.ascontiguousarray(((self.axes * self.spread[:, None, :]) @ points).transpose(1, 2, 0))
        if self.centre.any():
            feet += np.einsum("bij,bj->ib", self.axes, self.centre)[:, None, :]
        squares = (points * points).sum(axis=0)[:, None]
        weight = self.spread.prod(axis=1) * np.exp(0.5 * (squares - self._sum_of_squares(points, 1.0)))
        reach = np.sqrt(distance**2 + _REACH)
        begins = np.maximum(self.planes.share_begins(self.plane, feet), -reach)
        lines = Lines(self.state, self.planes.side, feet, normal, begins, reach + 2 * (not is_scanned))
        if is_scanned:
            found = lines.scanned(np.full((1, 1), 0.5) if trial is None else trial[:, None])
        else:
            guess = distance + np.clip(0.5 * self._sum_of_squares(points, self.curvature), -2, 2)
            found = lines.crossing_once(guess, self.slope, self.within, None if trial is None else trial[:, None])
        return Along(*(weight * values for values in found))

    def _sum_of_squares(self, points: Array, factor: Array | float) -> Array:
        """Σ factor·(centre + spread·point)² over the axes, as (lines, bundles)."""
        square, linear = factor * self.spread**2, 2 * factor * self.centre * self.spread
        return (points * points).T @ square.T + points.T @ linear.T + (factor * self.centre**2).sum(axis=1)

    def refitted(self, points: Array, trial: Array) -> Bundles:
        """Centred and spread as the probability that wider lines find, for where one point's curvature misleads."""
        width = 1 + 1.2 / np.sqrt(self.state.dimension + 1)
        wider = replace(self, spread=np.maximum(self.spread, width))
        weights = np.maximum(wider.along(points, trial).probability.T, 0)
        weights = np.where(weights.sum(axis=1, keepdims=True) > 0, weights, 1.0)
        weights /= weights.sum(axis=1, keepdims=True)
        mean = weights @ points.T
        scatter = np.array([(points * row) @ points.T for row in weights]) - mean[:, :, None] * mean[:, None, :]
        variances, turns = np.linalg.eigh(scatter * wider.spread[:, :, None] * wider.spread[:, None, :])
        order = np.argsort(-np.abs(np.log(np.maximum(variances, 1e-9))), axis=1)
        variances, turns = np.take_along_axis(variances, order, 1), np.take_along_axis(turns, order[:, None, :], 2)
        turns *= _usual_sense(self.axes @ turns)
        return replace(
            self,
            axes=self.axes @ turns,
            curvature=np.einsum("bi,bij->bj", self.curvature, turns**2),
            centre=np.einsum("bi,bij->bj", wider.centre + wider.spread * mean, turns),
            spread=np.clip((1 + width) / 2 * np.sqrt(np.maximum(variances, 0)), *_BY_SAMPLES),
        )


def _own(planes: Planes, plane: Array) -> tuple[Array, Array]:
    """The normal and the distance of each bundle's own plane."""
    bundles = np.arange(len(plane))
    return np.ascontiguousarray(planes.normal[plane, :, bundles].T), planes.distance[plane, bundles]


def _principal(bending: Array, normal: Array) -> tuple[Array, Array]:
    """The principal directions in the plane, and the curvatures along them, the largest first."""
    across = _across(normal)
    curvature, turns = np.linalg.eigh(np.clip(np.nan_to_num(across.swapaxes(1, 2) @ bending @ across), -1e3, 1e3))
    order = np.argsort(-np.abs(curvature), axis=1, kind="stable")
    axes = across @ np.take_along_axis(turns, order[:, None, :], axis=2)
    return axes * _usual_sense(axes), np.take_along_axis(curvature, order, axis=1)


def _usual_sense(axes: Array) -> Array:
    """The sign that makes an eigenvector point the same way at the next size, so that β is smooth in the size."""
    return np.where(np.sin(np.arange(1, axes.shape[1] + 1)) @ axes < 0, -1, 1)[:, None, :]


def _across(normal: Array) -> Array:
    """(bundles, dimension, dimension − 1): unit vectors at right angles to each normal, by Householder's mirror."""
    mirror = normal.T.copy()
    mirror[:, 0] += np.where(mirror[:, 0] < 0, -1, 1)
    mirror /= np.linalg.norm(mirror, axis=1, keepdims=True)
    return (np.eye(len(normal)) - 2 * mirror[:, :, None] * mirror[:, None, :])[:, :, 1:]
