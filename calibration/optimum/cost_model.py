"""The Pyomo model of the expected total cost, for a block of independent cells.

Each cell's β moves within a bracket around its minimum, as lowest + width·position, and its cost is scaled
so that every cell has slopes near 1 whatever its g/k.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import pyomo.environ as pyo

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.optimum.cells import Cells, separated_load_factor
from calibration.optimum.costs import reduced_cost
from calibration.optimum.transforms import SECOND_MOMENT, Scatter
from calibration.progress import Progress
from calibration.solver.ipopt import Program
from calibration.solver.symbols import PYOMO

# Chebyshev's points across a bracket, at which FORM is run. A polynomial through them errs least.
_NODES = (1 - np.cos(np.pi * np.arange(5) / 4)) / 2
_PARAMETERS = ("lowest", "width", "scale", "cost_ratio", "a", "nominal_per_central", "v_r", "v_d", "v_l", "s_l")


@lru_cache(maxsize=32)
def _program(size: int, transform: str, price: Expression, exact: bool, by_factors: bool) -> Program:
    m = pyo.ConcreteModel()
    m.cells = pyo.RangeSet(0, size - 1)
    for name in _PARAMETERS:
        m.add_component(name, pyo.Param(m.cells, mutable=True, initialize=1.0))
    m.position = pyo.Var(m.cells, bounds=(0, 1), initialize=0.5)
    m.beta = pyo.Expression(m.cells, rule=lambda m, i: m.lowest[i] + m.width[i] * m.position[i])
    terms: list[dict[str, Any]] = [{} for _ in m.cells]
    if by_factors:
        terms = _hasofer_lind(m, transform) if transform in SECOND_MOMENT else _through_form_runs(m)
    for i, cell in enumerate(terms):
        if by_factors:
            cell["n_nominal"] = cell["n0"] * m.nominal_per_central[i]
        if not exact:
            cell["gamma_S"] = separated_load_factor(m.beta[i], m.a[i], transform == "normal", PYOMO)
    costs = (reduced_cost(price(terms[i], PYOMO), m.cost_ratio[i], PYOMO["normal_tail"](m.beta[i])) for i in m.cells)
    m.cost = pyo.Objective(expr=sum(m.scale[i] * cost for i, cost in enumerate(costs)))
    return Program(m, max_iter=40, tol=1e-9, mu_init=1e-3)


def _hasofer_lind(m: Any, name: str) -> list[dict[str, Any]]:
    """state = the state that its own factors imply."""
    transform = SECOND_MOMENT[name]
    m.state = pyo.Var(m.cells)
    scatter = [Scatter(m.v_r[i], m.v_d[i], m.v_l[i], m.s_l[i]) for i in m.cells]
    factors = [transform.at_state(m.beta[i], m.state[i], scatter[i], PYOMO) for i in m.cells]
    m.converged = pyo.Constraint(
        m.cells, rule=lambda m, i: (1 + m.state[i]) / (1 + transform.state_of(factors[i])) == 1
    )
    return [{"gamma_S": f.gamma_s, "n0": f.n0} for f in factors]


def _through_form_runs(m: Any) -> list[dict[str, Any]]:
    """The logarithms of γ_S and n₀ as polynomials through inverse FORM runs across the bracket."""
    powers = range(len(_NODES))
    terms: list[dict[str, Any]] = [{} for _ in m.cells]
    for name in ("gamma_S", "n0"):
        coefficients = pyo.Param(m.cells, powers, mutable=True, initialize=0.0)
        m.add_component(name, coefficients)
        for i in m.cells:
            terms[i][name] = pyo.exp(sum(coefficients[i, k] * m.position[i] ** k for k in powers))
    return terms


def minimise(
    cells: Cells, cost_ratio: Array, lowest: Array, highest: Array, price_slope: Array, progress: Progress
) -> Array:
    """Where Ipopt stops in each cell's bracket. The caller checks that it is the minimum.

    `price_slope` only scales the cost, so a rough one serves.
    """
    count, x, width = len(cells), cells.scatter, highest - lowest
    middle = lowest + width / 2
    slope = np.abs(price_slope) + cost_ratio * np.exp(-0.5 * middle**2)
    columns = (lowest, width, 1 / (slope * np.maximum(width, 1e-3)), cost_ratio, np.nan_to_num(cells.a))
    rest = (cells.nominal_per_central, x.v_r, x.v_d, x.v_l, x.s_l)
    parameters = {name: np.broadcast_to(v, count) for name, v in zip(_PARAMETERS, (*columns, *rest), strict=True)}
    start = {}
    if cells.priced_by_factors and cells.second_moment:
        start["state"] = cells.second_moment.solve(middle, x)
    elif cells.priced_by_factors:
        runs = cells.repeated(len(_NODES)).iterative((lowest + width * _NODES[:, None]).ravel())
        for name, values in (("gamma_S", runs.gamma_s), ("n0", runs.n0)):
            logs = np.nan_to_num(np.log(values)).reshape(len(_NODES), count)
            parameters[name] = np.linalg.solve(np.vander(_NODES, increasing=True), logs).T

    size = 24 if count <= 120 else 100  # Building costs by the cell, and solving mostly by the call.
    program = _program(size, cells.transform, cells.price, cells.exact, cells.priced_by_factors)
    position = np.empty(count)
    for first in range(0, count, size):
        block = np.resize(np.arange(first, min(first + size, count)), size)
        solution = program.solve({k: v[block] for k, v in parameters.items()}, {k: v[block] for k, v in start.items()})
        position[block] = solution["position"]
        progress(min(1.0, (first + size) / count))
    return lowest + width * position
