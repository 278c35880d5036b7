"""A random variable as a map from a standard normal variable u to its value x.

Every map goes through the smaller of the two tail probabilities, or its logarithm, so both tails keep their
digits. Means and standard deviations may be arrays, one value for each case of a batch; the cases are the
last axis of u.
"""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.probability.normal import log_density
from calibration.probability.tabulated import WORTH_A_TABLE, Tabulated

_MOMENT_NODES, REACH = 193, 12.0
_FAR_REACH = 36.0  # Φ(−u) underflows soon after.
_NEGLIGIBLE = 1e-7  # The share of a moment that the outermost unit of u may hold.
_CASES_AT_ONCE = 500  # Each takes a value at every node.
_TABLE_ERROR = 1e-8  # Of the standard deviation.


class Distribution(ABC):
    """A continuous random variable."""

    mean: Array
    std: Array
    """Each is infinite where it does not exist."""

    @abstractmethod
    def from_normal(self, u: Array) -> Array:
        """x = F⁻¹(Φ(u))."""

    @abstractmethod
    def to_normal(self, x: Array) -> Array:
        """u = Φ⁻¹(F(x)); infinite outside the range of the variable."""

    @abstractmethod
    def with_slope(self, u: Array) -> tuple[Array, Array]:
        """x and dx/du = ϕ(u)/f(x), which is the standard deviation of the equivalent normal."""

    def log_cdf(self, x: Array) -> Array:
        """ln F(x), with all its digits in the upper tail."""
        return special.log_ndtr(self.to_normal(x))

    def support(self) -> tuple[Array, Array]:
        """The least and the greatest value."""
        with np.errstate(all="ignore"):
            return self.from_normal(np.array(-np.inf)), self.from_normal(np.array(np.inf))

    @property
    def jump(self) -> Array:
        """The u at which x leaves a value that has a probability of its own; −∞ if there is none."""
        return np.array(-np.inf)

    def quadrature(self, count: int, reach: float = REACH) -> tuple[Array, Array]:
        """Values of u and their weights along the first axis, for the expectation of a smooth function of u and x."""
        nodes = np.linspace(-reach, reach, count)
        weights = np.exp(log_density(nodes)) * (nodes[1] - nodes[0])
        return (nodes[:, None], weights[:, None]) if self.is_batch else (nodes, weights)

    def take(self, cases: Array | slice) -> Self:
        """The distribution of some cases of the batch."""
        if not self.is_batch:
            return self
        part = copy.copy(self)
        for key, value in vars(self).items():
            if isinstance(value, Distribution):
                setattr(part, key, value.take(cases))
            elif isinstance(value, np.ndarray) and value.ndim:
                setattr(part, key, value[cases])
        return part

    @property
    def is_batch(self) -> bool:
        """Whether its parameters differ from case to case."""
        parts = vars(self).values()
        return any(p.is_batch if isinstance(p, Distribution) else isinstance(p, np.ndarray) and p.ndim for p in parts)

    @property
    def form(self) -> tuple[Any, ...]:
        """Its class and those of its parts. Variables of one form can stand `side_by_side`."""
        return type(self), *(part.form for part in vars(self).values() if isinstance(part, Distribution))


class ByQuadrature(Distribution):
    """A distribution whose moments have no closed form. They are worked out when they are asked for."""

    def moments(self) -> tuple[Array, Array]:
        nodes, weights = self.quadrature(_MOMENT_NODES)
        x = self.from_normal(nodes)
        squares = weights * x**2
        if np.any((squares * (np.abs(nodes) > REACH - 1)).sum(axis=0) > _NEGLIGIBLE * squares.sum(axis=0)):
            nodes, weights = self.quadrature(3 * _MOMENT_NODES, _FAR_REACH)
            x = self.from_normal(nodes)
        mean = (weights * x).sum(axis=0)
        return np.asarray(mean), np.sqrt((weights * (x - mean) ** 2).sum(axis=0))

    def moments_unless_lacking_in(self, base: Distribution, keeps_tail: ArrayLike = True) -> tuple[Array, Array]:
        """A tail too heavy for a moment stays so, which no quadrature shows."""
        with np.errstate(all="ignore"):
            mean, std = ByQuadrature.moments(self)
        no_mean, no_std = np.isinf(base.mean) & keeps_tail, np.isinf(base.std) & keeps_tail
        return np.where(no_mean, np.inf, mean), np.where(no_std, np.inf, std)

    @property
    def mean(self) -> Array:  # type: ignore[override]
        return _moments_of(self)[0]

    @property
    def std(self) -> Array:  # type: ignore[override]
        return _moments_of(self)[1]


@lru_cache(maxsize=32)
def _moments_of(variable: ByQuadrature) -> tuple[Array, Array]:
    """Kept apart from the variable, whose attributes are all parameters that `take` divides among the cases."""
    if not variable.is_batch:
        return variable.moments()
    firsts = range(0, max(variable.from_normal(np.array(0.0)).size, 1), _CASES_AT_ONCE)
    mean, std = np.hstack([variable.take(slice(first, first + _CASES_AT_ONCE)).moments() for first in firsts])
    return mean, std


class Constant(Distribution):
    """A variable without spread."""

    def __init__(self, mean: ArrayLike) -> None:
        self.mean = np.asarray(mean, float)
        self.std = np.zeros_like(self.mean)

    def from_normal(self, u: Array) -> Array:
        return self.mean + np.zeros_like(u, float)

    def to_normal(self, x: Array) -> Array:
        return np.where(x < self.mean, -np.inf, np.inf)

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        x = self.from_normal(u)
        return x, np.zeros_like(x)


class Shifted(Distribution):
    """origin + another variable."""

    def __init__(self, base: Distribution, origin: ArrayLike) -> None:
        self.base, self.origin = base, np.asarray(origin, float)
        self.mean, self.std = self.origin + base.mean, base.std

    def from_normal(self, u: Array) -> Array:
        return self.origin + self.base.from_normal(u)

    def to_normal(self, x: Array) -> Array:
        return self.base.to_normal(x - self.origin)

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        x, slope = self.base.with_slope(u)
        return self.origin + x, slope


class ByTails(Distribution):
    """A distribution known by its two tail probabilities, their inverses and its density."""

    is_slow: ClassVar[bool] = False
    """Whether its quantiles are found by iteration, so that many of them are better read from a table."""

    @abstractmethod
    def quantiles(self, below: Array, above: Array) -> tuple[Array, Array]:
        """The value with the probability `below` under it, and the one with `above` over it."""

    @abstractmethod
    def tails(self, x: Array) -> tuple[Array, Array]:
        """The probabilities below and above x."""

    @abstractmethod
    def log_pdf(self, x: Array) -> Array:
        """ln f(x)."""

    @property
    def ends(self) -> tuple[Array, Array]:
        return self.quantiles(np.array(0.0), np.array(0.0))

    def from_normal(self, u: Array) -> Array:
        table = _table_of(self) if self.is_slow and np.size(u) > WORTH_A_TABLE and not self.is_batch else None
        return table(u) if table else self._exactly(u)

    def _exactly(self, u: Array) -> Array:
        p = special.ndtr(-np.abs(u))
        # The inverses are slow, and pass over NaN at once.
        return np.where(u <= 0, *self.quantiles(np.where(u <= 0, p, np.nan), np.where(u <= 0, np.nan, p)))

    def to_normal(self, x: Array) -> Array:
        below, above = self.tails(x)
        return np.where(below <= above, special.ndtri(below), -special.ndtri(above))

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        x = self._exactly(u)
        with np.errstate(all="ignore"):
            slope = np.exp(log_density(u) - self.log_pdf(x))
        # So far out that x has rounded to the end of its range, it moves no more.
        at_end = (x == self.ends[0]) | (x == self.ends[1])
        return x, np.where((at_end | np.isinf(slope)) & np.isfinite(x), 0.0, slope)


@lru_cache(maxsize=32)
def _table_of(variable: ByTails) -> Tabulated | None:
    table = Tabulated(variable._exactly, lambda u: variable.with_slope(u)[1])
    return table if table.error <= _TABLE_ERROR * variable.std else None


class Frozen(ByTails):
    """A frozen continuous distribution of scipy.stats."""

    def __init__(self, frozen: Any) -> None:
        self.frozen = frozen
        self.mean, self.std = np.asarray(frozen.mean(), float), np.asarray(frozen.std(), float)
        if self.mean.ndim or not np.isfinite(frozen.ppf(0.5)):
            raise InputError("a scipy distribution needs valid parameters, each a single number.")

    def quantiles(self, below: Array, above: Array) -> tuple[Array, Array]:
        return self.frozen.ppf(below), self.frozen.isf(above)

    def tails(self, x: Array) -> tuple[Array, Array]:
        return self.frozen.cdf(x), self.frozen.sf(x)

    def log_pdf(self, x: Array) -> Array:
        return self.frozen.logpdf(x)


def side_by_side(variables: Sequence[Distribution], counts: Sequence[int]) -> Distribution:
    """Single variables of one `form` as a batch, each for its count of cases."""
    if all(variable is variables[0] for variable in variables):
        return variables[0]
    batch = copy.copy(variables[0])
    for key, first in vars(batch).items():
        if isinstance(first, tuple):  # A table, which is part of the form.
            continue
        parts = [getattr(variable, key) for variable in variables]
        setattr(
            batch, key, side_by_side(parts, counts) if isinstance(first, Distribution) else np.repeat(parts, counts)
        )
    return batch
