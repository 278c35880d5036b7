"""The tangent planes of each case's design points. Each owns the space that lies furthest beyond it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.form import dot
from calibration.reliability.design_points.points import Points

_RELEVANT = 16.0  # A point whose β² is this much above the nearest one's holds under 0.05 % of its probability.
_ALIKE = 0.95  # The cosine from which two normals are served by one set of lines.
_MOST_PLANES = 128  # A member may have 50 modes, and a mode several points.


@dataclass(frozen=True)
class Planes:
    """The nearest first. A case with fewer than another has the rest infinitely far away."""

    normal: Array
    """(planes, dimension, cases), pointing into the event: failure, or survival where the medians fail."""
    distance: Array
    side: Array
    """1 where the event is failure, and −1 where it is survival."""

    @classmethod
    def of(cls, centres: Points, side: Array) -> Planes:
        (cases, points), count = centres, len(side)
        distance, inwards = side[cases] * points.beta, -side[cases] * points.alpha
        left = np.flatnonzero(distance >= -1e-9)  # Beside a mode that fails at the medians, a safe one shows nothing.
        least = centres.take(left).least_distance(count)
        left = left[distance[left] ** 2 <= least[cases[left]] ** 2 + _RELEVANT]
        left = left[np.argsort(distance[left], kind="stable")]
        normals: list[Array] = []
        distances: list[Array] = []
        while not normals or (len(left) and len(normals) < _MOST_PLANES):
            owners, first = np.unique(cases[left], return_index=True)
            normals.append(np.zeros((len(points.u), count)))
            distances.append(np.full(count, np.inf))
            normals[-1][:, owners], distances[-1][owners] = inwards[:, left[first]], distance[left[first]]
            left = left[dot(normals[-1][:, cases[left]], inwards[:, left]) < _ALIKE]
        return cls(np.array(normals), np.array(distances), side)

    @property
    def counts(self) -> Array:
        return np.isfinite(self.distance).sum(axis=0)

    def take(self, cases: Array | slice) -> Planes:
        return Planes(self.normal[..., cases], self.distance[:, cases], self.side[cases])

    def share_begins(self, plane: Array, feet: Array) -> Array:
        """How far along the normal of each case's `plane` a line from each foot enters that plane's share."""
        begins, cases = np.full(feet.shape[1:], -np.inf), np.arange(len(plane))
        own_normal, own_distance = self.normal[plane, :, cases].T, self.distance[plane, cases]
        most = self.counts.max(initial=0)
        for other in range(most if most > 1 else 0):
            lead = dot(self.normal[other][:, None, :], feet) - self.distance[other] + own_distance
            begins = np.maximum(
                begins, np.where(plane == other, -np.inf, lead / (1 - dot(self.normal[other], own_normal)))
            )
        return begins
