"""Points of g = 0 that a search has found, any number for each case."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.form import DesignPoints
from calibration.reliability.design_points.probes import Starts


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

    def distinct(self, gap: float) -> Starts:
        """As starts, without most of those within `gap` of another."""
        found = np.flatnonzero(self.points.converged)
        keys = np.vstack([self.cases, np.round(self.points.u / gap)])[:, found]
        kept = found[np.unique(keys, axis=1, return_index=True)[1]]
        return Starts(self.cases[kept], self.points.u[:, kept])

    def nearest(self, count: int) -> DesignPoints:
        """For each of so many cases; NaN for one that has no point."""
        return nearest_of(DesignPoints.unknown(len(self.points.u), count), self)

    def least_distance(self, count: int) -> Array:
        """For each of so many cases; infinite for one that has no point."""
        least = np.full(count, np.inf)
        np.minimum.at(least, self.cases, np.abs(self.points.beta))
        return least


def nearest_of(first: DesignPoints, further: Points) -> DesignPoints:
    nearest, distance = DesignPoints.joined([first]), np.abs(further.points.beta)
    nearer = np.flatnonzero(~(distance > np.abs(first.beta[further.cases]) - 1e-7))
    nearer = nearer[np.argsort(-distance[nearer])]  # The last to be written stays.
    nearest.put(further.cases[nearer], further.points.take(nearer))
    return nearest
