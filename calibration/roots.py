"""Roots of many rising functions at once, each from a guess of its place and of its slope.

scipy's `find_root` needs a bracket first, and a value everywhere inside it. Here a value may cost a whole reliability
analysis, or be missing, and a good guess is at hand; `benchmarks/roots.py` shows what that saves.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from calibration.arrays import Array

_SLOPE_CHANGE = 10.0  # In one step. A secant across a corner or near a pole says little of the slope at the root.
_STEPS = 60
_WORTH_DROPPING = 0.6  # While more than this share goes on, the ended elements cost less carried along than dropped.
_MOST_MISSING = 8  # Values that may be missing before an element is given up.


class Evaluation(NamedTuple):
    """The functions' values at some x."""

    value: Array
    """NaN where there is none. An infinite one gives its sign alone."""
    slope: Array | None = None
    """If it is known, the steps are Newton's."""
    noise: Any = 0.0
    """A change in the value below this says nothing of the slope."""
    is_close: Any = False
    """Whether the value is so near 0 that the step from here is the last."""


Function = Callable[[Array, Array], Evaluation]
"""Takes x, and the places in the batch of the elements that it is for. x may be NaN for one that has ended."""


class Roots(NamedTuple):
    x: Array
    """Where the steps came to rest: at a root, a jump through 0 or an end. NaN where they did not."""
    slope: Array
    above: Array
    """The least x at which the value was seen to be 0 or more; infinite if it never was."""


def _clipped(x: Array, lowest: Any, highest: Any) -> Array:
    """Far quicker than `np.clip`."""
    return np.minimum(np.maximum(x, lowest), highest)


@dataclass
class _Search:
    """The elements that are still in the arrays. A single number serves for all of them."""

    places: Array
    x: Array
    slope: Any
    lowest: Any
    highest: Any
    within: Any
    below: Any
    above: Any
    last_x: Any = np.nan
    last_value: Any = np.nan
    missing: Any = 0

    def take(self, at: Array) -> _Search:
        return _Search(*(values.take(at) if np.ndim(values) else values for values in vars(self).values()))

    def learn(self, trial: Evaluation) -> None:
        """Narrow the bracket, and take the slope from the trial or from the secant."""
        self.below = np.where(trial.value < 0, self.x, self.below)
        self.above = np.where(trial.value >= 0, self.x, self.above)
        if trial.slope is not None:
            self.slope = np.where(trial.slope > 0, trial.slope, self.slope)
        elif np.ndim(self.last_x):
            rise = trial.value - self.last_value
            secant = _clipped(rise / (self.x - self.last_x), self.slope / _SLOPE_CHANGE, self.slope * _SLOPE_CHANGE)
            self.slope = np.where(np.isfinite(rise) & (np.abs(rise) >= trial.noise), secant, self.slope)

    def next_x(self, value: Array, longest: float) -> Array:
        """A step along the slope, or to the middle of the bracket if that step would leave it."""
        ahead = self.x - _clipped(value / self.slope, -longest, longest)
        leaves = np.flatnonzero(((ahead <= self.below) | (ahead >= self.above)) & (ahead != self.x))
        ahead[leaves] = (self.below[leaves] + self.above[leaves]) / 2
        is_missing = np.isnan(value) & ~np.isnan(self.x)
        if is_missing.any():  # Half way back to the last value, or onwards if there was none yet.
            self.missing = self.missing + is_missing
            back = np.where(np.isnan(self.last_x), self.x + longest / 2, (self.x + self.last_x) / 2)
            ahead = np.where(is_missing, np.where(self.missing < _MOST_MISSING, back, np.nan), ahead)
            self.last_x = np.where(is_missing, self.last_x, self.x)
            self.last_value = np.where(is_missing, self.last_value, value)
        else:
            self.last_x, self.last_value = self.x, value
        return _clipped(ahead, self.lowest, self.highest)


def rising_roots(
    function: Function,
    start: Array,
    slope: Any,
    *,
    within: Any,
    longest: float = np.inf,
    ends: tuple[Any, Any] = (-np.inf, np.inf),
    bracket: tuple[Any, Any] = (-np.inf, np.inf),
    is_dear: bool = False,
) -> Roots:
    """Secant steps of at most `longest`, between the `ends`, until one is no longer than `within`.

    `bracket` holds x's at which the values are known to be below and above 0. An element that starts at NaN is
    passed over. Where a value `is_dear`, the function is never asked for an element that has ended.
    """
    search = _Search(np.arange(len(start)), _clipped(start, *ends), slope, *ends, within, *bracket)
    found = Roots(*np.full((3, len(start)), np.nan))
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            is_going = np.isfinite(search.x)
            going = np.count_nonzero(is_going)
            if not going:
                break
            if going < (1.0 if is_dear else _WORTH_DROPPING) * len(search.x):
                search = search.take(np.flatnonzero(is_going))
            trial = function(search.x, search.places)
            search.learn(trial)
            ahead = search.next_x(trial.value, longest)
            is_last = (np.abs(ahead - search.x) <= search.within) | trial.is_close
            ended = np.flatnonzero(is_last & ~np.isnan(trial.value))
            for whole, values in zip(found, (ahead, search.slope, search.above), strict=True):
                whole[search.places[ended]] = values[ended] if np.ndim(values) else values
            ahead[ended] = np.nan
            search.x = ahead
    return found


def first_true(holds: Callable[[Array, Array], Array], count: int, within: float) -> Array:
    """By halving, the x from 0 to 1 at which a condition that holds at 1 begins to; just on the side where it holds."""

    def sign(x: Array, places: Array) -> Evaluation:
        return Evaluation(np.where(holds(x, places), np.inf, -np.inf))

    return rising_roots(sign, np.full(count, 0.5), 1.0, within=within / 2, bracket=(0.0, 1.0)).above
