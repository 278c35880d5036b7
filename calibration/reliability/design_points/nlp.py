"""The design point as a constrained minimum, min ½‖u‖² with g(u) = 0, by Pyomo and Ipopt from several starts."""

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.form import design_points, dot
from calibration.reliability.design_points.survey import Survey, minima, repeated, survey
from calibration.reliability.estimate import Estimate, Settings
from calibration.reliability.limit_state import LimitState

_FROM_THE_SEARCH = 6  # Starts, besides those at the origin.


def nlp(state: LimitState, settings: Settings) -> Estimate:
    import pyomo.environ as pyo

    from calibration.solver.grey_box import LIMITED_MEMORY, grey_box
    from calibration.solver.ipopt import Program

    def with_gradient(u: Array) -> tuple[Array, Array]:
        return state.with_gradient(u[:, None])

    model = pyo.ConcreteModel()
    model.u = pyo.Var(range(state.dimension), bounds=(-37, 37))
    model.scale = pyo.Param(mutable=True, initialize=1.0)
    model.distance = pyo.Objective(expr=0.5 * sum(u**2 for u in model.u.values()))
    model.surface = pyo.Constraint(expr=grey_box(with_gradient, state.dimension)(*model.u.values()) / model.scale == 0)
    program = Program(model, **LIMITED_MEMORY, tol=1e-8, max_iter=100)

    found = survey(state)
    aside = 0.5 * np.sin(2.4 * np.arange(1, state.dimension + 1))[:, None]  # To break any symmetry.
    known = np.hstack([found.points.u[:, :2], found.boundary])
    first = np.hstack([0 * aside, aside, -aside, 1.02 * known[:, :_FROM_THE_SEARCH]])
    ends = np.full_like(first, np.nan)
    for i, start in enumerate(first.T):
        scale = np.abs(with_gradient(start)[1]).max()
        if 0 < scale < np.inf:
            ends[:, i] = program.solve({"scale": scale}, {"u": start})["u"]
        settings.progress((i + 1) / first.shape[1])
    # Whatever Ipopt reports, a point counts only if it is on g = 0 and stationary.
    checked = design_points(repeated(state, ends.shape[1]), ends, iterations=0)
    others = np.hstack([found.points.u[:, :1], found.boundary[:, :1]])
    return Survey(minima(state, checked), others[:, np.argsort(dot(others, others))]).estimate()
