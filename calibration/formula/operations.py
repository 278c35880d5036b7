"""The operations that an expression may use: the allow-list, with each one's derivative."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import special

Algebra = Mapping[str, Callable[..., Any]]
"""Each operation by name, for one kind of value: numpy arrays, Pyomo expressions or CasADi symbols."""


class Operation(NamedTuple):
    """A function, and for each argument its partial derivative from the result y and the arguments."""

    apply: Callable[..., Any]
    partials: tuple[Callable[..., Any], ...]


def _gammainc_by_shape(y: Any, a: Any, x: Any) -> Any:
    """It has no closed form. The smaller tail is differenced, which keeps the digits."""
    high, low = a * (1 + 1e-6), a * (1 - 1e-6)
    lower, upper = (tail(high, x) - tail(low, x) for tail in (special.gammainc, special.gammaincc))
    return np.where(y < 0.5, lower, -upper) / (high - low)


OPERATORS = {
    "+": Operation(np.add, (lambda y, a, b: 1.0, lambda y, a, b: 1.0)),
    "-": Operation(np.subtract, (lambda y, a, b: 1.0, lambda y, a, b: -1.0)),
    "*": Operation(np.multiply, (lambda y, a, b: b, lambda y, a, b: a)),
    "/": Operation(np.divide, (lambda y, a, b: 1 / b, lambda y, a, b: -y / b)),
    "**": Operation(np.power, (lambda y, a, b: b * a ** (b - 1), lambda y, a, b: np.where(y == 0, 0.0, y * np.log(a)))),
    "negative": Operation(np.negative, (lambda y, a: -1.0,)),
}
FUNCTIONS = {
    "min": Operation(np.minimum, (lambda y, a, b: 1.0 * (a <= b), lambda y, a, b: 1.0 * (a > b))),
    "max": Operation(np.maximum, (lambda y, a, b: 1.0 * (a >= b), lambda y, a, b: 1.0 * (a < b))),
    "abs": Operation(np.abs, (lambda y, a: np.sign(a),)),
    "sqrt": Operation(np.sqrt, (lambda y, a: 0.5 / y,)),
    "exp": Operation(np.exp, (lambda y, a: y,)),
    "log": Operation(np.log, (lambda y, a: 1 / a,)),
    "log10": Operation(np.log10, (lambda y, a: 1 / (a * np.log(10)),)),
    "sin": Operation(np.sin, (lambda y, a: np.cos(a),)),
    "cos": Operation(np.cos, (lambda y, a: -np.sin(a),)),
    "tan": Operation(np.tan, (lambda y, a: 1 + y * y,)),
    "asin": Operation(np.arcsin, (lambda y, a: 1 / np.sqrt(1 - a * a),)),
    "acos": Operation(np.arccos, (lambda y, a: -1 / np.sqrt(1 - a * a),)),
    "atan": Operation(np.arctan, (lambda y, a: 1 / (1 + a * a),)),
    "atan2": Operation(np.arctan2, (lambda y, a, b: b / (a * a + b * b), lambda y, a, b: -a / (a * a + b * b))),
    "sinh": Operation(np.sinh, (lambda y, a: np.cosh(a),)),
    "cosh": Operation(np.cosh, (lambda y, a: np.sinh(a),)),
    "tanh": Operation(np.tanh, (lambda y, a: 1 - y * y,)),
    "erf": Operation(special.erf, (lambda y, a: 2 / np.sqrt(np.pi) * np.exp(-a * a),)),
    "normal_cdf": Operation(special.ndtr, (lambda y, a: np.exp(-a * a / 2) / np.sqrt(2 * np.pi),)),
    # Only above 0, where it has no poles.
    "gamma": Operation(lambda a: special.gamma(np.where(a > 0, a, np.nan)), (lambda y, a: y * special.digamma(a),)),
    "gammainc": Operation(
        special.gammainc, (_gammainc_by_shape, lambda y, a, x: np.exp(special.xlogy(a - 1, x) - x - special.gammaln(a)))
    ),
}
IF, INTERP = "if", "interp"
FUNCTION_NAMES = (*FUNCTIONS, IF, INTERP)
LATER_FUNCTIONS = ("erf", "normal_cdf", "gamma", "gammainc", IF, INTERP)
"""Those that the first release lacked. There gamma(D + L), with a factor gamma, was refused, and it still is."""


def _is_lesser(a: Any, b: Any) -> Any:
    return (b < a) | (np.isnan(a) & (b <= 0))


LESSER, IF_POSITIVE, FLOOR = "lesser", "if positive", "floor"
_INTERNAL = {
    # A min of two margins that are equal wherever it matters, and so is no corner. The second does not count where
    # it is undefined, and its failure counts even where the first is undefined.
    LESSER: Operation(
        lambda a, b: np.where(_is_lesser(a, b), b, a),
        (lambda y, a, b: 1.0 - _is_lesser(a, b), lambda y, a, b: 1.0 * _is_lesser(a, b)),
    ),
    IF_POSITIVE: Operation(
        lambda test, a, b: np.where(test > 0, a, b),
        (lambda y, test, a, b: 0.0, lambda y, test, a, b: 1.0 * (test > 0), lambda y, test, a, b: 1.0 - (test > 0)),
    ),
    FLOOR: Operation(np.floor, (lambda y, a: 0.0,)),
}
# The user's own choice: it may jump, and is undefined where its test is.
_INTERNAL[IF] = _INTERNAL[IF_POSITIVE]._replace(
    apply=lambda test, a, b: np.where(test > 0, a, np.where(test <= 0, b, np.nan))
)
SWITCHED = {"min": "switched min", "max": "switched max"}
"""With a third argument, which picks the first side if it is above 0 and the second if it is below."""


def _switched(governs: Callable[[Any, Any], Any]) -> Operation:
    def takes_first(a: Any, b: Any, switch: Any) -> Any:
        return (switch > 0) | ((switch == 0) & governs(a, b))

    return Operation(
        lambda a, b, switch: np.where(takes_first(a, b, switch), a, b),
        (lambda y, *given: 1.0 * takes_first(*given), lambda y, *given: 1.0 * ~takes_first(*given), lambda *_: 0.0),
    )


_SWITCHES = {SWITCHED["min"]: _switched(np.less_equal), SWITCHED["max"]: _switched(np.greater_equal)}
OPERATIONS = OPERATORS | FUNCTIONS | _INTERNAL | _SWITCHES
FUNCTION_ALIASES = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2"}
CONSTANTS = {"pi": np.pi, "π": np.pi}

NUMPY: Algebra = {name: operation.apply for name, operation in OPERATIONS.items()}
