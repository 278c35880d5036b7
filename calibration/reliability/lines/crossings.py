"""Where many lines cross g = 0, by secant steps from a good guess, and by halving once those leave the bracket."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.reliability.limit_state import LimitState

_LAST_STEP = 0.01  # The error after it is far smaller.
_LAST_STEP_NEAR_A_JUMP = 2e-4  # There it is not.
_REMOTE_JUMP = -1.0
_LONGEST_STEP = 1.5
_WILD = 10.0  # A margin of so many slopes, as near a pole, says nothing of the slope.
_STEPS = 30


class Crossings(NamedTuple):
    at: Array
    """The distance along each line."""
    undefined: Array
    """Whether g has no value just beyond, so that the line never reached 0."""


@dataclass
class _Lines:
    """The lines that are still searched, one after the other. The margin is side·g, and falls along them."""

    index: Array
    foot: Array
    normal: Array
    side: Array
    lowest: Array
    highest: Array
    last_step: Array
    t: Array
    slope: Array
    last_t: Array
    last_margin: Array
    before: Array
    """The furthest point known to lie before the crossing."""
    beyond: Array
    undefined_beyond: Array

    def take(self, at: Array) -> _Lines:
        return _Lines(*(values.take(at, axis=-1) for values in vars(self).values()))

    def step(self, state: LimitState) -> Array:
        """Move each line's point, and say which have arrived."""
        t = self.t
        margin = self.side * state.value(self.foot + self.normal * t)
        is_before, is_undefined = margin > 0, np.isnan(margin)
        self.before, self.beyond = np.where(is_before, t, self.before), np.where(is_before, self.beyond, t)
        self.undefined_beyond = np.where(is_before, self.undefined_beyond, is_undefined)
        step = np.where(is_undefined, -1.0, np.clip(margin / self.slope, -_LONGEST_STEP, _LONGEST_STEP))
        margin = np.where(np.abs(margin) < _WILD * self.slope, margin, np.nan)
        secant = (self.last_margin - margin) / (t - self.last_t)
        self.slope = np.where(secant > 0, np.clip(secant, self.slope / 10, self.slope * 10), self.slope)
        ahead = t + np.where(np.isnan(margin), step, np.clip(margin / self.slope, -_LONGEST_STEP, _LONGEST_STEP))
        ahead = np.where((self.before <= ahead) & (ahead <= self.beyond), ahead, (self.before + self.beyond) / 2)
        self.last_t, self.last_margin, self.t = t, margin, np.clip(ahead, self.lowest, self.highest)
        return ~(np.abs(self.t - t) > self.last_step)


def _last_steps(state: LimitState) -> Array:
    """The step that is short enough to end on, for each case."""
    jumps = np.zeros(state.cases, bool)
    for marginal in state.joint.marginals.values():
        jumps |= marginal.jump > _REMOTE_JUMP
    return np.where(jumps, _LAST_STEP_NEAR_A_JUMP, _LAST_STEP)


def crossings(
    state: LimitState, feet: Array, normal: Array, side: Array, slope: Array, guess: Array, ends: tuple[Array, Array]
) -> Crossings:
    """`feet` are (dimension, lines, cases). A line that does not cross between its `ends` gets the nearer of them."""
    shape, count = guess.shape, guess.size
    case = np.tile(np.arange(state.cases), shape[0])
    lowest = ends[0].ravel()
    highest = np.maximum(ends[1][case], lowest)
    unknown, far = np.full(count, np.nan), np.full(count, np.inf)
    lines = _Lines(
        index=np.arange(count),
        foot=feet.reshape(len(feet), count),
        normal=np.tile(normal[:, 0], shape[0]),
        side=side[case],
        lowest=lowest,
        highest=highest,
        last_step=_last_steps(state)[case],
        t=np.clip(guess.ravel(), lowest, highest),
        slope=slope[case],
        last_t=unknown,
        last_margin=unknown,
        before=-far,
        beyond=far,
        undefined_beyond=np.zeros(count, bool),
    )
    found, state = Crossings(np.empty(count), np.empty(count, bool)), state.take(case)
    for step in range(_STEPS):
        going = np.flatnonzero(~lines.step(state))
        if len(going) < 0.5 * len(lines.t) or step == _STEPS - 1:
            found.at[lines.index] = lines.t
            found.undefined[lines.index] = lines.undefined_beyond & (lines.beyond - lines.t < 3 * _LAST_STEP)
            if not len(going):
                break
            lines, state = lines.take(going), state.take(going)
    return Crossings(found.at.reshape(shape), found.undefined.reshape(shape))
