"""A user's formula: evaluated on arrays with exact gradients, or on the symbols of an optimisation model."""

from __future__ import annotations

import graphlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from calibration import limits
from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.formula.operations import CONSTANTS, IF, LESSER, NUMPY, OPERATIONS, SWITCHED, Algebra
from calibration.formula.parser import Parser, Step, Tape, tokens
from calibration.spelling import quoted, unknown

Definitions = Mapping[str, str | float]
_PARTIAL = ("sqrt", "log", "log10", "asin", "acos", "gamma", "gammainc")
_POWERS = {"²": 2, "³": 3, "⁴": 4}


@dataclass(frozen=True)
class Expression:
    """A parsed formula. Where it is undefined its value is NaN or infinite, without a warning."""

    text: str
    steps: tuple[Step, ...]
    """In the order of evaluation; the last is the result."""

    @classmethod
    def parse(cls, text: str, names: Collection[str], definitions: Definitions | None = None) -> Expression:
        """Read a formula of `names`. Definitions may use those and one another, in any order."""
        tape = Tape()
        defined: dict[str, int] = {}

        def resolve(name: str) -> int:
            if name in names:
                return tape.add(Step("name", name=name))
            if name in defined:
                return defined[name]
            if name in CONSTANTS:
                return tape.add(Step("number", number=CONSTANTS[name]))
            if power := _POWERS.get(name[-1]):
                raise InputError(f"unknown name {quoted(name)}. Write a power as {name[:-1]}^{power}.")
            raise unknown("name", name, [*names, *(definitions or ())])

        taken = {*names, *(definitions or ())}
        for name, formula in _in_order(definitions or {}, names).items():
            with located("definitions", name):
                defined[name] = Parser(formula, tape, resolve, taken).parse()
        return cls(text, needed_steps(tape.steps, Parser(text, tape, resolve, taken).parse()))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names that the value depends on."""
        return tuple(step.name for step in self.steps if step.kind == "name")

    @cached_property
    def kinked(self) -> bool:
        """Whether it may have corners, jumps or flat stretches."""
        return any(step.kind in ("min", "max", "abs", IF, *SWITCHED.values()) for step in self.steps)

    @cached_property
    def partial(self) -> bool:
        """Whether it may be undefined on a whole range of values, as a root or a logarithm is."""

        def is_whole(step: Step) -> bool:
            return step.kind == "number" and step.number % 1 == 0

        powers = (self.steps[step.inputs[1]] for step in self.steps if step.kind == "**")
        has_function = any(step.kind in _PARTIAL for step in self.steps)
        return has_function or not all(map(is_whole, powers))

    def is_linear_in(self, names: Collection[str]) -> bool:
        """Whether it is a sum of these names, each times something free of them, and of a rest."""
        varying = self.dependent([at for at, step in enumerate(self.steps) if step.name in names])
        for step in (self.steps[at] for at in varying):
            varies = [i in varying for i in step.inputs]
            scales = (step.kind == "*" and not all(varies)) or (step.kind == "/" and not varies[1])
            scales = scales or (step.kind == IF and not varies[0])
            if not scales and step.kind not in ("name", "+", "-", "negative", LESSER):
                return False
        return True

    def jumps_with(self, names: Collection[str]) -> bool:
        """Whether the comparison of an `if` depends on any of these names."""
        varying = self.dependent([at for at, step in enumerate(self.steps) if step.name in names])
        return any(step.kind == IF and step.inputs[0] in varying for step in self.steps)

    def dependent(self, sources: Collection[int]) -> set[int]:
        """These steps, and all that are computed from them."""
        found = set(sources)
        for at, step in enumerate(self.steps):
            if not found.isdisjoint(step.inputs):
                found.add(at)
        return found

    @cached_property
    def _has_branches(self) -> bool:
        return self.kinked or any(step.kind == LESSER for step in self.steps)

    @cached_property
    def _last_use(self) -> dict[int, int]:
        return {i: at for at, step in enumerate(self.steps) for i in step.inputs}

    def _run(self, values: Mapping[str, Any], algebra: Algebra, keep: bool) -> list[Any]:
        results: list[Any] = []
        for at, step in enumerate(self.steps):
            if step.kind == "number":
                results.append(np.float64(step.number) if algebra is NUMPY else step.number)
            elif step.kind == "name":
                results.append(np.asarray(values[step.name], float) if algebra is NUMPY else values[step.name])
            else:
                results.append(algebra[step.kind](*[results[i] for i in step.inputs]))
                for i in () if keep else step.inputs:
                    if self._last_use[i] == at:
                        results[i] = None
        return results

    def __call__(self, values: Mapping[str, Any], algebra: Algebra = NUMPY) -> Any:
        """The value, in the shape that the used names broadcast to."""
        with np.errstate(all="ignore"):
            return self._run(values, algebra, keep=False)[-1]

    def with_gradient(self, values: Mapping[str, Any], names: Sequence[str]) -> tuple[Array, list[Any]]:
        """The value and its derivative by each of `names`, in reverse mode. A constant one is a scalar."""
        with np.errstate(all="ignore"):
            results = self._run(values, NUMPY, keep=True)
            gradient = self._backwards(results, tuple(names), np.multiply)
            if self._has_branches and any(np.isnan(slope).any() for slope in gradient):
                gradient = self._backwards(results, tuple(names), _times_unless_zero)
        return results[-1], gradient

    def _backwards(self, results: list[Any], names: tuple[str, ...], times: Callable[[Any, Any], Any]) -> list[Any]:
        varying = self.dependent([at for at, step in enumerate(self.steps) if step.name in names])
        adjoints: dict[int, Any] = {len(self.steps) - 1: 1.0}
        gradient = {}
        for at in sorted(varying, reverse=True):
            step, adjoint = self.steps[at], adjoints.pop(at)
            if step.kind == "name":
                gradient[step.name] = adjoint
                continue
            arguments = [results[i] for i in step.inputs]
            for i, partial in zip(step.inputs, OPERATIONS[step.kind].partials, strict=True):
                if i in varying:
                    slope = partial(results[at], *arguments)
                    term = adjoint if isinstance(slope, float) and slope == 1 else times(adjoint, slope)
                    adjoints[i] = adjoints[i] + term if i in adjoints else term
        return [gradient.get(name, 0.0) for name in names]


def _times_unless_zero(adjoint: Any, slope: Any) -> Any:
    """Beside a corner, a branch that does not govern adds nothing, even if it is infinitely steep."""
    return np.where((adjoint == 0) | (slope == 0), 0.0, adjoint * slope)


def _in_order(definitions: Definitions, names: Collection[str]) -> dict[str, str]:
    """The definitions as text, each after those that it uses. A name in `names` overrides its definition."""
    limits.check_limit(len(definitions), limits.DEFINITIONS, "definitions")
    texts = {name: str(value) for name, value in definitions.items() if name not in names}
    limits.check_limit(sum(map(len, texts.values())), 10 * limits.EXPRESSION_LENGTH, "characters in definitions")
    uses = {}
    for name, text in texts.items():
        with located("definitions", name):
            uses[name] = [token.text for token in tokens(text) if token.text in texts]
    try:
        return {name: texts[name] for name in graphlib.TopologicalSorter(uses).static_order()}
    except graphlib.CycleError as error:
        raise InputError(
            f"these refer to one another in a circle: {' → '.join(error.args[1])}.", "definitions"
        ) from None


def needed_steps(steps: Sequence[Step], result: int) -> tuple[Step, ...]:
    """The steps that `result` depends on, renumbered."""
    used = {result}
    for at in range(result, -1, -1):
        if at in used:
            used.update(steps[at].inputs)
    number = {old: new for new, old in enumerate(sorted(used))}
    return tuple(steps[old]._replace(inputs=tuple(number[i] for i in steps[old].inputs)) for old in number)
