"""A proposal as the review sees it, whether it came from the fit or from the sweep."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibration.arrays import Array
from calibration.codes.rule import Rule
from calibration.members.members import Members
from calibration.members.methods import checking
from calibration.study.study import Study

Sizing = Callable[[Members, Array], Array]
"""The sizes of some members, each of which is like the row that is given for it."""


def exact(members: Members, size: Array) -> Array:
    """β by integration; NaN where there is none."""
    return members.betas(size, checking(len(members))).beta


@dataclass(frozen=True)
class Proposal:
    """The rows are the situations of the code, or the load ratios of the sweep."""

    study: Study
    members: Members
    target: Array
    """Of each row; NaN where the aim is the least cost."""
    floor: float | None
    sizing: Sizing
    todays_sizing: Sizing | None
    beta: Array
    """Exact, under the proposal; NaN where that is not known."""
    weights: Array
    factors: Mapping[str, float] | None = None
    """All the code's factors, if the proposal is one set for every row."""

    @classmethod
    def of_factors(
        cls, rule: Rule, factors: Mapping[str, float], target: Array, floor: float | None, beta: Array
    ) -> Proposal:
        def by(factors: Mapping[str, float]) -> Sizing:
            return lambda members, _: members.sizes(factors)

        return cls(
            rule.study, rule.members, target, floor, by(factors), by(rule.code.factors), beta, rule.weights, factors
        )

    @cached_property
    def aim(self) -> Array:
        """The target or, where the aim is the least cost, the mean β that this brings."""
        known = ~np.isnan(self.beta) & (self.weights > 0)
        mean = np.average(self.beta[known], weights=self.weights[known]) if known.any() else np.nan
        return np.where(np.isnan(self.target), mean, self.target)
