"""A member by its own formulas: sized by its design checks, and failing by any mode of its limit state."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.formula.expressions import Expression
from calibration.formula.operations import IF
from calibration.members.kind import ON_ARRAYS, Arithmetic, Design, Factors, Kind
from calibration.members.parts import Parts
from calibration.members.sizing import Checks
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT, Member, MemberFormulas, names_in

_SECANT = 1e-3  # Of the size, to each side.
_JUMP = 1.5  # A secant that is so much steeper than its upper half spans a jump.
_FURTHEST = 10  # How many times its own size a check that does not rise with the size can ask for.


class ByFormula(Kind):
    work = 25

    @property
    def name(self) -> str:
        return self.values.study.kinds[self.values.kind[0]]

    @property
    def member(self) -> Member:
        return self.values.study.members[self.name]

    @property
    def formulas(self) -> MemberFormulas:
        return self.values.study.formulas[self.name]

    @property
    def size_range(self) -> tuple[float, float]:
        return self.member.size_range

    @property
    def checks(self) -> tuple[str, ...]:
        return self.member.design

    @property
    def has_corners(self) -> bool:
        checks = self.formulas.design
        return len(checks) > 1 or any(check.kinked for check in checks) or bool((self.break_even.governing < 0).any())

    @property
    def has_price(self) -> bool:
        return self.formulas.price is not None

    @cached_property
    def _labels(self) -> dict[str, Array]:
        """An empty cell of a column that replaces a definition means the definition."""
        constants = self.member.constants
        inputs = self.values.inputs.items()
        return {name: np.where(np.isnan(x), constants[name], x) if name in constants else x for name, x in inputs}

    def given(self, factors: Factors, arithmetic: Arithmetic = ON_ARRAYS) -> dict[str, Any]:
        labels = {name: arithmetic.lift(values) for name, values in self._labels.items()}
        given = super().given(factors, arithmetic) | labels
        return given | {EFFECT: arithmetic.lift(np.sum(list(self.values.loads.values()), axis=0))}

    def factored_in(self) -> dict[str, Array]:
        used = names_in(self.formulas.design)
        return {name: np.ones(len(self.values), bool) for name in self.values.study.resistance_factors if name in used}

    def _factored(self, factors: Factors, design_effect: Any, arithmetic: Arithmetic = ON_ARRAYS) -> dict[str, Any]:
        """What the design checks see: a variable named in `resistance_factors` is multiplied by its factor."""
        given, study = self.given(factors, arithmetic), self.values.study
        factored = names_in(self.formulas.design) & set(study.resistance_factors) & set(study.variables)
        with np.errstate(all="ignore"):
            changed = {
                name: given[name] * study.resistance_factors[name](given, arithmetic.algebra) for name in factored
            }
        return given | changed | {DESIGN_EFFECT: design_effect}

    def _checks(self, formulas: Sequence[Expression], given: Mapping[str, Any]) -> Checks:
        return Checks.of(formulas, self.member.size, given, len(self.values), self.size_range)

    def design(self, factors: Factors) -> Design:
        if not self.formulas.design:
            raise InputError("has no `design` check, so the code gives it no size; add one.", "members", self.name)
        return self._checks(self.formulas.design, self._factored(factors, self.design_effect(factors))).smallest()

    def serves_again(self, factors: Factors, size: Array) -> Array:
        return self._checks(self.formulas.design, self._factored(factors, self.design_effect(factors))).pass_again(size)

    def demands(self, factors: Factors, design_effect: Any, near: Any, arithmetic: Arithmetic = ON_ARRAYS) -> list[Any]:
        """One step of Newton's method, which is exact for a check that is linear in the size."""
        algebra, given = arithmetic.algebra, self._factored(factors, design_effect, arithmetic)
        scale = near + arithmetic.lift(self.size_offset())
        step, lower = _SECANT * scale, self.size_range[0]
        larger, absolute = arithmetic.sharp["max"], arithmetic.sharp["abs"]
        below = larger(near - step, lower)
        found = []
        for check in self.formulas.design:
            low, here, high = (check(given | {self.member.size: size}, algebra) for size in (below, near, near + step))
            slope = larger((high - low) / (near + step - below), absolute(here) / (_FURTHEST * scale) + 1e-100)
            asked = near - here / slope
            if check.jumps_with([self.member.size]):
                # Just past a jump in the margin the size stays, until the margin beyond it is used up too.
                beyond = larger((high - here) / step, absolute(here) / (_FURTHEST * scale) + 1e-100)
                asked = algebra[IF](slope - _JUMP * beyond, larger(near, near - here / beyond), asked)
            found.append(asked)
        return found

    def price(self, size: Any, arithmetic: Arithmetic = ON_ARRAYS) -> Any:
        if self.formulas.price is None:
            raise InputError("this key is missing; a cost needs the member's price.", "members", self.name, "price")
        return self.formulas.price(self.given({}, arithmetic) | {self.member.size: size}, arithmetic.algebra)

    def size_at(self, value_of: Callable[[str], Any]) -> Design:
        given = self.given({}) | self.loads_at(value_of) | {self.member.time or "": self.values.life}
        for name, variable in self.values.study.variables.items():
            given[name] = value_of(name) * (given[name] if variable.is_relative else 1.0)
        return self._checks(self.formulas.modes, given).smallest()

    def size_offset(self) -> Array:
        """0, unless the range reaches down to sizes that are next to nothing."""
        lower, upper = self.size_range
        needed = self.break_even.size - lower
        usual = np.median(needed[needed > 0]) if (needed > 0).any() else 1e-3 * (upper - lower)
        return np.maximum(0.1 * np.where(needed > 0, needed, usual) - lower, 0.0)

    def modes(self, parts: Parts) -> list[Expression]:
        return self._built(self.formulas.modes, parts)

    def survived(self, parts: Parts) -> list[Expression]:
        return self._built(self.formulas.survived, parts)

    def _built(self, margins: Sequence[Expression], parts: Parts) -> list[Expression]:
        study, used = parts.study, names_in(margins)
        labels = ByFormula(parts.values)._labels
        meanings = {name: parts.parameter(values) for name, values in labels.items() if name in used}
        for name, variable in study.variables.items():
            if name in used:
                meanings[name] = parts.parameter(variable.multiplier) * parts.random(name, variable.marginal)
        meanings |= {name: parts.load(name) for name in study.loads if name in used or EFFECT in used}
        if EFFECT in used:
            meanings[EFFECT] = parts.effect(meanings)
        meanings[self.member.size] = parts.size()
        if self.member.time in used:
            meanings[self.member.time or ""] = parts.age()
        return [parts.composer.inserted(margin, meanings).expression(margin.text) for margin in margins]
