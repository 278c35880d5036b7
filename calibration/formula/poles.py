"""A margin that has failed at a pole on the way to its full loads stays failed beyond it.

The amplification 1/(1 − N/N_cr) grows without bound as N nears N_cr, and is negative after that. Taken as written,
a buckled column would be safe again. So all loads rise together, by a factor λ from 0 to 1. Where they pass a pole,
the margin is also computed at the λ on either side of it, and the lowest counts. Before the pole nothing changes.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from math import pi
from typing import NamedTuple

import numpy as np

from calibration.formula.compose import Composer, Term
from calibration.formula.expressions import Expression, needed_steps
from calibration.formula.intervals import Interval, bounds
from calibration.formula.operations import FLOOR, IF_POSITIVE, LESSER
from calibration.formula.parser import Step

_NEXT_TO_NO_LOAD = 1e-15  # At no load at all, N_cr/N has no value and sin(u) has no side.
_GAP = 1e-9  # Of λ, to each side of a pole.
_GAP_OF_A_WAVE = 1e-6  # Any nearer to π, 1 + cos(u) is lost in rounding.
_SCAN = 2.0 ** np.linspace(-12, 0, 25)  # Lower down, a difference such as tan(u) − u is lost in rounding.
_HALVINGS = 22  # A secant step then places λ, and its gradient, well within the gap.
_ZERO_WITH_AN_INPUT = ("*", "negative", "abs", "sqrt", "min", "max", "sinh", "tanh", "asin", "atan")
_FIRST_ZERO = {"sin": 0.0, "tan": 0.0, "cos": pi / 2}
_CREST = {"sin": pi / 2, "cos": 0.0}

_Powers = frozenset[float]
"""Those of λ in a step that is a sum of one or two of them: {0, 1} for 1 − N/N_cr. Empty for any other step."""
_FIXED: _Powers = frozenset([0])


class _Pole(NamedTuple):
    """Where `part` is 0; or, for an angle, `phase` plus any multiple of `period`."""

    part: Expression
    phase: float = 0.0
    period: float = 0.0
    gap: float = _GAP


def failing_past_poles(margin: Expression, loads: Collection[str], ranges: Mapping[str, Interval]) -> Expression:
    """The margin itself, unless its loads can take it past a pole while its names stay within `ranges`."""
    path = _LoadPath(loads)
    lowest = path.composer.inserted(margin)
    poles = dict.fromkeys(_poles(margin, loads, ranges))
    for pole in poles:
        for factor in path.beside(pole):
            # Beyond the pole the margin would be flat. With 2 − λ it falls on, and so shows a search the way back.
            lowest = path.composer.apply(LESSER, lowest, path.value(margin, factor) * (path.number(2) - factor))
    return lowest.expression(margin.text) if poles else margin


def has_poles(margin: Expression) -> bool:
    """Whether `failing_past_poles` changed it."""
    return margin.steps[-1].kind == LESSER


def denominators(expression: Expression, ranges: Mapping[str, Interval]) -> Iterator[int]:
    """The steps that it divides by, or raises to a power that can be negative."""
    for step in expression.steps:
        if step.kind == "/":
            yield step.inputs[1]
        elif step.kind == "**" and not bounds(_part(expression, step.inputs[1]), ranges)[0] >= 0:
            yield step.inputs[0]


def _part(expression: Expression, at: int) -> Expression:
    return Expression("", needed_steps(expression.steps, at))


def _poles(margin: Expression, loads: Collection[str], ranges: Mapping[str, Interval]) -> Iterator[_Pole]:
    """Denominators are split into their factors, since a product or a square can pass 0 and keep its sign."""
    steps, powers = margin.steps, _powers(margin, loads)
    for step, own in zip(steps, powers, strict=True):
        if step.kind == "tan" and own != _FIXED:
            yield _Pole(_part(margin, step.inputs[0]), _FIRST_ZERO["cos"], pi)
    factors = set(denominators(margin, ranges))
    for at, step in reversed(list(enumerate(steps))):
        if at not in factors or len(powers[at]) == 1:
            continue
        low, high = bounds(_part(margin, at), ranges)
        if low > 0 or high < 0:
            continue
        if step.kind in _ZERO_WITH_AN_INPUT:
            factors.update(step.inputs)
        elif step.kind in ("/", "**"):
            factors.add(step.inputs[0])
        elif step.kind in _FIRST_ZERO:
            yield _Pole(_part(margin, step.inputs[0]), _FIRST_ZERO[step.kind], pi)
        elif low >= 0 or high <= 0:
            yield from _touching_wave(margin, step)
        else:
            yield _Pole(_part(margin, at))


def _touching_wave(margin: Expression, step: Step) -> Iterator[_Pole]:
    """1 ± cos(u) and 1 ± sin(u) are squares in disguise."""
    terms = [margin.steps[i] for i in step.inputs] if step.kind in ("+", "-") else []
    for wave, other in zip(terms, reversed(terms), strict=True):
        if wave.kind in _CREST and abs(other.number) == 1:
            in_trough = (step.kind == "+") == (other.number > 0)
            yield _Pole(_part(margin, wave.inputs[0]), _CREST[wave.kind] + pi * in_trough, 2 * pi, _GAP_OF_A_WAVE)


def _powers(expression: Expression, loads: Collection[str]) -> list[_Powers]:
    found: list[_Powers] = []
    for step in expression.steps:
        own = {1.0} if step.name in loads else _combined(step, [found[i] for i in step.inputs], expression)
        found.append(frozenset(own if len(own) <= 2 else ()))
    return found


def _combined(step: Step, inputs: list[_Powers], expression: Expression) -> Collection[float]:
    """The powers of λ in a step, from those in its inputs."""
    if all(powers == _FIXED for powers in inputs):
        return _FIXED
    first, last = inputs[0], inputs[-1]
    if step.kind in ("+", "-", "negative") and all(inputs):
        return first | last
    if step.kind == "*":
        return {p + q for p in first for q in last}
    if step.kind == "/" and len(last) == 1:
        return {p - q for p in first for q in last}
    if len(first) != 1:
        return ()
    if step.kind in ("abs", "min", "max") and first == last:
        return first
    if step.kind == "**" and expression.steps[step.inputs[1]].kind == "number":
        return {p * expression.steps[step.inputs[1]].number for p in first}
    return {p / 2 for p in first} if step.kind == "sqrt" else ()


class _LoadPath:
    """Builds the terms of an expression at a load factor λ, and the λ of its poles."""

    def __init__(self, loads: Collection[str]) -> None:
        self.loads, self.composer = loads, Composer()
        self.number = self.composer.number
        self.zero, self.one = self.number(0), self.number(1)

    def value(self, expression: Expression, factor: Term) -> Term:
        """A part that is a single power of λ is scaled as a whole, and so is computed only once."""
        full: list[Term] = []
        scaled: list[Term] = []
        for step, powers in zip(expression.steps, _powers(expression, self.loads), strict=True):
            full.append(self.composer.copied(step, full))
            if factor == self.one or powers == _FIXED:
                scaled.append(full[-1])
            elif len(powers) == 1 and min(powers) > 0:
                scaled.append(full[-1] * self._raised(factor, min(powers)))
            else:
                scaled.append(self.composer.copied(step, scaled))
        return scaled[-1]

    def beside(self, pole: _Pole) -> Iterator[Term]:
        """λ just short of the pole, and just beyond it; 1 where the loads do not get so far."""
        powers = _powers(pole.part, self.loads)[-1] - _FIXED
        level = self._level(pole)
        ends = (self.number(_NEXT_TO_NO_LOAD), self.one) if len(powers) == 1 else self._bracket(pole.part, level)
        before, after = (self.value(pole.part, end) - level for end in ends)
        short_of_it = before * after
        after = self._if_positive(short_of_it, self.zero, after)
        # The secant is exact for a part that is linear in one power of λ.
        power = min(powers) if len(powers) == 1 else 1
        low, high = (self._raised(end, power) for end in ends)
        root = self._raised((high * before - low * after) / (before - after), 1 / power)
        for side in (-1, 1):
            factor = root * self.number(1 + side * pole.gap)
            yield self._if_positive(short_of_it, self.one, self._if_positive(self.one - factor, factor, self.one))

    def _level(self, pole: _Pole) -> Term:
        """The value of the part at the first pole that it meets."""
        if not pole.period:
            return self.zero
        phase, period = self.number(pole.phase), self.number(pole.period)
        start, end = (self.value(pole.part, factor) for factor in (self.number(_NEXT_TO_NO_LOAD), self.one))
        turns = self.composer.apply(FLOOR, (start - phase) / period)
        return phase + period * self._if_positive(end - start, turns + self.one, turns)

    def _bracket(self, part: Expression, level: Term) -> tuple[Term, Term]:
        """Two close values of λ around the first at which the part crosses the level; next to 1 if it does not."""
        unloaded, first = (self.value(part, self.number(factor)) - level for factor in (0, _SCAN[0]))
        side = self._if_positive(unloaded * unloaded, unloaded, first)

        def is_short(factor: Term) -> Term:
            return side * (self.value(part, factor) - level)

        low, width = self.number(_SCAN[-2]), self.number(1 - _SCAN[-2])
        for start, end in reversed(list(pairwise([0, *_SCAN[:-1]]))):
            short = is_short(self.number(end))
            low = self._if_positive(short, low, self.number(start))
            width = self._if_positive(short, width, self.number(end - start))
        for _ in range(_HALVINGS):
            width = width * self.number(0.5)
            low = self._if_positive(is_short(low + width), low + width, low)
        return low, low + width

    def _if_positive(self, test: Term, then: Term, otherwise: Term) -> Term:
        return self.composer.apply(IF_POSITIVE, test, then, otherwise)

    def _raised(self, base: Term, power: float) -> Term:
        return base if power == 1 else self.composer.apply("**", base, self.number(power))
