"""The size that a plain resistance under adverse loads needs at a point of standard normal space."""

from dataclasses import dataclass, replace
from math import prod
from typing import Self

import numpy as np

from calibration.arrays import Array
from calibration.members.parts import Product
from calibration.reliability.limit_state import LimitState


@dataclass(frozen=True)
class LogDemand:
    """ln(Θ_E·Σ Q·X·Θ) − ln(X_R·Θ_R)."""

    state: LimitState
    products: list[Product]

    def take(self, cases: Array) -> Self:
        return replace(self, state=self.state.take(cases))

    def with_gradient(self, u: Array) -> tuple[Array, Array]:
        joint = self.state.joint
        by_z = np.zeros((len(joint.random), u.shape[1]))
        values, rows = joint.constants, dict(zip(joint.random, by_z, strict=True))
        for (symbol, row), z in zip(rows.items(), joint.correlate(u), strict=True):
            values[symbol], slope = joint.marginals[symbol].with_slope(z)
            np.divide(slope, values[symbol], out=row, where=values[symbol] != 0)

        terms = {product: prod(values[symbol] for symbol in product.symbols) for product in self.products}
        effects = {load: self.state.parameters[load.nominal] * terms[load] for load in terms if load.is_load}
        demand = total = sum(effects.values())
        for product, term in terms.items():
            if product.is_load:
                weight = effects[product] / total
            else:
                weight, demand = (-1, demand / term) if product.resists else (1, demand * term)
            for symbol in rows.keys() & product.symbols:
                rows[symbol] *= weight
        return np.log(demand), joint.gradient_by_u(by_z)
