"""β of a branch of members by each method."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.formula.compose import Composer
from calibration.members.branches import Branch
from calibration.members.in_time import InTime
from calibration.members.points import ModePoints, is_sum_of_products
from calibration.probability.extremes import Intermittent
from calibration.reliability.design_points.form import DesignPoints, dot
from calibration.reliability.design_points.further_points import Care
from calibration.reliability.design_points.sorm import sorm_beta
from calibration.reliability.limit_state import LimitState
from calibration.reliability.lines.lines import Effort, Integrals, integrate

EXACT_WITHIN = 0.005
"""The error in β above which integration gives no number."""
_FINE = Effort(aim=2e-4, patience=4096, enough=1e-3, most=2**16)
_USUAL = Effort(aim=5e-4, patience=1024, enough=0.002, most=2**16)
_BULK = Effort(aim=0.0025, patience=1024, enough=0.003, most=2**16)
_SMALL_TABLE, _LARGE_TABLE = 50, 900
_SAMPLING = Effort(aim=0.005, patience=2**14, enough=0.01, most=2**18)
_SAMPLED_WITHIN = 0.02
_LEAST_ERROR = 1e-4  # The crossings are not exact, which the scatter of the lines does not show.
_MOST_UNDEFINED = 0.01


class Solved(NamedTuple):
    beta: Array
    """(layers, cases)."""
    error: Any = 0.0
    undefined: Any = False
    imprecise: Any = False


@dataclass(frozen=True)
class Method:
    solve: Callable[[Branch, ModePoints, np.random.Generator], Solved]
    by_mode: bool
    """Whether each mode has a β of its own, of which the least counts."""
    cases_at_once: int
    care: Care = Care.EXACT


def _form(branch: Branch, found: ModePoints, random: np.random.Generator) -> Solved:
    return Solved(found.beta)


def _sorm(branch: Branch, found: ModePoints, random: np.random.Generator) -> Solved:
    second = np.array(
        [sorm_beta(state, points.nearest) for state, points in zip(branch.modes, found.modes, strict=True)]
    )
    far = found.beta > found.beta.min(axis=0) + 2  # Its curvature may be too strong for the formula, and no matter.
    return Solved(np.where(np.isnan(found.beta) | (far & np.isnan(second)), found.beta, second))


def _integration(
    effort: Effort, within: float, branch: Branch, found: ModePoints, random: np.random.Generator
) -> Solved:
    state, is_smooth = any_mode(branch.modes, found), is_sum_of_products(branch) and not _has_corners(branch)
    solved = judged(integrate(state, *every_point(found), effort, is_smooth=is_smooth), within)
    return solved._replace(error=np.maximum(solved.error, state.largest.error)) if isinstance(state, InTime) else solved


def _has_corners(branch: Branch) -> bool:
    return any(isinstance(marginal, Intermittent) for marginal in branch.state.joint.marginals.values())


def _importance(branch: Branch, found: ModePoints, random: np.random.Generator) -> Solved:
    return judged(
        integrate(any_mode(branch.modes, found), *every_point(found), _SAMPLING, random=random), _SAMPLED_WITHIN
    )


def judged(integrals: Integrals, within: float) -> Solved:
    undefined, imprecise = integrals.undefined > _MOST_UNDEFINED, integrals.error > within
    beta = np.where(undefined | imprecise | ~np.isfinite(integrals.beta), np.nan, integrals.beta)
    return Solved(beta[None], np.maximum(integrals.error, _LEAST_ERROR), undefined, imprecise)


def every_point(found: ModePoints) -> tuple[Array, DesignPoints]:
    """The design points of all modes with their cases, for the cases in which every mode has one or a guess."""
    known, cases, points = ~found.undefined, [], []
    for mode, beta in zip(found.modes, found.beta, strict=True):
        lost = np.flatnonzero(np.isnan(beta))
        guess = mode.guess.take(lost) if mode.guess else mode.nearest.take(lost)
        known[lost] &= guess.converged
        cases += [np.arange(len(beta)), mode.cases, lost]
        points += [mode.nearest, mode.others, guess]
    owners, joined = np.concatenate(cases), DesignPoints.joined(points)
    kept = known[owners] & joined.converged
    return owners[kept], joined.take(kept)


def any_mode(states: list[LimitState], found: ModePoints) -> LimitState:
    """The least of the modes, each over its own slope so that their units play no part."""
    if len(states) == 1:
        return states[0]
    composer, scaled, state = Composer(), [], states[0]
    for index, (mode, points) in enumerate(zip(states, found.modes, strict=True)):
        with np.errstate(all="ignore"):
            slope = dot(mode.with_gradient(points.nearest.u)[1], points.nearest.alpha)
        out_of_reach = np.abs(mode.value(np.zeros_like(points.nearest.u))) / 40
        state = state.setting(f"slope {index}", np.where(slope > 0, slope, out_of_reach))
        scaled.append(composer.inserted(mode.function) / composer.symbol(f"slope {index}"))  # type: ignore[arg-type]
    return replace(state, function=reduce(partial(composer.apply, "min"), scaled).expression())


def _integrating(effort: Effort, within: float = EXACT_WITHIN) -> Method:
    return Method(partial(_integration, effort, within), by_mode=False, cases_at_once=2_000, care=Care.ROUGH)


METHODS = {
    "form": Method(_form, by_mode=True, cases_at_once=50_000),
    "sorm": Method(_sorm, by_mode=True, cases_at_once=20_000),
    "integration": _integrating(_USUAL),
    "importance": Method(_importance, by_mode=False, cases_at_once=500, care=Care.ROUGH),
}
ROUGH_FORM = replace(METHODS["form"], care=Care.FIRST)
ROUGH_INTEGRATION = replace(_integrating(Effort(np.inf, 1, np.inf, 1), within=np.inf), care=Care.FIRST)
"""For the first steps of a search."""
SCANNING = replace(METHODS["form"], care=Care.ROUGH)
"""For comparing sizes, which a second design point may decide."""
CHECKING = _integrating(_BULK)


def method_of(name: str, situations: int) -> Method:
    """Integration goes well below `EXACT_WITHIN` in a small table, where that costs nothing."""
    if name == "integration" and not _SMALL_TABLE < situations <= _LARGE_TABLE:
        return _integrating(_FINE if situations <= _SMALL_TABLE else _BULK)
    return METHODS[name]
