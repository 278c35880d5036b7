"""The best set of factors on the grid that a specification prints.

Factors make up for one another, so the best printed set often lies several steps along a valley from the
optimum. The grid points nearest to it *in their effect on the designs* are listed by a beam search, ranked
by the objective, and the best is improved by single and double steps until none helps.
"""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

from calibration.arrays import Array
from calibration.codes.fitting.landscape import FLOOR_TOLERANCE, Landscape
from calibration.codes.fitting.task import Stopped, Task, Trial
from calibration.notices import fit as say
from calibration.status import FLOOR_NOT_MET, NO_DESIGN, NOT_CONVERGED

_KEPT = 8  # Sets that the curves propose to real runs.
_RIDGE = 0.02  # In the logarithm of the sizes.
_FLOOR_ALLOWANCES = (1e-3, FLOOR_TOLERANCE, FLOOR_TOLERANCE, -1e-3, -0.02)
"""By how much a proposed set may lie under the floor in each round. Later rounds ask for a margin above it."""


def rounded(task: Task, land: Landscape, optimum: Array) -> Trial:
    """The best printed set by real runs, or `Stopped`.

    If they put every set that the curves propose under the floor, the curves are corrected and asked again.
    """
    step = task.objective.settings.step
    for allowance in _FLOOR_ALLOWANCES:
        sets = _finalists(land, best_on_grid(land, optimum, step, allowance))[: task.precision.finalists]
        if not len(sets):
            raise Stopped(NO_DESIGN, say.NO_MULTIPLE(step=step))
        trials = [trial for trial in task.trials(sets) if not np.isnan(trial.beta).any()]
        if not trials and np.isnan(task.free.sizes(sets)).any(axis=1).all():
            raise Stopped(NO_DESIGN, say.ROUNDED_NO_SIZE(step=step))
        if not trials:
            raise Stopped(NOT_CONVERGED, say.ROUNDED_NO_BETA())
        usable = [trial for trial in trials if not land.shortfall(trial.beta.min())]
        if usable:
            return min(usable, key=task.value)
        land = replace(land, curves=land.curves.through(trials[0].size, trials[0].betas.by_layer))
    raise Stopped(FLOOR_NOT_MET, say.ROUNDED_UNDER_FLOOR(step=step))


def is_printable(task: Task, trial: Trial) -> bool:
    steps = trial.factors / task.objective.settings.step
    return bool(np.abs(steps - np.round(steps)).max() < 1e-9)


def _finalists(land: Landscape, sets: Array) -> Array:
    """Real runs need only decide between sets that the curves find nearly as good, or nearly on the floor."""
    if not len(sets):
        return sets
    values, least = land.evaluate(sets)
    return (
        sets
        if land.shortfall(least[0], -0.01)
        else sets[~(values > values[0] + 0.02 * abs(values[0]) + 1e-4 * land.unit)]
    )


def _ends_of_grid(land: Landscape, step: float) -> tuple[Array, Array]:
    return np.ceil(land.free.lower / step - 1e-9), np.floor(land.free.upper / step + 1e-9)


def near_on_grid(land: Landscape, optimum: Array, step: float) -> Array:
    """In multiples of the step, the sets within the bounds whose designs are nearest to those of the optimum."""
    free, (lowest, highest) = land.free, _ends_of_grid(land, step)
    effect = free.jacobian(optimum) * np.sqrt(free.rule.weights + 1e-3 / len(free.rule))[:, None] * step
    width = int(np.clip(min(3_000_000 // free.rule.work, 60 * 4 ** len(optimum)), 300, 20_000))
    return _nearest(effect.T @ effect + 1e-20 * np.eye(len(optimum)), optimum / step, lowest, highest, width)


def best_on_grid(land: Landscape, optimum: Array, step: float, tolerance: float) -> Array:
    """A few sets, the best first, for real runs to choose from. None if the bounds hold no grid point.

    A set may lie under the floor by `tolerance`, since the curves may err by so much.
    """
    free, n, (lowest, highest) = land.free, len(optimum), _ends_of_grid(land, step)
    if (lowest > highest).any():
        return np.empty((0, n))
    points = near_on_grid(land, optimum, step)
    if land.objective.floor is not None:  # All of the nearest points may lie under it.
        points = np.vstack([points, np.clip(np.round(free.towards_safety(optimum) / step), lowest, highest)])

    def ranked(points: Array) -> Array:
        best = land.ranked(np.unique(points, axis=0) * step, tolerance)[: 8 * _KEPT]
        return np.round(_without_twins(land, optimum, best) / step)

    unit = np.eye(n)
    doubles = [a * i + b * j for i, j in combinations(unit, 2) for a, b in product((1, -1), repeat=2)]
    moves = np.vstack([unit, -unit, *doubles])
    best = ranked(points)[:_KEPT]
    for _ in range(200):
        around = np.clip(best[0] + moves, lowest, highest)
        last, best = best, ranked(np.vstack([best, around]))[:_KEPT]
        if np.array_equal(best[0], last[0]):
            break
    return np.round(best * step, 10)


def _without_twins(land: Landscape, optimum: Array, sets: Array) -> Array:
    """Leave out sets with the optimum's designs and a ridge in between, such as γ·ψ and 1/ψ in place of γ and ψ."""
    sizes = land.free.log_sizes(np.vstack([optimum, sets, (optimum + sets) / 2]))
    own, halfway = np.split(np.sqrt((sizes[1:] - sizes[0]) ** 2 @ land.free.rule.weights), 2)
    is_twin = (halfway > own + _RIDGE) & ((sets > 1) != (optimum > 1)).any(axis=1)
    return sets if is_twin.all() else sets[~is_twin]


def _nearest(metric: Array, centre: Array, lowest: Array, highest: Array, width: int) -> Array:
    """About `width` whole points with the least (x − centre)ᵀ·metric·(x − centre), fixed one axis at a time."""
    n = len(centre)
    upper = np.linalg.cholesky(metric + 1e-10 * np.trace(metric) * np.eye(n)).T
    reach = 60 if n <= 3 else 12
    points, distance = centre[None].copy(), np.zeros(1)
    for axis in reversed(range(n)):
        pull = (points - centre) @ upper[axis]
        middle = np.clip(np.round(centre[axis] - pull / upper[axis, axis]), lowest[axis], highest[axis])
        values = middle[:, None] + np.arange(-reach, reach + 1)
        total = distance[:, None] + (pull[:, None] + upper[axis, axis] * (values - centre[axis])) ** 2
        total[(values < lowest[axis]) | (values > highest[axis])] = np.inf
        kept = np.argsort(total, axis=None)[: min(width, np.isfinite(total).sum())]
        points, distance = points[kept // values.shape[1]], total.ravel()[kept]
        points[:, axis] = values.ravel()[kept]
    return points
