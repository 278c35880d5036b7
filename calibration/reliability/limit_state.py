"""A limit state in standard normal space, for one case or a batch. Failure is g ≤ 0."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.formula.functions import PythonFunction
from calibration.probability.dependence import Joint


@dataclass(frozen=True)
class LimitState:
    """Points u have the shape (dimension, ..., cases). A single case takes any number of points."""

    joint: Joint
    function: Expression | PythonFunction
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """Numbers, or arrays with one for each case."""
    cases: int = 1

    @property
    def dimension(self) -> int:
        return self.joint.dimension

    @property
    def jumps(self) -> bool:
        """Whether an `if` compares a random value. Then no tangent plane tells how likely failure is."""
        return isinstance(self.function, Expression) and self.function.jumps_with(self.joint.random)

    def take(self, cases: Array | slice) -> LimitState:
        """Some cases of the batch, in any order and any number of times."""
        parameters = {name: value[cases] if np.ndim(value) else value for name, value in self.parameters.items()}
        count = len(range(self.cases)[cases]) if isinstance(cases, slice) else len(cases)
        return replace(self, joint=self.joint.take(cases), parameters=parameters, cases=count)

    def single(self, case: int) -> LimitState:
        """One case of the batch, whose statistics and parameters are plain numbers again."""
        parameters = {name: value[case] if np.ndim(value) else value for name, value in self.parameters.items()}
        return replace(self, joint=self.joint.take(np.array(case)), parameters=parameters, cases=1)

    def setting(self, name: str, value: Any) -> LimitState:
        """The same limit state with one parameter changed."""
        return replace(self, parameters={**self.parameters, name: value})

    def value(self, u: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.broadcast_to(self.of_values({**self.parameters, **self.joint.from_normal(u)}), u.shape[1:])

    def side(self) -> Array:
        """1 for a case that is safe at the medians, and −1 for one that fails there. β has this sign."""
        return np.where(self.value(np.zeros((self.dimension, self.cases))) < 0, -1.0, 1.0)

    def of_values(self, values: Mapping[str, Any]) -> Array:
        """g at the values of the variables and parameters themselves."""
        return self.function(values)

    def derivatives(self, u: Array, parameters: Sequence[str] = ()) -> tuple[Array, Array]:
        """g, and its derivatives by the correlated normal variables z and then by `parameters`."""
        joint = self.joint
        values = joint.constants | dict(self.parameters)
        scales = {}
        with np.errstate(all="ignore"):
            for name, z in zip(joint.random, joint.correlate(u), strict=True):
                values[name], scales[name] = joint.marginals[name].with_slope(z)
            steps = scales | {name: np.where(values[name] == 0, 1.0, np.abs(values[name])) for name in parameters}
            g, slopes = self.at_values(values, steps)
            result = np.empty((len(steps), *u.shape[1:]))
            for i, (name, slope) in enumerate(zip(steps, slopes, strict=True)):
                np.multiply(slope, scales.get(name, 1.0), out=result[i, ...])
        return np.broadcast_to(g, u.shape[1:]), result

    def with_gradient(self, u: Array) -> tuple[Array, Array]:
        """g and ∂g/∂u."""
        g, by_z = self.derivatives(u)
        return g, self.joint.gradient_by_u(by_z)

    def at_values(self, values: Mapping[str, Any], scales: Mapping[str, Any]) -> tuple[Array, list[Any]]:
        """g and its derivatives by the names in `scales`: exact, if it is an expression."""
        if isinstance(self.function, Expression):
            return self.function.with_gradient(values, list(scales))
        return differences(self.function, values, scales)


def differences(
    function: Callable[[Mapping[str, Any]], Array], values: Mapping[str, Any], scales: Mapping[str, Any]
) -> tuple[Array, list[Any]]:
    """The value, and the derivatives by central differences over 1e-5 of each scale."""
    slopes = []
    for name, scale in scales.items():
        high, low = values[name] + 1e-5 * scale, values[name] - 1e-5 * scale
        rise = function({**values, name: high}) - function({**values, name: low})
        slopes.append(np.divide(rise, np.where(high > low, high - low, np.inf)))
    return function(values), slopes
