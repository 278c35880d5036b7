"""A second estimate of P_f, to check the lines by. It looks at nothing but the sign of g at random points.

Half of the points are drawn around the design points, and half from a widened density about the origin. Their weights
make the estimate unbiased wherever the design points lie, and whichever were missed.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.normal import beta_of, log_density
from calibration.reliability.design_points.form import dot
from calibration.reliability.limit_state import LimitState
from calibration.reliability.lines.across import Integrals
from calibration.reliability.lines.planes import Planes
from calibration.threads import slices

_MOST_SAMPLES = 2**16
_BY_CHANCE = 2.5  # Over √samples, a difference in β of about 2.5 standard errors on an ordinary member.
_STANDARD_ERRORS = 4.0
_VALUES_AT_ONCE = 120_000


def contradicted(state: LimitState, planes: Planes, integrals: Integrals, samples: int) -> Array:
    """Whether the second estimate of each case differs from its integral by more than both errors explain.

    A difference that chance seldom gives is followed up with more samples, until it vanishes or is sure.
    """
    differs, cases = np.zeros(state.cases, bool), np.flatnonzero(np.isfinite(integrals.beta))
    with np.errstate(all="ignore"):
        while len(cases):
            p, scatter = _estimate(state.take(cases), planes.take(cases), samples)
            beta, error = integrals.beta[cases], 2 * integrals.error[cases]
            # Few samples meet a thin band, and then their scatter is no guide. Each weighs about e^(−distance²/2).
            scatter = np.maximum(
                scatter, np.sqrt(special.ndtr(-beta) * np.exp(-0.5 * planes.distance[0, cases] ** 2) / samples)
            )
            allowed = _STANDARD_ERRORS * scatter + error * np.exp(log_density(beta))
            is_suspect = ~(np.abs(beta_of(p) - beta) <= _BY_CHANCE / np.sqrt(samples) + error)
            if samples >= _MOST_SAMPLES:
                differs[cases] = is_suspect & (np.abs(p - special.ndtr(-beta)) > allowed)
                break
            cases, samples = cases[is_suspect], min(4 * samples, _MOST_SAMPLES)
    return differs


@lru_cache(maxsize=16)
def _normal_samples(dimension: int, count: int) -> Array:
    return np.random.default_rng([1, count]).standard_normal((dimension, count, 1))


def _estimate(state: LimitState, planes: Planes, samples: int) -> tuple[Array, Array]:
    """The probability of the event, and its standard error."""
    v, sums = _normal_samples(state.dimension, samples), np.zeros((2, state.cases))
    turn = (np.arange(samples) + 0.5) / samples
    for cases in slices(state.cases, _VALUES_AT_ONCE // v.size):
        for points in slices(samples, _VALUES_AT_ONCE // state.dimension):
            weights = _weights(state.take(cases), planes.take(cases), v[:, points], turn[points])
            sums[:, cases] += weights.sum(axis=0), (weights * weights).sum(axis=0)
    p, square = sums / samples
    return p, np.sqrt(np.maximum(square - p * p, 0) / samples)


def _weights(state: LimitState, planes: Planes, v: Array, turn: Array) -> Array:
    """(samples, cases), and 0 outside the event. A sample whose `turn` is below a half goes to a design point."""
    count, dimension = planes.counts.max(), state.dimension
    distance = planes.distance[:count]
    centres = planes.normal[:count] * np.where(np.isfinite(distance), distance, 0.0)[:, None, :]
    shares = 0.5 * special.softmax(special.log_ndtr(-distance), axis=0)
    width = np.sqrt(1 + distance[0] ** 2 / dimension)
    plane = (turn[:, None, None] > np.cumsum(shares, axis=0)).sum(axis=1)
    around = np.take_along_axis(centres.transpose(1, 0, 2), np.minimum(plane, count - 1)[None], axis=1)
    u = np.where(turn[:, None] < 0.5, v + around, v * width)
    density = 0.5 * np.exp(0.5 * dot(u, u) * (1 - width**-2) - dimension * np.log(width))
    for centre, share in zip(centres, shares, strict=True):
        density += share * np.exp(dot(u, centre[:, None, :]) - 0.5 * dot(centre, centre))
    return ~(planes.side * state.value(u) > 0) / density
