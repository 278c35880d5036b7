"""A load from its hazard curve: F(x) = exp(−period·rate(x)), with the rate straight on logarithmic axes.

Below the first value the rate stays as it is there, so a period without such an event has no load. Beyond the last
value the curve keeps its last slope.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.probability.extremes import Intermittent
from calibration.probability.marginal import ByTails

HAZARD = "hazard"
_NODES = 32  # Of Gauss's rule between two points, where the curve is smooth.


def check_curve(values: tuple[float, ...], rates: tuple[float, ...]) -> None:
    if len(values) != len(rates):
        raise InputError(f"has {len(rates)} items and `values` has {len(values)}; give each value one rate.", "rates")
    for at in range(1, len(values)):
        if values[at] <= values[at - 1]:
            raise InputError(f"must rise, and {values[at]:g} follows {values[at - 1]:g}.", "values")
        if rates[at] > rates[at - 1]:
            reason = f"rise from {rates[at - 1]:g} to {rates[at]:g}, but a higher value cannot be exceeded more often."
            raise InputError(f"{reason} For a return period give 1 / period.", "rates")
    if rates[-1] == rates[-2]:
        raise InputError("the last two are equal, so the curve would never fall beyond them.", "rates")


class _LargestEvent(ByTails):
    """In a period that has an event."""

    def __init__(self, values: tuple[float, ...], rates: tuple[float, ...], period: ArrayLike) -> None:
        self.values, self.rates, self.period = values, rates, np.asarray(period, float)
        self.chance = np.asarray(-np.expm1(-self.period * rates[0]))

    @property
    def form(self) -> tuple[Any, ...]:
        return type(self), self.values, self.rates

    @property
    def slopes(self) -> Array:
        """k in rate ∝ x^(−k), from each point to the next."""
        return -np.diff(np.log(self.rates)) / np.diff(np.log(self.values))

    def events_above(self, x: Array) -> tuple[Array, Array]:
        """How many are expected in the period, and the slope there."""
        x = np.maximum(x, self.values[0])
        at = np.searchsorted(self.values[1:-1], x, "right")
        slope = self.slopes[at]
        return self.period * np.take(self.rates, at) * (x / np.take(self.values, at)) ** -slope, slope

    def _value(self, above: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            rate = np.minimum(-np.log1p(-above * self.chance) / self.period, self.rates[0])
            at = np.searchsorted(np.negative(self.rates[1:-1]), -rate, "right")
            return np.take(self.values, at) * (np.take(self.rates, at) / rate) ** (1 / self.slopes[at])

    def quantiles(self, below: Array, above: Array) -> tuple[Array, Array]:
        return self._value(1 - below), self._value(above)

    def tails(self, x: Array) -> tuple[Array, Array]:
        above = np.minimum(-np.expm1(-self.events_above(x)[0]) / self.chance, 1.0)
        return 1 - above, above

    def log_pdf(self, x: Array) -> Array:
        events, slope = self.events_above(x)
        return np.log(slope * events / (x * self.chance)) - events


class Hazard(Intermittent):
    """The largest value in `period` years. It has no variance up to a last slope of 2, and no mean up to 1."""

    base: _LargestEvent

    def __init__(self, values: tuple[float, ...], rates: tuple[float, ...], period: ArrayLike) -> None:
        base = _LargestEvent(values, rates, period)
        super().__init__(base, np.exp(-base.period * rates[0]))

    def maximum(self, count: float) -> Hazard:
        return Hazard(self.base.values, self.base.rates, self.base.period * count)

    def _moment(self, order: int) -> Array:
        """E[Xᵐ] = ∫ m·xᵐ·(1 − F) d ln x; beyond the last point an incomplete gamma function gives it whole."""
        base, logs = self.base, np.log(self.base.values)
        share = order / base.slopes[-1]
        if share > 1 - 1e-9:  # A slope of exactly 1 or 2 comes with a rounding error.
            return np.full(base.period.shape, np.inf)
        nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        halves = np.diff(logs)[:, None] / 2
        x = np.exp(logs[:-1, None] + halves * (nodes + 1)).reshape(-1, *[1] * base.period.ndim)
        between = np.tensordot((halves * weights).ravel(), -order * x**order * np.expm1(-base.events_above(x)[0]), 1)
        last = base.period * base.rates[-1]
        beyond = last**share * special.gamma(1 - share) * special.gammainc(1 - share, last) + np.expm1(-last)
        return base.values[0] ** order * base.chance + between + base.values[-1] ** order * beyond

    def moments(self) -> tuple[Array, Array]:
        mean, square = self._moment(1), self._moment(2)
        return mean, square if np.isinf(square).any() else np.sqrt(square - mean**2)
