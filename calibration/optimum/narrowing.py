"""Closing in on a minimum of the cost by the sign of its slope, which holds at a corner too.

A price costs by the call. `scipy.optimize.elementwise.find_root` needs 6 to 15 calls where 16 sections need 3, and
takes two to three times as long on one cell, or at a corner.
"""

import numpy as np

from calibration.arrays import Array
from calibration.optimum.cells import Cells
from calibration.optimum.costs import implied_ratio


def narrowed(
    cells: Cells, cost_ratio: Array, lowest: Array, highest: Array, *, sections: int, cuts: int
) -> tuple[Array, Array]:
    """Each cut keeps the first of the sections at whose end the cost rises, or is not known."""
    many, columns = cells.repeated(sections - 1), np.arange(len(cells))
    for _ in range(cuts):
        betas = np.linspace(lowest, highest, sections + 1)
        falls = _implied(many, betas[1:-1]) <= cost_ratio
        first = np.logical_and.accumulate(falls).sum(axis=0)
        lowest, highest = betas[first, columns], betas[first + 1, columns]
    return lowest, highest


def is_minimum(cells: Cells, cost_ratio: Array, beta: Array, near: Array, on_floor: Array) -> Array:
    """Whether the cost is seen to fall just before β, unless that is the floor, and to rise just after it."""
    before, after = _implied(cells.repeated(2), np.array([beta - near, beta + near]))
    return (on_floor | (before <= cost_ratio)) & (after > cost_ratio)


def _implied(cells: Cells, betas: Array) -> Array:
    return implied_ratio(cells.price_slope(betas.ravel()).reshape(betas.shape), betas)
