"""Corners found from points that lie in them, where no formula shows the components.

From such a point, walk towards the origin to g = 0, and take the tangent plane there. If the centre of what lies
beyond that plane is outside the event, walk towards it in turn, for one more plane. No step depends on g's units.
"""

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.form import dot
from calibration.reliability.design_points.survey import spread_out
from calibration.reliability.sampling.corner import Corner
from calibration.reliability.sampling.sampler import Sampler

_MOST_PLANES = 8


def trace(sampler: Sampler, event_is_survival: bool, points: Array) -> list[Corner]:
    """The distinct corners that hold some of these points of the event."""
    targets = np.zeros_like(points)
    normals, distances = np.zeros((*points.shape, 0)), np.zeros((points.shape[1], 0))
    found: list[Corner] = []
    if (sampler(targets[:, :1]) <= 0) != event_is_survival:
        return found
    while points.size and distances.shape[1] < _MOST_PLANES:
        surface = sampler.crossing(targets, points)
        gradient = sampler.gradient(surface)
        with np.errstate(all="ignore"):
            inward = (1 if event_is_survival else -1) * gradient / np.hypot.reduce(gradient, axis=0)
        usable = np.isfinite(inward).all(axis=0)
        if not usable.any():
            break
        points, normals = points[:, usable], np.dstack([normals, inward])[:, usable]
        distances = np.column_stack([distances, dot(inward, surface)])[usable]
        corners = [Corner.of(normals[:, i], one) for i, one in enumerate(distances)]
        targets = np.column_stack([corner.centre for corner in corners])
        open_ = (sampler(targets) <= 0) == event_is_survival
        found += [corner for corner, is_open in zip(corners, open_, strict=True) if not is_open]
        points, targets, normals, distances = points[:, open_], targets[:, open_], normals[:, open_], distances[open_]
    if not found:
        return found
    return [found[i] for i in spread_out(np.column_stack([corner.centre for corner in found]), 1.0, len(found))]
