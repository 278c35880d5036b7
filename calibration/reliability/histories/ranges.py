"""The range of one variable in which a margin is above 0, while all the others keep their values."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.formula.poles import has_poles
from calibration.probability.marginal import Distribution
from calibration.probability.normal import log_density
from calibration.roots import Evaluation, rising_roots

_END = 12.5  # In u, to each side. No root is looked for beyond it.
_TRIED = 8.0  # In u, to each side: where trial points test that the margin changes its sign only once.
_START, _LONGEST_STEP, _WITHIN = 3.0, 4.0, 1e-3  # In u. The error after Newton's last step is far smaller.
_BESIDE = 0.01  # In u: clear of a root's own error.


class Range(NamedTuple):
    """By its probabilities, which keep their digits however small they are."""

    log_under_top: Any
    """ln of the probability under its upper end."""
    under_bottom: Any
    doubt: Any
    """The probability, by a trial point, of values that the range misjudges, or at which the margin is undefined."""

    def within(self, other: Range) -> Range:
        top, bottom = np.minimum(self[0], other[0]), np.maximum(self[1], other[1])
        return Range(top, bottom, self.doubt + other.doubt)

    def narrowing(self, period: int, shape: tuple[int, ...]) -> Range:
        """Along the first axis: for each year, what is safe in all the years of its period so far."""
        top, bottom = (np.broadcast_to(end, shape).copy() for end in self[:2])
        for year in range(1, shape[0]):
            if year % period:
                np.minimum(top[year - 1], top[year], out=top[year])
                np.maximum(bottom[year - 1], bottom[year], out=bottom[year])
        return Range(top, bottom, self.doubt)

    @property
    def log_probability(self) -> Any:
        if not np.any(self.under_bottom):
            return self.log_under_top
        return np.log1p(-np.minimum(self.under_bottom - np.expm1(self.log_under_top), 1.0))


def has_closed_form(margin: Expression, symbol: str | None) -> bool:
    return symbol not in margin.names or (margin.is_linear_in([symbol or ""]) and not has_poles(margin))


def safe_range(
    margin: Expression,
    symbol: str | None,
    marginal: Distribution | None,
    values: Mapping[str, Any],
    uniform: Callable[[], Array],
) -> Range:
    """In the shape that the `values` broadcast to, with the cases last. `uniform` gives numbers for trial points."""
    if not symbol or not marginal or symbol not in margin.names:
        g = margin(values)
        return Range(np.where(g > 0, 0.0, -np.inf), 0.0, 1.0 * np.isnan(g))
    if has_closed_form(margin, symbol):
        return _of_a_line(margin, symbol, marginal, values)
    return _by_roots(margin, symbol, marginal, values, _TRIED * (2 * uniform() - 1))


def _of_a_line(margin: Expression, symbol: str, marginal: Distribution, values: Mapping[str, Any]) -> Range:
    unit = np.abs(marginal.from_normal(np.array(_START))) + np.abs(marginal.from_normal(np.array(0.0))) + 1e-300
    unit = np.where(unit > 1e-200, unit, 1.0)
    at_zero = margin({**values, symbol: 0.0})
    fall = at_zero - margin({**values, symbol: unit})
    log_under = marginal.log_cdf(at_zero * unit / fall)
    if np.min(fall) > 0:
        return Range(log_under, 0.0, 0.0)
    top = np.select([fall > 0, (fall < 0) | ((fall == 0) & (at_zero > 0))], [log_under, 0.0], -np.inf)
    return Range(top, np.where(fall < 0, np.exp(log_under), 0.0), 1.0 * np.isnan(fall))


def _by_roots(
    margin: Expression, symbol: str, marginal: Distribution, values: Mapping[str, Any], tried: Array
) -> Range:
    """An end at which the margin is undefined counts as the opposite of the other end."""

    def at(u: Any) -> Array:
        return margin({**values, symbol: marginal.from_normal(np.asarray(u))})

    low, high, at_trial = np.broadcast_arrays(at(-_END), at(_END), at(tried))
    fails_low = np.where(np.isnan(low), ~(high <= 0), low <= 0)
    fails_high = np.where(np.isnan(high), ~(low <= 0), high <= 0)
    side = 1.0 * fails_high - fails_low  # 1 where the high values fail, and −1 where the low ones do.
    root, where = np.where(fails_low, -np.inf, np.inf), np.nonzero(side)
    given = {name: np.broadcast_to(values[name], side.shape)[where] for name in margin.names if name != symbol}
    undefined_end = np.select([np.isnan(low), np.isnan(high)], [-np.inf, np.inf], np.nan)[where]
    root[where] = _roots(margin, symbol, marginal.take(where[-1]), given, side[where], undefined_end)
    is_lost, root = np.isnan(root), np.where(np.isnan(root), 0.0, root)
    is_misjudged = np.where(side < 0, tried <= root, tried >= root) != (at_trial <= 0)
    is_misjudged &= ~np.isnan(at_trial) & (np.abs(tried - root) > _BESIDE)
    doubt = 2 * _TRIED * np.exp(log_density(tried)) * is_misjudged + is_lost + (np.isnan(low) & np.isnan(high))
    if margin.partial:  # The root may be where the margin stops having a value.
        is_edge = (side != 0) & np.isnan(at(np.where(side == 0, 0.0, root + side * _BESIDE)))
        doubt += is_edge * special.ndtr(-side * np.where(side == 0, 0.0, root))
    top = np.where(side < 0, 0.0, special.log_ndtr(root))
    return Range(top, np.where(side < 0, special.ndtr(root), 0.0) if (side < 0).any() else 0.0, doubt)


def _roots(
    margin: Expression, symbol: str, marginal: Distribution, given: Mapping[str, Array], side: Array, undefined: Array
) -> Array:
    """In u. `undefined` is the value that stands in where the margin has none."""

    def rising(u: Array, places: Array) -> Evaluation:
        x, stretch = marginal.take(places).with_slope(u)
        g, (slope,) = margin.with_gradient({name: one[places] for name, one in given.items()} | {symbol: x}, [symbol])
        value = np.where(np.isnan(g) & ~np.isnan(u), undefined[places], -side[places] * g)
        return Evaluation(value, -side[places] * slope * stretch)

    found = rising_roots(rising, _START * side, 1e-300, within=_WITHIN, longest=_LONGEST_STEP, bracket=(-_END, _END))
    return found.x
