"""Closing in on a minimum of the cost by the sign of its slope, which holds at a corner too."""

import numpy as np

from calibration.arrays import Array
from calibration.optimum.cells import Cells
from calibration.optimum.costs import implied_ratio
from calibration.roots import first_true


def narrowed(cells: Cells, cost_ratio: Array, lowest: Array, highest: Array, within: float) -> tuple[Array, Array]:
    """To this share of the bracket, around where the cost begins to rise, or is no longer known."""
    width = highest - lowest
    rises = first_true(lambda share, _: ~(_implied(cells, lowest + share * width) <= cost_ratio), len(cells), within)
    return lowest + (rises - within) * width, lowest + rises * width


def is_minimum(cells: Cells, cost_ratio: Array, beta: Array, near: Array, on_floor: Array) -> Array:
    """Whether the cost is seen to fall just before β, unless that is the floor, and to rise just after it."""
    before, after = _implied(cells.repeated(2), np.array([beta - near, beta + near]))
    return (on_floor | (before <= cost_ratio)) & (after > cost_ratio)


def _implied(cells: Cells, betas: Array) -> Array:
    return implied_ratio(cells.price_slope(betas.ravel()).reshape(betas.shape), betas)
