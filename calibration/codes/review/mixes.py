"""Members like those of the situations, under other mixes of their loads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.review.proposal import Sizing
from calibration.members.members import Members
from calibration.study.sections.members import EFFECT, names_in

FINE = np.linspace(0, 1, 401)
"""Places on a path at which sizes, which cost little, are looked at."""
_LEAST_VARIABLE = 0.15  # Where a path to permanent load ends. The paths of the permanent loads have the rest.
_SAME_SHARE = 0.01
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
    def of(cls, members: Members, like: Array, loads: Array) -> Mixes:
        """`loads` are (loads of the study, mixes)."""
        values = members.values.take(like)
        return cls(Members(replace(values, loads=dict(zip(values.loads, loads, strict=True)))), like)

    def loads_of(self, index: int) -> dict[str, float]:
        return {name: float(f"{q[index]:.4g}") for name, q in self.members.values.loads.items()}


def _adds_its_loads(members: Members) -> Array:
    """For each. Otherwise they may be of different units, as a force and a moment are."""
    study = members.values.study
    adds = [kind in study.resistances or EFFECT in names_in(study.formulas[kind].modes) for kind in study.kinds]
    return np.array(adds)[members.values.kind]


def _with_the_total_of(members: Members, rows: Array, loads: Array) -> Array:
    """Where the loads are added up, a mix has the total of its row."""
    total = np.abs(loads).sum(axis=0)
    scales = _adds_its_loads(members)[rows] & (total > 0)
    return loads * np.where(scales, members.values.total[rows] / np.where(total > 0, total, 1.0), 1.0)


class _Path(NamedTuple):
    row: int
    loads: tuple[str, ...]
    far: Array
    near: Array
    is_from_a_situation: bool


@dataclass(frozen=True)
class Paths:
    """Straight lines between two mixes. Each leads from one load alone or two, at the place 0, to the place 1."""

    members: Members
    paths: list[_Path]

    @classmethod
    def beyond(cls, members: Members, beta: Array) -> Paths:
        """To the situations; and, where variable loads act together, from each one and each pair to permanent load."""
        return cls(members, [*_to_situations(members, beta), *_to_permanent_load(members, beta)])

    def __len__(self) -> int:
        return len(self.paths)

    def take(self, at: Array) -> Paths:
        return Paths(self.members, [self.paths[index] for index in at])

    def at(self, places: Array) -> Mixes:
        """Path by path, for places as (places) or (paths, places)."""
        rows = np.array([path.row for path in self.paths])
        far, near = (
            _with_the_total_of(self.members, rows, np.transpose(ends))[..., None]
            for ends in ([path.far for path in self.paths], [path.near for path in self.paths])
        )
        loads = far + (near - far) * places
        return Mixes.of(self.members, np.repeat(rows, loads.shape[-1]), loads.reshape(len(loads), -1))

    def are_beyond(self, mixes: Mixes) -> Array:
        """For those of `at`. A path that starts at no situation may cross the range of each load's share in them."""
        own, given = (_shares(members) for members in (mixes.members, self.members))
        ranges = pd.DataFrame(given.T).groupby(self.members.values.kind)
        least, most = (end.loc[mixes.members.values.kind].to_numpy().T for end in (ranges.min(), ranges.max()))
        is_outside = ((own < least - _SAME_SHARE) | (own > most + _SAME_SHARE)).any(axis=0)
        return is_outside | np.repeat([path.is_from_a_situation for path in self.paths], len(is_outside) // len(self))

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


def _loads(members: Members) -> Array:
    """(loads, members)."""
    return np.array(list(members.values.loads.values()))


def _shares(members: Members) -> Array:
    return np.round(_loads(members) / np.where(members.values.total > 0, members.values.total, 1.0), 9)


def _is_variable(members: Members) -> Array:
    return np.array([members.values.study.loads[name].kind == "variable" for name in members.values.loads])


def _extreme_rows(members: Members, share: Array, beta: Array) -> list[int]:
    """For each kind of member, of the rows with the largest share above 0, the least safe."""
    rows = pd.DataFrame({"kind": members.values.kind, "share": -share, "beta": beta})[share > 0]
    return rows.sort_values(["share", "beta"]).drop_duplicates("kind").index.tolist()


def _to_situations(members: Members, beta: Array) -> Iterator[_Path]:
    loads = _loads(members)
    for index, (name, share) in enumerate(zip(members.values.loads, _shares(members), strict=True)):
        for row in _extreme_rows(members, share, beta):
            if share[row] < 1:  # Else the situations reach this load alone.
                yield _Path(row, (name,), loads[:, row] * (np.arange(len(loads)) == index), loads[:, row], True)


def _to_permanent_load(members: Members, beta: Array) -> Iterator[_Path]:
    """A ψ matters most where two loads are alike, and a load's own factor where no other acts with it."""
    loads, shares, is_variable = _loads(members), _shares(members), _is_variable(members)
    names, adds, kind = list(members.values.loads), _adds_its_loads(members), members.values.kind
    has_company = (loads[is_variable] > 0).sum(axis=0) > 1
    variable = np.flatnonzero(is_variable).tolist()
    for chosen in map(list, (*combinations(variable, 1), *combinations(variable, 2))):
        for row in _extreme_rows(members, shares[chosen].min(axis=0) * has_company, beta):
            permanent, far = loads[:, row] * ~is_variable, np.zeros(len(loads))
            largest = loads[chosen][:, kind == kind[row]].max(axis=1)
            far[chosen] = max(np.abs(permanent).sum(), loads[chosen, row].sum()) / len(chosen) if adds[row] else largest
            near = permanent + _LEAST_VARIABLE * far if permanent.any() else loads[:, row]
            yield _Path(row, tuple(names[index] for index in chosen), far, near, False)


def by_variable_share(
    members: Members, weights: Array, beta: Array, sets: Iterable[Mapping[str, float]]
) -> tuple[Mixes, Array]:
    """From permanent load alone to variable load alone, through the corners of these sets of factors.

    The variable loads keep the proportions of the paths that the stops try, by `beta`, and of the weightiest row of
    each member and set of loads. The second result is their share in each mix.
    """
    values, is_variable = members.values, _is_variable(members)
    family = pd.DataFrame({"the kind": values.kind, **{name: q != 0 for name, q in values.loads.items()}})
    ranked = np.argsort(-weights, kind="stable")
    rows = ranked[~family.iloc[ranked].duplicated().to_numpy()][:_MOST_FAMILIES]
    starts = {(row, *_loads(members.take(np.array([row])))[:, 0]) for row in rows.tolist()}
    starts |= {(path.row, *path.near) for path in Paths.beyond(members, beta).paths}
    table = np.array(sorted(starts)).T
    share = np.abs(table[1:][is_variable]).sum(axis=0) / np.maximum(np.abs(table[1:]).sum(axis=0), 1e-300)
    is_mixed = (share > 0) & (share < 1)
    rows, loads, share = table[0, is_mixed].astype(int), table[1:, is_mixed], share[is_mixed]

    def at(shares: Array) -> tuple[Mixes, Array]:
        start, wanted = np.repeat(np.arange(len(rows)), len(shares)), np.tile(shares, len(rows))
        scales = np.where(is_variable[:, None], wanted / share[start], (1 - wanted) / (1 - share[start]))
        return Mixes.of(
            members, rows[start], _with_the_total_of(members, rows[start], loads[:, start] * scales)
        ), wanted

    if not len(rows):
        return at(_SHARES)
    fine = at(FINE)[0].members
    corners = pd.Series(np.ravel([_corners(fine.sizes(factors).reshape(-1, len(FINE))) for factors in sets]))
    reached = np.abs(_shares(members)[is_variable]).sum(axis=0)[weights > 0]
    commonest = corners.value_counts().index[:_MOST_CORNERS]
    return at(np.unique(np.round([*_SHARES, *commonest, reached.min(), reached.max()], 6)))
