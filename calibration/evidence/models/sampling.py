"""Moments of a response from random samples, plain or in a Latin hypercube."""

import numpy as np
from scipy import special

from calibration import limits
from calibration.arrays import Array
from calibration.evidence.models.plan import Moments, Plan, is_constant, no_moments, weighted_moments
from calibration.notices import evidence as say
from calibration.probability.dependence import Joint
from calibration.status import TAIL_DEPENDENT, UNDEFINED


def _count(joint: Joint, samples: int | None) -> int:
    count = samples or min(200_000, limits.MODEL_VALUES // len(joint.marginals))
    limits.check_limit(count * len(joint.marginals), limits.MODEL_VALUES, "values of variables", "Use fewer samples.")
    return count


def monte_carlo(joint: Joint, samples: int | None, seed: int) -> Plan:
    u = np.random.default_rng(seed).standard_normal((joint.dimension, _count(joint, samples)))
    return Plan(joint.from_normal(u), _moments)


def latin_hypercube(joint: Joint, samples: int | None, seed: int) -> Plan:
    from scipy.stats import qmc

    shares = qmc.LatinHypercube(joint.dimension, rng=seed).random(_count(joint, samples))
    return Plan(joint.from_normal(special.ndtri(shares.T)), _moments)


def _moments(values: Array) -> Moments:
    n = len(values)
    undefined = np.count_nonzero(~np.isfinite(values))
    if undefined:
        return no_moments(UNDEFINED, say.UNDEFINED_IN_SAMPLES(count=undefined, total=n))
    mean, std = weighted_moments(values, np.ones(n))
    squares = ((values - mean) / (std or 1)) ** 2
    if n >= 1000 and squares.max() > 0.25 * n and not is_constant(mean, std):
        return no_moments(TAIL_DEPENDENT, say.ONE_SAMPLE_DECIDES(share=squares.max() / n))
    std *= np.sqrt(n / (n - 1))
    std_error = 1.96 / 2 * squares.std() / n**0.5  # Half the relative error of the variance.
    errors = f"mean ±{1.96 * std / n**0.5:.2g}, std ±{std_error:.1%}"
    return Moments(mean, std, accuracy=f"95 % errors, as for plain samples: {errors}.", std_error=std_error)
