"""A fitted annual maximum together with the years that have no load: G = z + (1 − z)·F."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.extremes import GEV, Gev
from calibration.probability.normal import convert_period, log_density


class Moments(NamedTuple):
    """NaN is a moment that a heavy tail does not have."""

    mean: float
    cov: float


@dataclass(frozen=True)
class AnnualLoad:
    """`model` is F, the scipy distribution of the years that have the load, and `zero_share` is z."""

    family: str
    model: Any
    zero_share: float = 0.0

    def ppf(self, probability: Array) -> Array:
        """As in a study, what a fit has below 0 lies below the years of zero."""
        present = 1 - self.zero_share
        above = self.model.ppf(np.maximum(probability - self.zero_share, 0) / present)
        below = np.minimum(self.model.ppf(np.minimum(probability / present, 1)), 0)
        return np.where((probability > self.zero_share) & (above > 0), above, below)

    def return_value(self, years: float) -> float:
        """The value that is exceeded once in so many years."""
        return float(self.model.isf(1 / (years * (1 - self.zero_share))))

    def maximum_in(self, years: float) -> Moments:
        """Those of G^years."""
        return self._with_zeros(years) if self.zero_share else self._without_zeros(years)

    def _without_zeros(self, years: float) -> Moments:
        """The GEV and Fréchet's distribution have closed forms, which their heavy tails need."""
        if self.family == GEV:
            shape, location, scale = self.model.args
            largest = Gev(location, scale, -shape).maximum(years)
            mean, std = (float(moment) if np.isfinite(moment) else np.nan for moment in (largest.mean, largest.std))
            return Moments(mean, std / mean)
        if self.family == "frechet":
            return Moments(self.model.mean() * years ** (1 / self.model.args[0]), self.model.std() / self.model.mean())
        u = np.linspace(-12, 12, 481)
        weights, x = np.exp(log_density(u)) * (u[1] - u[0]), self._value(convert_period(u, 1 / years))
        return Moments(weights @ x, np.sqrt(weights @ (x / (weights @ x) - 1) ** 2))

    def _with_zeros(self, years: float) -> Moments:
        """E[xᵏ] = m·∫ xᵏ·G^(years − 1) dF, where m is the expected count of years with the load.

        That is m times F's own moment, which holds the far tail, plus an integral that dies away quickly.
        """
        u, present = np.arange(-37, 12, 1 / 128), 1 - self.zero_share
        one, x = self._without_zeros(1), self._value(u)
        log_cdf = np.where(x < 0, np.log(present) + special.log_ndtr(u), np.log1p(-present * special.ndtr(-u)))
        weights = np.exp(log_density(u)) * (u[1] - u[0]) * np.expm1((years - 1) * log_cdf)
        mean = years * present * (one.mean + weights @ x)
        square = years * present * (one.mean**2 * (1 + one.cov**2) + weights @ x**2)
        return Moments(mean, np.sqrt(square / mean**2 - 1))

    def _value(self, u: Array) -> Array:
        """F's value at a normal score."""
        lower = self.model.ppf(special.ndtr(np.clip(u, -37, 0)))
        return np.where(u < 0, lower, self.model.isf(special.ndtr(-np.maximum(u, 0))))
