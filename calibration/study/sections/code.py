"""`[code]`, a design rule with its factors, and `[fit]`, what is asked of better factors."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, TypeAdapter, model_validator

from calibration import limits
from calibration.errors import InputError, located
from calibration.spelling import choose
from calibration.study.sections.base import Number, Positive, Section, Symbol, as_list, is_word, one_of

OBJECTIVES = ("squared", "lind", "cost")
METHODS = ("form", "sorm", "integration")
TURKSTRA, FERRY_BORGES = "turkstra", "ferry-borges"
PERIOD, WORST_YEAR = "period", "worst-year"
_COMBINATIONS = {"ferry-borges-castanheta": FERRY_BORGES, "FBC": FERRY_BORGES}


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _years(value: Any) -> float | str:
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value == "":
        raise InputError("expected a number of years, or an expression of the situations' columns.")
    return value if isinstance(value, str) else float(value)


class Code(Section):
    """The nominal resistance that the code asks for is the largest combination over the resistance factor.

    A member by formula has its own checks, in which a variable named in `resistance_factors` is times its factor.

    `situations` is a path in a file; from Python it is a DataFrame, a list of dicts or a `pathlib.Path`.
    """

    combinations: Annotated[tuple[str, ...], BeforeValidator(as_list), Field(max_length=limits.COMBINATIONS)] = ()
    resistance_factors: dict[str, Annotated[str, BeforeValidator(_text)]] = Field(default_factory=dict)
    factors: dict[Symbol, Annotated[Number, Field(ge=0)]] = Field(default_factory=dict, max_length=limits.VARIABLES)
    situations: Any = None
    grids: tuple[dict[str, Any], ...] = ()
    """A study turns them into situations when it is built, and keeps only those."""
    source: str = ""
    load_combination: Annotated[str, one_of("load combination", (TURKSTRA, FERRY_BORGES), _COMBINATIONS)] = TURKSTRA

    survived_years: Annotated[float | str, PlainValidator(_years)] | None = None
    beta_of: Annotated[str, one_of("value", (PERIOD, WORST_YEAR))] = PERIOD

    later_keys = ("load_combination", "grids", "survived_years", "beta_of")


HIGHEST_TARGET = 10
USUAL_STEP = 0.05
Step = Annotated[Number, Field(ge=1e-4, le=1)]
Beta = Annotated[Number, Field(ge=0, le=HIGHEST_TARGET, allow_inf_nan=False)]
_BETA: TypeAdapter[float] = TypeAdapter(Beta)


def _target(value: Any, nested: bool = False) -> Any:
    if isinstance(value, dict) and not nested:
        return {name: _target(item, nested=True) for name, item in value.items()}
    return choose("target", value, ["current"]) if is_word(value) else _BETA.validate_python(value)


class Fit(Section):
    """`target_beta` is a number, "current" for today's weighted mean, or a table with either for each member."""

    free: Annotated[tuple[str, ...], BeforeValidator(as_list), Field(min_length=1, max_length=limits.FREE_FACTORS)]
    objective: Annotated[str, one_of("objective", OBJECTIVES)] = "squared"
    target_beta: Annotated[float | str | dict[str, float | str], PlainValidator(_target)] | None = None
    target_period: Positive | None = None
    cost_ratio: Annotated[Positive, Field(le=1e15)] | None = None
    beta_min: Beta | None = None
    bounds: dict[str, tuple[Number, Number]] = Field(default_factory=dict)
    step: Step = USUAL_STEP
    method: Annotated[str, one_of("method", METHODS)] = "form"

    later_keys = ("method",)

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed, unused = ("cost_ratio", "target_beta") if self.objective == "cost" else ("target_beta", "cost_ratio")
        if getattr(self, needed) is None:
            raise InputError(f'the objective "{self.objective}" needs this key; add it.', needed)
        if getattr(self, unused) is not None:
            raise InputError(f'plays no part in the objective "{self.objective}"; remove it.', unused)
        if len(set(self.free)) < len(self.free):
            raise InputError("names a factor twice.", "free")
        for name, (lower, upper) in self.bounds.items():
            with located("bounds", name):
                if not 0 <= lower < upper:
                    raise InputError("write [lower, upper], with 0 ≤ lower < upper.")
        return self
