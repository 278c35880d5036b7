"""What every kind of member answers: the size that the code gives it, its price, and its limit state."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.formula.operations import NUMPY, Algebra
from calibration.members.parts import Parts, marginals_by_role, model_of
from calibration.members.values import Values
from calibration.study.sections.members import EFFECT, LOAD_EFFECT

Factors = Mapping[str, Any]
"""Numbers; or arrays of the shape (sets, 1), which give one row of results for each set; or a solver's symbols."""


class Arithmetic(NamedTuple):
    """How to compute: on numpy's arrays, or on the symbols of an optimisation model."""

    algebra: Algebra = NUMPY
    """For the formulas of the study. A solver may round their corners off."""
    sharp: Algebra = NUMPY
    """The same without that."""
    lift: Callable[[Any], Any] = np.asarray
    """Turns a column of the situations into the algebra's kind of vector."""


ON_ARRAYS = Arithmetic()


class Design(NamedTuple):
    size: Array
    """NaN where no size in the range serves."""
    governing: Array
    """The index of the design check that asks for it, or −1 where the lower end of the range serves."""


@dataclass(frozen=True)
class Kind(ABC):
    """The situations of a table that are members of one kind."""

    values: Values

    @property
    @abstractmethod
    def size_range(self) -> tuple[float, float]: ...

    @property
    @abstractmethod
    def checks(self) -> tuple[str, ...]:
        """The design checks in words or formulas."""

    @property
    @abstractmethod
    def work(self) -> int:
        """The cost of sizing one member, in that of a plain resistance."""

    @property
    @abstractmethod
    def has_corners(self) -> bool:
        """Whether the size may be a kinked function of the factors, apart from the largest combination."""

    @property
    def has_price(self) -> bool:
        return True

    @abstractmethod
    def factored_in(self) -> dict[str, Array]:
        """For each name of `resistance_factors` that the design uses, whether each member uses it."""

    def serves_again(self, factors: Factors, size: Array) -> Array:
        """Whether larger sizes first fail the checks and then pass them, as they do beyond a pole."""
        return np.zeros(len(size), bool)

    @abstractmethod
    def design(self, factors: Factors) -> Design:
        """The smallest size that satisfies the code."""

    @abstractmethod
    def demands(self, factors: Factors, design_effect: Any, near: Any, arithmetic: Arithmetic = ON_ARRAYS) -> list[Any]:
        """The size that each check asks for, in closed form: exact at the size `near`, and right to first order."""

    @abstractmethod
    def price(self, size: Any, arithmetic: Arithmetic = ON_ARRAYS) -> Any:
        """What the member costs; an InputError if the study does not say."""

    @abstractmethod
    def size_at(self, value_of: Callable[[str], Any]) -> Design:
        """The smallest size that does not fail, with the marginal of each role at this value."""

    @abstractmethod
    def size_offset(self) -> Array:
        """A number c ≥ 0 with which β is nearly linear in ln(size + c), over the whole range."""

    @abstractmethod
    def modes(self, parts: Parts) -> list[Expression]:
        """The limit states, built from the random parts of a group of these members."""

    def survived(self, parts: Parts) -> list[Expression]:
        """What is known to have been above 0, built in the same way."""
        return []

    @cached_property
    def break_even(self) -> Design:
        """The smallest size that does not fail with every variable at its median, and every load at its maximum."""
        medians: dict[str, Array] = {}
        for rows, study in self.values.groups([self.values.kind]):
            for role, marginal in marginals_by_role(study, study.kinds[self.values.kind[rows[0]]]).items():
                medians.setdefault(role, np.ones(len(self.values)))[rows] = marginal.from_normal(np.array(0.0))
        return self.size_at(lambda role: medians.get(role, 1.0))

    def loads_at(self, value_of: Callable[[str], Any]) -> dict[str, Any]:
        """Each load and `effect`, with the marginal of each role at this value."""
        loads = {name: q * value_of(name) * value_of(model_of(name)) for name, q in self.values.loads.items()}
        return loads | {EFFECT: value_of(LOAD_EFFECT) * np.sum(list(loads.values()), axis=0)}

    def given(self, factors: Factors, arithmetic: Arithmetic = ON_ARRAYS) -> dict[str, Any]:
        """The factors, and everything else at its nominal value."""
        return {name: arithmetic.lift(value) for name, value in self.values.nominal.items()} | dict(factors)

    def combinations(self, factors: Factors, arithmetic: Arithmetic = ON_ARRAYS) -> list[Any]:
        given = self.given(factors, arithmetic)
        return [combination(given, arithmetic.algebra) for combination in self.values.study.combinations]

    def design_effect(self, factors: Factors, arithmetic: Arithmetic = ON_ARRAYS) -> Any:
        """The largest combination."""
        return reduce(arithmetic.algebra["max"], self.combinations(factors, arithmetic) or [0.0])
