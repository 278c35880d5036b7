"""The named distributions. A class with a `name` is known to files, the command and the dashboard by that alone."""

from __future__ import annotations

import math
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.probability.marginal import ByTails, Distribution
from calibration.probability.normal import log_density
from calibration.probability.tabulated import WORTH_A_TABLE, Tabulated

FAMILIES: dict[str, type[Family]] = {}


class Family(Distribution):
    """A distribution that its mean and standard deviation define."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    positive: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            FAMILIES[cls.name] = cls

    def __init__(self, mean: ArrayLike, std: ArrayLike) -> None:
        self.mean, self.std = np.broadcast_arrays(np.asarray(mean, float), np.asarray(std, float))
        if self.positive and np.any(self.mean <= 0):
            raise InputError(f"a {self.name} variable needs a mean above 0; put its sign in the expression.")


class Normal(Family):
    name = "normal"
    aliases = ("gauss", "gaussian", "norm")

    def from_normal(self, u: Array) -> Array:
        return self.mean + self.std * u

    def to_normal(self, x: Array) -> Array:
        return (x - self.mean) / self.std

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        x = self.from_normal(u)
        return x, np.broadcast_to(self.std, np.shape(x))


class Lognormal(Family):
    name = "lognormal"
    aliases = ("lognorm", "ln")
    positive = True

    def __init__(self, mean: ArrayLike, std: ArrayLike) -> None:
        super().__init__(mean, std)
        self.log_std = np.sqrt(np.log1p((self.std / self.mean) ** 2))
        self.median = self.mean * np.exp(-0.5 * self.log_std**2)

    def from_normal(self, u: Array) -> Array:
        return self.median * np.exp(self.log_std * u)

    def to_normal(self, x: Array) -> Array:
        return _log(x / self.median) / self.log_std

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        x = self.from_normal(u)
        return x, self.log_std * x


def _log(x: Array) -> Array:
    """ln x, and −∞ from 0 down."""
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(x, 0.0))


def _reduced(u: Array) -> Array:
    return -_log(-special.log_ndtr(u))


def _reduced_slope(u: Array, y: Array) -> Array:
    return np.exp(log_density(u) + np.exp(-y) + y)


_REDUCED = Tabulated(_reduced, lambda u: _reduced_slope(u, _reduced(u)))  # It errs by 1e-11.


def reduced(u: Array) -> Array:
    """The standard Gumbel variable y = −ln(−ln Φ(u)), on which all extreme-value types are built."""
    return _REDUCED(u) if np.size(u) > WORTH_A_TABLE else _reduced(u)


def reduced_with_slope(u: Array) -> tuple[Array, Array]:
    y = reduced(u)
    return y, _reduced_slope(u, y)


def reduced_to_normal(y: Array) -> Array:
    with np.errstate(over="ignore"):
        return special.ndtri_exp(-np.exp(-y))


class Gumbel(Family):
    """Largest values, type I."""

    name = "gumbel"
    aliases = ("type I", "type 1", "extreme type I", "extreme value type I", "extreme I", "EV1", "gumbel max")

    def __init__(self, mean: ArrayLike, std: ArrayLike) -> None:
        super().__init__(mean, std)
        self.scale = self.std * (math.sqrt(6) / math.pi)
        self.location = self.mean - np.euler_gamma * self.scale

    def from_normal(self, u: Array) -> Array:
        return self.location + self.scale * reduced(u)

    def to_normal(self, x: Array) -> Array:
        return reduced_to_normal((x - self.location) / self.scale)

    def log_cdf(self, x: Array) -> Array:
        return -np.exp((self.location - x) / self.scale)

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        y, slope = reduced_with_slope(u)
        return self.location + self.scale * y, self.scale * slope


class _LogGumbel(Family):
    """x = scale·exp(side·y(side·u)/shape): Fréchet for side 1, Weibull for side −1."""

    side: ClassVar[int]
    widest: ClassVar[float]
    positive = True

    def __init__(self, mean: ArrayLike, std: ArrayLike) -> None:
        super().__init__(mean, std)
        # ln(1 + V²) = ln Γ(1 − 2t) − 2 ln Γ(1 − t) with t = side/shape, which rises with |t|: bisect.
        wanted = np.log1p((self.std / self.mean) ** 2)
        low, high = np.zeros_like(wanted), np.minimum(np.sqrt(wanted) * 2 + wanted, self.widest)
        for _ in range(56):
            middle = (low + high) / 2
            t = self.side * middle
            series = t * t * (math.pi**2 / 6 + 2 * special.zeta(3) * t)
            exact = special.gammaln(1 - 2 * t) - 2 * special.gammaln(1 - t)
            below = np.where(middle < 1e-4, series, exact) < wanted
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        self.inverse_shape = low
        self.scale = self.mean / special.gamma(1 - self.side * low)

    def from_normal(self, u: Array) -> Array:
        return self.scale * np.exp(self.side * self.inverse_shape * reduced(self.side * u))

    def to_normal(self, x: Array) -> Array:
        return self.side * reduced_to_normal(self.side * _log(x / self.scale) / self.inverse_shape)

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        y, slope = reduced_with_slope(self.side * u)
        x = self.scale * np.exp(self.side * self.inverse_shape * y)
        return x, x * self.inverse_shape * slope


class Frechet(_LogGumbel):
    """Largest values, type II, from 0."""

    name = "frechet"
    aliases = ("type II", "type 2", "extreme type II", "extreme value type II", "extreme II", "EV2")
    side, widest = 1, 0.5


class Weibull(_LogGumbel):
    """Smallest values, type III, from 0."""

    name = "weibull"
    aliases = ("type III", "type 3", "extreme type III", "extreme value type III", "extreme III", "EV3")
    side, widest = -1, 500.0


class Exponential(Family):
    """Starts at mean − std, which is 0 for a COV of 1."""

    name = "exponential"
    aliases = ("exp", "expon", "shifted exponential")

    def from_normal(self, u: Array) -> Array:
        return (self.mean - self.std) - self.std * special.log_ndtr(-u)

    def to_normal(self, x: Array) -> Array:
        return -special.ndtri_exp(np.minimum((self.mean - self.std - x) / self.std, 0.0))

    def with_slope(self, u: Array) -> tuple[Array, Array]:
        x = self.from_normal(u)
        return x, (x > self.mean - self.std) * self.std * np.exp(log_density(u) - special.log_ndtr(-u))


class Gamma(Family, ByTails):
    name = "gamma"
    positive = is_slow = True

    def __init__(self, mean: ArrayLike, std: ArrayLike) -> None:
        super().__init__(mean, std)
        self.shape = (self.mean / self.std) ** 2
        self.scale = self.mean / self.shape

    def quantiles(self, below: Array, above: Array) -> tuple[Array, Array]:
        return self.scale * special.gammaincinv(self.shape, below), self.scale * special.gammainccinv(self.shape, above)

    def tails(self, x: Array) -> tuple[Array, Array]:
        y = np.maximum(x / self.scale, 0.0)
        return special.gammainc(self.shape, y), special.gammaincc(self.shape, y)

    def log_pdf(self, x: Array) -> Array:
        y = x / self.scale
        return special.xlogy(self.shape - 1, y) - y - special.gammaln(self.shape) - np.log(self.scale)


class Uniform(Family, ByTails):
    name = "uniform"
    aliases = ("rectangular",)

    def __init__(self, mean: ArrayLike, std: ArrayLike) -> None:
        super().__init__(mean, std)
        self.lower, self.upper = self.mean - math.sqrt(3) * self.std, self.mean + math.sqrt(3) * self.std

    @classmethod
    def between(cls, lower: ArrayLike, upper: ArrayLike) -> Uniform:
        """The uniform variable with exactly these ends."""
        lower, upper = np.broadcast_arrays(np.asarray(lower, float), np.asarray(upper, float))
        variable = cls((lower + upper) / 2, (upper - lower) / math.sqrt(12))
        variable.lower, variable.upper = lower, upper
        return variable

    def quantiles(self, below: Array, above: Array) -> tuple[Array, Array]:
        width = self.upper - self.lower
        return self.lower + width * below, self.upper - width * above

    def tails(self, x: Array) -> tuple[Array, Array]:
        width = self.upper - self.lower
        return np.clip((x - self.lower) / width, 0, 1), np.clip((self.upper - x) / width, 0, 1)

    def log_pdf(self, x: Array) -> Array:
        return -np.log(self.upper - self.lower)


class Beta(Family, ByTails):
    name = "beta"
    is_slow = True

    def __init__(self, mean: ArrayLike, std: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = 1.0) -> None:
        mean, std, self.lower, self.upper = np.broadcast_arrays(mean, std, lower, upper)
        super().__init__(mean, std)
        self.width = self.upper - self.lower
        share = (self.mean - self.lower) / self.width
        total = share * (1 - share) * (self.width / self.std) ** 2 - 1
        if np.any(total <= 0):
            raise InputError(
                "a beta variable needs its mean between its ends `lower` and `upper` (0 and 1 unless given), "
                "and a standard deviation below √((mean − lower)(upper − mean))."
            )
        self.a, self.b = share * total, (1 - share) * total

    def quantiles(self, below: Array, above: Array) -> tuple[Array, Array]:
        low, high = special.betaincinv(self.a, self.b, below), special.betainccinv(self.a, self.b, above)
        return self.lower + self.width * low, self.lower + self.width * high

    def _shares(self, x: Array) -> tuple[Array, Array]:
        return np.clip((x - self.lower) / self.width, 0, 1), np.clip((self.upper - x) / self.width, 0, 1)

    def tails(self, x: Array) -> tuple[Array, Array]:
        low, high = self._shares(x)
        return special.betainc(self.a, self.b, low), special.betainc(self.b, self.a, high)

    def log_pdf(self, x: Array) -> Array:
        low, high = self._shares(x)
        kernel = special.xlogy(self.a - 1, low) + special.xlogy(self.b - 1, high)
        return kernel - special.betaln(self.a, self.b) - np.log(self.width)
