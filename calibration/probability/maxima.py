"""The largest of n independent values of a variable, which has the distribution Fⁿ."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibration.arrays import Array
from calibration.probability.extremes import Gev, Intermittent
from calibration.probability.families import Frechet, Gumbel
from calibration.probability.hazard import Hazard
from calibration.probability.marginal import ByQuadrature, Constant, Distribution
from calibration.probability.normal import convert_period


@lru_cache(maxsize=32)  # So that its moments are worked out once.
def maximum_of(variable: Distribution, count: float) -> Distribution:
    """Fⁿ for any n > 0. Only the extreme-value types stay in their family; no other is refitted to one."""
    if count == 1 or isinstance(variable, Constant):
        return variable
    if isinstance(variable, Gev | Hazard):
        return variable.maximum(count)
    if isinstance(variable, Intermittent):
        return Intermittent(variable.base, variable.share, variable.count * count)
    if isinstance(variable, Gumbel):
        return Gumbel(variable.mean + variable.scale * np.log(count), variable.std)
    if isinstance(variable, Frechet):
        growth = count**variable.inverse_shape
        return Frechet(variable.mean * growth, variable.std * growth)
    return Maximum(variable, count)


class Maximum(ByQuadrature):
    """Φ(u) = Φ(z)ⁿ, where z is the normal image of one value."""

    def __init__(self, base: Distribution, count: ArrayLike) -> None:
        self.base, self.count = base, np.asarray(count, float)

    def from_normal(self, u: Array) -> Array:
        return self.base.from_normal(convert_period(u, 1 / self.count))

    def to_normal(self, x: Array) -> Array:
        return convert_period(self.base.to_normal(x), self.count)

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        log_cdf = special.log_ndtr(u)
        z = special.ndtri_exp(log_cdf / self.count)
        x, slope = self.base.with_slope(z)
        return x, slope * np.exp(0.5 * (z * z - u * u) + (1 / self.count - 1) * log_cdf) / self.count

    def moments(self) -> tuple[Array, Array]:
        return self.moments_unless_lacking_in(self.base)
