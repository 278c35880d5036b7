"""The GEV by maximum likelihood, with the interval of its shape ξ from the profile likelihood.

For a given ξ the best location has a closed form, and the best scale is the root of one equation. So ξ is scanned
over its whole range, and nothing depends on a starting point.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

from calibration.arrays import Array
from calibration.status import EDGE_OF_SEARCH, NOT_CONVERGED, OK

LOWEST_XI, HIGHEST_XI = -0.99, 2.0
"""Below −1 the likelihood has no maximum, and a study takes no ξ above 2."""
_SCANNED = np.linspace(LOWEST_XI, HIGHEST_XI, 31)
_DROP = stats.chi2.ppf(0.95, 1) / 2
"""How far the log-likelihood falls from its peak to the ends of the 95 % interval."""


class Profile(NamedTuple):
    """The most likely GEV among those with this ξ."""

    location: float
    scale: float
    xi: float
    log_likelihood: float

    @property
    def model(self) -> Any:
        return stats.genextreme(-self.xi, self.location, self.scale)


@dataclass(frozen=True)
class GevFit:
    """`best` is None unless the status is ok. An end of the interval is None if it lies beyond the range of ξ."""

    status: str
    best: Profile | None = None
    low: Profile | None = None
    high: Profile | None = None


class _NotConvergedError(Exception):
    """One of the searches in one dimension failed."""


def fit_gev(x: Array) -> GevFit:
    # With k of n values tied at the smallest, the likelihood grows without end for ξ above (n − k)/k.
    if np.mean(x == x.min()) >= 1 / (1 + HIGHEST_XI):
        return GevFit(EDGE_OF_SEARCH)
    try:
        scan = [_profile(x, xi) for xi in _SCANNED]
        best = _peak(x, scan)
        if max(scan[0].log_likelihood, scan[-1].log_likelihood) >= best.log_likelihood:
            return GevFit(EDGE_OF_SEARCH)
        from_below = [point for point in scan if point.xi < best.xi]
        from_above = [point for point in reversed(scan) if point.xi > best.xi]
        return GevFit(OK, best, _end(x, from_below, best), _end(x, from_above, best))
    except _NotConvergedError:
        return GevFit(NOT_CONVERGED)


def _profile(x: Array, xi: float) -> Profile:
    """With z = (x − anchor)/s, the variable y = log(1 + ξz)/ξ has Gumbel's distribution with the scale 1.

    The anchor is the value next to the GEV's finite end, so that every s > 0 keeps all values within its range.
    """
    anchor, unit = x.min() if xi >= 0 else x.max(), x.std()
    distance = (x - anchor) / unit

    def reduced(z: Array) -> Array:
        return np.log1p(xi * z) / xi if xi else z

    def slope(log_s: float) -> float:
        """Of the mean log-likelihood."""
        z = distance * np.exp(-log_s)
        y, rate = reduced(z), z / (1 + xi * z)
        weights = np.exp(y.min() - y)
        return (1 + xi) * rate.sum() / len(x) - weights @ rate / weights.sum() - 1

    log_s = _root(slope, -40, 10)
    y, s = reduced(distance * np.exp(-log_s)), unit * np.exp(log_s)
    mode = y.min() - np.log(np.mean(np.exp(y.min() - y)))
    location = anchor + s * (np.expm1(xi * mode) / xi if xi else mode)
    return Profile(location, s * np.exp(xi * mode), xi, len(x) * (mode - np.log(s) - (1 + xi) * y.mean() - 1))


def _peak(x: Array, scan: Sequence[Profile]) -> Profile:
    at = int(np.argmax([point.log_likelihood for point in scan]))
    bounds = scan[max(at - 1, 0)].xi, scan[min(at + 1, len(scan) - 1)].xi
    found = optimize.minimize_scalar(
        lambda xi: -_profile(x, xi).log_likelihood, bounds=bounds, method="bounded", options={"xatol": 1e-7}
    )
    if not found.success:
        raise _NotConvergedError
    return _profile(x, found.x)


def _end(x: Array, inwards: Sequence[Profile], best: Profile) -> Profile | None:
    """The outermost ξ on one side that the record allows. `inwards` is the scan from that edge to the peak."""
    level, points = best.log_likelihood - _DROP, [*inwards, best]
    inside = next(i for i, point in enumerate(points) if point.log_likelihood >= level)
    if inside == 0:
        return None
    return _profile(
        x, _root(lambda xi: _profile(x, xi).log_likelihood - level, points[inside - 1].xi, points[inside].xi)
    )


def _root(function: Callable[[float], float], start: float, stop: float) -> float:
    try:
        return optimize.brentq(function, start, stop, xtol=1e-10)
    except (ValueError, RuntimeError) as error:  # No change of sign, or too many steps.
        raise _NotConvergedError from error
