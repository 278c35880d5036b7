"""Resistances and loads, each as a random multiple of its nominal value."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator
from scipy import special

from calibration.errors import InputError, located
from calibration.probability.distributions import distribution
from calibration.probability.extremes import Intermittent
from calibration.probability.hazard import HAZARD, Hazard, check_curve
from calibration.probability.marginal import Constant, Distribution
from calibration.probability.maxima import maximum_of
from calibration.spelling import choose
from calibration.study.library.entries import GROUPS, Entry, entries, entry_named
from calibration.study.sections.base import (
    Cov,
    DistributionName,
    Dof,
    Formula,
    Number,
    Positive,
    Section,
    Xi,
    as_list,
    one_of,
    plausible_cov,
)
from calibration.study.sections.variables import GEV_KEYS, PARAMETERS, Variable, check_parameters, from_parameters

KINDS = ("permanent", "variable")
HEAVY_TAILS = "a log-t, a t with dof ≤ 2, a hazard curve with a last slope ≤ 2 or a GEV with ξ ≥ 0.5"
"""Those without a variance."""
_OTHER_KINDS = {"dead": "permanent", "live": "variable"}
_RIVALS = {"bias": "fractile", "fractile": "bias", "cov": "std", "std": "cov"}


class Statistic(Section):
    """Value / nominal value: its mean `bias`, or the `fractile` that the nominal value is, and its COV.

    `from` (as an argument, `from_`) names an entry of the library, which gives the keys that are left out.
    """

    from_: str | None = Field(default=None, serialization_alias="from")
    bias: Positive | None = None
    fractile: Annotated[Number, Field(gt=0, lt=1)] | None = None
    cov: Cov | None = None
    distribution: DistributionName
    lower: Number | None = None
    upper: Number | None = None
    source: str = ""
    location: Number | None = None
    scale: Positive | None = None
    xi: Xi | None = None
    dof: Dof | None = None
    origin: Number | None = None

    later_keys: ClassVar[tuple[str, ...]] = ("dof", "origin")
    numeric_keys: ClassVar[tuple[str, ...]] = ("bias", "fractile", "cov", "lower", "upper", *GEV_KEYS, "dof", "origin")
    """Those that a column of the situations may give."""

    @model_validator(mode="before")
    @classmethod
    def _take_entry(cls, values: Any) -> Any:
        if not isinstance(values, dict) or not {"from", "from_"} & set(values):
            return values
        own = {key: value for key, value in values.items() if key not in ("from", "from_")}
        name = values.get("from", values.get("from_"))
        if name is None:
            return own
        entry, own = entry_named(name), {key: value for key, value in own.items() if value is not None}
        cls.check_entry(entry, own)
        displaced = {_RIVALS.get(key) for key in own}
        if set(own) & set(GEV_KEYS):
            displaced |= {"bias", "fractile", "cov"}
        taken = {key: value for key, value in entry.statistics.items() if key in cls.model_fields.keys() - displaced}
        return {"from_": entry.name, **taken, **own}

    @classmethod
    def check_entry(cls, entry: Entry, own: Mapping[str, Any]) -> None:
        """Refuse an entry that would mean something else here, beside the study's `own` keys."""

    @property
    def entry(self) -> Entry | None:
        return entries()[self.from_] if self.from_ else None

    @property
    def own_keys(self) -> set[str]:
        taken = self.entry.statistics if self.entry else {}
        return self.model_fields_set - {key for key, value in taken.items() if getattr(self, key, None) == value}

    @property
    def changed_keys(self) -> list[str]:
        """The statistics that are not those of its library entry."""
        return [key for key in ("distribution", *self.numeric_keys) if key in self.own_keys and key != "nominal"]

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_parameters(self, ("bias", "fractile", "cov", "mean", "std"))
        if self.distribution not in PARAMETERS:
            self.check_keys()
        elif self.distribution != HAZARD and not self.marginal.from_normal(np.array(6.0)) > 0:
            name = "GEV" if self.xi is not None else "distribution"
            raise InputError(f"this {name} lies below 0; it describes value / nominal value.")
        return self

    def check_keys(self) -> None:
        if self.cov is None:
            raise InputError("this key is missing; add it.", "cov")
        if (self.bias is None) == (self.fractile is None):
            raise InputError("give one of `bias` (mean / nominal) and `fractile` (of the nominal value).")
        if self.fractile is not None and (self.lower, self.upper) != (None, None):
            raise InputError("`lower` and `upper` go with `bias`, not with `fractile`.")
        if self.fractile is not None and self.origin is not None:
            raise InputError("goes with `bias`, not with `fractile`.", "origin")
        if not self.marginal.mean > 0:
            raise InputError("the mean must be above 0.")

    @cached_property
    def marginal(self) -> Distribution:
        """The distribution of value / nominal value."""
        return self.with_zeros(self.built())

    def with_zeros(self, variable: Distribution) -> Distribution:
        """Only a load can be absent."""
        return variable

    def built(self) -> Distribution:
        if self.distribution in PARAMETERS:
            return from_parameters(self)
        bias: Any = self.bias
        if bias is None:
            nominal = self.with_zeros(distribution(self.distribution, 1.0, self.cov)).from_normal(
                np.array(special.ndtri(self.fractile))
            )
            if np.any(nominal <= 0):
                raise InputError("this fractile is not above 0 at this COV; give `bias` instead.", "fractile")
            bias = 1 / nominal
        return distribution(self.distribution, bias, bias * self.cov, self.lower, self.upper, self.origin)

    def displacing(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The changes, and None for the keys that say the same thing another way."""
        rivals = (_RIVALS[key] for key in changes if _RIVALS.get(key) in type(self).model_fields)
        return dict.fromkeys(rivals) | dict(changes)

    def in_rows(self, changes: Mapping[str, Any]) -> Self:
        """An unchecked copy, some of whose numbers are arrays with one value for each situation."""
        changed = self.model_copy(update=self.displacing(changes))
        changed.__dict__.pop("marginal", None)
        return changed


def product_moments(*factors: Statistic | Distribution | None) -> tuple[Any, Any]:
    """The mean and the COV of a product of independent factors: 1 + V² = Π(1 + V_i²)."""
    mean: Any = 1.0
    log_spread: Any = 0.0
    for factor in filter(None, factors):
        marginal = factor.marginal if isinstance(factor, Statistic) else factor
        own_mean = marginal.mean
        with np.errstate(invalid="ignore"):  # A heavy tail may have neither moment.
            mean, log_spread = mean * own_mean, log_spread + np.log1p((marginal.std / own_mean) ** 2)
    return mean, np.sqrt(np.expm1(log_spread))


class MemberVariable(Statistic):
    """A strength, a dimension or a model uncertainty in the formulas of members.

    With `bias` or `fractile` it is a random multiple of `nominal`. Otherwise it is given as in a problem, and its
    nominal value is its mean.
    """

    nominal: Number | None = None
    mean: Number | None = None
    std: Annotated[Number, Field(ge=0)] | None = None

    numeric_keys = (*Statistic.numeric_keys, "nominal", "mean", "std")

    @classmethod
    def check_entry(cls, entry: Entry, own: Mapping[str, Any]) -> None:
        for key in ("mean", "std"):
            if key in own:
                raise InputError("a library entry describes value / nominal value; give `nominal` or `cov`.", key)

    @property
    def is_relative(self) -> bool:
        return self.bias is not None or self.fractile is not None or self.distribution in PARAMETERS

    def check_keys(self) -> None:
        if self.is_relative and (self.mean is not None or self.std is not None):
            raise InputError("give `bias` or `fractile`, with `cov` and `nominal`; or `mean`, with `std` or `cov`.")
        if self.is_relative:
            super().check_keys()
        elif self.nominal is not None:
            raise InputError("needs `bias` or `fractile`. With `mean`, the mean is the nominal value.", "nominal")
        else:
            Variable(**{key: getattr(self, key) for key in Variable.model_fields})

    def built(self) -> Distribution:
        if self.is_relative:
            return super().built()
        std = self.std if self.cov is None else self.cov * np.abs(self.mean)  # type: ignore[arg-type]
        return distribution(self.distribution, self.mean, std, self.lower, self.upper, self.origin)

    @property
    def multiplier(self) -> Any:
        """What `marginal` is multiplied by, to give the variable's value."""
        return 1.0 if self.nominal is None else self.nominal

    @property
    def nominal_value(self) -> Any:
        if self.is_relative:
            return self.multiplier
        return self.marginal.mean if self.mean is None else self.mean


def _misplaced(entry: Entry, wanted: str) -> InputError:
    what = f"a {entry.kind} load" if entry.kind else GROUPS[entry.group]
    return InputError(f"the library entry {entry.name} describes {what}, and this is {wanted}.", "from")


def _not_a_load(model: Statistic) -> Statistic:
    if model.entry and model.entry.kind:
        raise _misplaced(model.entry, "a model uncertainty")
    return model


def _a_variable_load(companion: Statistic) -> Statistic:
    if companion.entry and companion.entry.kind != "variable":
        raise _misplaced(companion.entry, "the companion value of a variable load")
    return companion


Points = Annotated[tuple[Positive, ...], BeforeValidator(as_list), Field(min_length=2, max_length=1000)]
ModelUncertainty = Annotated[Statistic, AfterValidator(_not_a_load)]


class Resistance(Statistic):
    """A resistance, with an optional model uncertainty that multiplies it."""

    cov: Annotated[Number, AfterValidator(lambda cov: plausible_cov(cov, limit=1.0))] | None = None
    model: ModelUncertainty | None = None
    trend: Formula | None = None

    later_keys = (*Statistic.later_keys, "trend")

    @classmethod
    def check_entry(cls, entry: Entry, own: Mapping[str, Any]) -> None:
        if entry.kind:
            raise _misplaced(entry, "a resistance")


class Load(Statistic):
    """A load. A variable one is its maximum in `period` years, or without that key in the reference period.

    `companion` is its value while another load leads. With `zero_share` the other statistics describe the periods
    that have the load, but a `fractile` counts all periods.
    """

    kind: Annotated[str, one_of("kind", KINDS, _OTHER_KINDS)]
    model: ModelUncertainty | None = None
    companion: Annotated[Statistic, AfterValidator(_a_variable_load)] | None = None
    period: Positive | None = None
    zero_share: Annotated[Number, Field(ge=0, lt=1)] | None = None
    trend: Formula | None = None
    values: Points | None = None
    rates: Points | None = None

    later_keys = (*Statistic.later_keys, "values", "rates", "trend")
    numeric_keys = (*Statistic.numeric_keys, "period", "zero_share")

    @classmethod
    def check_entry(cls, entry: Entry, own: Mapping[str, Any]) -> None:
        if not entry.kind:
            raise _misplaced(entry, "a load")
        with located("kind"):
            kind = choose("kind", own.get("kind", entry.kind), KINDS, _OTHER_KINDS)
        if kind != entry.kind:
            raise _misplaced(entry, f"a {kind} one")

    @model_validator(mode="after")
    def _check_companion(self) -> Self:
        if self.companion and self.kind == "permanent":
            raise InputError('only a load of the kind "variable" has a companion value.', "companion")
        for key in ("period", "zero_share"):
            if getattr(self, key) and self.kind == "permanent":
                raise InputError('only a load of the kind "variable" has this key.', key)
        if self.trend and not self.period:
            raise InputError(
                "only a variable load with a `period` has a trend; a member's `time` serves others.", "trend"
            )
        return self

    @model_validator(mode="after")
    def _check_hazard(self) -> Self:
        if self.values and self.rates:
            if self.kind == "permanent" or not self.period:
                raise InputError('a hazard curve needs a load of the kind "variable" with a `period`, such as 1.')
            for key in ("lower", "upper", "zero_share"):
                if getattr(self, key) is not None:
                    raise InputError("does not go with a hazard curve, whose rates say it all; remove it.", key)
            check_curve(self.values, self.rates)
        return self

    def built(self) -> Distribution:
        if self.values and self.rates and self.period is not None:
            return Hazard(self.values, self.rates, self.period)
        return super().built()

    def check_keys(self) -> None:
        if self.fractile and self.zero_share and self.fractile <= self.zero_share:
            reason = "counts the periods without the load too, so it must be above `zero_share`; or give `bias`."
            raise InputError(reason, "fractile")
        super().check_keys()

    def with_zeros(self, variable: Distribution) -> Distribution:
        if self.zero_share is None or not np.any(self.zero_share):
            return variable
        if isinstance(variable, Constant):
            raise InputError("needs a load whose COV is above 0.", "zero_share")
        return Intermittent(variable, self.zero_share)

    def maximum_in(self, years: float | None) -> Distribution:
        """The distribution of its largest value in so many years, if it has a period to count them in."""
        return maximum_of(self.marginal, years / self.period) if self.period and years else self.marginal
