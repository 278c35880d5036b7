"""The size of least expected total cost, price + G·P_f: Lee & Shin's optimum for a real member.

FORM scans the sizes upwards from where β is 0. Curves of β around the best of them then place the minimum, by
whichever method is asked for. The lower end of the range competes too, since P_f cannot exceed 1.
"""

import numpy as np

from calibration.arrays import Array
from calibration.members.curves import Curves
from calibration.members.members import Members
from calibration.members.required import Required, log_break_even
from calibration.probability.normal import pf_of
from calibration.progress import Progress, silent
from calibration.status import NO_OPTIMUM, NOT_CONVERGED

_SCAN_STEP = 0.6  # In β.
_SCAN_STEPS = 80  # They reach any β that a float can hold.
_SPANS = {"form": (0.8, 0.05), "sorm": (0.8, 0.1), "integration": (0.8,)}
"""How far the curves reach in β, round by round. Integration is too rough to gain from narrower ones."""
_NODES = 5
_GRID = 201  # A minimum within its first or last step is taken to be at that end.
_MOVES = 4  # How often the curves may move on, to a minimum beyond their end.


def total_cost(members: Members, size: Array, beta: Array, cost_ratio: float) -> Array:
    with np.errstate(all="ignore"):
        return members.prices(size) + cost_ratio * pf_of(beta)


def cheapest_sizes(members: Members, cost_ratio: float, method: str, progress: Progress = silent) -> Required:
    size, slope = _scanned(members, cost_ratio)
    for done, span in enumerate(_SPANS[method]):
        progress(0.2 + 0.7 * done / len(_SPANS[method]))
        size = _placed(members, cost_ratio, method, size, slope, span)
    betas = members.betas(size, method)
    lower = members.scale.lower
    # At the lower end the member costs its price and G at most, and seldom much less.
    may_win = (members.prices(lower) + cost_ratio / 2 < total_cost(members, size, betas.beta, cost_ratio)) & (
        size > lower
    )
    is_nothing = lower + members.scale.offset <= 0
    at_lower = members.betas(np.where(may_win & ~is_nothing, lower, np.nan), method).beta
    wins = total_cost(members, lower, np.nan_to_num(at_lower, nan=-np.inf), cost_ratio) < total_cost(
        members, size, betas.beta, cost_ratio
    )
    if wins.any():
        size = np.where(wins, np.where(is_nothing, np.nan, lower), size)
        betas = members.betas(size, method)
    status = np.select([wins & is_nothing, np.isnan(size)], [NO_OPTIMUM, NOT_CONVERGED], betas.status)
    return Required(size + 0 * betas.beta, betas.beta, betas.error + 0 * betas.beta, slope, status)


def _scanned(members: Members, cost_ratio: float) -> tuple[Array, Array]:
    """The best size of the scan, and the slope of β there. A member leaves it once price alone rules out the rest."""
    scale, count = members.scale, len(members)
    t, slope = log_break_even(members), np.full(count, 4.0)
    best_t, best_slope, best_cost = np.full(count, np.nan), slope.copy(), np.full(count, np.inf)
    last_t, last_beta = np.full((2, count), np.nan)
    for _ in range(_SCAN_STEPS):
        size = scale.size(t)
        beta = members.betas(size).beta
        with np.errstate(all="ignore"):
            secant, cost = (beta - last_beta) / (t - last_t), total_cost(members, size, beta, cost_ratio)
            slope, better = np.where(np.isnan(secant), slope, secant), cost < best_cost
            best_t[better], best_slope[better], best_cost[better] = t[better], slope[better], cost[better]
            further = t + (np.minimum(scale.ends[1], t + 10) - t) * np.linspace(0, 1, 9)[:, None] ** 2
            may_improve = (members.prices(scale.size(further)) < best_cost).any(axis=0) & (t < scale.ends[1])
        last_t, last_beta = t, beta
        t = np.where(may_improve, np.minimum(t + _SCAN_STEP / np.fmax(slope, 1.0), scale.ends[1]), np.nan)
        if np.isnan(t).all():
            break
    return scale.size(np.where(np.isnan(t), best_t, np.nan)), best_slope


def _placed(members: Members, cost_ratio: float, method: str, size: Array, slope: Array, span: float) -> Array:
    """The minimum on curves around the size. Where it lies at an end of the curves, they move there."""
    placed, scale = np.full(len(size), np.nan), members.scale
    for _ in range(_MOVES):
        curves = Curves.around(members, size, slope, span, method, _NODES)
        low, high = curves.centre - curves.half_width, curves.centre + curves.half_width
        t = _lowest(members, curves, cost_ratio, low, high)
        at_an_end = (t <= scale.ends[0] + 1e-9) | (t >= scale.ends[1] - 1e-9)
        is_inside = (np.abs(t - curves.centre) < 0.9 * curves.half_width) | at_an_end
        size = scale.size(np.where(at_an_end, t + np.sign(t - curves.centre), t))
        placed, size = np.where(is_inside, size, placed), np.where(is_inside, np.nan, size)
        if np.isnan(size).all():
            break
    return placed


def _lowest(members: Members, curves: Curves, cost_ratio: float, low: Array, high: Array) -> Array:
    """The best of a grid first, since the price and the change of leading load may give the cost several hollows."""
    from scipy.optimize.elementwise import find_minimum

    def cost(t: Array) -> Array:
        size = members.scale.size(t)
        return total_cost(members, size, curves.beta(size), cost_ratio)

    def cost_of(t: Array, rows: Array) -> Array:
        everyone = low.copy()
        everyone[rows] = t
        return cost(everyone)[rows]

    grid, rows = np.linspace(low, high, _GRID), np.arange(len(low))
    costs = cost(grid)
    best = np.nan_to_num(costs, nan=np.inf).argmin(axis=0)
    around = tuple(grid[np.clip(best + side, 0, _GRID - 1), rows] for side in (-1, 0, 1))
    with np.errstate(all="ignore"):
        lowest = find_minimum(cost_of, around, args=(rows,), tolerances={"xatol": 1e-8})
    return np.where(lowest.success & (best > 0) & (best < _GRID - 1), lowest.x, around[1]) + 0 * costs[best, rows]
