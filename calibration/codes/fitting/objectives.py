"""What a fit minimises: a weighted sum of one penalty for each situation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.codes.rule import Rule
from calibration.codes.summary import weighted_means
from calibration.errors import InputError, check_positive
from calibration.formula.operations import NUMPY
from calibration.members.kind import Arithmetic
from calibration.notices import code as say
from calibration.notices.notice import Notice
from calibration.optimum.costs import reduced_cost
from calibration.optimum.targets import convert_target
from calibration.probability.normal import pf_of
from calibration.spelling import quoted
from calibration.study.sections.code import HIGHEST_TARGET, Fit
from calibration.study.study import Study
from calibration.wording import counted

_ON_ARRAYS = Arithmetic({**NUMPY, "normal_tail": pf_of})
_LIND = 4.35  # Lind's constant, with which falling short of the target costs more than passing it.


def in_study_period(study: Study, beta: float, period: float | None) -> tuple[float, list[Notice]]:
    """A target for the years of the study's β, and the words for a conversion if it took one."""
    if not 0 <= beta <= HIGHEST_TARGET:
        raise InputError(f"must be from 0 to {HIGHEST_TARGET}, not {beta:g}.", "target_beta")
    check_positive(target_period=period)
    if period is None or period == study.beta_period:
        return beta, []
    if study.beta_period is None:
        raise InputError("cannot be converted until the study has a `reference_period`.", "target_period")
    converted = float(convert_target(beta, period, study.beta_period)["beta"].iloc[0])
    years, own_years = counted(period, "year"), counted(study.beta_period, "year")
    return converted, [say.TARGET_CONVERTED(beta=beta, converted=converted, period=years, own_period=own_years)]


@dataclass(frozen=True)
class Objective:
    rule: Rule
    settings: Fit
    target: Array
    """Of each situation; NaN for the objective "cost"."""
    floor: float | None
    notes: tuple[Notice, ...]

    @classmethod
    def of(cls, rule: Rule, settings: Fit, current: Array) -> Objective:
        notes: list[Notice] = []

        def converted(beta: float) -> float:
            beta, words = in_study_period(rule.study, beta, settings.target_period)
            notes.extend(words)
            return beta

        given, target = settings.target_beta, np.full(len(rule), np.nan)
        names = rule.names
        for name in dict.fromkeys(names) if isinstance(given, dict) else [""] * (given is not None):
            value = given.get(name) if isinstance(given, dict) else given
            rows = np.flatnonzero(names == name) if name else np.arange(len(rule))
            if value is None:
                raise InputError(f"give {quoted(name)} its target too.", "fit", "target_beta")
            today = weighted_means(current[rows], rule.weights[rows], 0 * rows)[0]
            target[rows] = today if isinstance(value, str) else converted(value)
        floor = None if settings.beta_min is None else converted(settings.beta_min)
        return cls(rule, settings, target, floor, tuple(dict.fromkeys(notes)))

    @property
    def is_cost(self) -> bool:
        return self.settings.objective == "cost"

    def penalties(
        self, beta: Any, price: Any, rows: Array | slice = slice(None), arithmetic: Arithmetic = _ON_ARRAYS
    ) -> Any:
        """squared: d². lind: cd − 1 + exp(−cd), with d = β − target. cost: price + (g/k)·Φ(−β)."""
        algebra = arithmetic.algebra
        if self.is_cost:
            return reduced_cost(price, self.settings.cost_ratio, algebra["normal_tail"](beta))
        d = beta - arithmetic.lift(self.target[rows])
        return d * d if self.settings.objective == "squared" else _LIND * d - 1 + algebra["exp"](-_LIND * d)

    def value(self, beta: Array, size: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.penalties(beta, self.rule.members.prices(size) if self.is_cost else None) @ self.rule.weights
