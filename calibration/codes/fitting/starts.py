"""Where a fit starts from, and a look around where it ends. Corners can give the objective several minima."""

import numpy as np

from calibration.arrays import Array
from calibration.codes.fitting.landscape import Landscape

_HOLLOWS = 4  # Each costs a real run.
_APART = 0.05  # In the logarithm of some size. The ends of one hollow at different softness lie closer.


def _scatter_count(land: Landscape) -> int:
    return int(np.clip(1_000_000 // land.free.rule.work, 16, 1000))


def scattered_starts(land: Landscape, point: Array) -> Array:
    """The point, and the best of many sets scattered around it."""
    free, count = land.free, _scatter_count(land)
    reach = np.linspace(0.3, 2.0, count)[:, None]
    sets = point * np.exp(reach * np.random.default_rng(0).uniform(-1, 1, (count, len(free.names))))
    sets = np.clip(sets, free.lower, free.upper)
    starts = [point]
    # The sets that meet a floor may lie far from those that nearly do.
    for tolerance in (0.3,) if land.objective.floor is None else (0.3, 0.0):
        best = land.ranked(sets, tolerance)
        for _ in range(6 if land.has_corners else 1):
            starts += list(best[:1])
            best = best[np.abs(best - starts[-1]).max(axis=1) > 0.1 * starts[-1].max()]  # The next from elsewhere.
    return np.array(starts)


def starts_around(land: Landscape, point: Array) -> Array:
    """The point, and with corners the best sets at several distances from it, since minima may lie close together."""
    random, free = np.random.default_rng(1), land.free
    starts = [point]
    for spread in (0.03, 0.06, 0.12, 0.25) if land.has_corners else ():
        steps = random.standard_normal((_scatter_count(land) // 4, len(point)))
        sets = point * np.exp(spread * steps / np.abs(steps).max(axis=1, keepdims=True))
        starts.append(land.ranked(np.clip(sets, free.lower, free.upper), tolerance=0.02)[0])
    return np.array(starts)


def other_hollows(land: Landscape, ends: Array) -> Array:
    """Of sets ranked from the best, the next few whose designs differ from those of all before them."""
    sizes, left, kept = land.free.log_sizes(ends), np.arange(len(ends)), list[int]()
    while len(left) and len(kept) < _HOLLOWS:
        kept.append(left[0])
        left = left[np.abs(sizes[left] - sizes[left[0]]).max(axis=1) > _APART]
    return ends[kept[1:]]


def better_nearby(land: Landscape, point: Array) -> Array | None:
    """A set close by that is allowed and clearly better, if probing along and across the valleys finds one."""
    free, n = land.free, len(point)
    jacobian = free.jacobian(point)
    valleys = np.linalg.eigh(jacobian.T @ jacobian)[1].T
    scattered = np.random.default_rng(0).standard_normal((4 * n, n)) / np.sqrt(n)
    directions = np.vstack([np.eye(n), valleys, scattered])
    probes = np.vstack([point + step * directions for step in (1e-3, -1e-3, 2e-2, -2e-2)])
    probes = np.vstack([point, probes[free.allows(probes)]])
    values, least = land.evaluate(probes)
    values[1:][land.shortfall(least[1:], tolerance=0.0) > 0] = np.inf
    return probes[values.argmin()] if values.min() < values[0] - 2e-7 * (land.unit + abs(values[0])) else None
