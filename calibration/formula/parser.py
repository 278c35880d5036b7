"""Text to a flat list of steps. Nothing here, or in what it returns, is ever run as Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}          a number may touch a name: 1.2D is 1.2*D
signed  = {"+" | "-"} atom [("**" | "^") signed]
atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
        | "if(" sum comparison sum "," sum "," sum ")" | "interp(" sum "," list "," list ")"
list    = "[" sum {"," sum} "]"
"""

import math
import re
from collections.abc import Callable, Collection
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from calibration import limits
from calibration.errors import InputError
from calibration.formula.operations import (
    FUNCTION_ALIASES,
    FUNCTION_NAMES,
    FUNCTIONS,
    IF,
    INTERP,
    LATER_FUNCTIONS,
    OPERATIONS,
)
from calibration.spelling import quoted, unknown
from calibration.wording import counted

NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME.pattern})|(?P<sign>\*\*|[<>]=|\S)"
)
_TYPOGRAPHY = {"^": "**", "×": "*", "·": "*", "−": "-", "–": "-", "÷": "/"}
COMPARISONS = {">": ">", "<": "<", ">=": "≥", "<=": "≤", "≥": "≥", "≤": "≤"}
_HINTS = {",": " Decimals take a point, not a comma."} | dict.fromkeys(
    [*COMPARISONS, "="], " A condition is written as its margin: R - E for R ≥ E."
)


class Step(NamedTuple):
    """A "number", a "name", or an operation on the results of earlier steps."""

    kind: str
    inputs: tuple[int, ...] = ()
    number: float = 0.0
    name: str = ""


class Tape:
    """Steps in the order of evaluation. Equal steps are kept once, and constant ones are worked out."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._index: dict[Step, int] = {}

    def add(self, step: Step) -> int:
        inputs = [self.steps[i] for i in step.inputs]
        if inputs and all(one.kind == "number" for one in inputs):
            with np.errstate(all="ignore"):
                step = Step("number", number=float(OPERATIONS[step.kind].apply(*(i.number for i in inputs))))
        if not math.isfinite(step.number):
            raise InputError("a constant part of the expression is too large or undefined (such as 1/0).")
        if step not in self._index:
            self._index[step] = len(self.steps)
            self.steps.append(step)
            limits.check_limit(len(self.steps), limits.EXPRESSION_LENGTH, "operations in the expression")
        return self._index[step]


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def tokens(text: str) -> list[_Token]:
    """The numbers, names and signs of the text, and a last token of the kind "end"."""
    limits.check_limit(len(text), limits.EXPRESSION_LENGTH, "characters in the expression", "Use definitions.")
    found = [_Token(str(m.lastgroup), _TYPOGRAPHY.get(m[0], m[0]), m.start()) for m in _TOKEN.finditer(text)]
    return [*found, _Token("end", "", len(text))]


def names_in_text(text: str) -> list[str]:
    """The names that a formula uses, other than those of functions, whether or not it can be parsed."""
    found = tokens(text[: limits.EXPRESSION_LENGTH])
    return [token.text for token, following in pairwise(found) if token.kind == "name" and following.text != "("]


class Parser:
    """Reads one expression onto a tape. `resolve` gives the step that a name stands for, and `names` are taken."""

    def __init__(self, text: str, tape: Tape, resolve: Callable[[str], int], names: Collection[str] = ()) -> None:
        self.text, self.tape, self.resolve, self.names = text, tape, resolve, names
        self.tokens = tokens(text)
        self.at = self.depth = 0

    def parse(self) -> int:
        """The step that holds the value of the whole text."""
        result = self._sum()
        if self.tokens[self.at].kind != "end":
            raise self._unexpected("an operator (+ - * / **)")
        return result

    def _take(self, *signs: str) -> str | None:
        text = self.tokens[self.at].text
        self.at += text in signs
        return text if text in signs else None

    def _unexpected(self, wanted: str) -> InputError:
        token = self.tokens[self.at]
        found = f"{quoted(token.text)} at character {token.position + 1}" if token.text else "the end"
        hint = _HINTS.get(token.text, "")
        return InputError(f"expected {wanted} but found {found} of {quoted(self.text)}.{hint}")

    def _apply(self, kind: str, *inputs: int) -> int:
        return self.tape.add(Step(kind, inputs))

    def _sum(self) -> int:
        result = self._product()
        while sign := self._take("+", "-"):
            result = self._apply(sign, result, self._product())
        return result

    def _product(self) -> int:
        start, result = self.at, self._signed()
        while sign := self._take("*", "/") or self._implied_product(start):
            result = self._apply(sign, result, self._signed())
        return result

    def _implied_product(self, start: int) -> str | None:
        """Only a plain number that opens a term may drop its `*`: 1/2D and 1E+2L could be read two ways."""
        *signs, last = self.tokens[start : min(self.at, start + 3)]
        plain = self.at - start <= 2 and last.kind == "number" and "e" not in last.text.lower()
        following = self.tokens[self.at]
        touches = following.kind == "name" or following.text == "("
        return "*" if plain and touches and all(s.text in "+-" for s in signs) else None

    def _signed(self) -> int:
        self.depth += 1
        limits.check_limit(self.depth, limits.EXPRESSION_DEPTH, "levels of brackets or more in the expression")
        if sign := self._take("+", "-"):
            result = self._signed() if sign == "+" else self._apply("negative", self._signed())
        else:
            result = self._atom()
            if self._take("**"):
                result = self._apply("**", result, self._signed())
        self.depth -= 1
        return result

    def _atom(self) -> int:
        if self._take("("):
            return self._closed(self._sum())
        token = self.tokens[self.at]
        if token.kind not in ("number", "name"):
            raise self._unexpected("a number, a name or a bracket")
        self.at += 1
        if token.kind == "number":
            return self.tape.add(Step("number", number=float(token.text)))
        return self._call(token.text) if self._take("(") else self.resolve(token.text)

    def _closed(self, result: int) -> int:
        self._expect(")")
        return result

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            raise self._unexpected(f'"{sign}"')

    def _sums(self) -> list[int]:
        found = [self._sum()]
        while self._take(","):
            found.append(self._sum())
        return found

    def _if(self) -> int:
        left, sign = self._sum(), COMPARISONS.get(self._take(*COMPARISONS) or "")
        if not sign:
            raise InputError(f"if needs a comparison by >, <, >= or <=, as if(a > b, x, y); see {quoted(self.text)}.")
        right, *sides = self._sums()
        if len(sides) != 2:
            raise InputError(f"if takes one comparison and two values, as if(a > b, x, y); see {quoted(self.text)}.")
        test = self._apply("-", left, right) if sign in ">≤" else self._apply("-", right, left)
        return self._apply(IF, test, *(sides if sign in "><" else reversed(sides)))

    def _list(self) -> list[int]:
        self._expect(",")
        self._expect("[")
        found = self._sums()
        self._expect("]")
        return found

    def _interp(self) -> int:
        """The first y, and of each rise the share that x has passed."""
        x, xs, ys = self._sum(), self._list(), self._list()
        if not 2 <= len(xs) == len(ys):
            raise InputError(f"interp needs two lists of one length, 2 at least; these have {len(xs)} and {len(ys)}.")
        knots = [self.tape.steps[at] for at in xs]
        if any(knot.kind != "number" for knot in knots) or any(a.number >= b.number for a, b in pairwise(knots)):
            raise InputError(f"the first list of interp must be fixed numbers that rise; see {quoted(self.text)}.")
        result = ys[0]
        for (start, end), (first, last) in zip(pairwise(xs), pairwise(ys), strict=True):
            # In this order of the arguments, the slope at a knot is that of one stretch, and not of both.
            passed = self._apply("-", self._apply("min", end, self._apply("max", x, start)), start)
            share = self._apply("/", passed, self._apply("-", end, start))
            result = self._apply("+", result, self._apply("*", share, self._apply("-", last, first)))
        return result

    def _call(self, spelling: str) -> int:
        name = FUNCTION_ALIASES.get(spelling.lower(), spelling.lower())
        if name not in FUNCTION_NAMES:
            raise unknown("function", spelling, FUNCTION_NAMES)
        if name in LATER_FUNCTIONS and spelling in self.names:
            mend = f"Write {spelling}*(…) for a product, or {spelling.swapcase()}(…) for the function."
            raise InputError(f"{spelling} is both one of your names and a function. {mend}")
        if name in (IF, INTERP):
            return self._closed(self._if() if name == IF else self._interp())
        inputs = self._sums()
        wanted = len(FUNCTIONS[name].partials)
        if name in ("min", "max"):
            return self._closed(reduce(lambda a, b: self._apply(name, a, b), inputs))
        if len(inputs) != wanted:
            raise InputError(f"{name} takes {counted(wanted, 'argument')}, not {len(inputs)}.")
        return self._closed(self._apply(name, *inputs))
