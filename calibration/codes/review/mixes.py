"""Members like those of the situations, under other mixes of their loads."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.members.members import Members
from calibration.study.sections.members import EFFECT, names_in
from calibration.study.study import Study

_OTHERS_LEFT = np.array([0.6, 0.3, 0.1, 0.0])  # The shares of the other loads that stay, on the way to one load alone.
_MOST_FAMILIES = 40  # Of the chart: more would take long and seldom lower its least β.
_SHARES = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class Mixes:
    members: Members
    like: Array
    """The row that each is a copy of, but for its loads."""

    @classmethod
    def of(cls, members: Members, like: Array, scales: Mapping[str, Array]) -> Mixes:
        """With each load times its scale. Where the loads are added up, their total stays as it was."""
        values = members.values.take(like)
        loads = {name: q * scales[name] for name, q in values.loads.items()}
        total = np.sum(np.abs(list(loads.values())), axis=0)
        adds = np.array([_adds_its_loads(values.study, kind) for kind in values.study.kinds])[values.kind]
        growth = np.where(adds & (total > 0), values.total / np.where(total > 0, total, 1.0), 1.0)
        return cls(Members(replace(values, loads={name: q * growth for name, q in loads.items()})), like)

    def loads_of(self, index: int) -> dict[str, float]:
        return {name: float(f"{q[index]:.4g}") for name, q in self.members.values.loads.items()}


def _adds_its_loads(study: Study, kind: str) -> bool:
    """Otherwise they may be of different units, as a force and a moment are."""
    return kind in study.resistances or EFFECT in names_in(study.formulas[kind].modes)


def _extreme_rows(members: Members, beta: Array) -> Iterator[tuple[int, str]]:
    """For each kind of member and each load: the row in which that load has its largest share, and the least safe."""
    values = members.values
    for load, q in values.loads.items():
        share = np.round(q / np.where(values.total > 0, values.total, 1.0), 9)
        rows = pd.DataFrame({"kind": values.kind, "share": -share, "beta": beta})[share > 0]
        for _, own in rows.groupby("kind"):
            if own["share"].min() > -1:  # Else the situations reach this load alone.
                yield int(own.sort_values(["share", "beta"]).index[0]), load


def towards_each_load(members: Members, beta: Array) -> tuple[Mixes, Array, Array]:
    """Beyond the situations, up to each load alone; with that load's name, and whether it is alone."""
    starts = list(_extreme_rows(members, beta))
    like = np.repeat(np.array([row for row, _ in starts], int), len(_OTHERS_LEFT))
    load = np.repeat(np.array([name for _, name in starts], object), len(_OTHERS_LEFT))
    left = np.tile(_OTHERS_LEFT, len(starts))
    scales = {name: np.where(load == name, 1.0, left) for name in members.values.loads}
    return Mixes.of(members, like, scales), load, left == 0


def by_variable_share(members: Members, weights: Array, share: Array, beta: Array) -> tuple[Mixes, Array]:
    """From permanent load alone to variable load alone, for some rows.

    They are those that the stops start from, by `beta`, and the weightiest of each member and set of loads.
    `share` is the variable loads' share in each row. The second result is that of each mix.
    """
    values = members.values
    family = pd.DataFrame({"the kind": values.kind, **{name: q != 0 for name, q in values.loads.items()}})
    mixed = np.flatnonzero((share > 0) & (share < 1))
    ranked = mixed[np.argsort(-weights[mixed], kind="stable")]
    rows = ranked[~family.iloc[ranked].duplicated().to_numpy()][:_MOST_FAMILIES]
    rows = np.union1d(rows, np.intersect1d([row for row, _ in _extreme_rows(members, beta)], mixed)).astype(int)
    shares = np.unique(np.round([*_SHARES, share[weights > 0].min(), share[weights > 0].max()], 6))
    like, wanted = np.repeat(rows, len(shares)), np.tile(shares, len(rows))
    variable, permanent = wanted / share[like], (1 - wanted) / (1 - share[like])
    scales = {name: variable if load.kind == "variable" else permanent for name, load in values.study.loads.items()}
    return Mixes.of(members, like, scales), wanted
