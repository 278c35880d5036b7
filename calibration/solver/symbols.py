"""The operations of an expression on Pyomo's and CasADi's symbols, and the way from one to the other."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

import casadi
import pyomo.environ as pyo
from pyomo.core import expr

from calibration.errors import InputError
from calibration.formula.operations import FLOOR, FUNCTIONS, IF, IF_POSITIVE, LESSER, NUMPY, Algebra
from calibration.probability.normal import LOG_ROOT_2PI

_ARITHMETIC: Algebra = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "negative": operator.neg,
}


def _normal_tail(x: Any) -> Any:
    """Φ(−x). Past |x| = 3, where erf loses the tail's digits, by Laplace's continued fraction."""
    far = casadi.fmax(casadi.fabs(x), 3)
    fraction = far
    for k in range(40, 0, -1):
        fraction = far + k / fraction
    tail = casadi.exp(-0.5 * far * far - LOG_ROOT_2PI) / fraction
    near = 0.5 - 0.5 * casadi.erf(x / 2**0.5)
    return casadi.if_else(x > 3, tail, casadi.if_else(x < -3, 1 - tail, near))


def _if_positive(test: Any, a: Any, b: Any) -> Any:
    return casadi.if_else(test > 0, a, b)


def _of_numbers(name: str) -> Callable[..., Any]:
    """A function that CasADi lacks serves where the optimiser moves none of its arguments."""

    def apply(*arguments: Any) -> Any:
        if any(isinstance(one, casadi.SX | casadi.MX) for one in arguments):
            reason = f"the optimiser cannot follow {name}() of a size, a factor or a price's own terms"
            raise InputError(f"{reason}. Give it only numbers, columns and nominal values, or tabulate it with interp.")
        return casadi.DM(NUMPY[name](*(casadi.DM(one).full() for one in arguments)))

    return apply


_LACKING: Algebra = {
    "normal_cdf": lambda x: _normal_tail(-x),
    **{name: _of_numbers(name) for name in ("gamma", "gammainc")},
}
_CASADI_NAMES = {"min": "fmin", "max": "fmax", "abs": "fabs"}
CASADI: Algebra = {
    **_ARITHMETIC,
    **{name: getattr(casadi, _CASADI_NAMES.get(name, name)) for name in FUNCTIONS if name not in _LACKING},
    **_LACKING,
    "normal_tail": _normal_tail,
    LESSER: casadi.fmin,
    IF: _if_positive,
    IF_POSITIVE: _if_positive,
    FLOOR: casadi.floor,
}


class _External(expr.NumericExpression):
    """A node of a Pyomo expression for a function that Pyomo lacks, written on CasADi symbols."""

    __slots__ = ("_args_", "function")
    PRECEDENCE = None

    def __init__(self, arguments: tuple[Any, ...], function: Callable[..., Any]) -> None:
        self._args_, self.function = arguments, function

    @property
    def args(self) -> tuple[Any, ...]:
        return self._args_

    def nargs(self) -> int:
        return len(self._args_)

    def create_node_with_local_data(self, args: tuple[Any, ...], classtype: Any = None) -> "_External":
        return _External(args, self.function)

    def _apply_operation(self, result: list[Any]) -> float:
        return float(self.function(*map(casadi.DM, result)))


def external(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function of CasADi symbols, with one number as its result, usable in a Pyomo model."""
    return lambda *arguments: _External(arguments, function)


PYOMO: Algebra = {
    **_ARITHMETIC,
    **{name: getattr(pyo, name, None) or external(CASADI[name]) for name in (*FUNCTIONS, IF, "normal_tail")},
}

_NODES: dict[type, Callable[..., Any]] = {
    expr.SumExpression: lambda *terms: sum(terms[1:], terms[0]) if terms else 0.0,
    expr.ProductExpression: operator.mul,
    expr.DivisionExpression: operator.truediv,
    expr.PowExpression: operator.pow,
    expr.NegationExpression: operator.neg,
}


class Translator(expr.StreamBasedExpressionVisitor):
    """Turns Pyomo expressions into CasADi ones. `symbols` maps the id of each variable and mutable Param."""

    def __init__(self, symbols: Mapping[int, Any]) -> None:
        super().__init__()
        self.done = dict(symbols)
        self.alive: list[Any] = []  # An id stands for its node only while the node lives.

    def initializeWalker(self, node: Any) -> tuple[bool, Any]:
        return self.beforeChild(None, node, 0)

    def beforeChild(self, parent: Any, node: Any, index: int) -> tuple[bool, Any]:
        if id(node) in self.done:
            return False, self.done[id(node)]
        if hasattr(node, "is_expression_type") and node.is_expression_type():
            return True, None
        return False, float(pyo.value(node))

    def exitNode(self, node: Any, arguments: list[Any]) -> Any:
        if node.is_named_expression_type():
            result = arguments[0]
        elif isinstance(node, _External):
            result = node.function(*arguments)
        elif isinstance(node, expr.UnaryFunctionExpression):
            result = CASADI[node.getname()](*arguments)
        else:
            result = next(f for kind, f in _NODES.items() if isinstance(node, kind))(*arguments)
        self.done[id(node)] = result
        self.alive.append(node)
        return result
