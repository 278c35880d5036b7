"""A distribution from its name, mean, spread and ends, as the files give them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.probability.extremes import GEV, GEV_ALIASES, Gev
from calibration.probability.families import FAMILIES, Beta, Exponential, Uniform
from calibration.probability.hazard import HAZARD
from calibration.probability.marginal import ByTails, Constant, Distribution, Shifted
from calibration.probability.student import LOG_T, STUDENT_T, LogT, StudentT
from calibration.probability.truncation import Truncated
from calibration.spelling import choose

_BY_PARAMETERS: dict[str, Callable[..., Distribution]] = {GEV: Gev, STUDENT_T: StudentT, LOG_T: LogT}
DISTRIBUTIONS = (*FAMILIES, *_BY_PARAMETERS, HAZARD)
_ALIASES = {alias: name for name, family in FAMILIES.items() for alias in family.aliases}


def family_name(spelling: object) -> str:
    """The name of the family that `spelling` means."""
    return choose("distribution", spelling, FAMILIES, _ALIASES)


def distribution_name(spelling: object) -> str:
    """The same for a file, which may also have those that their moments do not define."""
    others = dict.fromkeys(GEV_ALIASES, GEV) | {"t": STUDENT_T, "student": STUDENT_T, "log student t": LOG_T}
    return choose("distribution", spelling, DISTRIBUTIONS, _ALIASES | others)


def by_parameters(
    name: str, location: ArrayLike, scale: ArrayLike, shape: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None
) -> Distribution:
    """A GEV, a t or a log-t, truncated if it has ends."""
    if lower is None and upper is None:
        return _BY_PARAMETERS[name](location, scale, shape)
    low, high = _ends(lower, upper)
    return Truncated(_BY_PARAMETERS[name](*np.broadcast_arrays(location, scale, shape, low, high)[:3]), low, high)


def _ends(lower: ArrayLike | None, upper: ArrayLike | None) -> tuple[Array, Array]:
    low = np.asarray(-np.inf if lower is None else lower, float)
    high = np.asarray(np.inf if upper is None else upper, float)
    if np.any(low >= high):
        raise InputError("`lower` must be below `upper`.")
    return low, high


def distribution(
    name: str,
    mean: ArrayLike | None,
    std: ArrayLike | None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    origin: ArrayLike | None = None,
) -> Distribution:
    """A variable by name. `lower` and `upper` are the ends of a uniform or beta one, and truncate any other.

    With an `origin` it starts there, and the mean is still that of the whole.
    """
    family = FAMILIES[family_name(name)]
    bounded = lower is not None or upper is not None
    low, high = _ends(lower, upper)
    if family is Uniform and bounded:
        if lower is None or upper is None or mean is not None or std is not None:
            raise InputError("give a uniform variable either `lower` and `upper`, or its mean and spread.")
        return Uniform.between(low, high)
    if family is Exponential and std is None and mean is not None:
        std = np.abs(mean)
    if mean is None or std is None:
        raise InputError("give `mean`, with `std` or `cov`.")
    mean, std, start = np.broadcast_arrays(mean, std, 0.0 if origin is None else origin, low, high)[:3]
    if origin is not None and np.any(mean <= start):
        raise InputError("must be below the mean (or the `bias`), since the variable starts there.", "origin")
    if not np.all(np.isfinite(mean) & np.isfinite(std) & (std >= 0)):
        raise InputError("the mean must be finite, and the spread finite and not negative.")
    if not np.any(std):
        if np.any((mean < low) | (mean > high)):
            raise InputError("the constant lies outside `lower` and `upper`.")
        return Constant(mean)
    if not np.all(std) and (bounded or issubclass(family, ByTails)):
        raise InputError(f"this {family.name} variable is constant in some cases only; solve those apart.")
    if family is Beta:
        return Beta(mean, std, 0.0 if lower is None else low, 1.0 if upper is None else high)
    variable = family(mean, std) if origin is None else Shifted(family(mean - start, std), start)
    return Truncated(variable, low, high) if bounded else variable
