"""Other sets that a committee might print. It would often rather leave a factor alone than gain the last per cent."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.codes.fitting.landscape import Landscape
from calibration.codes.fitting.rounding import best_on_grid, near_on_grid
from calibration.codes.fitting.task import Task, Trial

NO_CHANGE, ONE_FACTOR, TWO_FACTORS, NEXT_BEST = "no change", "one factor", "two factors", "next best"
_NEXT_BEST = 3
_PAIRED = 2  # So many of the factors that do best alone are tried with each of the others.
_FINALISTS = 2  # Of each sort of set, for real runs to choose from.
_ON_THE_FLOOR = -1e-3  # The margin above the floor that the curves must show.
_CLEARLY_DIFFERENT = 0.15  # The share by which some factor must differ.
_ALMOST_AS_GOOD = 0.02  # In β: a shift of all situations by so much would cost more than the two sets differ.
_ALMOST_THE_OBJECTIVE = 0.05  # Or as a share of the objective, for a fit that stays far from its target.


class Rival(NamedTuple):
    factors: Array
    mean: float
    least: float


@dataclass(frozen=True)
class Alternatives:
    """The curves of `landscape` propose each set, and real runs give its β."""

    task: Task
    landscape: Landscape
    today: Trial
    optimal: Trial
    rounded: Trial

    def sets(self) -> Iterator[tuple[str, Trial]]:
        yield NO_CHANGE, self.today
        count = len(self.task.free.names)
        if count > 1:
            singles = self._best_changing([[index] for index in range(count)])
            yield from self._confirmed(ONE_FACTOR, singles)
        if count > 2:
            best = {int(np.argmax(one != self.today.factors)) for one in singles[:_PAIRED]} or set(range(count))
            pairs = [list(pair) for pair in combinations(range(count), 2) if best & set(pair)]
            yield from self._confirmed(TWO_FACTORS, self._best_changing(pairs))
        others = self._on_the_grid()
        others = others[np.abs(others - self.rounded.factors).max(axis=1) > 1e-9][:_NEXT_BEST]
        yield from ((NEXT_BEST, trial) for trial in self._usable(others))

    def distant_rival(self) -> Rival | None:
        """The best set that is clearly different from the rounded one, if it is almost as good."""
        own, sets = self.rounded, self._on_the_grid()
        distant = sets[(np.abs(sets - own.factors) >= _CLEARLY_DIFFERENT * np.maximum(own.factors, 1)).any(axis=1)]
        weights, objective = self.task.rule.weights, self.task.objective
        shifts = (-_ALMOST_AS_GOOD, _ALMOST_AS_GOOD)
        shifted = max(float(objective.value(own.beta + shift, own.size)) for shift in shifts)
        allowed = max(shifted, self.task.value(own) * (1 if objective.is_cost else 1 + _ALMOST_THE_OBJECTIVE))
        for trial in self._usable(distant[:1]):
            if self.task.value(trial) <= allowed:
                return Rival(trial.factors, float(trial.beta @ weights), float(trial.beta.min()))
        return None

    def _on_the_grid(self) -> Array:
        """The printable sets near the optimum, the best first."""
        step = self.task.objective.settings.step
        return self.landscape.ranked(near_on_grid(self.landscape, self.optimal.factors, step) * step).round(10)

    def _best_changing(self, choices: list[list[int]]) -> Array:
        """For each choice of factors the best set in which the others stay as they are today; the best first."""
        free, step, found = self.task.free, self.task.objective.settings.step, []
        for chosen in choices:
            land = replace(self.landscape, free=free.only(chosen))
            for values in best_on_grid(land, self.optimal.factors[chosen], step, _ON_THE_FLOOR)[:1]:
                found.append(self.today.factors.copy())
                found[-1][chosen] = values
        changed = [one for one in found if not np.allclose(one, self.today.factors)]
        return self.landscape.ranked(np.array(changed)) if changed else np.empty((0, len(free.names)))

    def _confirmed(self, name: str, sets: Array) -> Iterator[tuple[str, Trial]]:
        yield from ((name, trial) for trial in self._usable(sets[:_FINALISTS])[:1])

    def _usable(self, sets: Array) -> list[Trial]:
        """Real runs of those that have a β everywhere and meet the floor, the best first."""
        trials = self.task.trials(sets) if len(sets) else []
        usable = [
            one for one in trials if not np.isnan(one.beta).any() and not self.landscape.shortfall(one.beta.min())
        ]
        return sorted(usable, key=self.task.value)
