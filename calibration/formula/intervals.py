"""Bounds on an expression over boxes of its variables, to prove that a failure cannot happen."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.formula.operations import FLOOR, IF, IF_POSITIVE, LESSER, NUMPY, OPERATIONS

Interval = tuple[Any, Any]


def _hull(*values: Any) -> Interval:
    """NaN, as from ∞ − ∞ or the root of a negative number, spreads: then nothing is proved."""
    stacked = np.stack(np.broadcast_arrays(*values))
    return stacked.min(axis=0), stacked.max(axis=0)


def _abs(a: Interval) -> Interval:
    return np.maximum(np.maximum(a[0], -a[1]), 0), np.maximum(-a[0], a[1])


def _multiply(a: Interval, b: Interval) -> Interval:
    """One object twice is a square, since each step of an expression has an interval of its own."""
    a, b = (_abs(a), _abs(a)) if a is b else (a, b)
    return _hull(*(np.where((x == 0) | (y == 0), 0.0, x * y) for x in a for y in b))


def _reciprocal(a: Interval) -> Interval:
    low, high = np.divide(1, a[1]), np.divide(1, a[0] + 0.0)
    one_sign = (a[0] >= 0) | (a[1] < 0)
    return np.where(one_sign, low, -np.inf), np.where(one_sign, high, np.inf)


def _power(a: Interval, b: Interval) -> Interval:
    whole = (b[0] == b[1]) & (b[0] > 0) & (b[0] % 1 == 0)
    low, high = (np.where(whole & (b[0] % 2 == 0), folded, end) for folded, end in zip(_abs(a), a, strict=True))
    return _hull(*(np.where(whole | (low >= 0), np.power(x, y), np.nan) for x in (low, high) for y in b))


def _if_positive(test: Interval, a: Interval, b: Interval) -> Interval:
    ends = zip(a, b, _hull(*a, *b), strict=True)
    low, high = (np.where(test[0] > 0, x, np.where(test[1] <= 0, y, either)) for x, y, either in ends)
    return low, high


def _if(test: Interval, a: Interval, b: Interval) -> Interval:
    low, high = (np.where(np.isnan(test[0]) | np.isnan(test[1]), np.nan, end) for end in _if_positive(test, a, b))
    return low, high


def _gamma(a: Interval) -> Interval:
    return _hull(*(NUMPY["gamma"](x) for x in (*a, np.clip(_GAMMA_IS_LEAST, *a))))


_GAMMA_IS_LEAST = 1.4616321449683623
_MONOTONE = ("sqrt", "exp", "log", "log10", "asin", "acos", "atan", "sinh", "tanh", "negative", FLOOR)
_RULES: dict[str, Callable[..., Interval]] = {
    **{name: lambda a, f=NUMPY[name]: _hull(f(a[0]), f(a[1])) for name in (*_MONOTONE, "erf", "normal_cdf")},
    **{name: lambda a, b, f=NUMPY[name]: (f(a[0], b[0]), f(a[1], b[1])) for name in ("+", "min", "max")},
    LESSER: lambda a, b: (np.minimum(a[0], b[0]), a[1]),
    IF_POSITIVE: _if_positive,
    IF: _if,
    "gamma": _gamma,
    "gammainc": lambda a, x: _hull(NUMPY["gammainc"](a[1], x[0]), NUMPY["gammainc"](a[0], x[1])),
    "-": lambda a, b: (a[0] - b[1], a[1] - b[0]),
    "*": _multiply,
    "/": lambda a, b: _multiply(a, _reciprocal(b)),
    "**": _power,
    "abs": _abs,
    "cosh": lambda a: _hull(*np.cosh(np.array(_abs(a)))),
    "sin": lambda a: (-1.0, 1.0),
    "cos": lambda a: (-1.0, 1.0),
}


def _rule(name: str) -> Callable[..., Interval]:
    rule = _RULES.get(name, lambda *_: (-np.inf, np.inf))
    return lambda *arguments: _own(rule(*map(_interval, arguments)))


def _own(interval: Interval) -> Interval:
    """A new object. Two names, or two sines, may have been given the same one, and yet are not the same number."""
    low, high = interval
    return low, high


def _interval(value: Any) -> Interval:
    return value if isinstance(value, tuple) else (np.float64(value), np.float64(value))


_INTERVALS = {name: _rule(name) for name in OPERATIONS}


def bounds(expression: Expression, boxes: Mapping[str, Interval | Array]) -> Interval:
    """A lower and an upper bound; NaN where there is none."""
    separate = {name: _own(box) if isinstance(box, tuple) else box for name, box in boxes.items()}
    return _interval(expression(separate, _INTERVALS))
