"""Any distribution, cut at its ends."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.probability.marginal import ByQuadrature, Distribution


def _between(low: Array, high: Array) -> Array:
    """Φ(high) − Φ(low), from the tail that keeps the digits."""
    ndtr = special.ndtr
    return np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))


class Truncated(ByQuadrature):
    """A distribution cut at `lower` and `upper`. Its mean and standard deviation are those after the cut."""

    def __init__(self, base: Distribution, lower: ArrayLike, upper: ArrayLike) -> None:
        self.base = base
        self.lower, self.upper, _ = np.broadcast_arrays(lower, upper, base.mean)
        self.low, self.high = base.to_normal(self.lower), base.to_normal(self.upper)
        self.mass = _between(self.low, self.high)
        if not np.all(self.mass > 1e-100):
            raise InputError("the variable has no probability between `lower` and `upper`.")

    def _base_normal(self, u: Array) -> Array:
        below = special.ndtr(self.low) + self.mass * special.ndtr(u)
        above = special.ndtr(-self.high) + self.mass * special.ndtr(-u)
        return np.where(below <= above, 1, -1) * special.ndtri(np.minimum(below, above))

    def from_normal(self, u: Array) -> Array:
        return np.clip(self.base.from_normal(self._base_normal(u)), self.lower, self.upper)

    def to_normal(self, x: Array) -> Array:
        z = np.clip(self.base.to_normal(x), self.low, self.high)
        below, above = _between(self.low, z) / self.mass, _between(-self.high, -z) / self.mass
        return np.where(below <= above, 1, -1) * special.ndtri(np.minimum(below, above))

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        z = self._base_normal(u)
        x, slope = self.base.with_slope(z)
        # Once x has rounded to an end it moves no more, which keeps FORM from taking that end for g = 0.
        inside = (self.low < z) & (z < self.high) & (self.lower < x) & (x < self.upper)
        return np.clip(x, self.lower, self.upper), inside * slope * self.mass * np.exp(0.5 * (z * z - u * u))

    def moments(self) -> tuple[Array, Array]:
        is_open = np.isinf(self.upper) | (np.isinf(self.lower) & np.isinf(self.base.support()[0]))
        return self.moments_unless_lacking_in(self.base, is_open)
