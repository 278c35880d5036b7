"""The plain resistance: its size R_n is the largest combination over φ, and g = R_n·X_R·Θ_R − effect."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.formula.expressions import Expression
from calibration.members.kind import ON_ARRAYS, Arithmetic, Design, Factors, Kind
from calibration.members.parts import RESISTANCE, Parts, model_of
from calibration.study.sections.members import EFFECT
from calibration.study.sections.statistics import product_moments


class PlainResistance(Kind):
    """All the plain resistances of a table together, since one closed form serves them."""

    size_range = (0.0, np.inf)
    checks = ("",)
    work = 1

    @property
    def has_corners(self) -> bool:
        return bool(self.values.relief.any())

    @property
    def has_price(self) -> bool:
        return bool(np.isfinite(self._central_per_nominal).all())

    @cached_property
    def rows_of(self) -> dict[str, Array]:
        """For each resistance in use, 1 in its situations and 0 in the others."""
        names, kind = self.values.study.kinds, self.values.kind
        return {names[index]: (kind == index) * 1.0 for index in np.unique(kind)}

    def factored_in(self) -> dict[str, Array]:
        return {name: rows > 0 for name, rows in self.rows_of.items()}

    def resistance_factor(self, factors: Factors, arithmetic: Arithmetic = ON_ARRAYS) -> Any:
        given, formulas = self.given(factors, arithmetic), self.values.study.resistance_factors
        total = 0.0
        for name, rows in self.rows_of.items():
            factor = formulas[name](given, arithmetic.algebra)
            if set(formulas[name].names) & set(self.values.inputs):  # Other resistances' rows may lack that label.
                own = {
                    key: arithmetic.lift(np.where(rows, values, values[rows.argmax()]))
                    for key, values in self.values.inputs.items()
                }
                factor = formulas[name](given | own, arithmetic.algebra)
            total = total + arithmetic.lift(rows) * factor
        return total

    def design(self, factors: Factors) -> Design:
        with np.errstate(all="ignore"):
            phi = self.resistance_factor(factors)
            asked = self.design_effect(factors) / np.where(phi > 0, phi, np.nan)
        # Without a load that relieves, a member of no size is no design.
        unasked = np.where(self.values.relief > 0, 0.0, np.nan)
        size = np.where(asked <= 0, unasked, np.where(asked < np.inf, asked, np.nan))
        return Design(size, governing=np.where(size == 0, -1, 0))

    def demands(self, factors: Factors, design_effect: Any, near: Any, arithmetic: Arithmetic = ON_ARRAYS) -> list[Any]:
        return [design_effect / self.resistance_factor(factors, arithmetic)]

    @cached_property
    def _central_per_nominal(self) -> Array:
        """n₀/R_n, n₀ being the mean resistance over the mean effect of the adverse loads; NaN if one has no mean."""
        bias = np.empty(len(self.values))
        for rows, study in self.values.groups([self.values.kind]):
            resistance = study.resistances[study.kinds[self.values.kind[rows[0]]]]
            bias[rows] = product_moments(resistance, resistance.model)[0] / product_moments(study.load_effect)[0]
        mean_load = self.values.load_moments[0]
        has_means = np.isfinite(mean_load) & np.isfinite(bias) & (bias > 0)
        return np.where(has_means, bias, np.nan) / np.where(mean_load > 0, mean_load, self.values.total)

    def price(self, size: Any, arithmetic: Arithmetic = ON_ARRAYS) -> Any:
        """The central safety factor n₀."""
        if not self.has_price:
            raise InputError(
                "a statistic such as a log-t or a GEV with ξ ≥ 1 has no mean, so there is no n₀ to price by."
            )
        return size * arithmetic.lift(self._central_per_nominal)

    def size_at(self, value_of: Callable[[str], Any]) -> Design:
        size = np.maximum(self.loads_at(value_of)[EFFECT] / (value_of(RESISTANCE) * value_of(model_of(RESISTANCE))), 0)
        return Design(size, governing=np.where(size == 0, -1, 0))

    def size_offset(self) -> Array:
        """A load that relieves adds to the resistance."""
        return self.values.relief

    def modes(self, parts: Parts) -> list[Expression]:
        own = parts.study.kinds[parts.values.kind[0]]
        resistance = parts.study.resistances[own]
        capacity = parts.size() * parts.random(RESISTANCE, resistance.marginal)
        if resistance.model:
            capacity = capacity * parts.random(model_of(RESISTANCE), resistance.model.marginal)
        effect = parts.effect({name: parts.load(name) for name in parts.acting_loads})
        return [(parts.trended(own, capacity) - effect).expression()]
