"""Today's, the fitted and any other sets of factors side by side."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from calibration.arrays import Array
from calibration.codes.fit import Calibration, compare_sets
from calibration.codes.rule import Rule
from calibration.codes.scenarios import exact_figures
from calibration.codes.summary import set_summary
from calibration.members.outcome import Betas

Factors = Mapping[str, float]


@dataclass(frozen=True)
class Comparison:
    summary: pd.DataFrame
    """A row for each set, with the exact figures beside those of FORM or SORM."""
    betas: Mapping[str, Array]
    """β of every situation, by set."""


def sets_of(rule: Rule, fitted: Calibration | None) -> dict[str, Factors]:
    """Today's factors as "current", and the "optimal" and the "rounded" ones if the fit found them."""
    sets: dict[str, Factors] = {"current": rule.factors()}
    if fitted is None:
        return sets
    for name in ("optimal", "rounded"):
        values = fitted.factors.set_index("factor")[name]
        if values.notna().all():
            sets[name] = rule.factors(values.to_dict())
    return sets


def compare(rule: Rule, sets: Mapping[str, Factors]) -> Comparison:
    """The changes in size are against the first set."""
    summary, betas = compare_sets(rule, sets)
    exact = pd.DataFrame([exact_figures(rule, sets[name], betas[name]) for name in sets])
    return Comparison(summary.join(exact), betas)


def betas_under(rule: Rule, factors: Factors) -> Betas:
    """By the study's method."""
    return rule.members.betas(rule.design(factors).size, rule.study.method)


def summary_with(summary: pd.DataFrame, rule: Rule, name: str, factors: Factors, betas: Betas) -> pd.DataFrame:
    """One more row, against today's sizes, without solving the other sets again."""
    row = set_summary(name, betas, rule.design(factors).size, rule.design(rule.factors()).size, rule.weights)
    row |= exact_figures(rule, factors, betas.beta)
    return pd.concat([summary, pd.DataFrame([row])], ignore_index=True)
