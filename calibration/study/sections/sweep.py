"""`[sweep]`: the grid over which cost-optimal factors are wanted."""

import re
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, TypeAdapter, model_validator

from calibration import limits
from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.formula.expressions import Expression
from calibration.spelling import choose, fold, quoted
from calibration.study.sections.base import Count, Number, Positive, Section, as_list, is_word, one_of

TRANSFORMS = ("normal", "lognormal", "partial-lognormal", "full")
COSTS = {"load-factor": "gamma_S", "safety-factor": "n0"}
"""Each cost model is its price p as an expression of `COST_NAMES`, as a user's own curve is."""
COST_NAMES = ("n0", "n_nominal", "gamma_S")
HIGHEST_BETA = 12.0  # Pf is about 2e-33 there, far beyond any code's target, so a search may end at it.
USUAL_ALPHA_S = 0.85
USUAL_COST_RATIO = 50.0
USUAL_TARGET = 3.5  # That of AASHTO LRFD, and amid the 3.0 to 3.8 that codes ask of ordinary members.
RECOMMENDED_COST_RATIOS = {"in general": (15, 50), "thin statistics": (50, 100)}  # By Lee & Shin.


class Range(Section):
    """From `start` to `stop`, both included, in `count` values or in steps of `step`."""

    start: Number
    stop: Number
    count: Count | None = None
    step: Positive | None = None
    spacing: Annotated[str, one_of("spacing", ("linear", "log"), {"logarithmic": "log"})] = "linear"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.count is None) == (self.step is None) or (self.step and self.spacing == "log"):
            raise InputError("give `count`, or for a linear range `step` in its place.")
        if self.stop < self.start or (self.spacing == "log" and self.start <= 0):
            raise InputError("`stop` cannot be below `start`, and a log range starts above 0.")
        limits.check_limit(self._size, limits.GRID_CELLS, "cells in the grid")
        return self

    @property
    def _size(self) -> float:
        return self.count or np.floor((self.stop - self.start) / (self.step or 1) + 1e-9) + 1

    def values(self) -> Array:
        stop = self.start + self.step * (self._size - 1) if self.step else self.stop
        return (np.geomspace if self.spacing == "log" else np.linspace)(self.start, stop, int(self._size))


_NUMBERS: TypeAdapter[tuple[float, ...]] = TypeAdapter(
    Annotated[tuple[Annotated[Number, Field(allow_inf_nan=False)], ...], Field(min_length=1)]
)


def _grid(value: Any) -> Any:
    if isinstance(value, Range):
        return value
    if isinstance(value, str) and re.search(r"\d[,;\s]+\d", value):
        raise InputError(f"{quoted(value)} could be one number or several; write a number as 1.5 and a list as [1, 5].")
    return Range(**value) if isinstance(value, dict) else _NUMBERS.validate_python(as_list(value))


def _alpha_s(value: Any) -> Any:
    return choose("value", value, ["exact"]) if is_word(value) else _grid(value)


def _cost(text: Any) -> str:
    if isinstance(text, str) and any(name in text for name in COST_NAMES) and fold(text) not in map(fold, COSTS):
        Expression.parse(text, COST_NAMES)
        return text
    try:
        return choose("cost model", text, COSTS)
    except InputError as error:
        raise InputError(f"{error} Or write an expression of {', '.join(COST_NAMES)}.") from None


Grid = Annotated[tuple[float, ...] | Range, PlainValidator(_grid)]


def values_of(grid: tuple[float, ...] | Range) -> Array:
    return grid.values() if isinstance(grid, Range) else np.array(grid)


def _one_alpha_s(value: Any) -> Any:
    return choose("value", value, ["exact"]) if is_word(value) else _SHARE.validate_python(value)


_SHARE: TypeAdapter[float] = TypeAdapter(Annotated[Number, Field(gt=0, le=1)])


class Chosen(Section):
    """The case that stands for the sweep where only one can be shown. It need not lie on the grids."""

    resistance: str | None = None
    transform: Annotated[str, one_of("transform", TRANSFORMS)] | None = None
    load_ratio: Annotated[Number, Field(ge=0, le=1e12)] | None = None
    alpha_s: Annotated[float | Literal["exact"], PlainValidator(_one_alpha_s)] | None = None
    cost_ratio: Positive | None = None
    target_beta: Annotated[Number, Field(ge=0, le=HIGHEST_BETA)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cost_ratio is not None and self.target_beta is not None:
            raise InputError("give `cost_ratio` or `target_beta`, not both.")
        return self


RIVAL_KEYS = {"cost_ratios": ("target_betas",), "target_betas": ("cost_ratios", "beta_min")}
"""A key of `Sweep`, and those that it displaces."""


class Sweep(Section):
    """A grid is a number, a list, or a range such as { start = 10, stop = 1e4, count = 31, spacing = "log" }."""

    transforms: Annotated[
        tuple[Annotated[str, one_of("transform", TRANSFORMS)], ...], BeforeValidator(as_list), Field(min_length=1)
    ] = ("partial-lognormal",)
    load_ratios: Grid
    load_ratio_basis: Annotated[str, one_of("basis", ("mean", "nominal"))] = "mean"
    cost_ratios: Grid | None = None
    target_betas: Grid | None = None
    cost: Annotated[str, BeforeValidator(_cost)] = "load-factor"
    alpha_s: Annotated[tuple[float, ...] | Range | Literal["exact"], PlainValidator(_alpha_s)] = (USUAL_ALPHA_S,)
    solution: Annotated[str, one_of("solution", ("iterative", "approximate"))] = "iterative"
    k: Positive = 0.1
    beta_min: Annotated[Number, Field(ge=0, le=10)] | None = None
    resistances: Annotated[tuple[str, ...], BeforeValidator(as_list), Field(min_length=1)] | None = None
    loads: tuple[str, str] | None = None
    beta_achieved: bool = True
    chosen: Chosen | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cost_ratios is not None and self.target_betas is not None:
            raise InputError("give `cost_ratios` or `target_betas`, not both.")
        if self.target_betas is not None and self.beta_min is not None:
            raise InputError("holds up an optimum, and `target_betas` has none; remove one of them.", "beta_min")
        if "full" in self.transforms and self.solution == "approximate":
            raise InputError('the transform "full" has no approximate solution; use "iterative".', "solution")
        for key, allowed, words in (
            ("load_ratios", lambda x: (x >= 0) & (x <= 1e12), "from 0 to 1e12"),
            ("cost_ratios", lambda x: x > 0, "above 0"),
            ("target_betas", lambda x: (x >= 0) & (x <= HIGHEST_BETA), f"from 0 to {HIGHEST_BETA:g}"),
            ("alpha_s", lambda x: (x > 0) & (x <= 1), "above 0 and at most 1"),
        ):
            grid = getattr(self, key)
            if grid not in (None, "exact"):
                values = values_of(grid)
                if not allowed(values).all():
                    raise InputError(f"must be {words}, not {values[~allowed(values)][0]:g}.", key)
        return self

    @property
    def has_aim(self) -> bool:
        """Without one, the section only lends its load ratios to the code."""
        return self.cost_ratios is not None or self.target_betas is not None

    @property
    def price(self) -> Expression:
        """p, of which the initial cost is 1 + k·(p − 1)."""
        with located("sweep", "cost"):
            price = Expression.parse(COSTS.get(self.cost, self.cost), COST_NAMES)
            if price.jumps_with(COST_NAMES):
                raise InputError("an `if` may make the price jump, and the optimum needs its slope; use interp.")
            return price
