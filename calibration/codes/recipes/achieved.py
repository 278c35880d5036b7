"""The β that a recipe's factor achieves in a study, and the factor that the full calculation would choose."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.codes.check import APPROXIMATE, Check
from calibration.codes.remarks import on_solving
from calibration.codes.rule import Rule
from calibration.codes.summary import beta_statistics, weighted_means
from calibration.errors import InputError, located
from calibration.members.outcome import Betas
from calibration.notices import recipes as say
from calibration.notices.notice import Notice
from calibration.roots import Evaluation, rising_roots
from calibration.spelling import unknown
from calibration.status import NOT_CONVERGED, OK
from calibration.study.editing.adopt import with_statistic
from calibration.study.editing.finding import Finding
from calibration.study.editing.place import Place, place_of
from calibration.study.study import Study
from calibration.wording import counted

_CLOSE = {"form": 1e-8, "sorm": 1e-6, "integration": 3e-4}
"""The miss in the mean β that will do."""
_JUMP = 0.002  # Integration's β may step over the target by its error. A larger miss is no root.
_USUAL_SLOPE = 4.0  # The fall in β for a unit of ln φ.
_LONGEST_STEP = 0.7  # In ln φ.


class Proposal(NamedTuple):
    """A resistance by the tests, and the recipe's design value for it. Both are multiples of the same value."""

    resistance: Finding
    factor: float


class Achieved(NamedTuple):
    mean: float
    least: float
    full_factor: float
    status: str
    notes: list[Notice]


def plain_rows(rule: Rule, recipe: str) -> Array:
    """The situations that have a plain resistance; there must be some."""
    if not rule.is_plain.any():
        raise InputError(
            f"{recipe} gives one factor on a whole resistance, and every situation here is a member by formula. "
            "Add a plain resistance under [resistances], or use `recipe design-values`, `design-point` or `fit`."
        )
    return np.flatnonzero(rule.is_plain)


def factored_loads(rule: Rule) -> Array:
    """The largest combination under today's factors, in situations that all have a plain resistance."""
    rule.design(rule.factors())  # This refuses a faulty rule.
    ((_, kind),) = rule.members.kinds
    return np.broadcast_to(np.maximum(kind.design_effect(rule.factors()), 0.0), len(rule))


def betas_at(rule: Rule, size: Array) -> tuple[Betas, list[Notice]]:
    """By the study's method, with all that is to be said of them."""
    method = rule.study.method
    betas = rule.members.betas(size, method)
    notes = list(on_solving(rule, betas.status))
    if method in APPROXIMATE and np.isfinite(betas.beta).any():
        weights = rule.weights if rule.weights.any() else np.ones(len(rule))
        check = Check.of(rule.members, size, betas.beta, weights, method)
        notes += check.warnings(" under the recipe", numbers=rule.rows + 1)
    return betas, notes


@dataclass(frozen=True)
class Comparison:
    """The situations of a study in which tests stand for the resistance. The load factors are today's."""

    study: Study
    rows: Array
    resistances: list[str]
    factored: Array
    target: float
    notes: list[Notice]

    @classmethod
    def within(cls, study: Study, key: str | None, target: float, notes: list[Notice]) -> Comparison:
        """Those of the resistance under `key`, or else all that have a plain one."""
        whole = Rule.of(study)
        rows = plain_rows(whole, "this recipe") if key is None else _rows_of(whole, key)
        names = list(dict.fromkeys(whole.names[rows]))
        for place in (Place("resistances", name, part) for name in names for part in (None, "model")):
            for column in place.columns(study):
                reason = f"the column {column} gives situations a statistic of their own, in place of the tests'"
                raise InputError(f"{reason}; remove the column.", str(place))
        said = [*whole.warnings(), *notes]
        if len(names) > 1:
            said.append(say.SEVERAL_RESISTANCES(names=", ".join(names)))
        if key is None and len(rows) < len(whole):
            said.append(say.MEMBERS_LEFT_OUT(count=counted(len(whole) - len(rows), "situation")))
        return cls(study, rows, names, factored_loads(whole.take(rows)), target, said)

    def of(self, proposal: Proposal) -> Achieved:
        study = self.study
        with located("the tests as a resistance"):
            for name in self.resistances:
                study = with_statistic(study, f"resistances.{name}", proposal.resistance)
        rule = Rule.of(study).take(self.rows)
        betas, notes = betas_at(rule, self.factored / proposal.factor)
        notes += [say.MODEL_IGNORED(name=name) for name in self.resistances if study.resistances[name].model]
        row = beta_statistics(betas, rule.weights).iloc[0]
        full, status = self._full_factor(rule, proposal.factor, row["beta_mean"]), row["status"]
        if status == OK and np.isnan(full):
            status = NOT_CONVERGED
            notes.append(say.NO_FULL_FACTOR(target=self.target))
        return Achieved(row["beta_mean"], row["beta_min"], full, status, notes)

    def _full_factor(self, rule: Rule, factor: float, beta: float) -> float:
        """The factor at which the weighted mean β is the target, sought from one whose mean β is known."""
        method, one_group = self.study.method, np.zeros(len(rule), int)

        def excess(log_size: Array, _: Array) -> Evaluation:
            betas = rule.members.betas(self.factored * np.exp(log_size), method)
            miss = weighted_means(betas.beta, rule.weights, one_group) - self.target
            misses.append(miss[0])
            return Evaluation(miss, is_close=np.abs(miss) < _CLOSE[method])

        misses = [beta - self.target]
        guess = -np.log([factor]) - np.clip(misses[0] / _USUAL_SLOPE, -_LONGEST_STEP, _LONGEST_STEP)
        root = rising_roots(excess, guess, _USUAL_SLOPE, within=1e-9, longest=_LONGEST_STEP)
        return float(np.exp(-root.x[0])) if abs(misses[-1]) < _JUMP else np.nan


def _rows_of(rule: Rule, key: str) -> Array:
    study, place = rule.study, place_of(rule.study, key)
    if place.section != "resistances" or place.part or place.name in study.members:
        reason = "the tests must stand for a whole plain resistance; write resistances.NAME."
        raise InputError(f"{reason} For a member by formula, adopt them with `stats`, and use `fit`.", key)
    if place.name not in study.resistances:
        raise unknown("resistance", place.name, study.resistances)
    if not (rule.names == place.name).any():
        raise InputError("no situation has this resistance.", key)
    return np.flatnonzero(rule.names == place.name)
