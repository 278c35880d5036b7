"""The largest sum, in a reference period, of loads that renew at different rates (Ferry Borges and Castanheta 1971).

Take the maximum of the fastest load over the next load's period, add that load, take the maximum of the sum over
the period after, and so on outwards. Each distribution is a table of quantiles at equal steps of its normal image.
The share of periods without any load is kept beside the table, which could not place the jump from 0 exactly.

The sum's weights differ from sample to sample, since they hold the model uncertainties, which do not renew. So the
result is tabulated at a lattice of the weights' ratios, as the lattice's points come to be needed, and interpolated.
"""

import threading
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.extremes import Intermittent
from calibration.probability.marginal import Distribution
from calibration.probability.maxima import maximum_of
from calibration.probability.normal import log_density

MOST_LOADS = 5
_ANGLES = {2: 96, 3: 48, 4: 32, 5: 24}
"""The steps of the lattice to a side, by the number of loads."""
_LOWEST, _HIGHEST = -9, 13
_DIAGONAL_STEP, _DIAGONALS = 0.4, 35


class _Mesh(NamedTuple):
    step: float
    """Between the normal images of a table."""
    kept: slice
    """Of the last table, which needs no more than −7.5 to 10.5."""

    @property
    def normal(self) -> Array:
        return self.step * np.arange(round(_LOWEST / self.step), round(_HIGHEST / self.step) + 1)


_USUAL = _Mesh(0.05, slice(30, 391, 3))
_FINE = _Mesh(0.0125, slice(120, 1561))
"""For loads that are often absent. Their sum has a hump for each set of them, and its quantiles leap in between."""


class _Table(NamedTuple):
    """A load, or a sum of loads."""

    absent: float
    quantiles: Array
    """Of the periods that have it."""

    def times(self, weight: float) -> "_Table":
        return _Table(self.absent, weight * self.quantiles)


class _Tail(NamedTuple):
    """The same, by the probability of being there and above each of some rising values."""

    absent: float
    values: Array
    above: Array

    def largest_of(self, count: float, mesh: _Mesh) -> _Table:
        negative, absent = self.values < 0, self.absent**count
        with np.errstate(divide="ignore"):
            above = -np.expm1(count * np.log1p(-np.minimum(self.above + self.absent * negative, 1.0)))
        images = _images((above - absent * negative) / (1 - absent))
        return _Table(absent, np.interp(mesh.normal, images, self.values))


def _images(above: Array) -> Array:
    return np.maximum.accumulate(np.clip(-special.ndtri(np.clip(above, 0, 1)), -40, 40))


def _sum_of_both(first: Array, second: Array, values: Array, mesh: _Mesh) -> Array:
    """The probability that the sum of two independent variables, given by their quantiles, exceeds each value.

    Along a diagonal of the plane of the two images the sum only rises, so it passes each value once. The
    probability beyond that point is exact, and smooth across the diagonals however unlike the two spreads are.
    """
    normal, count = mesh.normal, len(first)
    shifts = round(_DIAGONAL_STEP / mesh.step) * np.arange(-_DIAGONALS, _DIAGONALS + 1)
    along = np.empty((len(shifts), len(values)))
    for row, shift in enumerate(shifts.tolist()):
        i, j = slice(max(shift, 0), count + min(shift, 0)), slice(max(-shift, 0), count - max(shift, 0))
        along[row] = np.interp(values, first[i] + second[j], (normal[i] + normal[j]) / np.sqrt(2), -40.0, 40.0)
    weights = np.exp(log_density(shifts * mesh.step / np.sqrt(2)))
    return weights @ special.ndtr(-along) / weights.sum()


def _sum(first: _Table, second: _Table, mesh: _Mesh) -> _Tail:
    """Both are there, or one of them alone."""
    every = round(_USUAL.step / mesh.step)
    humps = [(first.quantiles + second.quantiles)[::every]]
    humps += [one.quantiles[::every] for one, other in ((first, second), (second, first)) if other.absent]
    if mesh is _FINE:  # Values within the leaps too, and on both sides of 0.
        humps += [np.linspace(0, 1.5, 301), np.array([-1e-12, 1e-12])]
    values = np.sort(np.concatenate(humps))
    above = (1 - first.absent) * (1 - second.absent) * _sum_of_both(first.quantiles, second.quantiles, values, mesh)
    for one, other in ((first, second), (second, first)):
        alone = special.ndtr(-np.interp(values, one.quantiles, mesh.normal, -40.0, 40.0))
        above += (1 - one.absent) * other.absent * alone
    return _Tail(first.absent * second.absent, values, above)


def _largest(load: Distribution, count: float, mesh: _Mesh) -> _Table:
    if not isinstance(load, Intermittent):
        return _Table(0.0, maximum_of(load, count).from_normal(mesh.normal))
    share = float(load.share)
    tail = _Tail(share, load.base.from_normal(mesh.normal), (1 - share) * special.ndtr(-mesh.normal))
    return tail.largest_of(count, mesh)


def _cubic(position: Array) -> tuple[Array, list[Array]]:
    """The first of four nodes, and their weights by Catmull and Rom, whose curve has no corners."""
    node = np.floor(position)
    t = position - node
    weights = [
        t * (t * (2 - t) - 1) / 2,
        1 + t * t * (3 * t - 5) / 2,
        t * (1 + t * (4 - 3 * t)) / 2,
        t * t * (t - 1) / 2,
    ]
    return node.astype(int) - 1, weights


class LargestSum:
    """Of `loads`, each the distribution of one value and in the order of their `periods`, over so many `years`."""

    def __init__(self, loads: Sequence[Distribution], periods: Sequence[float], years: float) -> None:
        self._counts = [longer / period for period, longer in zip(periods, [*periods[1:], years], strict=True)]
        largest = [maximum_of(load, years / period) for load, period in zip(loads, periods, strict=True)]
        self.scales = [float(np.abs(load.from_normal(np.array([2.0, 4.0]))).mean()) or 1.0 for load in largest]
        """A high value of each load, so that like weights mean like importance."""
        self._mesh = mesh = _FINE if any(isinstance(load, Intermittent) for load in loads) else _USUAL
        self._single = [
            _largest(load, 1, mesh).times(1 / scale) for load, scale in zip(loads, self.scales, strict=True)
        ]
        self.absent = float(np.prod([one.absent ** (years / p) for one, p in zip(self._single, periods, strict=True)]))
        """The probability that none of the loads ever comes."""
        fastest = _largest(loads[0], self._counts[0], mesh).times(1 / self.scales[0])
        self._maxima: dict[tuple[int, ...], _Table] = {(): fastest}
        self._angles = _ANGLES[len(loads)]
        self.error = 0.002 if len(loads) < 4 else 0.004
        """What the tables may add to a β; no scatter of samples shows it."""
        self._place = np.full((self._angles + 1,) * (len(loads) - 1), -1, np.int32)
        self._lock = threading.Lock()
        self._tables = np.empty((0, len(mesh.normal[mesh.kept])))

    def from_normal(self, u: Array, weights: Sequence[Array]) -> Array:
        """The largest value of Σ weight·load/scale, over the sum of the weights, given that some load comes."""
        kept, angles = self._mesh.normal[self._mesh.kept], self._angles
        first, along = _cubic(np.clip(np.nan_to_num((u - kept[0]) / (kept[1] - kept[0])), 1, len(kept) - 3))
        stencils, faster = [], weights[0]
        for weight in weights[1:]:
            angle = np.nan_to_num(np.arctan2(np.sqrt(weight), np.sqrt(faster)))
            node, parts = _cubic(angle * (2 * angles / np.pi))
            # The share sin²(angle) is even about both ends, so the lattice is mirrored there.
            stencils.append([(angles - np.abs(angles - np.abs(node + k)), part) for k, part in enumerate(parts)])
            faster = faster + weight
        total = 0 * u
        for corner in product(*stencils):
            start = self._rows(tuple(node for node, _ in corner)) * len(kept) + first
            value = sum(part * self._tables.take(start + k) for k, part in enumerate(along))
            for _, part in corner:
                value = value * part
            total = total + value
        return total

    def _rows(self, nodes: tuple[Array, ...]) -> Array:
        """Where the tables of these lattice points are, once those that are missing have been made."""
        flat = np.ravel_multi_index(np.broadcast_arrays(*nodes), self._place.shape)
        with self._lock:  # Threads share the tables.
            new = np.unique(np.extract(self._place.take(flat) < 0, flat))
            if len(new):
                points = zip(*np.unravel_index(new, self._place.shape), strict=True)
                made = [self._maximum(point).quantiles[self._mesh.kept] for point in points]
                self._place.put(new, len(self._tables) + np.arange(len(new)))
                self._tables = np.vstack([self._tables, *made])
            return self._place.take(flat)

    def _maximum(self, point: tuple[int, ...]) -> _Table:
        """The largest sum of the loads up to this one, over the next one's period."""
        if point not in self._maxima:
            level, share = len(point), np.sin(point[-1] * np.pi / (2 * self._angles)) ** 2
            both = _sum(self._single[level].times(share), self._maximum(point[:-1]).times(1 - share), self._mesh)
            self._maxima[point] = both.largest_of(self._counts[level], self._mesh)
        return self._maxima[point]
