"""The cost-optimal β where there is no closed form: bracket, solve with Ipopt, verify.

A scan of each cost curve says whether it has a minimum and where, so Ipopt is handed only cells that have
one. An answer counts when the cost is seen to fall just before it and rise just after it.
"""

import numpy as np

from calibration.arrays import Array
from calibration.optimum.cells import Cells
from calibration.optimum.cost_model import minimise
from calibration.optimum.costs import CODE, Optimum, implied_ratio
from calibration.optimum.scan import Scan
from calibration.progress import Progress, silent
from calibration.roots import first_true
from calibration.status import NOT_CONVERGED, OK

_NARROW = 2.0**-21  # Of a bracket, which is at most 0.2 wide. Every β in what is left passes the check.
_CHECKED_AT, _CHECKED_AT_BY_FORM = 3e-7, 1e-5  # So far to each side of β. Slopes from FORM runs are the less exact.


def numerical(cells: Cells, cost_ratio: Array, progress: Progress) -> Optimum:
    scan = Scan.of(cells, cost_ratio)
    status, held, floor = scan.status.copy(), scan.held.copy(), scan.grid[0]
    beta, todo = np.full(len(cells), np.nan), np.flatnonzero(status == CODE[OK])
    lowest, highest = scan.brackets(todo)
    reach = _CHECKED_AT if cells.second_moment else _CHECKED_AT_BY_FORM
    for attempt in range(2):
        if not len(todo):
            break
        part, ratio = cells.take(todo), cost_ratio[todo]
        if attempt:  # A corner in a user's curve stalls Ipopt, and its whole block with it: narrow the brackets.
            lowest, highest = _narrowed(part, ratio, lowest, highest)
        found = minimise(part, ratio, lowest, highest, scan.price_slope(todo), silent if attempt else progress)
        near = np.minimum(reach, 1e-3 * (cells.highest_beta - found))
        on_floor = held[todo] & (found - floor < near)
        good = _is_minimum(part, ratio, found, near, on_floor)
        beta[todo[good]] = np.where(on_floor, floor, found)[good]
        held[todo[good]] = on_floor[good]
        todo, lowest, highest = todo[~good], lowest[~good], highest[~good]
    status[todo] = CODE[NOT_CONVERGED]
    return Optimum(beta, status, held)


def _narrowed(cells: Cells, cost_ratio: Array, lowest: Array, highest: Array) -> tuple[Array, Array]:
    """Brackets around where the cost begins to rise, or is no longer known. The slope's sign holds at a corner too."""
    width = highest - lowest
    rises = first_true(lambda share, _: ~(_implied(cells, lowest + share * width) <= cost_ratio), len(cells), _NARROW)
    return lowest + (rises - _NARROW) * width, lowest + rises * width


def _is_minimum(cells: Cells, cost_ratio: Array, beta: Array, near: Array, on_floor: Array) -> Array:
    """Whether the cost is seen to fall just before β, unless that is the floor, and to rise just after it."""
    before, after = _implied(cells.repeated(2), np.array([beta - near, beta + near]))
    return (on_floor | (before <= cost_ratio)) & (after > cost_ratio)


def _implied(cells: Cells, betas: Array) -> Array:
    return implied_ratio(cells.price_slope(betas.ravel()).reshape(betas.shape), betas)
