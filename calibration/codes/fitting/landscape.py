"""The objective over sets of free factors, on interpolated β's: what the fit and the rounding both search."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.codes.fitting.objectives import Objective
from calibration.codes.rule import Rule
from calibration.members.curves import Curves
from calibration.study.sections.code import Fit

FLOOR_TOLERANCE = 1e-6


@dataclass(frozen=True)
class FreeFactors:
    """Their values today and their bounds. Without the user's, the bounds are only the edge of our search."""

    rule: Rule
    names: tuple[str, ...]
    current: Array
    lower: Array
    upper: Array
    bounded: Array

    @classmethod
    def of(cls, rule: Rule, settings: Fit) -> FreeFactors:
        current = np.array([rule.code.factors[name] for name in settings.free])
        size = np.where(current > 0, current, 1.0)
        edges = zip(settings.free, size / 100, size * 20, strict=True)  # Far beyond any factor of a code.
        lower, upper = np.array([settings.bounds.get(name, (low, high)) for name, low, high in edges]).T
        return cls(rule, settings.free, current, lower, upper, np.isin(settings.free, list(settings.bounds)))

    def only(self, chosen: list[int]) -> FreeFactors:
        """With the others held at today's values."""
        arrays = (values[chosen] for values in (self.current, self.lower, self.upper, self.bounded))
        return FreeFactors(self.rule, tuple(self.names[index] for index in chosen), *arrays)

    @property
    def start(self) -> Array:
        return np.clip(
            np.where(self.current > 0, self.current, 0.5), np.maximum(self.lower, self.upper / 1e3), self.upper
        )

    def all_factors(self, values: Any) -> dict[str, Any]:
        return {**self.rule.code.factors, **dict(zip(self.names, values, strict=True))}

    def sizes(self, sets: Array) -> Array:
        """(sets, situations) from (sets, free factors)."""
        return self.rule.members.sizes(self.all_factors(sets.T[:, :, None]))

    def log_sizes(self, sets: Array) -> Array:
        """The same on the members' scale."""
        return self.rule.members.scale.log(self.sizes(sets))

    def jacobian(self, values: Array) -> Array:
        """∂ ln size/∂ factor, as (situations, free factors); 0 where there is no design."""
        steps = 1e-6 * np.eye(len(values))
        above, below = np.split(self.log_sizes(np.vstack([values + steps, values - steps])), 2)
        return np.nan_to_num(above - below).T / 2e-6

    def towards_safety(self, point: Array) -> Array:
        """Sets ever further from the point, in which each factor moves the way that makes members stronger."""
        side = np.sign(self.jacobian(point).sum(axis=0))
        end = np.select([side > 0, side < 0], [self.upper, self.lower], point)
        by_share = point * np.exp(np.geomspace(0.002, 3, 40)[:, None] * side)
        return np.vstack([np.clip(by_share, self.lower, self.upper), end])

    def allows(self, sets: Array) -> Array:
        return np.all((sets >= self.lower - 1e-9) & (sets <= self.upper + 1e-9), axis=-1)


@dataclass(frozen=True)
class Landscape:
    free: FreeFactors
    objective: Objective
    curves: Curves

    @cached_property
    def has_corners(self) -> bool:
        rule = self.free.rule
        formulas = (*rule.study.combinations, *rule.study.resistance_factors.values())
        kinked = any(formula.kinked for formula in formulas) or any(kind.has_corners for _, kind in rule.members.kinds)
        return kinked or len(rule.study.combinations) > 1 or len(self.curves.coefficients) > 1

    @cached_property
    def unit(self) -> float:
        """What counts as much of the objective: 1, unless it is a cost and the prices are smaller."""
        if not self.objective.is_cost:
            return 1.0
        prices = self.free.rule.members.prices(self.curves.scale.size(self.curves.centre))
        return min(float(np.abs(prices) @ self.free.rule.weights), 1.0) or 1.0

    def evaluate(self, sets: Array, rows: list[int] | None = None) -> tuple[Array, Array]:
        """The objective of each set, infinite where it gives no design, and its least β (among `rows`)."""
        values, least = [], []
        with np.errstate(all="ignore"):
            for part in np.array_split(sets, min(len(sets), 1 + len(sets) * len(self.free.rule) // 30_000)):
                size = self.free.sizes(part)
                beta = self.curves.beta(size)
                values.append(self.objective.value(beta, size))
                least.append(beta[:, rows or slice(None)].min(axis=1))
        return np.nan_to_num(np.concatenate(values), nan=np.inf, posinf=np.inf), np.concatenate(least)

    def shortfall(self, least: Array, tolerance: float = FLOOR_TOLERANCE) -> Array:
        """How far each least β is under the floor."""
        floor = self.objective.floor
        return (
            np.zeros_like(least)
            if floor is None
            else np.nan_to_num(np.maximum(floor - tolerance - least, 0), nan=np.inf)
        )

    def ranked(self, sets: Array, tolerance: float = FLOOR_TOLERANCE, rows: list[int] | None = None) -> Array:
        """The sets from best to worst; those that miss the floor come last, the nearest miss first."""
        values, least = self.evaluate(sets, rows)
        return sets[np.lexsort((values, self.shortfall(least, tolerance)))]
