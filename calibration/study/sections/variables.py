"""Random variables as problem and model files give them."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, TypeAdapter, model_validator

from calibration import limits
from calibration.errors import InputError, located
from calibration.formula.expressions import Expression
from calibration.probability.dependence import Joint
from calibration.probability.distributions import by_parameters, distribution
from calibration.probability.extremes import GEV
from calibration.probability.hazard import HAZARD
from calibration.probability.marginal import Distribution, Frozen
from calibration.probability.student import LOG_T, STUDENT_T
from calibration.spelling import quoted, unknown
from calibration.study.sections.base import Cov, DistributionName, Document, Dof, Number, Positive, Section, Symbol, Xi

GEV_KEYS = ("location", "scale", "xi")
_T_KEYS = ("location", "scale", "dof")
PARAMETERS = {GEV: GEV_KEYS, STUDENT_T: _T_KEYS, LOG_T: _T_KEYS, HAZARD: ("values", "rates")}
"""The keys of the distributions that a mean and a spread do not define."""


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
    dof: Dof | None = None
    origin: Number | None = None

    later_keys = ("dof", "origin")

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_parameters(self, ("mean", "std", "cov"))
        if self.std is not None and self.cov is not None:
            raise InputError("give `std` or `cov`, not both.")
        if self.cov and not self.mean:
            raise InputError("a COV needs a mean other than 0; give `mean`, or use `std`.")
        marginal(self)
        return self


def check_parameters(section: Any, moments: tuple[str, ...]) -> None:
    """Some distributions have parameters of their own in place of the `moments`, and no other has those."""
    name, own = section.distribution, PARAMETERS.get(section.distribution, ())
    if name == HAZARD and not hasattr(section, "rates"):
        raise InputError("a hazard curve describes a variable load of a study, and nothing else.", "distribution")
    called = "a GEV" if name == GEV else f'the distribution "{name}"'
    listed = " and ".join(", ".join(f"`{key}`" for key in own).rsplit(", ", 1))
    for key in ("location", "scale", "xi", "dof", "values", "rates"):
        is_given = getattr(section, key, None) is not None
        if key in own and not is_given:
            raise InputError(f"this key is missing; {called} has {listed}.", key)
        if is_given and key not in own:
            owners = " or ".join(f'"{other}"' for other, keys in PARAMETERS.items() if key in keys)
            raise InputError(f"belongs to the distribution {owners} alone.", key)
    if section.origin is not None and name != "lognormal":
        raise InputError('belongs to the distribution "lognormal" alone.', "origin")
    for key in moments if own else ():
        if getattr(section, key, None) is not None:
            raise InputError(f"does not go with {called}, which {listed} define; remove it.", key)


def from_parameters(section: Any) -> Distribution:
    """The GEV, t or log-t of a variable or a statistic."""
    location, scale, shape = (getattr(section, key) for key in PARAMETERS[section.distribution])
    return by_parameters(section.distribution, location, scale, shape, section.lower, section.upper)


def marginal(variable: Any) -> Distribution:
    """The distribution of a Variable, or of a frozen scipy distribution."""
    if not isinstance(variable, Variable):
        return Frozen(variable)
    if variable.distribution in PARAMETERS:
        return from_parameters(variable)
    std = variable.std if variable.cov is None else variable.cov * abs(variable.mean or 0.0)
    return distribution(variable.distribution, variable.mean, std, variable.lower, variable.upper, variable.origin)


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
