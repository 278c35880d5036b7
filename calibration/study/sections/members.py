"""`[members.NAME]`: a member by its own formulas."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from calibration import limits
from calibration.errors import InputError, located
from calibration.formula.expressions import Expression
from calibration.formula.intervals import Interval
from calibration.formula.poles import failing_past_poles
from calibration.study.sections.base import Number, Section, Symbol, as_list
from calibration.study.sections.variables import Definition

LOAD_EFFECT = "load_effect"
"""The model uncertainty Θ_E."""
EFFECT = "effect"
"""Θ_E times the sum of the loads."""
DESIGN_EFFECT = "design_effect"
"""The largest combination."""

_Formulas = Annotated[tuple[str, ...], BeforeValidator(as_list), Field(max_length=limits.MEMBER_FORMULAS)]


class Member(Section):
    """The designer takes the smallest `size` in `size_range` at which every `design` check is ≥ 0.

    The member fails when any of its `limit_state` modes is ≤ 0.
    """

    size: Symbol
    size_range: tuple[Number, Number]
    definitions: dict[Symbol, Definition] = Field(default_factory=dict)
    design: _Formulas = ()
    limit_state: Annotated[_Formulas, Field(min_length=1)]
    price: str | None = None
    source: str = ""
    time: Symbol | None = None
    """The name by which `limit_state` knows the age."""
    survived: _Formulas = ()
    """Each is known to have been above 0."""

    later_keys = ("time", "survived")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.size_range[0] < self.size_range[1]:
            raise InputError("write [lower, upper], with lower below upper.", "size_range")
        if self.size in self.definitions:
            raise InputError("this name is the member's size too; rename one of them.", "definitions", self.size)
        if self.time in (self.size, *self.definitions):
            raise InputError(f"{self.time} is the member's size or a definition too; rename one of them.", "time")
        return self

    @property
    def constants(self) -> dict[str, float]:
        """The definitions that are plain numbers. A column of the situations may replace one."""
        return {name: value for name, value in self.definitions.items() if not isinstance(value, str)}

    @property
    def texts(self) -> list[str]:
        """All of its formulas."""
        defined = [value for value in self.definitions.values() if isinstance(value, str)]
        return [*self.design, *self.limit_state, *self.survived, *defined, *filter(None, [self.price])]


@dataclass(frozen=True)
class MemberFormulas:
    """A member's formulas, parsed and with their definitions written out."""

    design: tuple[Expression, ...]
    modes: tuple[Expression, ...]
    price: Expression | None
    survived: tuple[Expression, ...] = ()

    @classmethod
    def of(
        cls,
        member: Member,
        variables: Collection[str],
        loads: Collection[str],
        factors: Collection[str],
        columns: Collection[str],
        ranges: Mapping[str, Interval],
    ) -> Self:
        """`columns` are the numeric labels of the study's situations, and `ranges` hold the value of every name."""
        taken = [*variables, *loads, *factors, EFFECT, DESIGN_EFFECT]
        if member.size in taken:
            raise InputError(f"{member.size} is a variable, a load, a factor or an effect too; rename it.", "size")
        for name in member.definitions:
            if name in taken:
                reason = "this name is a variable, a load, a factor or an effect too; rename one of them."
                raise InputError(reason, "definitions", name)
        if member.time in (*taken, *columns):
            raise InputError(f"{member.time} is a variable, a load, a factor or a column too; rename it.", "time")
        labels = [name for name in columns if not isinstance(member.definitions.get(name), str)]
        names = list(dict.fromkeys([member.size, *taken, *labels, *filter(None, [member.time])]))
        Expression.parse("0", names, member.definitions)

        def parsed(key: str, texts: tuple[str, ...], forbidden: Collection[str] = ()) -> tuple[Expression, ...]:
            found = []
            for index, text in enumerate(texts):
                with located(key, *([index] if len(texts) > 1 else [])):
                    found.append(Expression.parse(text, names, member.definitions))
                    _refuse_factors(found[-1], forbidden)
                    if key != "limit_state" and member.time in found[-1].names:
                        raise InputError(f"uses the age, {member.time}, which `limit_state` alone knows.")
            if found and key != "survived" and member.size not in names_in(found):
                raise InputError(f"does not depend on the size, {member.size}.", key)
            return tuple(found)

        of_the_code = [*factors, DESIGN_EFFECT]
        prices = parsed("price", (member.price,) if member.price else (), of_the_code)
        if any(price.jumps_with([member.size]) for price in prices):
            raise InputError(
                "an `if` may make it jump with the size, and an optimum needs its slope; use interp.", "price"
            )
        modes = parsed("limit_state", member.limit_state, of_the_code)
        design, modes, survived = (
            tuple(failing_past_poles(margin, [*loads, EFFECT, DESIGN_EFFECT], ranges) for margin in margins)
            for margins in (parsed("design", member.design), modes, parsed("survived", member.survived, of_the_code))
        )
        return cls(design, modes, prices[0] if prices else None, survived)

    @property
    def names(self) -> set[str]:
        return names_in([*self.design, *self.modes, *self.survived, *filter(None, [self.price])])


def names_in(expressions: Iterable[Expression]) -> set[str]:
    return {name for expression in expressions for name in expression.names}


def _refuse_factors(expression: Expression, forbidden: Collection[str]) -> None:
    for name in expression.names:
        if name in forbidden:
            what = (
                f"{name}, which holds the load factors; use {EFFECT}" if name == DESIGN_EFFECT else f"the factor {name}"
            )
            raise InputError(
                f"uses {what}. Factors belong in `design` alone: neither the real member nor its price knows them, "
                "directly or through a definition."
            )
