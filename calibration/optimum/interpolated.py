"""The optimum without Ipopt, for a page that must answer at once.

The scan is that of `numerical`. The minimum is sought on a polynomial through the scan's prices, and counts if real
costs on both sides agree. Where they do not, as at a corner, the bracket is narrowed as `numerical` does it.
"""

import numpy as np
from numpy.polynomial import polynomial

from calibration.arrays import Array
from calibration.optimum.cells import Cells
from calibration.optimum.costs import CODE, Optimum, reduced_cost
from calibration.optimum.narrowing import is_minimum, narrowed
from calibration.optimum.scan import Scan
from calibration.optimum.transforms import Factors
from calibration.probability.normal import log_density, pf_of
from calibration.roots import Trial, rising_roots
from calibration.status import NOT_CONVERGED, OK

_STENCIL = np.arange(-3, 4)
_TO_COEFFICIENTS = np.linalg.inv(polynomial.polyvander(_STENCIL, len(_STENCIL) - 1))
_REACH = 1e-3  # Of the real costs to either side, in β.
_CLOSE = 3e-5  # How near the lowest point of their parabola must lie.


def interpolated(cells: Cells, cost_ratio: Array) -> Optimum:
    scan = Scan.of(cells, cost_ratio)
    status, held = scan.status.copy(), scan.held.copy()
    beta = np.select([held, status == CODE[OK]], [scan.grid[0], _on_polynomials(scan, cost_ratio)], np.nan)
    is_sure, factors = _confirmed(cells, cost_ratio, beta, held)
    if not len(again := np.flatnonzero((status == CODE[OK]) & ~is_sure)):
        return Optimum(beta, status, held, factors)
    beta[again], held[again] = _by_halving(cells.take(again), cost_ratio[again], *scan.brackets(again)), False
    status[again[np.isnan(beta[again])]] = CODE[NOT_CONVERGED]
    return Optimum(beta, status, held)


def _on_polynomials(scan: Scan, cost_ratio: Array) -> Array:
    """Newton's method on p′(β) = (g/k)·ϕ(β), with p through the nearest of the scan's even steps."""
    cells, (betas, prices) = np.arange(len(cost_ratio)), scan.even_steps
    beta, step = scan.grid[scan.at], betas[1] - betas[0]
    middle = np.clip(np.searchsorted(betas, beta), _STENCIL[-1], len(betas) - 1 - _STENCIL[-1])
    slope = polynomial.polyder(_TO_COEFFICIENTS @ prices[cells, middle + _STENCIL[:, None]]) / step
    curvature = polynomial.polyder(slope) / step

    def rise(beta: Array, at: Array) -> Trial:
        x, saving = (beta - betas[middle[at]]) / step, cost_ratio[at] * np.exp(log_density(beta))
        first, second = (polynomial.polyval(x, derivative[:, at], tensor=False) for derivative in (slope, curvature))
        return Trial(first - saving, second + beta * saving)

    return rising_roots(rise, beta, 1.0, within=1e-6, ends=scan.brackets(cells)).x


def _confirmed(cells: Cells, cost_ratio: Array, beta: Array, held: Array) -> tuple[Array, Factors | None]:
    """Whether real costs show a minimum at each β, and the iterative solution there if the price needed it."""
    betas, around = (beta + np.array([[-_REACH], [0], [_REACH]])).ravel(), cells.repeated(3)
    runs = around.iterative(betas) if cells.priced_by_factors else None
    prices = around.price(around.price_terms(betas, runs))
    before, here, after = reduced_cost(prices, np.tile(cost_ratio, 3), pf_of(betas)).reshape(3, -1)
    is_level = _REACH * np.abs(before - after) < 2 * _CLOSE * (before - 2 * here + after)
    is_sure = np.where(held, after > here, is_level)
    if runs is None or cells.settings.solution != "iterative":
        return is_sure, None
    phi, gamma_d, gamma_l = (factor.reshape(3, -1)[1] for factor in (runs.phi, runs.gamma_d, runs.gamma_l))
    return is_sure, Factors(phi, gamma_d, gamma_l, cells.scatter.s_l)


def _by_halving(cells: Cells, cost_ratio: Array, lowest: Array, highest: Array) -> Array:
    """NaN where no minimum is seen."""
    lowest, highest = narrowed(cells, cost_ratio, lowest, highest, within=2.0**-12)
    beta = (lowest + highest) / 2
    return np.where(is_minimum(cells, cost_ratio, beta, highest - lowest, np.zeros(len(beta), bool)), beta, np.nan)
