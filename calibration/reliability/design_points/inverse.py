"""The inverse problem: the value of one parameter at which FORM gives a target β, for many cases at once.

Newton's method on β(θ), with FORM started from the last design point. A step that FORM cannot follow is
halved, and one that leaves the bracket around the answer is replaced by bisection.
"""

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.form import TOLERANCE, DesignPoints, beta_slope, design_points
from calibration.reliability.limit_state import LimitState

_STEPS = 60


def solve_parameter(
    state: LimitState, name: str, target: Array, start: Array | None = None, tolerance: float = TOLERANCE
) -> tuple[Array, DesignPoints]:
    """θ and the design point of each case; NaN where none is found. The parameter's value is the first guess."""
    count = state.cases
    answer, found = np.full(count, np.nan), DesignPoints.unknown(state.dimension, count)
    cases: Array = np.flatnonzero(np.isfinite(target))
    theta = np.broadcast_to(np.asarray(state.parameters[name], float), count)[cases]
    u = np.zeros((state.dimension, len(cases))) if start is None else start[:, cases]
    last, short, beyond = np.full((3, len(cases)), np.nan)
    failures: Array = np.zeros(len(cases))
    for _ in range(_STEPS):
        if not len(cases):
            break
        part = state.take(cases).setting(name, theta)
        points = design_points(part, u, tolerance)
        miss = target[cases] - points.beta
        done = np.abs(miss) <= max(tolerance * 1e-3, 1e-12)
        answer[cases[done]] = theta[done]
        found.put(cases[done], points.take(done))
        if done.all():
            break

        good = points.converged
        short, beyond = np.where(miss > 0, theta, short), np.where(miss < 0, theta, beyond)
        with np.errstate(all="ignore"):
            newton = theta + miss / beta_slope(part, points, name)
            newton = np.where((newton - short) * (newton - beyond) > 0, (short + beyond) / 2, newton)
        failures += ~good
        # With no converged point to go back to, try first guesses ever further to both sides.
        retreat = np.where(
            np.isnan(last), (theta + (theta == 0)) * 3.0 ** (failures * (-1) ** failures), (theta + last) / 2
        )
        last = np.where(good, theta, last)
        theta = np.where(good, newton, retreat)
        u = np.where(good, -points.alpha * target[cases], u)
        live = ~done & np.isfinite(theta) & (failures < 14)
        cases, theta, u, last, short, beyond, failures = (
            a[..., live] for a in (cases, theta, u, last, short, beyond, failures)
        )
    return answer, found
