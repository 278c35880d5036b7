"""A smooth function of a standard normal variable, read from a table where it is wanted at many points."""

from collections.abc import Callable

import numpy as np

from calibration.arrays import Array

WORTH_A_TABLE = 500
"""The number of points from which the table is the quicker."""
_REACH, _STEP = 12.0, 1 / 64


class Tabulated:
    """A cubic over each step of u, which has the function's value and slope at both ends."""

    def __init__(self, function: Callable[[Array], Array], slope: Callable[[Array], Array]) -> None:
        u = np.arange(-_REACH, _REACH + _STEP, _STEP)
        values, slopes = function(u), _STEP * slope(u)
        rise, first, last = np.diff(values), slopes[:-1], slopes[1:]
        self._function = function
        self._powers = values[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise
        middles = u[1:] - _STEP / 2
        self.error = float(np.abs(self(middles) - function(middles)).max())

    def __call__(self, u: Array) -> Array:
        if not -_REACH < u.min() <= u.max() < _REACH:
            is_inside = np.abs(u) < _REACH
            values = self(np.where(is_inside, u, 0.0))
            values[~is_inside] = self._function(u[~is_inside])
            return values
        t = u * (1 / _STEP)
        t += _REACH / _STEP
        step = t.astype(np.intp)
        t -= step
        values = self._powers[-1].take(step, mode="clip")
        for power in self._powers[-2::-1]:
            values *= t
            values += power.take(step, mode="clip")
        return values
