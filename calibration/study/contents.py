"""The sections of a study, and what follows from them at once. `Study` adds the checks across sections."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field

from calibration import limits
from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.formula.expressions import Expression
from calibration.formula.parser import names_in_text
from calibration.probability.marginal import Distribution
from calibration.spelling import choose
from calibration.study.sections.base import Document, Positive, Symbol, one_of, require_known
from calibration.study.sections.code import FERRY_BORGES, METHODS, WORST_YEAR, Code, Fit
from calibration.study.sections.draft import Draft
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT, LOAD_EFFECT, Member
from calibration.study.sections.names import Shown
from calibration.study.sections.report import Report
from calibration.study.sections.review import Review
from calibration.study.sections.statistics import (
    Load,
    MemberVariable,
    ModelUncertainty,
    Resistance,
    Statistic,
    product_moments,
)
from calibration.study.sections.sweep import Sweep
from calibration.study.sections.variables import Correlation
from calibration.study.sections.vary import Vary
from calibration.study.situations.columns import StatisticColumn, Vocabulary
from calibration.study.situations.row_statistics import Columns
from calibration.study.situations.table import KEYS, Situations

AGE_IN_TRENDS = "t"
_PARTS = ("model", "companion")


class StudyContents(Document):
    """What the checks of a study work on. All other code takes a `Study`, which describes the keys."""

    reference_period: Positive | None = None
    load_effect: ModelUncertainty | None = None
    resistances: dict[str, Resistance] = Field(default_factory=dict, max_length=limits.VARIABLES)
    variables: dict[Symbol, MemberVariable] = Field(default_factory=dict, max_length=limits.VARIABLES)
    loads: dict[Symbol, Load] = Field(min_length=1, max_length=limits.VARIABLES)
    correlations: tuple[Correlation, ...] = ()
    members: dict[str, Member] = Field(default_factory=dict, max_length=limits.VARIABLES)
    sweep: Sweep | None = None
    code: Code | None = None
    fit: Fit | None = None
    draft: Draft | None = None
    vary: Vary = Field(default_factory=dict)
    caution: str = ""
    """What every reader of its results must know. It is a warning of each."""
    report: Report | None = None
    review: Review | None = None
    names: dict[str, Shown] = Field(default_factory=dict)
    default_method: Annotated[str, one_of("method", METHODS)] = "form"

    later_keys = ("variables", "correlations", "members", "caution", "vary", "review", "names", "default_method")

    @property
    def kinds(self) -> list[str]:
        """The names of the plain resistances, and then of the members by formula."""
        return [*self.resistances, *self.members]

    @property
    def known_names(self) -> list[str]:
        """All that `[names]` can speak of."""
        of_members = [name for member in self.members.values() for name in (member.size, *member.definitions)]
        columns = [*self.situations.inputs, *self.situations.labels] if self.situations else []
        return list(dict.fromkeys([*self.kinds, *self.loads, *self.variables, *self.factors, *of_members, *columns]))

    def shown(self, name: str) -> Shown:
        """What `[names]` says of it, if anything."""
        return self.names.get(name) or Shown()

    def text_of(self, name: str) -> str:
        """The words for a name, or else the name."""
        return self.shown(name).text or name

    @property
    def symbols(self) -> dict[str, str]:
        """Those of `[names]`, but for one that would read as another quantity, which goes by its own name."""
        given = {name: shown.symbol for name, shown in self.names.items() if shown.symbol}
        taken = set(self.known_names) - set(given) - set(self.kinds) if given else set()
        return {name: symbol for name, symbol in given.items() if symbol not in taken}

    @property
    def members_without_checks(self) -> list[str]:
        """The members in use to which the code gives no size."""
        in_use = set(self.situations.kinds) if self.situations else set()
        return [name for name, member in self.members.items() if name in in_use and not member.design]

    @property
    def method(self) -> str:
        """How the fit, and all that is made from it, finds β."""
        return self.method_for(None)

    def method_for(self, asked: str | None, known: Collection[str] = METHODS) -> str:
        """The method that is asked for, or else the fit's. Time and Ferry Borges have no FORM and no SORM."""
        method = choose("method", asked, known) if asked else self.fit.method if self.fit else self.default_method
        is_exact = self.has_history or (self.is_ferry_borges and method in ("form", "sorm"))
        return "integration" if is_exact else method

    @property
    def is_annual(self) -> bool:
        """Whether each β is that of the worst year."""
        return bool(self.code and self.code.beta_of == WORST_YEAR)

    @property
    def is_by_years(self) -> bool:
        """Of a study with a history. One that only has `survived` may have no years to tell apart."""
        return self.is_ageing or any(load.period for load in self.loads.values())

    @property
    def is_ageing(self) -> bool:
        """Whether its years must be told one by one."""
        by_code = self.code and (self.code.survived_years is not None or self.is_annual)
        return bool(by_code or self._trend_texts or any(member.time for member in self.members.values()))

    @property
    def has_history(self) -> bool:
        """Whether it has time or survival."""
        return self.is_ageing or any(member.survived for member in self.members.values())

    def require_no_history(self, what: str) -> None:
        if self.has_history:
            raise InputError(f"{what} is for new members that do not age, and this study has time or survival.")

    @property
    def years(self) -> int:
        """Of the reference period, for a study with a history."""
        return max(round(self.reference_period or 1), 1)

    @property
    def beta_period(self) -> float | None:
        """The years that each β is for."""
        return 1.0 if self.is_annual else self.reference_period

    @cached_property
    def past(self) -> Array:
        """The `survived_years` of each situation; one number if there is no table."""
        frame = self.situations.frame if self.situations else pd.DataFrame(index=[0])
        with located("code", "survived_years"):
            formula = Expression.parse(str((self.code and self.code.survived_years) or 0), self._input_columns)
            years = np.broadcast_to(formula({name: frame[name].to_numpy(float) for name in formula.names}), len(frame))
            for row in np.flatnonzero(~((years >= 0) & (np.abs(years - np.round(years)) < 1e-9)))[:1]:
                place = f" in {self.situations.place(row)}" if self.situations and formula.names else ""
                raise InputError(f"must be a whole number of years from 0 up, and is {years[row]:g}{place}.")
        return np.round(years)

    @property
    def _trend_texts(self) -> dict[tuple[str, str], str]:
        sections: dict[str, Mapping[str, Resistance | Load]] = {"resistances": self.resistances, "loads": self.loads}
        return {(key, name): one.trend for key, own in sections.items() for name, one in own.items() if one.trend}

    @cached_property
    def trends(self) -> dict[str, Expression]:
        """By the name of the resistance or the load."""
        parsed = {}
        for (section, name), text in self._trend_texts.items():
            with located(section, name, "trend"):
                if self.situations and AGE_IN_TRENDS in self.situations.frame:
                    raise InputError(
                        f"{AGE_IN_TRENDS} is the age here, and a column of the situations too; rename that."
                    )
                parsed[name] = Expression.parse(text, [AGE_IN_TRENDS, *self._input_columns])
        return parsed

    @property
    def is_ferry_borges(self) -> bool:
        return bool(self.code and self.code.load_combination == FERRY_BORGES)

    def renews(self, load: str) -> bool:
        """Whether the load takes more than one value in the reference period."""
        return (self.loads[load].period or np.inf) < (self.reference_period or 0)

    @property
    def factors(self) -> dict[str, float]:
        """Today's."""
        return self.code.factors if self.code else {}

    @property
    def situations(self) -> Situations | None:
        return self.code.situations if self.code else None

    @property
    def statistics(self) -> dict[str, Statistic]:
        """Each by the name that a column of the situations gives it, such as "fy" or "S.model"."""
        found: dict[str, Statistic] = {**self.resistances, **self.variables, **self.loads}
        for name, owner in list(found.items()):
            found |= {f"{name}.{part}": getattr(owner, part) for part in _PARTS if getattr(owner, part, None)}
        return found | ({LOAD_EFFECT: self.load_effect} if self.load_effect else {})

    @property
    def row_statistics(self) -> Columns:
        """The columns that change a statistic. One named after a variable changes its nominal value or its mean."""
        if not self.situations:
            return {}
        frame = self.situations.frame
        columns = {column: frame[str(column)].to_numpy() for column in self.situations.statistics}
        for name in [name for name in self.variables if name in frame]:
            column = StatisticColumn(name, "nominal" if self.variables[name].is_relative else "mean")
            if column in columns:
                raise InputError(
                    f"the columns {name} and {column} give the same thing; keep one.", "code", "situations"
                )
            columns[column] = frame[name].to_numpy()
        return columns

    def in_rows(self, changes: Mapping[str, Mapping[str, Any]]) -> Self:
        """An unchecked copy with the statistics of some situations, by the names of `statistics`."""

        def changed(name: str, statistic: Statistic) -> Any:
            parts = {p: changed(f"{name}.{p}", getattr(statistic, p)) for p in _PARTS if f"{name}.{p}" in changes}
            return statistic.in_rows({**changes.get(name, {}), **parts}) if parts or name in changes else statistic

        if not changes:
            return self
        update: dict[str, Any] = {LOAD_EFFECT: self.load_effect and changed(LOAD_EFFECT, self.load_effect)}
        for section in ("resistances", "variables", "loads"):
            update[section] = {name: changed(name, item) for name, item in getattr(self, section).items()}
        return self.model_copy(update=update)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The names that the situations may use."""
        taken = {*self.variables, *self.loads, *self.factors, *KEYS, EFFECT, DESIGN_EFFECT, "pi", "π"}
        texts = [*self.code.combinations, *self.code.resistance_factors.values()] if self.code else []
        texts += [self.code.survived_years] if self.code and isinstance(self.code.survived_years, str) else []
        inputs = [name for text in texts for name in names_in_text(text)]
        inputs += [name for text in self._trend_texts.values() for name in names_in_text(text) if name != AGE_IN_TRENDS]
        for member in self.members.values():
            own = {member.size, member.time, *member.definitions} - set(member.constants)
            inputs += [name for text in member.texts for name in names_in_text(text) if name not in own]
        return Vocabulary(
            resistances=tuple(self.resistances),
            members=tuple(self.members),
            loads=tuple(self.loads),
            permanent_loads=tuple(name for name, load in self.loads.items() if load.kind == "permanent"),
            variables=tuple(self.variables),
            statistics={name: statistic.numeric_keys for name, statistic in self.statistics.items()},
            inputs=tuple(name for name in dict.fromkeys(inputs) if name not in taken),
        )

    def acting(self, name: str, leading: str = "") -> Distribution:
        """A load's distribution in Turkstra's rule, while the load `leading` (by default itself) has its maximum.

        Beside another load it takes its `companion` statistics, or else its maximum over the longer of the two
        loads' periods. A load without a period counts as having the reference period.
        """
        load, years = self.loads[name], self.reference_period
        if leading not in ("", name):
            if load.companion:
                return load.companion.marginal
            if years and load.period:
                years = min(max(load.period, self.loads[leading].period or years), years)
        return load.maximum_in(years)

    def load_moments(self, name: str, leading: str = "") -> tuple[Any, Any]:
        """The bias and the COV of the load as it acts, with its model uncertainty."""
        return product_moments(self.acting(name, leading), self.loads[name].model)

    @cached_property
    def swept_loads(self) -> tuple[str, str]:
        """The loads that stand for D and L in the sweep."""
        with located("sweep", "loads"):
            if self.sweep and self.sweep.loads:
                require_known(self.sweep.loads, self.loads, "load")
                if len(set(self.sweep.loads)) == 1:
                    raise InputError("name two different loads.")
                return self.sweep.loads
            if len(self.loads) != 2:
                raise InputError(f'the study has {len(self.loads)} load(s); name two to sweep, as loads = ["D", "L"].')
        dead, live = sorted(self.loads, key=lambda name: self.loads[name].kind == "variable")
        return dead, live

    @property
    def _input_columns(self) -> list[str]:
        return self.situations.inputs if self.situations else []

    @cached_property
    def combinations(self) -> list[Expression]:
        """The code's combinations, as expressions of its factors and the nominal values."""
        parsed = []
        for index, text in enumerate(self.code.combinations if self.code else ()):
            with located("code", "combinations", index):
                parsed.append(
                    Expression.parse(text, [*self.factors, *self.loads, *self.variables, *self._input_columns])
                )
                if not set(parsed[-1].names) & set(self.loads):
                    raise InputError("has no load in it.")
        return parsed

    @cached_property
    def resistance_factors(self) -> dict[str, Expression]:
        """φ, or 1/γ_M, of each resistance and variable that has one."""
        given = self.code.resistance_factors if self.code else {}
        what = "resistance or variable" if self.variables else "resistance"
        require_known(given, [*self.resistances, *self.variables], what, "code", "resistance_factors")
        parsed = {}
        for name, text in given.items():
            with located("code", "resistance_factors", name):
                parsed[name] = Expression.parse(text, [*self.factors, *self.variables, *self._input_columns])
        return parsed
