"""A structural model: random variables and the responses whose scatter is wanted."""

from collections.abc import Callable, Mapping
from typing import Any, Self

from pydantic import Field, model_validator

from calibration import limits
from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.formula.functions import PythonFunction
from calibration.study.sections.variables import Formula, RandomInputs

Responses = Callable[[Mapping[str, Any]], dict[str, Array]]


class Model(RandomInputs):
    """Random variables and the responses whose scatter is wanted. The arguments are the keys of a model file.

    Parameters
    ----------
    response : str or function, optional
        A formula, or a function of the variables that returns a number or a dict of numbers.
    responses : dict
        Several formulas by name, in place of `response`. Give neither if an outside program computes them.
    variables, definitions, correlations, takes_arrays, title, source
        As for `Problem`.
    """

    response: Formula | None = None
    responses: dict[str, str] = Field(default_factory=dict, max_length=limits.VARIABLES)
    takes_arrays: bool | None = None

    @model_validator(mode="after")
    def _check_responses(self) -> Self:
        if self.response is not None and self.responses:
            raise InputError("give `response` or `responses`, not both.")
        if not self.joint.dimension:
            raise InputError("none of them is random.", "variables")
        self.function()
        return self

    def function(self) -> Responses | None:
        """From the variables' values to the responses by name."""
        if callable(self.response):
            with located("response"):
                python = PythonFunction(self.response, [*self.variables, *self.constants], bool(self.takes_arrays))
            return lambda values: python.responses({**self.constants, **values})
        parsed = {}
        for name, text in (self.responses if self.response is None else {"response": self.response}).items():
            with located(*(("responses", name) if self.responses else (name,))):
                parsed[name] = self.expression(text)
        return (lambda values: {name: expression(values) for name, expression in parsed.items()}) if parsed else None
