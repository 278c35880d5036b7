"""Importance sampling around the design points and the cut sets.

Its samples cannot show what they never reach. So it is checked by witnesses: samples of the event from another
simulation. Where a witness has a larger weight than any of its own samples had, the event was overlooked.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.survey import MOST_POINTS, SURVEYED, Survey, survey
from calibration.reliability.estimate import Estimate, Settings
from calibration.reliability.limit_state import LimitState
from calibration.reliability.sampling.mixture import Centres, Mixture, alike, by_distance
from calibration.reliability.sampling.runs import LEAST_RUNS, Runs
from calibration.reliability.sampling.sampler import Sampler
from calibration.reliability.sampling.subset import rough_subset
from calibration.reliability.sampling.system import System
from calibration.reliability.sampling.tally import OVERLOOKED, Plain, Tally, as_check, judge
from calibration.reliability.sampling.tracing import trace
from calibration.reliability.sampling.widened import Widened

_WORK, _TRACING_WORK = 80_000_000, 100_000_000
_LEAST_SAMPLES = 50_000
_FEW_VARIABLES = 12  # In more, a sample is far from every other, and is no centre.
_HEAVY = 100.0  # A witness whose weight is this many times P_f lies where few samples go.
_FEW_MISSED, _MOST_OVERLOOKED = 0.005, 0.05
_ROUNDS, _TRACED_AT_ONCE = 6, 64


class Plan(NamedTuple):
    """Where to sample, and the witnesses to check that with: one array for each simulation that gave them."""

    mixture: Mixture
    witnesses: Sequence[Array] = ()


def importance(state: LimitState, settings: Settings) -> Estimate:
    system = System(state)
    found = survey(state)
    first = found.estimate()
    if not first.ok:
        return replace(first, note=f"Needs a design point. {first.note}")
    if system.visible and state.dimension <= SURVEYED and len(found.points.beta) < MOST_POINTS:
        plan = Plan(Mixture(state.dimension, [by_distance(found.points.u, 1.0)], system.corners))
        return sample(system, plan, settings).estimate(settings)
    chains, widened = rough_subset(system, settings), Widened(system, settings)
    weighted = sample(system, planned(system, found, chains, widened), settings)
    return judge([weighted, as_check(chains.tally()), as_check(widened.tally())], settings)


def planned(system: System, found: Survey, chains: Runs, widened: Widened) -> Plan:
    """Add corners around the witnesses that the mixture misses, until it holds a fresh set of them."""
    n, sampler = system.state.dimension, Sampler(system.state)
    corners, seen, missed_before = list(system.corners), chains.witnesses(), np.inf
    centres = [by_distance(found.points.u, 0.1 if corners else 0.5), *_around(seen)]
    if n <= _FEW_VARIABLES:
        centres.append(by_distance(found.boundary, 0.15))
    for round_ in range(_ROUNDS):
        first_run = len(widened.runs)
        if widened.usable:
            widened.add(LEAST_RUNS)
        witnesses = [u for u in (seen, widened.witnesses(first_run)) if u.size]
        mixture, p = Mixture(n, centres, corners), max(chains.p, widened.p)
        missed = [_heavy(mixture, u, p) for u in witnesses]
        share = max((u.shape[1] / all_.shape[1] for u, all_ in zip(missed, witnesses, strict=True)), default=0)
        if share <= _FEW_MISSED or share > 0.8 * missed_before or (round_ and widened.spent) or round_ == _ROUNDS - 1:
            break
        missed_before, left = share, np.unique(np.hstack(missed), axis=1)
        left = left[:, widened.random.permutation(left.shape[1])]
        if widened.usable and not round_:
            centres += _around(witnesses[-1])
        while left.size and sampler.evaluations * sampler.cost < _TRACING_WORK:
            corners += trace(sampler, system.event_is_survival, left[:, :_TRACED_AT_ONCE])
            untried = left[:, _TRACED_AT_ONCE:]
            left = _heavy(Mixture(n, centres, corners), untried, p)
            if left.shape[1] > 0.9 * untried.shape[1]:
                break
    return Plan(mixture, witnesses)


def _around(witnesses: Array) -> list[Centres]:
    if not witnesses.size:
        return []
    if len(witnesses) <= _FEW_VARIABLES:
        return [alike(witnesses[:, :: witnesses.shape[1] // 48], 0.35)]
    return [alike(witnesses.mean(axis=1, keepdims=True), 0.3)]


def _heavy(mixture: Mixture, witnesses: Array, p: float) -> Array:
    return witnesses[:, mixture.log_weights(witnesses) > np.log(_HEAVY * p)]


def sample(system: System, plan: Plan, settings: Settings) -> Tally:
    """Sample the mixture until the interval is narrow enough. Sums are in logarithms, for the far tails."""
    sampler, random, mixture = Sampler(system.state), settings.generator(2), plan.mixture
    most = settings.samples or _WORK // (sampler.cost + mixture.cost)
    least = min(_LEAST_SAMPLES, most if settings.samples else most // 3)
    witness_weights = [mixture.log_weights(u) for u in plan.witnesses]
    total = squares = heaviest = -np.inf
    count, plain = 0, Plain()
    while True:
        u, is_plain = mixture.draw(random, min(sampler.chunk, 10_000, most - count))
        hits = (sampler(u) <= 0) != system.event_is_survival
        count, plain = count + len(hits), plain + Plain.of(hits[is_plain])
        if hits.any():
            weights = mixture.log_weights(u[:, hits])
            top = weights.max()
            scaled = np.exp(weights - top)
            total = np.logaddexp(total, top + np.log(scaled.sum()))
            squares = np.logaddexp(squares, 2 * top + np.log(scaled @ scaled))
            heaviest = max(heaviest, top)
        overlooked = max((float(np.mean(weights > heaviest)) for weights in witness_weights), default=0.0)
        p = float(np.exp(total) / count)
        scatter = 1.96 * np.sqrt(max(np.exp(squares - 2 * total) - 1 / count, 0.0)) if p else 0.0
        tally = Tally(
            "importance sampling",
            p,
            p * float(scatter + 2 * overlooked) if p else np.inf,
            count,
            system.event_is_survival,
            plain,
            sampler.note,
            system.doubt or (OVERLOOKED if overlooked > _MOST_OVERLOOKED else ""),
        )
        # Where the default budget will leave it rough, the time is better spent on another method.
        hopeless = not settings.samples and tally.relative_error**2 * count / most > max(settings.precision, 0.05) ** 2
        if count >= most or (count >= least and (hopeless or tally.precise(settings.precision))):
            return tally
        settings.progress(count / most)
