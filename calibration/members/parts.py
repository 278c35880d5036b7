"""The random variables and the parameters of one limit state, collected while its formula is put together."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import Any

from calibration.arrays import Array
from calibration.formula.compose import Composer, Term
from calibration.members.values import Values
from calibration.probability.marginal import Distribution
from calibration.reliability.histories.history import AGE
from calibration.study.contents import AGE_IN_TRENDS
from calibration.study.sections.members import LOAD_EFFECT
from calibration.study.sections.statistics import Load, Resistance
from calibration.study.study import Study

SIZE = "the size"
"""The symbol of the member's size in every limit state."""
RESISTANCE = "resistance"


def model_of(role: str) -> str:
    """The role of a resistance's or a load's model uncertainty."""
    return f"{role}_model"


def marginals_by_role(study: Study, kind: str) -> dict[str, Distribution]:
    """All that a member or a resistance of the study may have, with each load at its maximum."""
    owners: dict[str, Load | Resistance] = dict(study.loads)
    if kind in study.resistances:
        owners[RESISTANCE] = study.resistances[kind]
    statistics = {**study.variables, **owners, LOAD_EFFECT: study.load_effect}
    statistics |= {model_of(role): owner.model for role, owner in owners.items()}
    marginals = {role: statistic.marginal for role, statistic in statistics.items() if statistic}
    return marginals | {name: study.acting(name) for name in study.loads}


@dataclass
class Parts:
    """For members of one kind, with the same loads acting and the same one leading.

    Symbols are numbered as they are met, so that members of other resistances and loads get the same formula.
    A *role* is the name that results give a variable: "resistance", "load_effect", a load's or a variable's name.
    """

    values: Values
    study: Study
    """With the statistics of these rows."""
    leading: str
    is_yearly: bool = False
    """Whether each load has the distribution of its value in one year, and not of its maximum."""
    composer: Composer = field(default_factory=Composer)
    marginals: dict[str, Distribution] = field(default_factory=dict)
    symbols: dict[str, str] = field(default_factory=dict)
    """By role."""
    parameters: dict[str, Array] = field(default_factory=dict)

    @property
    def acting_loads(self) -> list[str]:
        return [name for name, q in self.values.loads.items() if q[0]]

    def size(self) -> Term:
        return self.composer.symbol(SIZE)

    def age(self) -> Term:
        """At the end of the reference period, unless a history sets it."""
        self.parameters[AGE] = self.values.life
        return self.composer.symbol(AGE)

    def trended(self, name: str, term: Term) -> Term:
        """Times the trend of this resistance or load, if it has one."""
        trend = self.values.study.trends.get(name) if self.values.past is not None else None
        if not trend:
            return term
        columns = {name: self.parameter(values) for name, values in self.values.inputs.items() if name in trend.names}
        return term * self.composer.inserted(trend, columns | {AGE_IN_TRENDS: self.age()})

    def random(self, role: str, marginal: Distribution) -> Term:
        symbol = self.symbols.setdefault(role, f"variable {len(self.symbols) + 1}")
        self.marginals[symbol] = marginal
        return self.composer.symbol(symbol)

    def parameter(self, value: Any) -> Term:
        symbol = f"parameter {len(self.parameters) + 1}"
        self.parameters[symbol] = value
        return self.composer.symbol(symbol)

    def load(self, name: str) -> Term:
        """Q·X·Θ."""
        term = self.parameter(self.values.loads[name])
        if name in self.acting_loads:
            load = self.study.loads[name]
            yearly = load.maximum_in(max(load.period or 1, 1)) if self.is_yearly else None
            term = term * self.random(name, yearly or self.study.acting(name, self.leading))
            if load.model:
                term = term * self.random(model_of(name), load.model.marginal)
            term = self.trended(name, term)
        return term

    def effect(self, loads: dict[str, Term]) -> Term:
        """Θ_E·Σ Q·X·Θ."""
        total = reduce(add, [loads[name] for name in self.acting_loads] or [self.parameter(0.0)])
        uncertainty = self.study.load_effect
        return total * self.random(LOAD_EFFECT, uncertainty.marginal) if uncertainty else total
