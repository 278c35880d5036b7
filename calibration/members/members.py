"""The members of many situations, of any kinds: their sizes by the code, and their β at any sizes.

With several variable loads each leads in turn, and β is the least. A *branch* is a batch of limit states under one
such turn. A *layer* is one turn and one failure mode, whose β is smooth in the size.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, TypeVar

import numpy as np

from calibration.arrays import Array
from calibration.members.branches import Branch, branches, yearly_branches
from calibration.members.by_formula import ByFormula
from calibration.members.in_time import branches_in_time
from calibration.members.kind import Design, Factors, Kind
from calibration.members.methods import Method, Solved, method_of
from calibration.members.outcome import Betas, Details
from calibration.members.plain import PlainResistance
from calibration.members.points import ModePoints, mode_points
from calibration.members.scale import SizeScale
from calibration.members.values import Values
from calibration.progress import Progress, silent
from calibration.reliability.design_points.search import Thoroughness
from calibration.reliability.limit_state import LimitState
from calibration.study.study import Study
from calibration.threads import in_threads, slices

_ALL_PLAIN = -1  # The one group of all plain resistances, before that of each member by formula.
_HISTORIES_AT_ONCE = 250
Result = TypeVar("Result")


class _Piece(NamedTuple):
    """Some cases of a branch, each with its place in the flattened sizes."""

    branch: Branch
    cases: Array
    places: Array

    def sized(self, size: Array) -> Branch:
        return self.branch.take(self.cases).sized(size.flat[self.places])


def _pieces(branches: list[Branch], size: Array, most: int) -> Iterator[_Piece]:
    """For sizes as (members) or (sets, members), without those that are NaN."""
    starts = np.arange(0, size.size, max(size.shape[-1], 1))[:, None]
    for branch in branches:
        places = (starts + branch.rows).ravel()
        sized = np.flatnonzero(~np.isnan(size.flat[places]))
        for part in slices(len(sized), most):
            yield _Piece(branch, sized[part] % len(branch.rows), places[sized[part]])


@dataclass(frozen=True)
class Members:
    values: Values
    only: Branch | None = None
    """One leading load and one mode, in place of all."""

    @classmethod
    def plain(cls, study: Study, resistance: Array, loads: Mapping[str, Array]) -> Members:
        """Each has a resistance of the study, by its position there, and nominal load effects."""
        return cls(Values(study, resistance, loads))

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Array | slice) -> Members:
        return Members(self.values.take(rows))

    def in_study(self, study: Study) -> Members:
        """The same members under another rule."""
        return Members(replace(self.values, study=study))

    @property
    def is_plain(self) -> Array:
        """A study lists its plain resistances before its members by formula."""
        return self.values.kind < len(self.values.study.resistances)

    @cached_property
    def kinds(self) -> list[tuple[Array, Kind]]:
        """The rows of the plain resistances and of each member by formula, with what computes them."""
        groups = np.where(self.is_plain, _ALL_PLAIN, self.values.kind)
        found: list[tuple[Array, Kind]] = []
        for group in np.flatnonzero(np.bincount(groups - _ALL_PLAIN)) + _ALL_PLAIN:  # As np.unique, without its sort.
            rows = np.flatnonzero(groups == group)
            values = self.values if len(rows) == len(self) else self.values.take(rows)
            found.append((rows, PlainResistance(values) if group == _ALL_PLAIN else ByFormula(values)))
        return found

    @cached_property
    def branches(self) -> list[Branch]:
        return [self.only] if self.only else branches(self.kinds)

    @cached_property
    def _in_time(self) -> list[Branch]:
        return branches_in_time(self.kinds)

    @cached_property
    def _yearly(self) -> list[Branch]:
        return yearly_branches(self.kinds)

    @property
    def has_history(self) -> bool:
        """Then FORM and SORM, at the last age and without survival, serve as a first guess alone."""
        return self.values.past is not None

    def _is_in_time(self, method: Method) -> bool:
        """FORM and SORM go by Turkstra's rule in any study. Under Ferry Borges they serve as a first guess."""
        return self.values.study.is_ferry_borges and not method.by_mode

    def layers(self) -> Iterator[Members]:
        """A single member, with each leading load and each mode alone."""
        for branch in self.branches:
            (pattern,) = branch.patterns
            for mode in pattern.modes:
                yield Members(self.values, Branch.of([replace(pattern, modes=(mode,))]))

    def gathered(self, of_kind: Callable[[Array, Kind], Any], sets: tuple[int, ...] = ()) -> Array:
        """One array over all members, as (*sets, members), from what each kind gives for its rows."""
        parts = [(rows, np.asarray(of_kind(rows, kind))) for rows, kind in self.kinds]
        if len(parts) == 1:
            return np.broadcast_to(parts[0][1], (*sets, len(self)))
        whole = np.empty((*sets, len(self)), np.result_type(*(part for _, part in parts)))
        for rows, part in parts:
            whole[..., rows] = part
        return whole

    def sizes(self, factors: Factors) -> Array:
        """By the code; NaN where there is no design. Factors of the shape (sets, 1) give one row for each set."""
        sets = np.broadcast_shapes(*map(np.shape, factors.values()))[:-1]
        return self.gathered(lambda _, kind: kind.design(factors).size, sets)

    def design(self, factors: Mapping[str, float]) -> Design:
        size, governing = np.empty(len(self)), np.empty(len(self), int)
        for rows, kind in self.kinds:
            size[rows], governing[rows] = kind.design(factors)
        return Design(size, governing)

    def prices(self, size: Array) -> Array:
        """For sizes as (..., members)."""
        return self.gathered(lambda rows, kind: kind.price(size[..., rows]), size.shape[:-1])

    @cached_property
    def scale(self) -> SizeScale:
        lower = self.gathered(lambda _, kind: kind.size_range[0])
        upper = self.gathered(lambda _, kind: kind.size_range[1])
        return SizeScale(self.gathered(lambda _, kind: kind.size_offset()), lower, upper)

    def betas(self, size: Array, method: str | Method = "form", *, seed: int = 0, progress: Progress = silent) -> Betas:
        """For sizes as (members) or (sets, members). A size that is NaN is passed over."""
        chosen = method_of(method, len(self), seed) if isinstance(method, str) else method
        if self.has_history and not chosen.by_mode:
            result = Betas.unsolved(1, size.ravel())
            for places, solved in self.by_history(size, chosen.over_the_years, progress):
                result.record(places, 0, solved)
            return result.shaped(size.shape)
        return self._solved(size, chosen, progress, None)

    def by_history(
        self, size: Array, solve: Callable[[Branch], Result], progress: Progress = silent
    ) -> Iterator[tuple[Array, Result]]:
        """What `solve` gives for each batch of yearly limit states, with its places in the flattened sizes."""
        pieces = list(_pieces(self._yearly, size, _HISTORIES_AT_ONCE))
        for index, result in enumerate(in_threads(lambda piece: solve(piece.sized(size)), pieces)):
            yield pieces[index].places, result
            progress((index + 1) / len(pieces))

    def with_details(
        self, size: Array, method: str = "form", *, seed: int = 0, progress: Progress = silent
    ) -> tuple[Betas, Details]:
        """The same for one size each, and what FORM says of the governing design point."""
        details, chosen = Details.unknown(len(self)), method_of(method, len(self), seed)
        if self.has_history and not chosen.by_mode:
            roles = (role for branch in self._yearly for pattern in branch.patterns for role in pattern.parts.symbols)
            details.alphas.update(dict.fromkeys(roles, details.slope))
            details.forget(np.ones(len(self), bool))
            return self.betas(size, chosen, progress=progress), details
        by_form = method_of("form", len(self)) if self._is_in_time(chosen) else chosen
        betas = self._solved(size, by_form, progress if by_form is chosen else silent, details)
        betas = betas if by_form is chosen else self._solved(size, chosen, progress, None)
        details.forget(np.isnan(betas.beta) | np.isnan(details.slope))
        return betas, details

    def _solved(self, size: Array, method: Method, progress: Progress, details: Details | None) -> Betas:
        """The design points first, and from them β by the method. `details`, if given, is filled on the way."""
        modes = max((len(branch.patterns[0].modes) for branch in self.branches), default=1) if method.by_mode else 1
        whole = self._in_time if self._is_in_time(method) else self.branches
        turns = 1 + max((branch.turn for branch in whole), default=0)
        result = Betas.unsolved(turns * modes, size.ravel())

        def solve(piece: _Piece) -> tuple[Branch, ModePoints, Solved]:
            branch = piece.sized(size)
            found = mode_points(branch, method.thoroughness)
            return branch, found, method.solve(branch, found)

        pieces = list(_pieces(whole, size, method.cases_at_once))
        is_large = sum(len(piece.places) for piece in pieces) > method.cases_at_once
        for index, (branch, found, solved) in enumerate((in_threads if is_large else map)(solve, pieces)):
            places = pieces[index].places
            result.record(places, branch.turn * modes, solved._replace(undefined=found.undefined | solved.undefined))
            if details:
                for state, mode in zip(found.states, found.modes, strict=True):
                    details.record(branch, state, mode.nearest, mode.nearest.beta < details.beta[places])
            progress((index + 1) / len(pieces))
        return result.shaped(size.shape)

    def sized_branches(self, size: Array) -> Iterator[Branch]:
        """For one size each. A member whose size is NaN is in none."""
        return (piece.sized(size) for piece in _pieces(self.branches, size, 10_000))

    def governing_state(self, size: Array) -> LimitState:
        """The limit state of a single member, all its modes in one, under the leading load that gives the least β."""
        turns = [mode_points(branch, Thoroughness.for_table(1)) for branch in self.sized_branches(size)]
        return min(turns, key=lambda found: np.nan_to_num(found.beta.min(), nan=np.inf)).any_mode

    def relieving_loads(self, size: Array) -> Array:
        """For each member a variable load that makes a mode of its formulas safer at the medians, or ""."""
        names = np.full(len(self), "", object)
        for branch in self.sized_branches(np.where(self.is_plain, np.nan, size)):
            joint = branch.state.joint
            medians = {**branch.state.parameters, **joint.from_normal(np.zeros((joint.dimension, len(branch.rows))))}
            for (index, pattern), state in product(enumerate(branch.patterns), branch.modes):
                symbols = [pattern.parts.symbols[name] for name in pattern.variable_loads]
                with np.errstate(all="ignore"):
                    _, slopes = state.at_values(medians, dict.fromkeys(symbols, 1.0))
                for name, slope in zip(pattern.variable_loads, slopes, strict=True):
                    names[branch.rows[(branch.pattern == index) & (slope > 0)]] = name
        return names

    def fail_at_the_means(self, size: Array) -> Array:
        """Whether the mean member fails under the mean loads. A tail too heavy for a variance counts by its median."""
        fails = np.zeros(len(self), bool)
        for branch in self.sized_branches(size):
            marginals = branch.state.joint.marginals.items()
            means = {
                symbol: np.where(np.isfinite(m.std), m.mean, m.from_normal(np.array(0.0))) for symbol, m in marginals
            }
            for state in branch.modes:
                fails[branch.rows] |= state.function({**state.parameters, **means}) <= 0
        return fails
