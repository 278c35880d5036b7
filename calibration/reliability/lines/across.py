"""The mean probability over the lines of every case (Koutsourelakis and others 2004).

The lines stand at scrambled Sobol' points, and the scatter of the scrambles gives the error. All cases use the
same points, which makes β smooth in a parameter. A limit state that is known to be smooth and monotonic, and is
curved in few directions, takes Gauss–Hermite rules of rising order first; their difference gives the error.
"""

from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.normal import beta_of, log_density
from calibration.reliability.limit_state import LimitState
from calibration.reliability.lines.bundles import Bundles
from calibration.reliability.lines.planes import Planes
from calibration.threads import slices

SCRAMBLES = 8
_FIRST_LINES, _PILOT_LINES, _LINES_AT_ONCE = 16, 64, 512  # Of each scramble.
_ORDERS = (3, 5, 7, 11)
_MOST_NODES = 700
_RULES_ALLOWANCE = 2  # The later of two rules errs by far less than their difference.
_IRREGULAR = 0.01  # If trial points change this share of P_f, every crossing is looked for.
_MUCH_WORK, _AFTER_MUCH_WORK = 2**15, 0.003  # The lines of a case's bundles, and the error that then will do.
_SCANNING_WORK = 8  # That of a line with all its crossings, in lines with one.
_LAST_STEP = 0.01  # To a crossing. The error after it is far smaller.


class Effort(NamedTuple):
    """Lines are doubled until the error in β is below `aim`; from `patience` lines on, `enough` will do.

    The lines of all the bundles of a case count, up to `most`.
    """

    aim: float
    patience: int
    enough: float
    most: int


class Integrals(NamedTuple):
    """Of the event. NaN for a case without a plane."""

    beta: Array
    error: Array
    """Half the width of the 95 % interval of β, or its change from the last rule but one."""
    undefined: Array
    """The share of the probability that lies where g stops having a value before it reaches 0."""


def integrate(
    state: LimitState, planes: Planes, effort: Effort, *, is_smooth: bool = False, seed: int | None = None
) -> Integrals:
    """With a `seed` the lines stand at random."""
    result = Integrals(*np.full((3, state.cases), np.nan))
    with np.errstate(all="ignore"):
        bundles = Bundles.of(state, planes, min(10 * effort.aim, _LAST_STEP))
        if is_smooth:
            _by_rules(bundles.take(np.flatnonzero(bundles.planes.counts == 1)), _RULES_ALLOWANCE * effort.aim, result)
            bundles = bundles.take(np.flatnonzero(np.isnan(result.beta[bundles.case])))
        is_odd = _by_points(bundles, effort._replace(most=min(effort.patience, effort.most)), seed, result)
        bundles = _to_go_on_with(bundles, is_odd, ~(result.error <= effort.enough))
        if len(bundles):
            bundles = bundles.refitted(*_normal_and_trial(sobol(state.dimension, _PILOT_LINES)))
        while len(bundles):
            is_odd = _by_points(bundles, effort, seed, result)
            bundles = _to_go_on_with(bundles, is_odd, np.zeros(state.cases, bool))
    return result


def _to_go_on_with(bundles: Bundles, is_odd: Array, is_slow: Array) -> Bundles:
    """Those of the slow cases, and of the cases with an odd bundle. An odd one is scanned from now on."""
    again = is_slow[bundles.case] | np.isin(bundles.case, bundles.case[is_odd])
    return replace(bundles, is_scanned=bundles.is_scanned | is_odd).take(np.flatnonzero(again))


@lru_cache(maxsize=64)
def _gauss_hermite(order: int, curved: int, dimension: int) -> tuple[Array, Array]:
    """Nodes as (dimension, lines), spread over the first `curved` directions, and their weights."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(order)
    index = np.array(list(product(range(order), repeat=curved)), int).T
    spread = np.zeros((dimension, index.shape[1]))
    spread[:curved] = nodes[index]
    return spread, (weights / weights.sum())[index].prod(axis=0)


def _by_rules(bundles: Bundles, aim: float, result: Integrals) -> None:
    """Fill in the cases for which two rules agree."""
    curved = bundles.curved_directions
    for count in np.unique(curved):
        active, last = bundles.take(np.flatnonzero(curved == count)), np.array(np.nan)
        orders = [order for order in _ORDERS if order ** int(count) <= _MOST_NODES]
        for order in orders if len(orders) > 1 else ():
            nodes, weights = _gauss_hermite(order, int(count), bundles.state.dimension - 1)
            beta = beta_of(weights @ active.along(nodes).probability)
            change = np.abs(beta - last)
            settled = change <= aim
            cases = active.case[settled]
            result.beta[cases], result.error[cases], result.undefined[cases] = beta[settled], change[settled], 0.0
            active, last = active.take(np.flatnonzero(~settled)), beta[~settled]
            if not len(active):
                break


@lru_cache(maxsize=32)
def sobol(dimension: int, count: int) -> Array:
    """(dimension, scrambles, count) on (0, 1)."""
    from scipy.stats import qmc

    scrambles = [qmc.Sobol(dimension, rng=seed).random(count) for seed in range(SCRAMBLES)]
    return np.array(scrambles).transpose(2, 0, 1) + 2.0**-31


def _normal_and_trial(shares: Array) -> tuple[Array, Array]:
    """The lines' places across their plane, and a uniform number for each line's trial points."""
    uniform = shares.reshape(len(shares), -1)
    return special.ndtri(uniform[:-1]), uniform[-1]


def half_width(estimates: Array) -> Array:
    """Of the 95 % interval of the mean over the scrambles."""
    return special.stdtrit(SCRAMBLES - 1, 0.975) * estimates.std(axis=0, ddof=1) / np.sqrt(SCRAMBLES)


def _by_points(bundles: Bundles, effort: Effort, seed: int | None, result: Integrals) -> Array:
    """Fill in the bundles' cases, doubling the lines until the error is small enough.

    It gives up on a case whose lines are irregular, and says which of its bundles are so.
    """
    cases, starts, owner = np.unique(bundles.case, return_index=True, return_inverse=True)
    sums, counts = np.zeros((3, SCRAMBLES, len(bundles))), np.ones(len(bundles))
    random, dimension = np.random.default_rng(seed), bundles.state.dimension
    active, done, count = np.arange(len(bundles)), 0, _FIRST_LINES
    is_irregular, is_odd = np.zeros(len(cases), bool), np.zeros(len(bundles), bool)
    while len(active):
        shares = sobol(dimension, count) if seed is None else random.random((dimension, SCRAMBLES, count))
        part, shares = bundles.take(active), shares[..., done:]
        for block in slices(count - done, _LINES_AT_ONCE):
            found = np.array(part.along(*_normal_and_trial(shares[..., block])))
            sums[..., active] += found.reshape(3, SCRAMBLES, -1, len(active)).sum(axis=2)
        counts[active] = count
        estimates, undefined, irregular = np.add.reduceat(sums / counts, starts, axis=2)
        p = estimates.mean(axis=0)
        per_beta = np.exp(log_density(beta_of(p)))
        error = half_width(estimates) / per_beta
        result.beta[cases], result.error[cases], result.undefined[cases] = beta_of(p), error, undefined.mean(axis=0) / p
        is_odd = sums[2].mean(axis=0) / counts > _IRREGULAR * p[owner] / bundles.planes.counts
        is_irregular = irregular.mean(axis=0) > _IRREGULAR * p
        work = np.add.reduceat(counts * SCRAMBLES * np.where(bundles.is_scanned, _SCANNING_WORK, 1), starts)
        enough = [np.inf, max(effort.enough, _AFTER_MUCH_WORK), effort.enough]
        wanted = np.select([work >= effort.most, work > _MUCH_WORK, work >= effort.patience], enough, effort.aim)
        # The bundles that stop early have, all together, under half the error that is aimed at.
        matters = half_width(sums[0] / counts) > effort.aim * per_beta[owner] / (2 * bundles.planes.counts)
        going = ((error > wanted) & ~is_irregular)[owner] & matters
        active, done, count = active[going[active]], count, 2 * count
    return is_odd & is_irregular[owner]
