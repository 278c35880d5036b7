"""The density of the variables carried through the model, cell by cell (Noh & Lee 2006).

The cells divide standard normal space evenly out to ±7, so any distribution is served, and variables with
ρ = ±1 share one axis. Each cell's weight is the density at its middle, which for a smooth response is far
more accurate than its probability.
"""

import numpy as np
import pandas as pd

from calibration import limits
from calibration.arrays import Array
from calibration.errors import InputError
from calibration.evidence.models.plan import Moments, NotApplicable, Plan, is_constant, no_moments, weighted_moments
from calibration.notices import evidence as say
from calibration.probability.dependence import Joint
from calibration.probability.normal import log_density
from calibration.status import TAIL_DEPENDENT, UNDEFINED

_REACH = 7.0  # In σ. The probability beyond is 10⁻¹².
_CELLS = {1: 240, 2: 100, 3: 44}  # Along each axis, by the number of axes: fewer than 100,000 runs in all.
_LEAST_CELLS = 20  # Each is then 0.7σ wide.
_NEGLIGIBLE = 1e-6  # The probability with which a response may be undefined.
_NEAR, _FAR = 4, 6
"""The tails are cut at these many σ, to see how much of the std lies beyond."""
_SETTLED = 0.002
"""If more of the std lies beyond `_FAR`, what lies beyond the cells may matter too, and there is no result."""
_NOTICEABLE = 0.02
"""If more of the std lies beyond `_NEAR`, it rests on values too rare for any data to support."""


def _grid(dimension: int, samples: int | None) -> Array:
    """The middles of the cells, as (dimension, cells, cells, ...)."""
    if dimension not in _CELLS:
        raise NotApplicable(say.TOO_MANY_AXES(most=max(_CELLS)))
    cells = int(samples ** (1 / dimension) + 1e-9) if samples else _CELLS[dimension]
    if cells < _LEAST_CELLS:
        raise NotApplicable(say.TOO_FEW_CELLS(least=_LEAST_CELLS**dimension))
    middles = _REACH * (2 * (np.arange(cells) + 0.5) / cells - 1)
    return np.array(np.meshgrid(*[middles] * dimension, indexing="ij"))


def density(joint: Joint, samples: int | None, seed: int) -> Plan:
    limits.check_limit((samples or 0) * len(joint.marginals), limits.MODEL_VALUES, "values of variables")
    u = _grid(joint.dimension, samples).reshape(joint.dimension, -1)
    weights, distance = np.exp(log_density(u).sum(axis=0)), np.abs(u).max(axis=0).round(9)
    return Plan(joint.from_normal(u), lambda values: _moments(values, weights / weights.sum(), distance))


def tail_dependence(values: Array, least_std: float) -> Moments | None:
    """From the values at `axis_points`: a refusal, if a tail decides the std of an axis that has more than this."""
    u = _grid(1, None)[0]
    weights = np.exp(log_density(u)) / np.exp(log_density(u)).sum()
    for line in values.reshape(-1, len(u)):
        matters = np.isfinite(line).all() and weighted_moments(line, weights)[1] > least_std
        if matters and _moments(line, weights, np.abs(u).round(9)).status == TAIL_DEPENDENT:
            return no_moments(TAIL_DEPENDENT, say.ONE_TAIL_DECIDES())
    return None


def axis_points(dimension: int) -> Array:
    """The cells along each axis in turn, with the other variables at their medians, as (dimension, points)."""
    return np.kron(np.eye(dimension), _grid(1, None))


def _moments(values: Array, weights: Array, distance: Array) -> Moments:
    """`distance` is that of each cell from the medians, along its farthest axis."""
    defined = np.isfinite(values)
    lost = weights[~defined].sum()
    if lost > _NEGLIGIBLE:
        return no_moments(UNDEFINED, say.UNDEFINED_IN_CELLS(probability=lost))
    values, weights, distance = values[defined], weights[defined], distance[defined]
    mean, std = weighted_moments(values, weights)
    if is_constant(mean, std):
        return Moments(mean, std)

    near, far = (weighted_moments(values[distance <= cut], weights[distance <= cut])[1] for cut in (_NEAR, _FAR))
    # A variance that exists gets ever less from each shell of cells further out. A pole shows as a rise.
    shells, index = np.unique(distance, return_inverse=True)
    shares = np.bincount(index, weights * ((values - mean) / (std or 1)) ** 2)[shells > _NEAR]
    has_pole = np.any(np.diff(shares) > 1e-4) and abs(near - std) > 0.01 * std
    stds = {"near": near, "near_reach": _NEAR, "far": std, "reach": _REACH}
    if has_pole or abs(far - std) > _SETTLED * std:
        return no_moments(TAIL_DEPENDENT, say.TAIL_DECIDES((), **stds))
    warnings = []
    if abs(near - std) > _NOTICEABLE * std:
        warnings.append(say.TAIL_MATTERS((), **stds))
    if lost:
        warnings.append(say.CELLS_LEFT_OUT(probability=lost))
    return Moments(mean, std, warnings=tuple(warnings))


def density_table(dimension: int, values: Array, bins: int = 200) -> pd.DataFrame:
    """The response's density and distribution function, from its values at the cells of `density`.

    Between two cells along the axis that matters most the response is taken as linear, so that each step's
    probability spreads evenly over its range: p(R) = p(x)·|dx/dR|, summed over the branches.
    """
    u = _grid(dimension, len(values))
    values, weights = values.reshape(u.shape[1:]), np.exp(log_density(u).sum(axis=0))
    lost = weights[~np.isfinite(values)].sum() / weights.sum()
    if lost > _NEGLIGIBLE:
        raise InputError(say.UNDEFINED_IN_CELLS(probability=lost))
    axis = int(np.argmax([np.nansum(np.abs(np.gradient(values, axis=i)) * weights) for i in range(dimension)]))
    values, weights = np.moveaxis(values, axis, 0), np.moveaxis(weights, axis, 0)
    # Shorter steps than the cells keep stairs out of the curve.
    steps_in_a_cell = int(np.clip(60_000 // values.size, 1, 16))
    at = np.linspace(0, len(values) - 1, (len(values) - 1) * steps_in_a_cell + 1)
    cell = np.minimum(at.astype(int), len(values) - 2)
    share = (at - cell).reshape(-1, *[1] * (dimension - 1))
    values = values[cell] + share * (values[cell + 1] - values[cell])
    weights = weights[cell] * (weights[cell + 1] / weights[cell]) ** share
    low, high = np.minimum(values[1:], values[:-1]), np.maximum(values[1:], values[:-1])
    weights = np.sqrt(weights[1:] * weights[:-1])
    used = np.isfinite(low + high) & (weights > 1e-13)
    low, high, weights = low[used], high[used], weights[used] / weights[used].sum()
    ends = [0.0, 0.0]
    if len(low):
        ends = [np.quantile(x, q, weights=weights, method="inverted_cdf") for x, q in ((low, 1e-5), (high, 1 - 1e-5))]
    if not ends[1] > ends[0]:
        raise InputError("the response is constant or undefined, so it has no density.")
    edges = np.linspace(ends[0], ends[1], 2 * bins + 1)
    width = np.maximum(high - low, 1e-12 * (ends[1] - ends[0]))
    below = np.array([weights @ np.clip((edge - low) / width, 0, 1) for edge in edges])
    return pd.DataFrame(
        {"value": edges[1::2], "density": np.diff(below[::2]) / np.diff(edges[::2]), "cumulative": below[1::2]}
    )
