"""The smallest size in a range at which several checks are all ≥ 0, for many members at once.

A margin need not rise with the size (an over-reinforced beam), so each is bracketed from below on a grid. The
checks take turns, each raising the size to where it next holds, so a narrow window between two is not missed.
A check that is undefined at a size does not hold there.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.members.kind import Design
from calibration.study.sections.members import names_in

_MEMBERS_AT_ONCE = 20_000
_SIZES_AT_ONCE = 8
_TURNS = 60
_ZOOMS = 8


@dataclass(frozen=True)
class Checks:
    formulas: Sequence[Expression]
    size_name: str
    given: Mapping[str, Array]
    """Single numbers, or flat arrays over the sets of factors and the members."""
    shape: tuple[int, ...]
    grid: Array

    @classmethod
    def of(
        cls,
        formulas: Sequence[Expression],
        size_name: str,
        given: Mapping[str, Any],
        count: int,
        ends: tuple[float, float],
    ) -> Checks:
        used = {name: np.asarray(given[name], float) for name in names_in(formulas) - {size_name}}
        shape = np.broadcast_shapes((count,), *(values.shape for values in used.values()))
        flat = {
            name: np.broadcast_to(values, shape).ravel() if values.ndim else values for name, values in used.items()
        }
        return cls(formulas, size_name, flat, shape, _grid(*ends))

    def margin(self, check: Expression, size: Array, members: Array) -> Array:
        given = {name: self.given[name] for name in check.names if name != self.size_name}
        given = {name: values[members] if values.ndim else values for name, values in given.items()}
        margin = check(given | {self.size_name: size})
        return np.broadcast_to(margin, np.broadcast_shapes(np.shape(size), members.shape))

    def smallest(self) -> Design:
        count = int(np.prod(self.shape))
        found = Design(np.full(count, self.grid[0]), np.full(count, -1))
        for first in range(0, count, _MEMBERS_AT_ONCE):
            self._take_turns(np.arange(first, min(first + _MEMBERS_AT_ONCE, count)), found)
        return Design(found.size.reshape(self.shape), found.governing.reshape(self.shape))

    def _take_turns(self, members: Array, found: Design) -> None:
        for _ in range(_TURNS):
            raised = []
            for index, check in enumerate(self.formulas):
                members = members[~np.isnan(found.size[members])]
                failing = members[~(self.margin(check, found.size[members], members) >= 0)]
                if len(failing):
                    found.size[failing] = self._next_size(check, found.size[failing], failing)
                    found.governing[failing] = index
                    raised.append(failing)
            if not raised or len(self.formulas) == 1:
                return
            members = np.unique(np.concatenate(raised))
        found.size[members] = np.nan

    def _next_size(self, check: Expression, start: Array, members: Array) -> Array:
        """The first size above `start` at which the check holds."""
        from scipy.optimize.elementwise import find_root

        def signed(size: Array, members: Array) -> Array:
            margin = np.nan_to_num(self.margin(check, size, members), nan=-1e150, posinf=1e150, neginf=-1e150)
            return np.where(margin >= 0, np.maximum(margin, 1e-300), margin)

        holds = self._first_on_grid(check, start, members)
        missed = np.isnan(holds)
        if missed.any():
            holds[missed] = self._at_peak(check, start[missed], members[missed])
        at = np.flatnonzero(~np.isnan(holds))
        if len(at):
            fails = np.maximum(start[at], self.grid[np.searchsorted(self.grid, holds[at]) - 1])
            precision = {"xrtol": 1e-14, "xatol": 1e-18 * np.ptp(self.grid), "fatol": 0.0}
            with np.errstate(all="ignore"):
                root = find_root(signed, (fails, holds[at]), args=(members[at],), tolerances=precision)
            holds[at] = np.where(root.success, np.where(root.f_bracket[0] > 0, *root.bracket), np.nan)
        return holds

    def _first_on_grid(self, check: Expression, start: Array, members: Array) -> Array:
        found, left = np.full(len(members), np.nan), np.arange(len(members))
        for first in range(np.searchsorted(self.grid, start.min(), "right"), len(self.grid), _SIZES_AT_ONCE):
            sizes = self.grid[first : first + _SIZES_AT_ONCE, None]
            holds = (self.margin(check, sizes, members[left]) >= 0) & (sizes > start[left])
            met = holds.any(axis=0)
            found[left[met]] = sizes[holds.argmax(axis=0)[met], 0]
            left = left[~met]
            if not len(left):
                break
        return found

    def _at_peak(self, check: Expression, start: Array, members: Array) -> Array:
        """A size between the grid's at which the check holds, if its margin just rises above 0 there."""
        sizes, everyone = np.maximum(self.grid[:, None], start), np.arange(len(members))
        for _ in range(_ZOOMS):
            margin = np.nan_to_num(self.margin(check, sizes, members), nan=-np.inf)
            best = len(sizes) - 1 - margin[::-1].argmax(axis=0)
            peak, height = sizes[best, everyone], margin[best, everyone]
            ends = (sizes[np.clip(best + side, 0, len(sizes) - 1), everyone] for side in (-1, 1))
            sizes = np.linspace(next(ends), next(ends), 9)
        return np.where(height >= 0, peak, np.nan)

    def pass_again(self, size: Array) -> Array:
        """Whether some larger size fails the checks, and a still larger one passes them."""
        found = np.zeros(len(size), bool)
        for first in range(0, len(size), _MEMBERS_AT_ONCE):
            members, sizes = np.arange(first, min(first + _MEMBERS_AT_ONCE, len(size))), self.grid[:, None]
            passes = np.all([self.margin(check, sizes, members) >= 0 for check in self.formulas], axis=0)
            found[members] = (passes & np.logical_or.accumulate(~passes & (sizes > size[members]))).any(axis=0)
        return found


def _grid(lower: float, upper: float) -> Array:
    """Sizes in equal ratios, for a range of many orders, and in equal steps."""
    width = upper - lower
    ratios = np.geomspace(lower, upper, 36) if lower > 1e-6 * width else lower + np.geomspace(1e-7, 1, 48) * width
    return np.unique(np.clip(np.concatenate([ratios, np.linspace(lower, upper, 17)]), lower, upper))
