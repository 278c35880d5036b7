"""The standard normal distribution, and the link between β and the failure probability."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibration.arrays import Array

LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


def log_density(u: ArrayLike) -> Array:
    """ln ϕ(u)."""
    return -0.5 * np.square(u) - LOG_ROOT_2PI


def pf_of(beta: ArrayLike) -> Array:
    """P_f = Φ(−β)."""
    return special.ndtr(np.negative(beta))


def beta_of(pf: ArrayLike) -> Array:
    """β = −Φ⁻¹(P_f)."""
    return 0.0 - special.ndtri(pf)


def mean_above(u: ArrayLike) -> Array:
    """The mean of a standard normal variable above u: ϕ(u)/Φ(−u)."""
    return np.exp(log_density(u) - special.log_ndtr(np.negative(u)))


def convert_period(beta: ArrayLike, periods: ArrayLike) -> Array:
    """β over n independent periods: Φ(β_n) = Φ(β₁)ⁿ, in logs so that the tail keeps its digits."""
    return special.ndtri_exp(np.multiply(periods, special.log_ndtr(beta)))
