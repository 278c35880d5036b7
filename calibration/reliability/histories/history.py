"""A member's life, year by year. Given the variables that are drawn once, the years depend on the loads alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.probability.normal import log_density
from calibration.reliability.histories.ranges import Range, has_closed_form, safe_range
from calibration.reliability.limit_state import LimitState

AGE = "the age"
"""The symbol of the age in years, which is j in the year j."""
_NODES = np.arange(-8.0, 11.5, 0.75)  # In u, of a load on a grid. Their weights sum to 1 within 1e-14.
_ROOT_WORK = 15  # Of a year whose root is searched for, in years with a closed form.


class Years(NamedTuple):
    log_survival: Array
    """(1 + years, points): of the `survived` conditions, and then of those and all years up to each."""
    doubt: Any
    """For each point, the probability of the histories that were not judged for sure."""


@dataclass(frozen=True)
class History:
    """A batch of members. Each case has stood for its `past`, and is asked about the next `years`."""

    state: LimitState
    """A load that renews has the distribution of one of its values."""
    modes: tuple[Expression, ...]
    survived: tuple[Expression, ...]
    periods: Mapping[str, int]
    """The years for which each load that renews keeps a value, by its symbol."""
    past: Array
    years: int
    inner: str | None = None
    """The variable that is integrated exactly. Other loads that renew are integrated on a grid."""

    def take(self, cases: Array | slice) -> History:
        return replace(self, state=self.state.take(cases), past=self.past[cases])

    @property
    def on_grids(self) -> list[str]:
        return [symbol for symbol in self.periods if symbol != self.inner]

    @property
    def sampled_axes(self) -> list[int]:
        """Those of u that are left to the samples."""
        taken = {self.axis_of(symbol) for symbol in (*self.periods, self.inner) if symbol}
        return [axis for axis in range(self.state.dimension) if axis not in taken]

    def axis_of(self, symbol: str) -> int:
        """For a variable that is correlated with no other."""
        joint = self.state.joint
        row = joint.random.index(symbol)
        return (
            row if joint.factor is None else int(np.abs(joint.factor[row]).reshape(joint.dimension, -1)[:, 0].argmax())
        )

    @property
    def nodes(self) -> int:
        return int(len(_NODES) ** len(self.on_grids))

    @property
    def work(self) -> Array:
        """Of one point of each case, in years with a closed form."""
        per_year = sum(1 if has_closed_form(mode, self.inner) else _ROOT_WORK for mode in self.modes)
        return (self.past + self.years) * self.nodes * per_year + 10 * self.state.dimension

    def lived(self, sampled: Array, draws: Array, random: np.random.Generator) -> Years:
        """At one point for each case, given on the `sampled_axes`. Points with the same draw share random numbers."""
        u = np.zeros((self.state.dimension, self.state.cases))
        u[self.sampled_axes] = sampled
        life, grids = int(self.past.max()) + self.years, len(self.on_grids)
        values = {**self.state.parameters, **self.state.joint.from_normal(u)}

        def uniform(count: int) -> Array:
            """(count, the axes of the grids, points)."""
            return random.random((count, draws.max() + 1))[:, draws].reshape(count, *[1] * grids, -1)

        def safe(margins: tuple[Expression, ...], count: int) -> Range:
            marginal = self.state.joint.marginals[self.inner] if self.inner else None
            ranges = (safe_range(margin, self.inner, marginal, values, lambda: uniform(count)) for margin in margins)
            return reduce(Range.within, ranges) if margins else Range(0.0, 0.0, 0.0)

        start = safe(self.survived, 1)
        weights = []
        for axis, symbol in enumerate(self.on_grids):
            period = self.periods[symbol]
            nodes = _shifted_nodes(uniform(-(-life // period)), axis)
            values[symbol] = self.state.joint.marginals[symbol].from_normal(nodes)[np.arange(life) // period]
            weights.append((period, np.exp(log_density(nodes)) * (_NODES[1] - _NODES[0])))
        values[AGE] = np.arange(1.0, life + 1).reshape(-1, *[1] * grids, 1)
        yearly, shape = safe(self.modes, life), (life, *[len(_NODES)] * grids, self.state.cases)
        steps = _log_steps(start, yearly, self.periods.get(self.inner, life) if self.inner else 1, shape)
        at_start = np.broadcast_to(np.ravel(start.log_probability), shape[-1])
        log_survival = _running_sums(at_start, _over_grids(steps, weights) if weights else steps)
        return Years(log_survival, _doubt(start, yearly, weights, log_survival))


def _shifted_nodes(shifts: Array, axis: int) -> Array:
    """Each period has its own shift, so that the rule has no bias even where the member fails at a sharp edge."""
    nodes = np.moveaxis(_NODES.reshape(-1, *[1] * (shifts.ndim - 1)), 0, 1 + axis)
    return nodes + shifts * (_NODES[1] - _NODES[0])


def _log_steps(start: Range, yearly: Range, period: int, shape: tuple[int, ...]) -> Array:
    """ln of the chance to survive each year, given the earlier ones. The inner variable is drawn anew each period."""
    if period == 1 < shape[0]:
        return np.broadcast_to(yearly.log_probability, shape)
    so_far = np.broadcast_to(yearly.within(start).narrowing(period, shape).log_probability, shape)
    before = np.roll(so_far, 1, axis=0)
    before[::period] = start.log_probability
    return np.where(so_far == -np.inf, -np.inf, np.minimum(so_far - before, 0.0))


def _over_grids(steps: Array, weights: list[tuple[int, Array]]) -> Array:
    """(years, points). Each year that is survived makes the high values of the loads that are kept less likely."""
    axes, chances = tuple(range(len(weights))), -np.expm1(steps)
    belief, hazard = np.ones((*[1] * len(axes), steps.shape[-1])), np.empty((len(steps), steps.shape[-1]))
    for year, chance in enumerate(chances):
        for axis, (period, weight) in enumerate(weights):
            if year % period == 0:
                belief = belief.sum(axis, keepdims=True) * weight[year // period]
        lost, total = belief * chance, np.maximum(belief.sum(axes), 1e-300)
        hazard[year], belief = lost.sum(axes) / total, (belief - lost) / total
    return np.log1p(-np.minimum(hazard, 1.0))


def _running_sums(first: Array, steps: Array) -> Array:
    """Row by row, which is several times quicker than `np.cumsum` along the first axis."""
    sums = np.empty((len(steps) + 1, len(first)))
    sums[0] = first
    for year, step in enumerate(steps):
        np.add(sums[year], step, out=sums[year + 1])
    return sums


def _doubt(start: Range, yearly: Range, weights: list[tuple[int, Array]], log_survival: Array) -> Any:
    """A year counts as far as the member has lived to see it."""
    if not np.any(yearly.doubt):
        return np.ravel(start.doubt)
    doubt, years = yearly.doubt, np.arange(len(log_survival) - 1)
    for period, weight in weights:
        doubt = doubt * weight[years // period]
    by_year = doubt.sum(axis=tuple(range(1, 1 + len(weights)))) if weights else doubt
    return np.ravel(start.doubt) + (by_year * np.exp(log_survival[:-1])).sum(axis=0)
