"""A code over its situations: their members, their weights, and the sizes that a set of factors gives them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from calibration import limits
from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.members.kind import Design, Kind
from calibration.members.members import Members
from calibration.members.values import Values
from calibration.notices.notice import Notice
from calibration.optimum.cells import nominal_ratio
from calibration.spelling import quoted, unknown
from calibration.study import oversights
from calibration.study.sections.code import Code
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT, names_in
from calibration.study.sections.sweep import values_of
from calibration.study.situations.table import Situations
from calibration.study.study import Study


def situations(study: Study) -> Situations:
    """The study's table or, without one, each resistance at each of the sweep's load ratios."""
    if not study.code:
        raise InputError("this section is missing; add it, with the combinations and today's factors.", "code")
    if study.code.situations is not None:
        return study.code.situations
    assert study.sweep
    ratios, names = (
        values_of(study.sweep.load_ratios),
        list(dict.fromkeys(study.sweep.resistances or study.resistances)),
    )
    limits.check_limit(len(ratios) * len(names), limits.SITUATIONS, "situations")
    dead, live = study.swept_loads
    loads = dict.fromkeys(study.loads, 0.0) | {dead: 1.0, live: np.tile(nominal_ratio(study, ratios), len(names))}
    label = {f"load_ratio_{study.sweep.load_ratio_basis}": np.tile(ratios, len(names))}
    frame = pd.DataFrame({"resistance": np.repeat(names, len(ratios)), "weight": 1.0, **label, **loads})
    return Situations(frame, study.vocabulary)


@dataclass(frozen=True)
class Rule:
    study: Study
    code: Code
    situations: Situations
    rows: Array
    """Which of the study's situations these are."""
    members: Members
    weights: Array
    """Those of all the situations sum to 1."""

    @classmethod
    def of(cls, study: Study) -> Rule:
        given = situations(study)
        assert study.code
        weights = given.frame["weight"].to_numpy(float) / given.frame["weight"].max()
        members = Members(Values.of(study, given))
        return cls(study, study.code, given, np.arange(len(weights)), members, weights / weights.sum())

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, rows: Array) -> Rule:
        return replace(self, rows=self.rows[rows], members=self.members.take(rows), weights=self.weights[rows])

    def single(self, situation: int) -> Rule:
        """One situation, counted from 1."""
        if situation not in range(1, len(self) + 1):
            raise InputError(f"there is no situation {situation}; they run from 1 to {len(self)}.")
        return self.take(np.array([int(situation) - 1]))

    @cached_property
    def table(self) -> pd.DataFrame:
        frame = self.situations.frame
        return frame if np.array_equal(self.rows, np.arange(len(frame))) else frame.iloc[self.rows]

    @property
    def names(self) -> Array:
        """Of each situation's member or resistance."""
        return self.situations.kinds[self.rows]

    @cached_property
    def kinds_in_use(self) -> list[str]:
        return [self.study.kinds[index] for index in pd.unique(self.members.values.kind)]

    @cached_property
    def is_plain(self) -> Array:
        """Whether each situation has a plain resistance."""
        return self.members.is_plain

    @cached_property
    def work(self) -> int:
        """The cost of sizing all the members once, in that of one plain resistance."""
        return sum(len(rows) * kind.work for rows, kind in self.members.kinds)

    def place(self, index: int) -> str:
        """A situation as messages name it."""
        return f"{self.situations.place(self.rows[index])}, {self.names[index]}"

    def factors(self, changes: Mapping[str, float] | None = None) -> dict[str, float]:
        """Today's factors, with some changed."""
        for name in changes or ():
            if name not in self.code.factors:
                raise unknown("factor", name, self.code.factors)
        with located("code"):
            return self.code.replace(factors={**self.code.factors, **changes}).factors if changes else self.code.factors

    def has_rule_for(self, name: str) -> bool:
        """Whether the code gives this member or resistance a size at all."""
        return (
            bool(self.study.formulas[name].design)
            if name in self.study.members
            else name in self.study.resistance_factors
        )

    def require_complete(self) -> None:
        """Refuse a code that lacks a part of the rule for a kind of member in use."""
        for name in self.kinds_in_use:
            if name in self.study.resistances and name not in self.study.resistance_factors:
                raise InputError(f"give the resistance {quoted(name)} its factor.", "code", "resistance_factors")
            if self._is_combined(name) and not self.code.combinations:
                raise InputError(
                    f"this key is missing; {name} is designed for the largest of them.", "code", "combinations"
                )

    def design(self, factors: Mapping[str, float]) -> Design:
        """The sizes, or an error where the rule itself is at fault. A member with no size in its range has NaN."""
        self.require_complete()
        for rows, kind in self.members.kinds:
            self._refuse_resistance_factors(kind, factors)
            self._refuse_subtracted_loads(rows, kind, factors)
        design = self.members.design(factors)
        bad = np.flatnonzero(np.isnan(design.size) & self.is_plain)
        if bad.size:
            reason = f"none gives situation {self.rows[bad[0]] + 1} a load above 0, or one is undefined there."
            raise InputError(reason, "code", "combinations")
        return design

    def _is_combined(self, name: str) -> bool:
        return name in self.study.resistances or DESIGN_EFFECT in names_in(self.study.formulas[name].design)

    def _refuse_resistance_factors(self, kind: Kind, factors: Mapping[str, float]) -> None:
        study, given = self.study, kind.given(factors)
        for name, rows in kind.factored_in().items():
            values = np.broadcast_to(study.resistance_factors[name](given), len(rows))[rows]
            bad = values[~((values > 0) & (values < np.inf))]
            if bad.size:
                raise InputError(f"must be above 0, and is {bad[0]:g}.", "code", "resistance_factors", name)

    def _refuse_subtracted_loads(self, rows: Array, kind: Kind, factors: Mapping[str, float]) -> None:
        """`effect` adds the loads, so a combination that falls as a load grows describes another member."""
        name, loads = self.study.kinds[kind.values.kind[0]], kind.values.loads
        if name in self.study.members and not (
            self._is_combined(name) and EFFECT in names_in(self.study.formulas[name].modes)
        ):
            return
        for index, combination in enumerate(self.study.combinations):
            _, slopes = combination.with_gradient(kind.given(factors), list(loads))
            for load, slope in zip(loads, slopes, strict=True):
                bad = np.flatnonzero((slope < -1e-12) & (loads[load] != 0))
                if bad.size:
                    reason = (
                        f"{quoted(combination.text)} falls as the load {load} grows ({self.place(rows[bad[0]])}), "
                        f"while the limit state adds {load}. If {load} relieves the member, add it in the combination "
                        "too, and make its effect negative in the situations."
                    )
                    raise InputError(reason, "code", "combinations", index)

    def governing_combinations(self, factors: Mapping[str, float]) -> Array:
        """The text of each situation's largest combination; empty for a member that is designed without them."""

        def of_kind(_: Array, kind: Kind) -> Array:
            if not self._is_combined(self.study.kinds[kind.values.kind[0]]):
                return np.array("", object)
            return np.array(self.code.combinations, object)[np.argmax(kind.combinations(factors), axis=0)]

        return self.members.gathered(of_kind)

    @cached_property
    def variable_share(self) -> Array:
        """The variable loads' share of the nominal loads, without their signs."""
        values = self.members.values
        variable = [q for name, q in values.loads.items() if self.study.loads[name].kind == "variable"]
        return sum(variable) / np.where(values.total > 0, values.total, 1.0)

    def warnings(self) -> list[Notice]:
        """What is allowed, and yet more likely an oversight."""
        return oversights.of_code(self.study, self.situations)

    def with_results(self, results: Mapping[str, Any]) -> pd.DataFrame:
        """The situations' own columns and then these. A label with a result's name gets the suffix _input."""
        table = self.table.rename(columns={name: f"{name}_input" for name in results})
        table.attrs = {}
        return pd.concat([table, pd.DataFrame(dict(results), index=table.index)], axis=1)
