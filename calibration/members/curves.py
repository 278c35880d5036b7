"""β of each situation as a polynomial in the logarithm of its size, through a few batched runs.

The factors reach β only through the size, and smoothly, so with these curves a set of factors costs a few
multiplications. Each leading load and mode has a curve of its own, since their minimum has a corner.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.members.kind import ON_ARRAYS, Arithmetic
from calibration.members.members import Members
from calibration.members.scale import SizeScale

_NEVER_GOVERNS = 99.0
_LEAST_SLOPE = 2.0


@dataclass(frozen=True)
class Curves:
    scale: SizeScale
    centre: Array
    half_width: Array
    coefficients: Array
    """(layers, powers, situations). NaN for a situation whose β cannot be found, even close to its size."""

    @classmethod
    def around(cls, members: Members, size: Array, slope: Array, span: float, method: str, count: int) -> Curves:
        """Through `count` sizes that reach `span` in β to each side, by its `slope` on the members' scale."""
        scale, nodes = members.scale, np.cos(np.linspace(0, np.pi, count))
        middle, reach = scale.log(size), span / np.fmax(slope, _LEAST_SLOPE)
        beta, wanted = np.array(np.nan), np.ones(len(members), bool)
        for _ in range(4):
            low, high = np.maximum(middle - reach, scale.ends[0]), np.minimum(middle + reach, scale.ends[1])
            centre, half_width = (low + high) / 2, (high - low) / 2
            sizes = np.where(wanted, scale.size(centre + half_width * nodes[:, None]), np.nan)
            beta = np.where(wanted, _without_idle_layers(members.betas(sizes, method).by_layer), beta)
            wanted = np.isnan(beta).any(axis=(0, 1)) & ~np.isnan(size)
            if not wanted.any():
                break
            reach = np.where(wanted, reach / 3, reach)
        return cls(scale, centre, half_width, np.linalg.inv(np.vander(nodes, increasing=True)) @ beta)

    @property
    def unknown(self) -> Array:
        return np.isnan(self.coefficients.sum(axis=(0, 1)))

    def through(self, size: Array, by_layer: Array) -> Curves:
        """The curves, raised or lowered to give these β's at these sizes."""
        coefficients = self.coefficients.copy()
        coefficients[:, 0] += np.nan_to_num(by_layer - np.array(self._layers(size, ON_ARRAYS)), posinf=0.0)
        return replace(self, coefficients=coefficients)

    def take(self, rows: Array) -> Curves:
        return Curves(self.scale.take(rows), self.centre[rows], self.half_width[rows], self.coefficients[..., rows])

    def beta(self, size: Any, arithmetic: Arithmetic = ON_ARRAYS) -> Any:
        """Beyond its nodes a curve goes on along its tangent."""
        with np.errstate(all="ignore"):
            return reduce(arithmetic.algebra["min"], self._layers(size, arithmetic))

    def slope(self, size: Array) -> Array:
        """dβ/dt on the members' scale."""
        step = 1e-4 * (size + self.scale.offset)
        return (self.beta(size + step) - self.beta(size - step)) / 2e-4

    def _layers(self, size: Any, arithmetic: Arithmetic) -> list[Any]:
        sharp, lift = arithmetic.sharp, arithmetic.lift
        x = (sharp["log"](size + lift(self.scale.offset)) - lift(self.centre)) / lift(self.half_width)
        inside = sharp["min"](sharp["max"](x, -1.0), 1.0)
        layers = []
        for powers in self.coefficients:
            value, slope = lift(powers[-1]), 0.0
            for coefficient in powers[-2::-1]:
                value, slope = value * inside + lift(coefficient), slope * inside + value
            layers.append(value + slope * (x - inside))
        return layers


def _without_idle_layers(beta: Array) -> Array:
    """(layers, nodes, situations). A layer out of reach at some node is left out, or is unknown if it ever governs."""
    out_of_reach = np.isinf(beta).any(axis=1, keepdims=True)
    governs = (beta <= beta.min(axis=0)).any(axis=1, keepdims=True)
    return np.where(out_of_reach, np.where(governs, np.nan, _NEVER_GOVERNS), beta)
