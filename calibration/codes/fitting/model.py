"""The Pyomo model of a fit, solved by Ipopt from several starts.

The variables are the free factors. The sum over the situations is one external function on whole vectors,
so the model's size does not grow with their number. The corners of max and min are rounded off by a
`softness` that is taken to zero in steps, and the floor is imposed on the few situations that come near it.

A member by formula has no closed form for its size. The model takes one Newton step from sizes `near` the
answer, and is solved again from the true sizes until the factors stand still.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import casadi
import numpy as np
import pyomo.environ as pyo

from calibration.arrays import Array
from calibration.codes.fitting.landscape import FLOOR_TOLERANCE, Landscape
from calibration.members.kind import Arithmetic, Kind
from calibration.solver.ipopt import Program
from calibration.solver.symbols import CASADI, external

_SOFTNESS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
_WATCHED = 8
_NEWTON_ROUNDS = 15
_SAME_DESIGNS = 1e-5


def _softened(width: Callable[[Any, Any], Any]) -> Arithmetic:
    """With max and min as hyperbolas. `width` gives the square of their distance from the corner."""

    def gap(a: Any, b: Any) -> Any:
        return casadi.sqrt((a - b) ** 2 + width(a, b))

    soft = {"max": lambda a, b: (a + b + gap(a, b)) / 2, "min": lambda a, b: (a + b - gap(a, b)) / 2}
    return Arithmetic({**CASADI, **soft}, CASADI, casadi.DM)


def _sizes(kind: Kind, offset: Array, factors: dict[str, Any], near: Any, softness: Any) -> Any:
    """The corners are softened in proportion to the values, whose units are the user's."""
    arithmetic = _softened(lambda a, b: softness**2 * (a * a + b * b) / 4 + 1e-200)
    asked = kind.demands(factors, kind.design_effect(factors, arithmetic), near, arithmetic)
    shift = casadi.DM(offset)
    shifted = [size + shift for size in asked]
    if (offset + kind.size_range[0] > 0).any():
        shifted.append(shift + kind.size_range[0])
    return reduce(arithmetic.algebra["max"], shifted) - shift


def _program(land: Landscape, watched: list[int]) -> Program:
    free, objective, members = land.free, land.objective, land.free.rule.members
    near = casadi.MX.sym("near", len(members))

    def designed(rows: Array, kind: Kind, softness: Any, values: tuple[Any, ...]) -> tuple[Any, Any]:
        curves = land.curves.take(rows)
        size = _sizes(kind, curves.scale.offset, free.all_factors(values), near[rows.tolist()], softness)
        return curves.beta(size, _softened(lambda a, b: softness**2)), size

    def total(softness: Any, *values: Any) -> Any:
        terms = []
        for rows, kind in members.kinds:
            beta, size = designed(rows, kind, softness, values)
            sharp = Arithmetic(CASADI, CASADI, casadi.DM)
            price = kind.price(size, sharp) if objective.is_cost else None
            terms.append(casadi.dot(casadi.DM(free.rule.weights[rows]), objective.penalties(beta, price, rows, sharp)))
        return sum(terms) / land.unit

    def beta_of(row: int) -> Callable[..., Any]:
        rows = np.array([row])
        ((_, kind),) = members.take(rows).kinds
        return external(lambda softness, *values: designed(rows, kind, softness, values)[0])

    m = pyo.ConcreteModel()
    m.factor = pyo.Var(range(len(free.names)), bounds=lambda m, i: (free.lower[i], free.upper[i]))
    m.softness = pyo.Param(mutable=True, initialize=0.0)
    arguments = (m.softness, *m.factor.values())
    # The logarithm keeps the slopes near 1 far from the optimum, where lind and cost grow steeply.
    m.objective = pyo.Objective(expr=pyo.log(1 + external(total)(*arguments)))
    m.floor = pyo.Constraint(watched, rule=lambda m, row: beta_of(row)(*arguments) >= objective.floor)
    options = {"max_iter": 80, "mu_init": 1e-4, "expect_infeasible_problem": "yes"}
    return Program(m, vectorised=True, vectors={"near": near}, **options)


def _solved(program: Program, land: Landscape, point: Array, softness: float) -> Array:
    if land.free.rule.is_plain.all():
        return program.solve({"softness": softness, "near": 1.0}, {"factor": point})["factor"]
    near = land.curves.scale.size(land.curves.centre)
    for _ in range(_NEWTON_ROUNDS):
        true = land.free.sizes(point[None])[0]
        near = np.where(np.isnan(true), near, true)
        last, point = point, program.solve({"softness": softness, "near": near}, {"factor": point})["factor"]
        if np.abs(point - last).max() <= max(10 * softness, 1e-6):
            break
    return point


def minimise(land: Landscape, starts: Array, *, polish: bool) -> Array:
    """The sets that Ipopt reaches, the best first. They may miss the floor, and are not yet verified.

    With `polish` the corners start almost sharp, so that each start stays in its own hollow.
    """
    softness = (_SOFTNESS[2:] if polish else _SOFTNESS) if land.has_corners else _SOFTNESS[-1:]
    floor, best = land.objective.floor, starts[0]
    watched: list[int] = []
    for _ in range(20):
        if floor is not None:
            watched += [int(row) for row in np.argsort(_betas(land, best))[:_WATCHED] if row not in watched]
        # Half the starts skip the softest step, which can smooth a narrow hollow away.
        late = starts[:0] if polish or len(softness) == 1 else starts[1::2]
        ends = _ends(_program(land, watched), land, starts, late, softness)
        # Only the watched situations can be asked to meet the floor.
        ends = land.ranked(ends, rows=watched or None)
        best = _nearest_twin(land, ends)
        beta = _betas(land, best)
        if floor is None or not beta.min() < min(floor - FLOOR_TOLERANCE, beta[watched].min()):
            break
    return np.vstack([best, ends])


def _nearest_twin(land: Landscape, ranked: Array) -> Array:
    """The best set, or one far nearer to today's that gives the same designs, as γ and ψ do for γ·ψ and 1/ψ."""
    distance = np.abs(ranked - land.free.start).max(axis=1)
    nearer = ranked[distance < distance[0] / 2]
    if len(nearer):
        sizes = land.free.log_sizes(np.vstack([ranked[0], nearer]))
        twins = nearer[np.abs(sizes[1:] - sizes[0]).max(axis=1) < _SAME_DESIGNS]
        if len(twins):
            return twins[0]
    return ranked[0]


def _ends(program: Program, land: Landscape, starts: Array, late: Array, softness: tuple[float, ...]) -> Array:
    """Where each step of softness ends, the last step first so that it wins a tie. `late` join at the second."""
    points, ends = starts, []
    for step in softness:
        ends.append(np.array([_solved(program, land, point, step) for point in points]))
        distinct = ends[-1][np.unique(ends[-1].round(4), axis=0, return_index=True)[1]]
        points, late = np.vstack([distinct, late]), late[:0]
    return np.vstack(ends[::-1])


def _betas(land: Landscape, point: Array) -> Array:
    return land.curves.beta(land.free.sizes(point[None]))[0]
