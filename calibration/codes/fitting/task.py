"""What a fit is asked, and a set of factors tried by real runs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.codes.fitting.landscape import FLOOR_TOLERANCE, FreeFactors
from calibration.codes.fitting.objectives import Objective
from calibration.codes.rule import Rule
from calibration.members.curves import Curves
from calibration.members.outcome import Betas
from calibration.notices.notice import Notice

_TIE = 1e-10  # Of the objective: sets with the same designs differ by rounding errors.


class Precision(NamedTuple):
    """How closely a method is followed. All but the counts are differences in β."""

    nodes: int
    agreement: float
    """Between the curves and real runs at the optimum."""
    wide_agreement: float
    floor: float
    """By how much the optimum may lie under a floor. The rounded set may not."""
    mendable: float
    """Up to this disagreement curves are moved, and not made again."""
    finalists: int
    """The rounded sets that real runs choose from."""


PRECISIONS = {
    "form": Precision(nodes=7, agreement=1e-5, wide_agreement=1e-6, floor=1e-4, mendable=0.0, finalists=8),
    "sorm": Precision(nodes=7, agreement=1e-4, wide_agreement=2e-5, floor=2e-4, mendable=0.0, finalists=8),
    "integration": Precision(nodes=5, agreement=3e-4, wide_agreement=3e-4, floor=2e-3, mendable=0.01, finalists=2),
}


class Stopped(Exception):
    """A search that ended without an answer."""

    def __init__(self, status: str, reason: Notice) -> None:
        super().__init__(reason)
        self.status, self.reason = status, reason


@dataclass(frozen=True)
class Trial:
    """The values of the free factors, and the size and β that they give each situation."""

    factors: Array
    size: Array
    betas: Betas

    @property
    def beta(self) -> Array:
        return self.betas.beta


@dataclass(frozen=True)
class Task:
    free: FreeFactors
    objective: Objective
    method: str

    @property
    def rule(self) -> Rule:
        return self.free.rule

    @property
    def precision(self) -> Precision:
        return PRECISIONS[self.method]

    def trials(self, sets: Array) -> list[Trial]:
        sizes = self.free.sizes(sets)
        betas = self.rule.members.betas(np.ascontiguousarray(sizes), self.method)
        return [Trial(sets[index], sizes[index], betas.of_set(index)) for index in range(len(sets))]

    def trial(self, point: Array) -> Trial:
        return self.trials(point[None])[0]

    def value(self, trial: Trial) -> float:
        return float(self.objective.value(trial.beta, trial.size))

    def best_of(self, first: Trial, rivals: Iterable[Trial], under_floor: float = FLOOR_TOLERANCE) -> Trial:
        """The first, unless a rival is better, within the bounds, and no further under the floor than this."""
        floor = -np.inf if self.objective.floor is None else self.objective.floor - under_floor
        for rival in rivals:
            is_allowed = self.free.allows(rival.factors) and rival.beta.min() >= floor
            if is_allowed and self.value(rival) < self.value(first) - _TIE * abs(self.value(first)):
                first = rival
        return first

    def curves(self, size: Array, slope: Array, span: float) -> Curves:
        return Curves.around(self.rule.members, size, slope, span, self.method, self.precision.nodes)
