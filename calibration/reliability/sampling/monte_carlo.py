"""Plain Monte Carlo: the share of samples that fail, with the exact interval of Clopper and Pearson."""

import numpy as np
from scipy import special

from calibration.reliability.estimate import Estimate, Settings, from_samples, is_precise
from calibration.reliability.limit_state import LimitState
from calibration.reliability.sampling.sampler import Sampler

_WORK = 200_000_000


def interval(hits: int, count: int) -> tuple[float, float]:
    """The 95 % interval of a probability. With no hit, the one-sided 95 % bound."""
    if hits == 0:
        return 0.0, -float(np.expm1(np.log(0.05) / count))
    high = special.betaincinv(hits + 1, count - hits, 0.975) if hits < count else 1.0
    return float(special.betaincinv(hits, count - hits + 1, 0.025)), float(high)


def monte_carlo(state: LimitState, settings: Settings, least: int = 0) -> Estimate:
    sampler, random = Sampler(state), settings.generator(1)
    most = settings.samples or _WORK // sampler.cost
    failures = count = 0
    while count < most:
        size = min(sampler.chunk, most - count)
        failures += int(np.count_nonzero(sampler(random.standard_normal((state.dimension, size))) <= 0))
        count += size
        if count >= least and is_precise(failures / count, *interval(failures, count), settings.precision):
            break
        settings.progress(max(count / most, min(1.0, failures * (settings.precision / 2) ** 2)))
    event_is_survival = failures > count / 2
    hits = count - failures if event_is_survival else failures
    return from_samples(hits / count, *interval(hits, count), count, settings, sampler.note, event_is_survival)
