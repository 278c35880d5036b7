"""The highest value of a function on a sphere about the origin, for many cases at once.

Where a limit state can be solved for a parameter, this is inverse FORM in one loop. Each step moves towards the point
of the sphere that the gradient points at, and takes its length from the last step, as FORM's do. Such steps are quick
only if they may dip, so one is taken back and shortened only when it ends below a running mean of the values so far.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.form import dot

_ITERATIONS = 120
_LONGEST = 1e4  # Where two peaks merge, the ridge between them is all but level.
_FORGETTING = 0.05
_ROUNDING = 1e-13


class Height(Protocol):
    def with_gradient(self, u: Array) -> tuple[Array, Array]: ...

    def take(self, cases: Array) -> Self: ...


def highest_on_sphere(height: Height, radius: Array, start: Array, tolerance: float) -> tuple[Array, Array]:
    """The value and the point of the peak that each start climbs to; NaN where it does not settle."""
    peaks, points = np.full(len(radius), np.nan), np.full(start.shape, np.nan)
    with np.errstate(all="ignore"):
        climb = _Climb.begun(height, radius, start)
        for _ in range(_ITERATIONS):
            if len(done := np.flatnonzero(climb.pull_square <= tolerance**2)):
                peaks[climb.cases[done]], points[:, climb.cases[done]] = climb.value[done], climb.u[:, done]
                climb.pull_square[done] = np.nan
            if not len(live := np.flatnonzero(~np.isnan(climb.pull_square))):
                break
            if len(live) < 0.6 * len(climb.cases):
                climb = climb.take(live)
            climb.step()
    return peaks, points


@dataclass
class _Climb:
    height: Height
    cases: Array
    """Their places in the batch."""
    radius: Array
    u: Array
    value: Array
    pull: Array
    """The way from u to the point of the sphere that the gradient points at."""
    pull_square: Array
    """NaN for a case that is done or lost."""
    length: Array
    """Of the next step, as a multiple of the pull."""
    mean_value: Array

    @classmethod
    def begun(cls, height: Height, radius: Array, start: Array) -> Self:
        u, count = _on_sphere(start, radius), len(radius)
        value, pull = _with_pull(height, u, radius)
        return cls(height, np.arange(count), radius, u, value, pull, dot(pull, pull), np.ones(count), value)

    def take(self, cases: Array) -> "_Climb":
        _, *arrays = vars(self).values()
        return _Climb(self.height.take(cases), *(values.take(cases, axis=-1) for values in arrays))

    def step(self) -> None:
        u = _on_sphere(self.u + self.length * self.pull, self.radius)
        value, pull = _with_pull(self.height, u, self.radius)
        secant = self.length * self.pull_square / (self.pull_square - dot(pull, self.pull))
        length = np.where(secant > 0, np.minimum(secant, _LONGEST), 2 * self.length)
        if len(back := np.flatnonzero(~(value >= self.mean_value - _ROUNDING))):
            u[:, back], value[back], pull[:, back] = self.u[:, back], self.value[back], self.pull[:, back]
            length[back] = 0.4 * self.length[back]
        self.u, self.value, self.pull, self.length = u, value, pull, length
        self.pull_square = np.where(np.isnan(self.pull_square), np.nan, dot(pull, pull))
        self.mean_value = self.mean_value + _FORGETTING * (value - self.mean_value)


def _on_sphere(direction: Array, radius: Array) -> Array:
    return direction * (radius / np.sqrt(dot(direction, direction) + 1e-300))


def _with_pull(height: Height, u: Array, radius: Array) -> tuple[Array, Array]:
    value, gradient = height.with_gradient(u)
    return value, _on_sphere(gradient, radius) - u
