"""The search for the optimal factors: on wide curves first, then on ever narrower ones until real runs agree."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.codes.fitting.landscape import FLOOR_TOLERANCE, Landscape
from calibration.codes.fitting.model import minimise
from calibration.codes.fitting.rounding import is_printable, rounded
from calibration.codes.fitting.starts import better_nearby, other_hollows, scattered_starts, starts_around
from calibration.codes.fitting.task import Stopped, Task, Trial
from calibration.codes.fitting.uniqueness import check_optimum
from calibration.codes.remarks import on_solving
from calibration.members.curves import Curves
from calibration.members.required import USUAL_SLOPE, required_sizes
from calibration.notices import fit as say
from calibration.progress import Progress, silent
from calibration.status import EDGE_OF_SEARCH, FLOOR_NOT_MET, NO_DESIGN, NOT_CONVERGED

_USUAL_TARGET = 3.3  # Where the first curves lie for the objective "cost", which has no target.
_RESTARTS = 5  # Each ends in a lower hollow than the last, and a code has few.
_ROUGH_FLOOR = 0.02  # By so much the first curves may put a set under the floor, which the next stage mends.


class _Stage(NamedTuple):
    span: float
    """How far its curves reach to each side, in β."""
    starts: Callable[[Landscape, Array], Array]
    explores: bool = False
    """Whether it starts with very soft corners, so that a fit with corners cannot end in it."""
    is_wide: bool = False
    """Whether its curves reach far enough for the rounding."""


def _the_last_point(land: Landscape, point: Array) -> Array:
    return point[None]


_STAGES = (
    _Stage(2.5, scattered_starts, explores=True, is_wide=True),
    _Stage(1.0, starts_around, is_wide=True),
    *(_Stage(0.5**halvings, _the_last_point) for halvings in range(1, 7)),
)


@dataclass(frozen=True)
class Optimum:
    trial: Trial
    landscape: Landscape
    """Wide enough to look for the rounded set on."""


class Best(NamedTuple):
    sets: dict[str, Trial]
    """The "optimal" and the "rounded" one, as far as they are found."""
    stop: Stopped | None = None
    landscape: Landscape | None = None


def best_sets(task: Task, today: Trial, progress: Progress) -> Best:
    """The search starts again from today's set or the rounded one, whenever that beats the optimum."""
    printed = [today] if is_printable(task, today) else []
    try:
        best = _no_worse(task, _optimum(task, _first_curves(task, today), None, progress), today)
        for _ in range(_RESTARTS):
            try:
                printed = [task.best_of(rounded(task, best.landscape, best.trial.factors), printed)]
            except Stopped as stopped:
                return Best({"optimal": best.trial}, stopped)
            last, best = best, _no_worse(task, best, printed[0])
            if best is last:
                return Best({"optimal": best.trial, "rounded": printed[0]}, None, best.landscape)
    except Stopped as stopped:
        return Best({}, stopped)
    return Best({}, Stopped(NOT_CONVERGED, say.BEATEN()))


def _no_worse(task: Task, best: Optimum, rival: Trial) -> Optimum:
    """The optimum, or that of the rival's hollow if the rival is better."""
    if task.best_of(best.trial, [rival]) is best.trial:
        return best
    again = _optimum(task, best.landscape.curves, rival, silent)
    if task.best_of(again.trial, [rival]) is again.trial:
        return again
    if task.value(again.trial) - task.value(rival) > _uncertainty(task, rival):
        raise Stopped(NOT_CONVERGED, say.BEATEN())
    return replace(again, trial=_accepted(task, rival))  # The method cannot tell the two apart.


def _uncertainty(task: Task, trial: Trial) -> float:
    """Of the objective, from how closely β is known."""
    shifts = np.array([[1.0], [-1.0]]) * np.maximum(task.precision.floor, trial.betas.error)
    price = task.rule.members.prices(trial.size) if task.objective.is_cost else None
    moved = task.objective.penalties(trial.beta + shifts, price) - task.objective.penalties(trial.beta, price)
    return float(np.abs(moved).max(axis=0) @ task.rule.weights)


def _optimum(task: Task, curves: Curves, trial: Trial | None, progress: Progress) -> Optimum:
    """The best factors in the hollow of the trial, or without one anywhere. Or `Stopped`, with the reason."""
    point, wide = trial.factors if trial else task.free.start, curves
    for done, stage in enumerate(_STAGES[1:] if trial else _STAGES):
        progress(1 - 0.6**done)
        curves = _curves_around(task, trial, curves, stage.span) if trial else curves
        wide = curves if stage.is_wide else wide
        land = Landscape(task.free, task.objective, curves)
        ends = minimise(land, stage.starts(land, point), polish=not stage.explores)
        trial = _tried(task, ends[0])
        # Wide curves can miss a bend in β by more than the hollows differ, so real runs choose between those.
        rivals = other_hollows(land, ends) if stage.explores else ends[:0]
        trial = task.best_of(trial, task.trials(rivals), _ROUGH_FLOOR) if len(rivals) else trial
        point = trial.factors
        if not _agrees(task, trial, curves, stage) or (stage.explores and land.has_corners):
            continue  # To narrower curves around this trial.
        if land.shortfall(trial.beta.min(), task.precision.floor):
            trial = _meeting_the_floor(task, land, trial)
            point = trial.factors
        elif (nearby := better_nearby(land, point)) is None:
            return Optimum(_accepted(task, trial), replace(land, curves=wide))
        else:
            if not stage.is_wide:  # Ipopt does not settle where the objective is flat, or ends at a cliff.
                _stop_at_the_end_of_a_range(task, point)
                check_optimum(task.free, point)
            point = nearby
    raise Stopped(NOT_CONVERGED, say.UNSETTLED())


def _first_curves(task: Task, today: Trial) -> Curves:
    """Around the sizes that give each situation its target."""
    members, objective = task.rule.members, task.objective
    if objective.settings.objective != "cost" and np.isnan(objective.target).any():
        raise Stopped(NOT_CONVERGED, say.NO_TARGET())
    aim = np.maximum(np.nan_to_num(objective.target, nan=_USUAL_TARGET), objective.floor or 0.0)
    required = required_sizes(members, aim)
    fallback = np.where(np.isnan(today.size), members.scale.upper, today.size)
    size = np.where(np.isnan(required.size), fallback, required.size)
    return _known(task, task.curves(size, np.nan_to_num(required.slope, nan=USUAL_SLOPE), _STAGES[0].span), size)


def _curves_around(task: Task, trial: Trial, last: Curves, span: float) -> Curves:
    """Where the last curves were nearly right and new ones are dear, those are moved to pass through the trial."""
    if np.abs(trial.beta - last.beta(trial.size)).max() < task.precision.mendable:
        return last.through(trial.size, trial.betas.by_layer)
    return _known(task, task.curves(trial.size, last.slope(trial.size), span), trial.size)


def _known(task: Task, curves: Curves, size: Array) -> Curves:
    if curves.unknown.any():
        status = task.rule.members.betas(np.where(curves.unknown, size, np.nan), task.method).status
        reasons, row = "".join(f" {reason}" for reason in on_solving(task.rule, status)), int(curves.unknown.argmax())
        raise Stopped(NOT_CONVERGED, say.NO_BETA([row + 1], place=task.rule.place(row), reasons=reasons))
    return curves


def _tried(task: Task, point: Array) -> Trial:
    trial = task.trial(point)
    unsized = np.flatnonzero(np.isnan(trial.size) & ~task.rule.is_plain)
    if len(unsized):
        raise Stopped(NO_DESIGN, say.NO_SIZE(unsized + 1, place=task.rule.place(unsized[0])))
    if np.isnan(trial.size).any():
        raise Stopped(NOT_CONVERGED, say.NO_LOAD())
    return trial


def _agrees(task: Task, trial: Trial, curves: Curves, stage: _Stage) -> bool:
    """Wide curves must agree more closely, since their slopes are the less sure."""
    allowed = task.precision.wide_agreement if stage.is_wide else task.precision.agreement
    return bool((np.abs(trial.beta - curves.beta(trial.size)) <= np.maximum(allowed, trial.betas.error)).all())


def _meeting_the_floor(task: Task, land: Landscape, trial: Trial) -> Trial:
    """Ipopt ended under the floor. It may have stopped short, so real runs look along the way to safety."""
    for safer in task.trials(task.free.towards_safety(trial.factors)[::4]):
        if not land.shortfall(safer.beta.min(), FLOOR_TOLERANCE):
            return safer
    situation, beta = int(trial.beta.argmin()) + 1, trial.beta.min()
    reason = say.FLOOR_OUT_OF_REACH([situation], floor=task.objective.floor, situation=situation, beta=beta)
    raise Stopped(FLOOR_NOT_MET, reason)


def _stop_at_the_end_of_a_range(task: Task, point: Array) -> None:
    beside = point * (1 + 1e-3 * np.vstack([np.eye(len(point)), -np.eye(len(point))]))
    unsized = np.flatnonzero(np.isnan(task.free.sizes(beside[task.free.allows(beside)])).any(axis=0))
    if len(unsized):
        raise Stopped(EDGE_OF_SEARCH, say.END_OF_RANGE(unsized + 1, place=task.rule.place(unsized[0])))


def _accepted(task: Task, trial: Trial) -> Trial:
    """The trial with a factor that is next to its bound put on it, unless it is no true and single optimum."""
    free, point = task.free, trial.factors
    point = np.where(point - free.lower < 1e-6, free.lower, np.where(free.upper - point < 1e-6, free.upper, point))
    at_edge = ((point == free.lower) | (point == free.upper)) & ~free.bounded
    if at_edge.any():
        raise Stopped(EDGE_OF_SEARCH, say.EDGE(factor=free.names[at_edge.argmax()]))
    _stop_at_the_end_of_a_range(task, point)
    check_optimum(free, point)
    return replace(trial, factors=point)
