"""A reliability problem: random variables and a limit state."""

from collections.abc import Callable, Collection
from typing import Any, Self

from pydantic import model_validator

from calibration.errors import InputError, located
from calibration.formula.expressions import Expression
from calibration.formula.functions import PythonFunction
from calibration.study.sections.variables import Formula, RandomInputs


class Problem(RandomInputs):
    """Random variables and a limit state. The arguments are the keys of a problem file.

    Parameters
    ----------
    limit_state : str or function
        Failure is `limit_state` ≤ 0. A function takes the variables as its arguments.
    variables : dict
        By name, each with its `distribution`, its `mean`, and its `std` or `cov`.
    definitions : dict
        Named numbers and formulas that the limit state may use.
    correlations : list of dict
        Each with a pair of names in `between`, and `rho`.
    takes_arrays : bool, optional
        True lets a function get whole arrays of points. Otherwise it is called point by point.
    title, source : str
        Its name, and where its numbers come from.
    """

    limit_state: Formula
    takes_arrays: bool | None = None

    @model_validator(mode="after")
    def _check_limit_state(self) -> Self:
        if not set(self.function().names) & set(self.joint.random):
            raise InputError("depends on no random variable, so it has no probability of failure.", "limit_state")
        return self

    def function(self, parameters: Collection[str] = ()) -> Expression | PythonFunction:
        """g, with the definitions in `parameters` left open."""
        formula: str | Callable[..., Any] = self.limit_state
        with located("limit_state"):
            if isinstance(formula, str):
                return self.expression(formula, parameters)
            return PythonFunction(formula, [*self.variables, *self.constants], bool(self.takes_arrays))
