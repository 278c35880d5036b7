"""The numbers that situations give their members."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.study.situations.columns import StatisticColumn
from calibration.study.situations.row_statistics import Columns, alike_rows, changes_in
from calibration.study.situations.table import Situations
from calibration.study.study import Study


@dataclass(frozen=True)
class Values:
    """Arrays with one element for each situation."""

    study: Study
    kind: Array
    """The place of its resistance or member in `study.kinds`."""
    loads: Mapping[str, Array]
    """Signed nominal effects."""
    inputs: Mapping[str, Array] = field(default_factory=dict)
    """The numeric labels that formulas use."""
    statistics: Columns = field(default_factory=dict)
    past: Array | None = None
    """The years that each has stood. None for members without time, as those of the sweep are in any study."""

    @classmethod
    def of(cls, study: Study, situations: Situations) -> Values:
        """A variable load that relieves the member may be absent, so the rule and the limit state leave it out."""
        frame = situations.frame
        loads = {name: frame[name].to_numpy(float) for name in study.loads}
        loads = {name: np.maximum(q, 0) if study.loads[name].kind == "variable" else q for name, q in loads.items()}
        inputs = {name: frame[name].to_numpy(float) for name in situations.inputs}
        kind = pd.Index(study.kinds).get_indexer(situations.kinds)
        past = np.broadcast_to(study.past, len(kind)) if study.has_history else None
        return cls(study, kind, loads, inputs, study.row_statistics, past)

    def __len__(self) -> int:
        return len(self.kind)

    def take(self, rows: Array | slice) -> Values:
        def taken(columns: Mapping[Any, Array]) -> dict[Any, Array]:
            return {name: values[rows] for name, values in columns.items()}

        past = None if self.past is None else self.past[rows]
        return Values(self.study, self.kind[rows], taken(self.loads), taken(self.inputs), taken(self.statistics), past)

    @property
    def life(self) -> Array:
        """The age at the end of the reference period."""
        return np.zeros(len(self)) + self.study.years + (0 if self.past is None else self.past)

    def groups(self, equal_in: Sequence[Array] = ()) -> Iterator[tuple[Array, Study]]:
        """Rows that can be solved together, and the study with their statistics."""
        for rows in alike_rows(self.statistics, len(self), equal_in):
            yield rows, self.study.in_rows(changes_in(self.statistics, rows))

    @cached_property
    def nominal(self) -> dict[str, Any]:
        """Every load, variable and label at its nominal value; a single number where all rows agree."""
        variables = {}
        for name, variable in self.study.variables.items():
            own = self.statistics.get(StatisticColumn(name, "nominal" if variable.is_relative else "mean"))
            default = np.float64(variable.nominal_value)
            variables[name] = default if own is None else np.where(np.isnan(own), default, own)
        return {**self.inputs, **variables, **self.loads}

    @cached_property
    def total(self) -> Array:
        """The sum of the nominal effects, without their signs."""
        return np.sum(np.abs(list(self.loads.values())), axis=0)

    @cached_property
    def relief(self) -> Array:
        """The same, of the loads that relieve."""
        return np.sum(np.maximum(np.negative(list(self.loads.values())), 0), axis=0)

    @cached_property
    def load_moments(self) -> tuple[Array, Array]:
        """The mean and the COV of the adverse loads' sum, for the leading load that gives the greatest mean."""
        mean, variance = np.zeros((2, len(self)))
        leaders = [name for name, load in self.study.loads.items() if load.kind == "variable"] or [""]
        for rows, study in self.groups():
            for leading in leaders:
                parts = []
                for name, q in self.loads.items():
                    if (q[rows] > 0).any():
                        bias, cov = study.load_moments(name, leading)
                        parts.append((np.maximum(q[rows], 0) * bias, cov))
                total = sum(part for part, _ in parts)
                variance[rows] = np.where(total > mean[rows], sum((p * cov) ** 2 for p, cov in parts), variance[rows])
                mean[rows] = np.maximum(total, mean[rows])
        with np.errstate(all="ignore"):
            return mean, np.sqrt(variance) / mean
