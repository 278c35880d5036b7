"""The expected total cost C_T/C₀ = 1 + k·(p(β) − 1) + g·Φ(−β), and its optimum in closed form (Lee & Shin 1992)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.optimum.cells import Cells
from calibration.probability.normal import LOG_ROOT_2PI, log_density, pf_of
from calibration.status import EDGE_OF_SEARCH, NO_DESIGN, NO_OPTIMUM, NOT_CONVERGED, OK

STATUSES = (OK, NO_OPTIMUM, NO_DESIGN, NOT_CONVERGED, EDGE_OF_SEARCH)
CODE = {word: code for code, word in enumerate(STATUSES)}


@dataclass(frozen=True)
class Optimum:
    """β of each cell, NaN unless its status (a position in `STATUSES`) is ok, and whether the floor holds it."""

    beta: Array
    status: Array
    held: Array


def reduced_cost(price: Any, cost_ratio: Any, pf: Any) -> Any:
    """p + (g/k)·P_f, which has the minimum of the total cost and shows that it depends on g/k alone."""
    return price + cost_ratio * pf


def cost_parts(price: Array, beta: Array, cost_ratio: Array, k: float) -> tuple[Array, Array]:
    """The initial cost and the expected cost of failure, over C₀."""
    return 1 + k * (price - 1), k * cost_ratio * pf_of(beta)


def implied_ratio(price_slope: Array, beta: Array) -> Array:
    """The g/k at which the cost is level at β: p′(β)/ϕ(β)."""
    return price_slope * np.exp(-log_density(beta))


def implied_cost_ratio(cells: Cells, beta: Array) -> Array:
    """The g/k for which β is the optimum; NaN where none makes it a minimum."""
    beyond = beta + np.minimum(1e-2, 0.1 * np.abs(cells.beta_limit - beta))
    both = np.concatenate([beta, beyond])
    here, further = implied_ratio(cells.repeated(2).price_slope(both), both).reshape(2, -1)
    return np.where((here > 0) & (further > here), here, np.nan)


def has_closed_form(cells: Cells) -> bool:
    return not cells.priced_by_factors and len(cells.price.steps) == 1


def closed_form(cells: Cells, cost_ratio: Array) -> Optimum:
    """Eq. 15 for p = 1 + aβ, and eq. 19 for p = exp(aβ)."""
    a, floor = cells.a, cells.settings.beta_min
    twice_log = 2 * (np.log(cost_ratio / a) - LOG_ROOT_2PI)
    beta = np.where(twice_log > 0, np.sqrt(twice_log) if cells.linear else np.sqrt(a * a + twice_log) - a, np.nan)
    held = np.zeros(len(a), bool) if floor is None else ~(beta > floor)
    beta = np.where(held, floor or 0.0, beta)
    status = np.select([~np.isfinite(beta), beta > cells.highest_beta], [CODE[NO_OPTIMUM], CODE[EDGE_OF_SEARCH]])
    return Optimum(np.where(status == CODE[OK], beta, np.nan), status, held)
