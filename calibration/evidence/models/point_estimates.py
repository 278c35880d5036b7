"""Moments of a response from a few runs of the model (Rosenblueth 1975; Zhou & Nowak 1988; Park and others 2012)."""

from collections.abc import Callable

import numpy as np

from calibration.arrays import Array
from calibration.evidence.models.plan import Moments, NotApplicable, Plan, no_moments, weighted_moments
from calibration.notices import evidence as say
from calibration.probability.dependence import Joint
from calibration.status import NOT_APPLICABLE, UNDEFINED

_MOST_FOR_CORNERS = 16  # That is 65,536 runs; beyond, sampling is both cheaper and better.


def _by_signs(joint: Joint, signs: Array) -> dict[str, Array]:
    """Each variable at its mean plus its sign times its standard deviation."""
    for name in joint.random:
        if np.isinf(joint.marginals[name].std):
            raise NotApplicable(say.POINT_NEEDS_VARIANCE(name=name))
    shifts = dict(zip(joint.random, signs, strict=True))
    return {name: m.mean + m.std * shifts.get(name, 0 * signs[0]) for name, m in joint.marginals.items()}


def _plan(joint: Joint, points: dict[str, Array], moments: Callable[[Array], Moments]) -> Plan:
    for name in joint.random:
        marginal, x = joint.marginals[name], points[name]
        lower, upper = marginal.support()
        # With so small a COV, the variable is a size or a modulus, and never changes its sign.
        flipped = (x * marginal.mean <= 0) & (marginal.std <= 0.5 * abs(marginal.mean))
        bad = flipped | ~np.isfinite(x) | (x < lower) | (x > upper)
        if bad.any():
            raise NotApplicable(say.POINT_OUT_OF_RANGE(name=name, value=x[bad][0]))

    def checked(values: Array) -> Moments:
        if not np.isfinite(values).all():
            return no_moments(UNDEFINED, say.UNDEFINED_AT_POINT(point=np.isfinite(values).argmin() + 1))
        return moments(values)

    return Plan(points, checked)


def rosenblueth(joint: Joint, samples: int | None, seed: int) -> Plan:
    """The 2ⁿ corners at μ ± σ, with the weights (1 + Σ_{i<j} s_i·s_j·ρ_ij)/2ⁿ."""
    n = len(joint.random)
    if n > _MOST_FOR_CORNERS:
        raise NotApplicable(say.TOO_MANY_CORNERS(count=n, most=_MOST_FOR_CORNERS))
    signs = 1.0 - 2 * ((np.arange(2**n) >> np.arange(n)[::-1, None]) & 1)
    weights = 1 + np.einsum("ip,ij,jp->p", signs, np.triu(joint.correlation, 1), signs)

    def moments(values: Array) -> Moments:
        mean, std = weighted_moments(values, weights)
        if np.isnan(std):
            return no_moments(NOT_APPLICABLE, say.NEGATIVE_VARIANCE())
        return Moments(mean, std, warnings=(say.NEGATIVE_WEIGHTS(),) if weights.min() < -1e-12 else ())

    return _plan(joint, _by_signs(joint, signs), moments)


def rosenblueth_2n_plus_1(joint: Joint, samples: int | None, seed: int) -> Plan:
    """The means, and μ ± σ one variable at a time: mean = G₀·Π(Ḡ_i/G₀) and 1 + V² = Π(1 + V_i²)."""
    if joint.factor is not None:
        raise NotApplicable(say.NEEDS_INDEPENDENCE())
    n = len(joint.random)

    def moments(values: Array) -> Moments:
        centre, (above, below) = values[0], values[1:].reshape(2, n)
        pairs, spreads = (above + below) / 2, (above - below) / 2
        if not np.all(np.append(pairs, centre) * np.sign(centre) > 1e-9 * np.abs(values).max()):
            return no_moments(UNDEFINED, say.PRODUCT_UNDEFINED())
        mean, covs = centre * np.prod(pairs / centre), spreads / pairs
        if np.sum(np.abs(covs) > 0.5) > 1:
            return no_moments(UNDEFINED, say.PRODUCT_FAILS())
        return Moments(mean, abs(mean) * np.sqrt(np.expm1(np.log1p(covs**2).sum())))

    return _plan(joint, _by_signs(joint, np.hstack([np.zeros((n, 1)), np.eye(n), -np.eye(n)])), moments)


def zhou_nowak(joint: Joint, samples: int | None, seed: int) -> Plan:
    """±√n along each standard normal axis, with equal weights."""
    n = joint.dimension
    points = joint.from_normal(np.sqrt(n) * np.hstack([np.eye(n), -np.eye(n)]))
    return _plan(joint, points, lambda values: Moments(*weighted_moments(values, np.ones(2 * n))))
