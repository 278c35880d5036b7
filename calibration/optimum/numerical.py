"""The cost-optimal β where there is no closed form: bracket, solve with Ipopt, verify.

A scan of each cost curve says whether it has a minimum and where, so Ipopt is handed only cells that have
one. An answer counts when the cost is seen to fall just before it and rise just after it.
"""

from collections.abc import Callable

import numpy as np

from calibration.arrays import Array
from calibration.optimum.cells import Cells
from calibration.optimum.cost_model import minimise
from calibration.optimum.costs import CODE, Optimum, implied_ratio
from calibration.optimum.scan import Scan
from calibration.progress import Progress, silent
from calibration.status import NOT_CONVERGED, OK


def numerical(
    cells: Cells,
    cost_ratio: Array,
    progress: Progress,
    locate: Callable[[Cells, Array, Array, Array, Progress], Array] = minimise,
) -> Optimum:
    """`locate` finds each cell's minimum in its bracket."""
    scan = Scan.of(cells, cost_ratio)
    status, held, floor = scan.status.copy(), scan.held.copy(), scan.grid[0]
    beta, todo = np.full(len(cells), np.nan), np.flatnonzero(status == CODE[OK])
    lowest, highest = scan.brackets(todo)
    for attempt in range(2):
        if not len(todo):
            break
        part, ratio = cells.take(todo), cost_ratio[todo]
        if attempt:  # A corner in a user's curve stalls Ipopt, and its whole block with it: narrow the brackets.
            lowest, highest = _narrowed(part, ratio, lowest, highest)
        found = locate(part, ratio, lowest, highest, silent if attempt else progress)
        near = np.minimum(3e-7 if cells.second_moment else 1e-5, 1e-3 * (cells.highest_beta - found))
        on_floor = held[todo] & (found - floor < near)
        good = (on_floor | ~_rises(part, ratio, found - near, True)) & _rises(part, ratio, found + near, False)
        beta[todo[good]] = np.where(on_floor, floor, found)[good]
        held[todo[good]] = on_floor[good]
        todo, lowest, highest = todo[~good], lowest[~good], highest[~good]
    status[todo] = CODE[NOT_CONVERGED]
    return Optimum(beta, status, held)


def by_secants(cells: Cells, cost_ratio: Array, lowest: Array, highest: Array, progress: Progress) -> Array:
    """In place of Ipopt, for charts. The logarithm of the implied g/k is almost straight across a bracket."""
    both, beta = cells.repeated(2), (lowest + highest) / 2
    for reach in ((highest - lowest) / 2, 3e-4, 1e-4):
        ends = np.concatenate([beta - reach, beta + reach])
        below, above = np.log(implied_ratio(both.price_slope(ends), ends).reshape(2, -1) / cost_ratio)
        step = reach * (below + above) / (below - above)
        beta = np.clip(np.where(np.isfinite(step), beta + step, beta), lowest, highest)
    return beta


def _rises(cells: Cells, cost_ratio: Array, beta: Array, if_unknown: bool) -> Array:
    level = implied_ratio(cells.price_slope(beta), beta)
    return np.where(np.isnan(level), if_unknown, level > cost_ratio)


def _narrowed(cells: Cells, cost_ratio: Array, lowest: Array, highest: Array) -> tuple[Array, Array]:
    for _ in range(21):
        middle = (lowest + highest) / 2
        rises = _rises(cells, cost_ratio, middle, True)
        lowest, highest = np.where(rises, lowest, middle), np.where(rises, middle, highest)
    return lowest, highest
