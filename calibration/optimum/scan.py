"""A scan of each cell's cost curve, which says whether it has a minimum and where."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from calibration.arrays import Array
from calibration.optimum.cells import Cells
from calibration.optimum.costs import CODE, reduced_cost
from calibration.probability.normal import pf_of
from calibration.status import EDGE_OF_SEARCH, NO_DESIGN, NO_OPTIMUM, OK

_STEPS = 120  # Of 0.1 in β at most.
# Shares of the range. The first step gives the slope at its start; the last ones close in on β = 1/V_R.
_SHARES = np.concatenate([[0, 1e-6], np.linspace(0, 1, _STEPS + 1)[1:-1], 1 - np.geomspace(5e-3, 1e-8, 20)])


@dataclass(frozen=True)
class Scan:
    grid: Array
    """The β's, from the floor or 0."""
    prices: Array
    """(cells, grid)."""
    at: Array
    """The position on the grid of each cell's minimum."""
    status: Array
    held: Array
    """Whether the cost rises from the floor on."""

    @classmethod
    def of(cls, cells: Cells, cost_ratio: Array) -> Self:
        floor, count = cells.settings.beta_min, len(cells)
        grid = (floor or 0.0) + _SHARES * (cells.highest_beta - (floor or 0.0))
        if grid[-1] <= grid[0]:
            prices, status = np.full((count, len(grid)), np.nan), np.full(count, CODE[NO_DESIGN])
            return cls(grid, prices, np.zeros(count, int), status, np.zeros(count, bool))
        prices = _prices(cells, grid)
        at, status = _minima(cells, prices, reduced_cost(prices, cost_ratio[:, None], pf_of(grid)))
        held = (at == 0) & (status == CODE[OK])
        if floor is None:
            status[held], held[:] = CODE[NO_OPTIMUM], False
        return cls(grid, prices, at, status, held)

    def brackets(self, cells: Array) -> tuple[Array, Array]:
        """The β's between which these cells have their minimum."""
        before, after = self._neighbours(cells)
        return self.grid[before], self.grid[after]

    def price_slope(self, cells: Array) -> Array:
        """The mean of p′(β) across their brackets; 0 where an end has no price."""
        before, after = self._neighbours(cells)
        rise = self.prices[cells, after] - self.prices[cells, before]
        return np.nan_to_num(rise / (self.grid[after] - self.grid[before]))

    def _neighbours(self, cells: Array) -> tuple[Array, Array]:
        at = self.at[cells]
        return np.maximum(at - 1, 0), np.clip(at + 1, 2, len(self.grid) - 1)


def _prices(cells: Cells, grid: Array) -> Array:
    keys = cells.scatter.s_l + 1j * np.nan_to_num(cells.alpha_s)  # The price does not depend on g/k.
    _, first, curve = np.unique(keys, return_index=True, return_inverse=True)
    prices = cells.take(np.repeat(first, len(grid))).price_at(np.tile(grid, len(first)))
    return prices.reshape(len(first), -1)[curve]


def _minima(cells: Cells, prices: Array, cost: Array) -> tuple[Array, Array]:
    """The position on the grid of each cell's minimum, and its status."""
    rises = np.diff(cost, axis=1) > 0
    falls = np.diff(cost, axis=1) <= 0
    minimum = rises & np.column_stack([np.ones(len(cost), bool), falls[:, :-1]])
    # With the normal transform γ_S falls again towards β = 1/V_R, which is no saving: the first minimum counts.
    first_counts = cells.linear and cells.exact and cells.price.names == ("gamma_S",)
    at = minimum.argmax(axis=1) if first_counts else np.where(minimum, cost[:, :-1], np.inf).argmin(axis=1)
    status = np.where(minimum.any(axis=1), CODE[OK], CODE[NO_OPTIMUM])
    if not first_counts:
        rows, known = np.arange(len(cost)), np.isfinite(cost)
        last = cost.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
        lower_at_end = (status != CODE[OK]) | (cost[rows, last] < cost[rows, at])
        status[lower_at_end & (prices[rows, last] > prices[rows, last // 2])] = CODE[EDGE_OF_SEARCH]
        status[lower_at_end & (status == CODE[OK])] = CODE[NO_OPTIMUM]
    return at, status
