"""The exact P_f of every case of a batch, as the mean probability along lines (Koutsourelakis and others 2004).

The lines stand at scrambled Sobol' points, and the scatter of the scrambles gives the error. All cases use the
same points, which makes β smooth in a parameter. A limit state that is known to be smooth and monotonic, and is
curved in few directions, takes Gauss–Hermite rules of rising order first; their difference gives the error.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.normal import beta_of, log_density
from calibration.reliability.design_points.form import DesignPoints
from calibration.reliability.limit_state import LimitState
from calibration.reliability.lines.sheaves import Planes, Sheaf

_SCRAMBLES = 8
_FIRST_LINES = 16  # Of each scramble.
_VALUES_AT_ONCE = 60_000
_ORDERS = (3, 5, 7, 11)
_MOST_NODES = 700
_RULES_ALLOWANCE = 2  # The later of two rules errs by far less than their difference.


class Effort(NamedTuple):
    """Lines are doubled until the error in β is below `aim`; from `patience` lines on, `enough` will do."""

    aim: float
    patience: int
    enough: float
    most: int


@dataclass(frozen=True)
class Integrals:
    """NaN for a case without a design point."""

    beta: Array
    error: Array
    """Half the width of the 95 % interval of β, or its change from the last rule but one."""
    undefined: Array
    """The share of P_f that lies where g stops having a value before it reaches 0."""


def integrate(
    state: LimitState,
    cases: Array,
    points: DesignPoints,
    effort: Effort,
    *,
    is_smooth: bool = False,
    random: np.random.Generator | None = None,
) -> Integrals:
    """`points` are design points of any modes, each of one of the `cases`. With `random` the lines are random."""
    side = np.ones(state.cases)
    side[cases[points.beta < 0]] = -1
    result = Integrals(*np.full((3, state.cases), np.nan))
    with np.errstate(all="ignore"):
        planes = Planes.of(cases, points, side)
        sheaves = [Sheaf.of(state, side, planes, plane) for plane in range(len(planes.normal))]
        if is_smooth and sheaves:
            alone = np.isinf(planes.distance[1:, sheaves[0].cases]).all(axis=0)
            _by_rules(sheaves[0], np.flatnonzero(alone), _RULES_ALLOWANCE * effort.aim, result)
        rest = np.intersect1d(cases, np.flatnonzero(np.isnan(result.beta)))
        _by_the_better_spread(sheaves, rest, effort, random, result)
    return Integrals(side * result.beta, result.error, result.undefined)


def _in_parts(sheaf: Sheaf, chosen: Array, lines: int) -> Iterator[Sheaf]:
    size = max(1, _VALUES_AT_ONCE // (lines * sheaf.state.dimension))
    return (sheaf.take(chosen[first : first + size]) for first in range(0, len(chosen), size))


@lru_cache(maxsize=64)
def _gauss_hermite(order: int, curved: int, dimension: int) -> tuple[Array, Array]:
    """Nodes as (dimension, lines), spread over the first `curved` directions, and their weights."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(order)
    index = np.array(list(product(range(order), repeat=curved)), int).T
    spread = np.zeros((dimension, index.shape[1]))
    spread[:curved] = nodes[index]
    return spread, (weights / weights.sum())[index].prod(axis=0)


def _by_rules(sheaf: Sheaf, chosen: Array, aim: float, result: Integrals) -> None:
    """Fill in the chosen cases for which two rules agree."""
    curved = sheaf.curved_directions
    for count in np.unique(curved[chosen]):
        active, last = chosen[curved[chosen] == count], np.array(np.nan)
        orders = [order for order in _ORDERS if order ** int(count) <= _MOST_NODES]
        for order in orders if len(orders) > 1 else ():
            nodes, weights = _gauss_hermite(order, int(count), sheaf.state.dimension - 1)
            parts = _in_parts(sheaf, active, len(weights))
            beta = beta_of(np.concatenate([weights @ part.probabilities(nodes)[0] for part in parts]))
            change = np.abs(beta - last)
            settled = change <= aim
            cases = sheaf.cases[active[settled]]
            result.beta[cases], result.error[cases], result.undefined[cases] = beta[settled], change[settled], 0.0
            active, last = active[~settled], beta[~settled]
            if not len(active):
                break


@lru_cache(maxsize=32)
def _sobol(dimension: int, count: int) -> Array:
    """(dimension, scrambles, count) on (0, 1)."""
    from scipy.stats import qmc

    scrambles = [qmc.Sobol(dimension, rng=seed).random(count) for seed in range(_SCRAMBLES)]
    return np.array(scrambles).transpose(2, 0, 1) + 2.0**-31


def _by_the_better_spread(
    sheaves: list[Sheaf], active: Array, effort: Effort, random: np.random.Generator | None, result: Integrals
) -> None:
    """A case that is slow to settle tries wider lines too, and goes on with whichever did better."""
    trial = effort._replace(most=4 * effort.patience)
    _by_points(sheaves, active, trial, random, result)
    if not len(slow := active[result.error[active] > effort.enough]):
        return
    wider, by_wider = [sheaf.widened() for sheaf in sheaves], Integrals(*np.full((3, len(result.beta)), np.nan))
    _by_points(wider, slow, trial, random, by_wider)
    # Narrow lines that miss a part of the failure set give too high a β, with too small an error.
    is_better = (by_wider.error < 1.5 * result.error)[slow]
    _by_points(wider, slow[is_better], effort, random, result)
    _by_points(sheaves, slow[~is_better], effort, random, result)


def _by_points(
    sheaves: list[Sheaf], active: Array, effort: Effort, random: np.random.Generator | None, result: Integrals
) -> None:
    """Fill in the active cases, doubling the lines of each until its error is small enough."""
    sums, undefined = np.zeros((_SCRAMBLES, len(result.beta))), np.zeros(len(result.beta))
    done, count = 0, _FIRST_LINES
    while len(active):
        dimension = sheaves[0].state.dimension
        shares = (
            random.random((dimension, _SCRAMBLES, count - done)) if random else _sobol(dimension, count)[..., done:]
        )
        for sheaf, block in product(sheaves, np.array_split(shares, -(-(count - done) // 256), axis=2)):
            uniform = block.reshape(dimension, -1)
            points = special.ndtri(uniform[:-1])
            for part in _in_parts(sheaf, np.flatnonzero(np.isin(sheaf.cases, active)), uniform.shape[1]):
                probability, doubtful = part.probabilities(points, uniform[-1])
                sums[:, part.cases] += probability.reshape(_SCRAMBLES, -1, len(part.cases)).sum(axis=1)
                undefined[part.cases] += doubtful.sum(axis=0)
        estimates, lines = sums[:, active] / count, count * _SCRAMBLES
        p, scatter = estimates.mean(axis=0), estimates.std(axis=0, ddof=1) / np.sqrt(_SCRAMBLES)
        beta = beta_of(p)
        error = special.stdtrit(_SCRAMBLES - 1, 0.975) * scatter * np.exp(-log_density(beta))
        result.beta[active], result.error[active], result.undefined[active] = (
            beta,
            error,
            undefined[active] / (p * lines),
        )
        wanted = effort.aim if lines < effort.patience else effort.enough if lines < effort.most else np.inf
        active, done, count = active[error > wanted], count, 2 * count
