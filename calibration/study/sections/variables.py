"""Random variables as problem and model files give them."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, TypeAdapter, model_validator

from calibration import limits
from calibration.errors import InputError, located
from calibration.formula.expressions import Expression
from calibration.probability.dependence import Joint
from calibration.probability.distributions import distribution, gev
from calibration.probability.extremes import GEV
from calibration.probability.marginal import Distribution, Frozen
from calibration.spelling import quoted, unknown
from calibration.study.sections.base import Cov, DistributionName, Document, Number, Positive, Section, Symbol, Xi

GEV_KEYS = ("location", "scale", "xi")


class Variable(Section):
    """A distribution by its `mean` with `std` or `cov`; a spread of 0 makes a constant.

    `lower` and `upper` are the ends of a uniform or beta variable. They truncate any other, whose mean
    and spread are then those before the cut.
    """

    distribution: DistributionName
    mean: Number | None = None
    std: Annotated[Number, Field(ge=0)] | None = None
    cov: Cov | None = None
    lower: Number | None = None
    upper: Number | None = None
    source: str = ""
    location: Number | None = None
    scale: Positive | None = None
    xi: Xi | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_gev_keys(self, ("mean", "std", "cov"))
        if self.std is not None and self.cov is not None:
            raise InputError("give `std` or `cov`, not both.")
        if self.cov and not self.mean:
            raise InputError("a COV needs a mean other than 0; give `mean`, or use `std`.")
        marginal(self)
        return self


def check_gev_keys(section: Any, moments: tuple[str, ...]) -> None:
    """A GEV has its three parameters in place of the `moments`, and no other distribution has them."""
    is_gev = section.distribution == GEV
    for key in GEV_KEYS:
        if is_gev and getattr(section, key) is None:
            raise InputError("this key is missing; a GEV has `location`, `scale` and `xi`.", key)
        if not is_gev and getattr(section, key) is not None:
            raise InputError(f'belongs to the distribution "{GEV}" alone.', key)
    for key in moments if is_gev else ():
        if getattr(section, key, None) is not None:
            raise InputError("does not go with a GEV, which `location`, `scale` and `xi` define; remove it.", key)


def marginal(variable: Any) -> Distribution:
    """The distribution of a Variable, or of a frozen scipy distribution."""
    if not isinstance(variable, Variable):
        return Frozen(variable)
    if variable.distribution == GEV:
        return gev(variable.location, variable.scale, variable.xi, variable.lower, variable.upper)  # type: ignore[arg-type]
    std = variable.std if variable.cov is None else variable.cov * abs(variable.mean or 0.0)
    return distribution(variable.distribution, variable.mean, std, variable.lower, variable.upper)


def _variable(value: Any) -> Any:
    if isinstance(value, dict):
        return Variable(**value)
    if isinstance(value, Variable) or all(hasattr(value, name) for name in ("ppf", "isf", "logpdf", "dist")):
        return value
    raise InputError(f"expected a table of keys, or a frozen continuous scipy distribution, not {quoted(value)}.")


def _definition(value: Any) -> str | float:
    return value if isinstance(value, str) else _NUMBER.validate_python(value)


_NUMBER: TypeAdapter[float] = TypeAdapter(Annotated[Number, Field(allow_inf_nan=False)])

Definition = Annotated[str | float, PlainValidator(_definition)]


def _formula(value: Any) -> Any:
    if isinstance(value, str) or callable(value):
        return value
    raise InputError(f"expected an expression in quotes, not {quoted(value)}.")


Formula = Annotated[Any, PlainValidator(_formula)]
"""An expression or, from Python only, a function."""


class Correlation(Section):
    """The correlation of two variables themselves, not of their normal images."""

    between: tuple[str, str]
    rho: Annotated[Number, Field(ge=-1, le=1)]


def check_correlations(correlations: Iterable[Correlation], known: Collection[str]) -> None:
    seen = set()
    for index, correlation in enumerate(correlations):
        with located("correlations", index):
            for name in correlation.between:
                if name not in known:
                    raise unknown("variable", name, known)
            pair = frozenset(correlation.between)
            if len(pair) == 1 or pair in seen:
                raise InputError("name two different variables, and each pair once.")
            seen.add(pair)


class RandomInputs(Document):
    """The variables, definitions and correlations that a problem and a model both have."""

    definitions: dict[Symbol, Definition] = Field(default_factory=dict)
    variables: dict[Symbol, Annotated[Any, PlainValidator(_variable)]] = Field(min_length=1)
    correlations: tuple[Correlation, ...] = ()

    @model_validator(mode="after")
    def _check_inputs(self) -> Self:
        limits.check_limit(len(self.variables), limits.VARIABLES, "variables")
        for name in self.definitions:
            if name in self.variables:
                raise InputError("this name is a variable too; rename one of them.", "definitions", name)
        self.expression("0")
        check_correlations(self.correlations, self.variables)
        _ = self.joint
        return self

    @cached_property
    def joint(self) -> Joint:
        """The variables with their dependence."""
        marginals = {name: marginal(variable) for name, variable in self.variables.items()}
        with located("correlations"):
            return Joint.of(marginals, {c.between: c.rho for c in self.correlations})

    @property
    def constants(self) -> dict[str, float]:
        """The definitions that are plain numbers, which a Python function may take as arguments too."""
        return {name: value for name, value in self.definitions.items() if not isinstance(value, str)}

    def expression(self, text: str, parameters: Collection[str] = ()) -> Expression:
        """A formula of the variables and definitions. `parameters` stay open, in place of their definitions."""
        return Expression.parse(text, [*self.variables, *parameters], self.definitions)
