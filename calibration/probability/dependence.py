"""Several variables together, by the Nataf model (Liu & Der Kiureghian 1986).

Each variable is the image of a standard normal z_i, and z = L·u for independent standard normal u. The
correlation of two z's is chosen so that the variables themselves have the correlation asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.probability.families import Normal
from calibration.probability.marginal import Constant, Distribution

_SINGULAR = 1e-10
_TERMS = 96


@dataclass(frozen=True)
class Joint:
    """Named variables with their dependence. Points u have the shape (dimension, ...)."""

    marginals: Mapping[str, Distribution]
    random: tuple[str, ...]
    """The variables that are not constants, in the order of z."""
    correlation: Array
    """Of the random variables themselves."""
    factor: Array | None
    """L, or None for independent variables. A variable that others fix (ρ = ±1) adds no column.

    It has a last axis for the cases of a batch, if their statistics differ.
    """

    @classmethod
    def of(
        cls,
        marginals: Mapping[str, Distribution],
        correlations: Mapping[tuple[str, str], float] | None = None,
    ) -> Joint:
        """Join the variables. ρ = ±1 means that two move together, whatever their distributions."""
        random = tuple(name for name, marginal in marginals.items() if not isinstance(marginal, Constant))
        physical = np.eye(len(random))
        pairs = {pair: rho for pair, rho in (correlations or {}).items() if rho and set(pair) <= set(random)}
        if not pairs:
            return cls(marginals, random, physical, None)
        images = {}
        for (a, b), rho in pairs.items():
            i, j = random.index(a), random.index(b)
            physical[i, j] = physical[j, i] = rho
            images[i, j] = _normal_correlation(marginals[a], marginals[b], rho, f"{a} and {b}")
        normal = np.multiply.outer(np.eye(len(random)), np.ones(np.broadcast_shapes(*map(np.shape, images.values()))))
        for (i, j), image in images.items():
            normal[i, j] = normal[j, i] = image
        return cls(marginals, random, physical, _factor(normal, random))

    @property
    def dimension(self) -> int:
        """The number of independent standard normal variables."""
        return len(self.random) if self.factor is None else self.factor.shape[1]

    @property
    def constants(self) -> dict[str, Array]:
        """The values of the variables that are not random."""
        return {name: marginal.mean for name, marginal in self.marginals.items() if name not in self.random}

    def correlate(self, u: Array) -> Array:
        """z = L·u."""
        return u if self.factor is None else _times(self.factor, u)

    def gradient_by_u(self, by_z: Array) -> Array:
        """∂g/∂u = Lᵀ·∂g/∂z."""
        return by_z if self.factor is None else _times(self.factor.swapaxes(0, 1), by_z)

    def renamed(self, names: Mapping[str, str]) -> Joint:
        marginals = {names[name]: marginal for name, marginal in self.marginals.items()}
        return replace(self, marginals=marginals, random=tuple(names[name] for name in self.random))

    def from_normal(self, u: Array) -> dict[str, Array]:
        """The value of every variable at u. A constant keeps the shape of its mean."""
        z = dict(zip(self.random, self.correlate(u), strict=True))
        return {name: m.from_normal(z[name]) if name in z else m.mean for name, m in self.marginals.items()}

    def take(self, cases: Array | slice) -> Joint:
        """The variables of some cases of a batch."""
        factor = self.factor if self.factor is None or self.factor.ndim == 2 else self.factor[..., cases]
        return replace(self, marginals={name: m.take(cases) for name, m in self.marginals.items()}, factor=factor)


def _times(matrix: Array, vectors: Array) -> Array:
    return np.tensordot(matrix, vectors, 1) if matrix.ndim == 2 else np.einsum("ijc,j...c->i...c", matrix, vectors)


def _polynomials(nodes: Array) -> Iterator[Array]:
    """The orthonormal Hermite polynomials at the nodes, by degree."""
    last, this = np.zeros_like(nodes), np.ones_like(nodes)
    for k in range(_TERMS):
        yield this
        last, this = this, (nodes * this - np.sqrt(k) * last) / np.sqrt(k + 1)


@cache
def _hermite() -> tuple[Array, Array, Array]:
    """Gauss–Hermite nodes and weights, and the polynomials at the nodes, one in each row."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(_TERMS)
    return nodes, weights / weights.sum(), np.array(list(_polynomials(nodes)))


def _hermite_series(variable: Distribution) -> Array:
    """The coefficients of the standardised variable as a series in its normal image, as (terms, cases)."""
    if np.isfinite(variable.jump).any():  # Gauss's rule misses a jump, and the series does not reach the variance.
        nodes, weights = variable.quadrature(4 * _TERMS)
        weighted = weights * (variable.from_normal(nodes) - variable.mean) / variable.std
        return np.array([(weighted * polynomial).sum(axis=0) for polynomial in _polynomials(nodes)]).reshape(_TERMS, -1)
    nodes, weights, polynomials = _hermite()
    coefficients = (polynomials * weights) @ variable.from_normal(nodes[:, None])
    coefficients[0] = 0
    return coefficients / np.linalg.norm(coefficients, axis=0)


def _normal_correlation(first: Distribution, second: Distribution, rho: float, names: str) -> Any:
    """The correlation r of the normal images that gives the variables ρ = Σ a_k·b_k·rᵏ (Mehler's formula)."""
    if abs(rho) == 1 or (isinstance(first, Normal) and isinstance(second, Normal)):
        return rho
    spreads = first.std * second.std
    if not np.isfinite(spreads).all():
        raise InputError(f"{names} have no correlation: one of them has no finite variance.")
    if not np.all(spreads):
        raise InputError(f"{names} are correlated, and one is constant in some cases only; solve those apart.")
    series = _hermite_series(first) * _hermite_series(second)
    low, high = -np.ones(series.shape[1]), np.ones(series.shape[1])
    least, greatest = polyval(low, series, tensor=False).max(), polyval(high, series, tensor=False).min()
    if not least <= rho <= greatest:
        raise InputError(
            f"{names} cannot have the correlation {rho:g}: their distributions allow {least:.4f} to {greatest:.4f}."
        )
    series = series[: np.flatnonzero(np.abs(series).max(axis=1) > 1e-15).max() + 1]
    for _ in range(48):
        middle = (low + high) / 2
        short = polyval(middle, series, tensor=False) < rho
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return low[0] if np.ptp(low) < 1e-12 else low


def _factor(matrix: Array, names: tuple[str, ...]) -> Array:
    """Cholesky's factor of a matrix that may be singular, without its empty columns."""
    rest, columns = matrix.copy(), []
    for i, name in enumerate(names):
        if np.all(rest[i, i] > _SINGULAR):
            column = rest[:, i] / np.sqrt(rest[i, i])
            column[:i] = 0
            columns.append(column)
            rest -= column[:, None] * column[None, :]
        elif np.any(rest[i, i] < -_SINGULAR) or np.abs(rest[i, i:]).max() > np.sqrt(_SINGULAR):
            raise InputError(
                f"these correlations cannot hold together: the matrix is not positive semi-definite once {name} "
                "joins it. Weaken them, or add the ones that they imply (a pair not listed has rho = 0)."
            )
    return np.stack(columns, axis=1)
