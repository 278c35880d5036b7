"""The cost-optimal β where there is no closed form: bracket, solve with Ipopt, verify.

A scan of each cost curve says whether it has a minimum and where, so Ipopt is handed only cells that have
one. An answer counts when the cost is seen to fall just before it and rise just after it.
"""

import numpy as np

from calibration.arrays import Array
from calibration.optimum.cells import Cells
from calibration.optimum.cost_model import minimise
from calibration.optimum.costs import CODE, Optimum
from calibration.optimum.narrowing import is_minimum, narrowed
from calibration.optimum.scan import Scan
from calibration.progress import Progress, silent
from calibration.status import NOT_CONVERGED, OK


def numerical(cells: Cells, cost_ratio: Array, progress: Progress) -> Optimum:
    scan = Scan.of(cells, cost_ratio)
    status, held, floor = scan.status.copy(), scan.held.copy(), scan.grid[0]
    beta, todo = np.full(len(cells), np.nan), np.flatnonzero(status == CODE[OK])
    lowest, highest = scan.brackets(todo)
    for attempt in range(2):
        if not len(todo):
            break
        part, ratio = cells.take(todo), cost_ratio[todo]
        if attempt:  # A corner in a user's curve stalls Ipopt, and its whole block with it: narrow the brackets.
            lowest, highest = narrowed(part, ratio, lowest, highest, within=2.0**-21)
        found = minimise(part, ratio, lowest, highest, scan.price_slope(todo), silent if attempt else progress)
        near = np.minimum(3e-7 if cells.second_moment else 1e-5, 1e-3 * (cells.highest_beta - found))
        on_floor = held[todo] & (found - floor < near)
        good = is_minimum(part, ratio, found, near, on_floor)
        beta[todo[good]] = np.where(on_floor, floor, found)[good]
        held[todo[good]] = on_floor[good]
        todo, lowest, highest = todo[~good], lowest[~good], highest[~good]
    status[todo] = CODE[NOT_CONVERGED]
    return Optimum(beta, status, held)
