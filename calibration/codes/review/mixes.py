"""Members like those of the situations, under other mixes of their loads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.review.proposal import Sizing
from calibration.members.members import Members
from calibration.study.sections.members import EFFECT, names_in
from calibration.study.study import Study

FINE = np.linspace(0, 1, 401)
"""Places on a path at which sizes, which cost little, are looked at."""
_CORNERS = 2  # Of each path.
_SHARP = 5.0  # Times the usual bend of a path, for a corner.
_MOST_FAMILIES, _MOST_CORNERS = 40, 12  # Of the chart: more would take long and seldom lower its least β.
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


@dataclass(frozen=True)
class Paths:
    """Each leads from one load alone, at the place 0, to a situation, at 1."""

    members: Members
    rows: Array
    loads: Array
    """The name of each path's load."""

    @classmethod
    def beyond(cls, members: Members, beta: Array) -> Paths:
        ends = list(_extreme_rows(members, beta))
        return cls(members, np.array([row for row, _ in ends], int), np.array([load for _, load in ends], object))

    def take(self, at: Array) -> Paths:
        return Paths(self.members, self.rows[at], self.loads[at])

    def at(self, places: Array) -> Mixes:
        """Path by path. The other loads' share is in proportion to the place, given as (places) or (paths, places)."""
        values = self.members.values
        own = np.array([values.loads[load][row] for row, load in zip(self.rows, self.loads, strict=True)])
        others = (1 - own / values.total[self.rows])[:, None]
        left = places * (1 - others) / (1 - places * others)
        scales = {name: np.where(self.loads[:, None] == name, 1.0, left).ravel() for name in values.loads}
        return Mixes.of(self.members, np.repeat(self.rows, left.shape[1]), scales)

    def corners(self, sizing: Sizing) -> Array:
        """(paths, corners). β is least where one combination takes over from another, which a grid would miss."""
        mixes = self.at(FINE)
        return _corners(sizing(mixes.members, mixes.like).reshape(-1, len(FINE)))


def _corners(sizes: Array) -> Array:
    """The places of the sharpest bends in each row of sizes at `FINE`; 0 where there is none."""
    bends = np.nan_to_num(np.diff(sizes, 2, axis=1))
    usual = _SHARP * np.median(np.abs(bends), axis=1, keepdims=True) + 1e-9 * np.abs(np.nan_to_num(sizes[:, 1:-1]))
    is_peak = (bends > usual) & (bends > np.roll(bends, 1, axis=1)) & (bends >= np.roll(bends, -1, axis=1))
    sharpest = np.argsort(-np.where(is_peak, bends, 0.0), axis=1)[:, :_CORNERS]
    return np.where(np.take_along_axis(is_peak, sharpest, axis=1), FINE[sharpest + 1], 0.0)


def _extreme_rows(members: Members, beta: Array) -> Iterator[tuple[int, str]]:
    """For each kind of member and each load: the row in which that load has its largest share, and the least safe."""
    values = members.values
    for load, q in values.loads.items():
        share = np.round(q / np.where(values.total > 0, values.total, 1.0), 9)
        rows = pd.DataFrame({"kind": values.kind, "share": -share, "beta": beta})[share > 0]
        for _, own in rows.groupby("kind"):
            if own["share"].min() > -1:  # Else the situations reach this load alone.
                yield int(own.sort_values(["share", "beta"]).index[0]), load


def by_variable_share(
    members: Members, weights: Array, share: Array, beta: Array, sets: Iterable[Mapping[str, float]]
) -> tuple[Mixes, Array]:
    """From permanent load alone to variable load alone, through the corners of these sets of factors.

    The rows are those that the stops start from, by `beta`, and the weightiest of each member and set of loads.
    `share` is the variable loads' share in each row. The second result is that of each mix.
    """
    values = members.values
    family = pd.DataFrame({"the kind": values.kind, **{name: q != 0 for name, q in values.loads.items()}})
    mixed = np.flatnonzero((share > 0) & (share < 1))
    ranked = mixed[np.argsort(-weights[mixed], kind="stable")]
    rows = ranked[~family.iloc[ranked].duplicated().to_numpy()][:_MOST_FAMILIES]
    rows = np.union1d(rows, np.intersect1d(Paths.beyond(members, beta).rows, mixed))

    def at(shares: Array) -> tuple[Mixes, Array]:
        like, wanted = np.repeat(rows, len(shares)), np.tile(shares, len(rows))
        variable, permanent = wanted / share[like], (1 - wanted) / (1 - share[like])
        loads = values.study.loads.items()
        scales = {name: variable if load.kind == "variable" else permanent for name, load in loads}
        return Mixes.of(members, like, scales), wanted

    if not len(rows):
        return at(_SHARES)
    fine = at(FINE)[0].members
    corners = pd.Series(np.ravel([_corners(fine.sizes(factors).reshape(-1, len(FINE))) for factors in sets]))
    reached = share[weights > 0]
    commonest = corners.value_counts().index[:_MOST_CORNERS]
    return at(np.unique(np.round([*_SHARES, *commonest, reached.min(), reached.max()], 6)))
