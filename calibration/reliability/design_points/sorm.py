"""SORM: FORM corrected for the curvatures κ of the limit state at the design point.

P_f = Φ(−β)·Π(1 + ψκ)^(−1/2) with ψ = ϕ(β)/Φ(−β) (Hohenbichler & Rackwitz 1988). For β < 0 the same
formula serves for the safe set.
"""

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.normal import log_density
from calibration.reliability.design_points.form import DesignPoints, dot
from calibration.reliability.limit_state import LimitState

_STEP = 1e-3
_LEAST_TERM = 0.02  # As 1 + ψκ nears 0 the formula grows without bound, and P_f does not.


def hessians(state: LimitState, u: Array) -> Array:
    """The second derivatives of g at u, as (cases, dimension, dimension)."""
    steps, u = _STEP * np.eye(state.dimension)[:, :, None], u[:, None, :]
    with np.errstate(all="ignore"):
        slopes = ((state.with_gradient(u + steps)[1] - state.with_gradient(u - steps)[1]) / (2 * _STEP)).T
        return (slopes + slopes.swapaxes(1, 2)) / 2


def curvatures(state: LimitState, points: DesignPoints) -> Array:
    """(cases, dimension), with a 0 for the normal direction. Positive where the surface bends from the origin."""
    n = state.dimension
    with np.errstate(all="ignore"):
        norm = dot(state.with_gradient(points.u)[1], points.alpha)
        alpha = points.alpha.T
        tangent = np.eye(n) - alpha[:, :, None] * alpha[:, None, :]
        projected = tangent @ hessians(state, points.u) @ tangent / norm[:, None, None]
    usable = np.isfinite(projected).all(axis=(1, 2))
    result = np.full((len(usable), n), np.nan)
    result[usable] = np.linalg.eigvalsh(projected[usable])
    return result * np.where(points.beta < 0, -1, 1)[:, None]


def sorm_beta(state: LimitState, points: DesignPoints) -> Array:
    """The generalised β; NaN where FORM did not converge or the curvature is too strong for the formula."""
    result = np.full(state.cases, np.nan)
    size = max(1, 500_000 // state.dimension**2)
    for first in range(0, state.cases, size):
        cases = slice(first, first + size)
        beta = points.beta[cases]
        log_tail = special.log_ndtr(-np.abs(beta))
        terms = 1 + np.exp(log_density(beta) - log_tail)[:, None] * curvatures(state.take(cases), points.take(cases))
        log_p = log_tail - 0.5 * np.log(np.where(terms > _LEAST_TERM, terms, np.nan)).sum(axis=1)
        result[cases] = np.where(beta < 0, 1, -1) * special.ndtri_exp(log_p)
    return result
