"""β of a branch of members by each method."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.members.ageing import lifetimes
from calibration.members.branches import Branch
from calibration.members.in_time import InTime
from calibration.members.points import ModePoints
from calibration.probability.extremes import Intermittent
from calibration.reliability.design_points.search import ROUGHLY, Thoroughness
from calibration.reliability.design_points.sorm import sorm_beta
from calibration.reliability.histories.integral import ALL_BUT_IMPOSSIBLE, Asked
from calibration.reliability.integration import EXACT_WITHIN, FINE, MOST_UNDEFINED, Rigour, exact_betas
from calibration.reliability.lines.across import Effort

METHODS = ("form", "sorm", "integration", "importance")
# A small table can afford the finest integral. A large one aims at half the promised 0.005, and a sampler at all of it.
_USUAL = Effort(aim=5e-4, patience=1024, enough=0.002, most=2**18)
_BULK = Effort(aim=0.0025, patience=1024, enough=0.003, most=2**17)
_ROUGH = Effort(aim=0.01, patience=1, enough=np.inf, most=1)
_SMALL_TABLE, _LARGE_TABLE = 50, 900
_SAMPLING = Effort(aim=0.005, patience=2**14, enough=0.01, most=2**19)
_SAMPLED_WITHIN = 0.02
_CHECKING_SAMPLES = 40_000  # Of the second estimate, shared among the situations.


class Solved(NamedTuple):
    beta: Array
    """(layers, cases)."""
    error: Any = 0.0
    undefined: Any = False
    imprecise: Any = False
    survival: Any = 1.0


class Method(NamedTuple):
    solve: Callable[[Branch, ModePoints], Solved]
    by_mode: bool
    """Whether each mode has a β of its own, of which the least counts."""
    cases_at_once: int
    thoroughness: Thoroughness
    effort: Effort = _USUAL
    shown_within: float = EXACT_WITHIN
    """The error above which an integral gives no number."""

    def over_the_years(self, branch: Branch) -> Solved:
        """For a yearly branch."""
        asked = Asked.WORST_YEAR if branch.patterns[0].parts.study.is_annual else Asked.PERIOD
        (beta,), (error,), survival, undefined = lifetimes(branch, asked, self.effort, self.thoroughness)
        is_known = np.isfinite(beta) & ~undefined & (survival >= ALL_BUT_IMPOSSIBLE)
        imprecise = is_known & (error > self.shown_within)
        return Solved(np.where(is_known & ~imprecise, beta, np.nan)[None], error, undefined, imprecise, survival)


def _form(branch: Branch, found: ModePoints) -> Solved:
    return Solved(found.beta)


def _sorm(branch: Branch, found: ModePoints) -> Solved:
    second = np.array([sorm_beta(state, mode.nearest) for state, mode in zip(found.states, found.modes, strict=True)])
    far = found.beta > found.beta.min(axis=0) + 2  # Its curvature may be too strong for the formula, and no matter.
    return Solved(np.where(np.isnan(found.beta) | (far & np.isnan(second)), found.beta, second))


def _along_lines(rigour: Rigour, shown_within: float, seed: int | None, branch: Branch, found: ModePoints) -> Solved:
    state = found.any_mode
    exact = exact_betas(state, found.centres, rigour, is_smooth=seed is None and _is_smooth(branch), seed=seed)
    error = np.maximum(exact.error, state.largest.error) if isinstance(state, InTime) else exact.error
    undefined, imprecise = exact.undefined > MOST_UNDEFINED, exact.error > shown_within
    return Solved(np.where(undefined | imprecise, np.nan, exact.beta)[None], error, undefined, imprecise)


def _is_smooth(branch: Branch) -> bool:
    """Whether it is known that every line crosses g = 0 once, and at a distance that is smooth from line to line."""
    joint = branch.state.joint
    has_jumps = any(isinstance(marginal, Intermittent) for marginal in joint.marginals.values())
    return branch.is_plain and joint.factor is None and not has_jumps and not isinstance(branch.state, InTime)


def _integrating(situations: int, rigour: Rigour, shown_within: float, seed: int | None = None) -> Method:
    solve = partial(_along_lines, rigour, shown_within, seed)
    return Method(solve, False, 1_000, Thoroughness.for_table(situations), rigour.effort, shown_within)


def _samples(situations: int) -> int:
    return int(np.clip(_CHECKING_SAMPLES // max(situations, 1), 64, 2**14))


def method_of(name: str, situations: int, seed: int = 0) -> Method:
    """One of `METHODS`. A small table is solved with more care, where that costs nothing."""
    if name == "integration":
        effort = FINE if situations <= _SMALL_TABLE else _USUAL if situations <= _LARGE_TABLE else _BULK
        return _integrating(situations, Rigour(effort, _samples(situations)), EXACT_WITHIN)
    if name == "importance":
        return _integrating(situations, Rigour(_SAMPLING, _samples(situations), _SAMPLED_WITHIN), _SAMPLED_WITHIN, seed)
    return Method({"form": _form, "sorm": _sorm}[name], True, 5_000, Thoroughness.for_table(situations))


def checking(situations: int) -> Method:
    """Integration as the check of another method. It gives its estimate however rough, with the error."""
    return _integrating(situations, Rigour(_BULK, _samples(situations)), np.inf)


ROUGH_INTEGRATION = Method(
    partial(_along_lines, Rigour(_ROUGH, 0, np.inf), np.inf, None),
    False,
    1_000,
    Thoroughness(tolerance=ROUGHLY),
    _ROUGH,
    np.inf,
)
"""For the first step of a search."""
