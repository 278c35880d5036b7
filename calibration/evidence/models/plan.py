"""What every way to propagate scatter is: points to run the model at, and how to read the results."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array
from calibration.notices.notice import Notice
from calibration.status import OK


@dataclass(frozen=True)
class Moments:
    """Of one response."""

    mean: float = np.nan
    std: float = np.nan
    status: str = OK
    warnings: tuple[Notice, ...] = ()
    accuracy: str = ""
    """What can be said of the error where nothing is amiss."""
    std_error: float = 0.0
    """Of samples: the 95 % error of `std`, as a share of it."""


@dataclass(frozen=True)
class Plan:
    points: dict[str, Array]
    moments: Callable[[Array], Moments]
    """From a response's value at every point."""

    @property
    def runs(self) -> int:
        return max(np.size(values) for values in self.points.values())


class NotApplicable(Exception):
    """The method cannot serve this model."""

    def __init__(self, reason: Notice) -> None:
        super().__init__(reason)
        self.reason = reason


def no_moments(status: str, reason: Notice) -> Moments:
    return Moments(status=status, warnings=(reason,))


def is_constant(mean: float, std: float) -> bool:
    """Whether a response scatters by no more than its rounding."""
    return bool(std <= 1e-12 * abs(mean))


def weighted_moments(values: Array, weights: Array) -> tuple[float, float]:
    """The mean, and the standard deviation; NaN for that if negative weights make the variance negative."""
    mean = weights @ values / weights.sum()
    scale = np.abs(values - mean).max() or 1.0
    with np.errstate(invalid="ignore"):
        return float(mean), float(scale * np.sqrt(weights @ ((values - mean) / scale) ** 2 / weights.sum()))
