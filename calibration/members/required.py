"""The smallest size at which a member reaches a target β."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from calibration.arrays import Array
from calibration.formula.compose import Composer
from calibration.members.members import Members
from calibration.members.methods import ROUGH_INTEGRATION
from calibration.members.outcome import Details
from calibration.members.parts import SIZE
from calibration.progress import Progress, silent
from calibration.reliability.design_points.inverse import Unknown, solve_parameter
from calibration.reliability.design_points.search import Thoroughness
from calibration.reliability.integration import EXACT_WITHIN
from calibration.reliability.limit_state import LimitState
from calibration.roots import Evaluation, rising_roots
from calibration.status import NO_DESIGN, NOT_CONVERGED, OK

USUAL_SLOPE = 5.0  # dβ/dt, until a run shows it.
_LONGEST_STEP = 0.7  # In ln(size), so that a peak of β is seldom stepped over.
_SLOPE_ERROR = 0.15  # Of a last step along the slope, as a share of that step.
_CLOSE = {"form": 1e-5, "sorm": 2e-5, "integration": 1e-4}
"""The miss in β that will do."""
_FIRST_TOLERANCE = {"form": 3e-4, "sorm": 0.01, "integration": 0.03}
"""Of the inverse FORM that gives the first size."""
_T, _OFFSET = "the logarithm of the size", "the offset of the size"


@dataclass(frozen=True)
class Required:
    """NaN where the `status` is not ok. At the lower end of its range a size may give more than the target."""

    size: Array
    beta: Array
    error: Array
    slope: Array
    """Roughly, dβ/dt on the members' scale."""
    status: Array


def required_sizes(members: Members, target: Array, method: str = "form", progress: Progress = silent) -> Required:
    """Inverse FORM gives a first size, and secant steps of the `method` go on from there."""
    scale = members.scale
    t, slope = _by_inverse_form(members, target, _FIRST_TOLERANCE[method])
    t, slope = np.where(np.isnan(t), log_break_even(members), t), np.where(slope > 0, slope, USUAL_SLOPE)
    if method == "integration":
        miss = members.betas(scale.size(t), ROUGH_INTEGRATION).beta - target
        t = t - np.clip(np.nan_to_num(miss) / slope, -_LONGEST_STEP, _LONGEST_STEP)
    progress(0.4)
    return _searched(members, method, target, t, slope, lambda share: progress(0.4 + 0.6 * share))


def design_values_at(members: Members, target: Array, tolerance: float) -> tuple[Array, Details]:
    """The sizes by inverse FORM alone, with their design points: for members whose β only rises with the size."""
    details = Details.unknown(len(members))
    t, _ = _by_inverse_form(members, target, tolerance, details)
    return members.scale.size(t), details


def log_break_even(members: Members) -> Array:
    """The t at which β is about 0 or, if the member fails at every size, the upper end. Searches go up from here."""
    scale, even = members.scale, members.gathered(lambda _, kind: kind.break_even.size)
    even = np.where(even + scale.offset <= 0, members.values.total, even)  # A load that is mostly absent.
    return scale.log(np.where(np.isnan(even), scale.upper, even))


def _by_inverse_form(
    members: Members, target: Array, tolerance: float, details: Details | None = None
) -> tuple[Array, Array]:
    """The largest t that any leading load and mode asks for, and dβ/dt there. `details`, if given, is filled."""
    t, slope = np.full((2, len(members)), np.nan)
    start = log_break_even(members) + 0.5 * target / USUAL_SLOPE  # Half way, so as to come from below.
    for branch in members.branches:
        rows, scale = branch.rows, members.scale.take(branch.rows)
        unknown = Unknown(_T, scale.ends, _LONGEST_STEP, raises_beta=True)
        for mode in branch.modes:
            state = _in_logarithms(mode, scale.offset).setting(_T, np.fmax(start, t)[rows])
            found = solve_parameter(state, unknown, target[rows], Thoroughness(tolerance=tolerance))
            governs = found.points.converged & ~(found.value <= t[rows])
            t[rows[governs]], slope[rows[governs]] = found.value[governs], found.slope[governs]
            if details:
                details.record(branch, mode.setting(SIZE, scale.size(found.value)), found.points, governs)
    return t, slope


def _in_logarithms(mode: LimitState, offset: Array) -> LimitState:
    composer = Composer()
    size = composer.apply("exp", composer.symbol(_T)) - composer.symbol(_OFFSET)
    function = composer.inserted(mode.function, {SIZE: size}).expression()  # type: ignore[arg-type]
    return replace(mode, function=function).setting(_OFFSET, offset)


def _searched(members: Members, method: str, target: Array, start: Array, slope: Array, progress: Progress) -> Required:
    count, scale, close = len(start), members.scale, _CLOSE[method]
    tried, beta, error = np.full((3, count), np.nan)
    status = np.full(count, NOT_CONVERGED, object)

    def miss(t: Array, rows: Array) -> Evaluation:
        progress(1 - len(rows) / count)
        asked = np.full(count, np.nan)
        asked[rows] = t
        betas = members.betas(scale.size(asked), method)
        tried[rows], beta[rows], error[rows], status[rows] = t, betas.beta[rows], betas.error[rows], betas.status[rows]
        excess = beta[rows] - target[rows]
        return Evaluation(excess, noise=10 * error[rows], is_close=_is_close(excess, error[rows], close))

    start = np.where(np.isfinite(target), start, np.nan)
    root = rising_roots(miss, start, slope, within=1e-12, longest=_LONGEST_STEP, ends=scale.ends, is_dear=True)
    excess, (lowest, highest) = beta - target, scale.ends
    is_met = (np.abs(excess) <= close) | ((tried <= lowest) & (excess > 0))
    is_near = ~is_met & _is_close(excess, error, close) & (lowest < root.x) & (root.x < highest)
    is_out_of_range = ~is_met & (tried >= highest) & (excess < 0)
    return Required(
        size=scale.size(np.select([is_met, is_near], [tried, root.x], np.nan)),
        beta=np.select([is_met, is_near], [beta, target], np.nan),
        error=np.select([is_met, is_near], [error, np.hypot(error, _SLOPE_ERROR * excess)], np.nan),
        slope=np.where(is_met | is_near, root.slope, np.nan),
        status=np.select([is_met | is_near, is_out_of_range, np.isnan(beta)], [OK, NO_DESIGN, status], NOT_CONVERGED),
    )


def _is_close(excess: Array, error: Array, close: float) -> Array:
    """A last step along the slope will do, if it adds little to the estimate's own error."""
    is_within_noise = np.hypot(error, _SLOPE_ERROR * excess) <= np.minimum(1.6 * error, EXACT_WITHIN)
    return (np.abs(excess) <= close) | is_within_noise
