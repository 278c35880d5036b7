"""The exact β of one case or of many: the integral along lines, checked, with the general method to fall back on."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.formula.functions import PythonFunction
from calibration.probability.normal import beta_of, mean_above
from calibration.reliability.design_points.points import Points
from calibration.reliability.design_points.survey import search_one
from calibration.reliability.estimate import Estimate, Settings, from_beta
from calibration.reliability.limit_state import LimitState
from calibration.reliability.lines.across import Effort, Integrals, integrate
from calibration.reliability.lines.planes import Planes
from calibration.reliability.lines.second_estimate import contradicted
from calibration.reliability.sampling.auto import auto
from calibration.reliability.sampling.sampler import Sampler
from calibration.reliability.sampling.system import System
from calibration.status import NO_FAILURE, NOT_APPLICABLE, NOT_CONVERGED

EXACT_WITHIN = 0.005
"""The error in β above which integration gives no number."""
FINE = Effort(aim=2e-4, patience=4096, enough=1e-3, most=2**19)
MOST_UNDEFINED = 0.01
"""The share of P_f that may lie where g has no value."""
LEAST_ERROR = 1e-4  # The crossings are not exact, which the scatter of the lines does not show.
_MOST_FALLBACKS = 12  # In one batch. Each takes up to a few seconds.
_LINES_BY_CALLS = 2**16  # For a Python function that takes one point at a time, and five calls or so for a line.


class Rigour(NamedTuple):
    effort: Effort
    samples: int
    """With which the second estimate begins; 0 for none."""
    within: float = EXACT_WITHIN
    """The error above which the general method is tried."""


class Exact(NamedTuple):
    """β has its sign. It is NaN without a design point, and where the integral was contradicted and not replaced."""

    beta: Array
    error: Array
    undefined: Array
    is_sampled: Array
    """Whether the general method gave it."""


def exact_betas(
    state: LimitState, centres: Points, rigour: Rigour, *, is_smooth: bool = False, seed: int | None = None
) -> Exact:
    """Along lines through the `centres`. The other arguments are those of `integrate`."""
    planes = Planes.of(centres, state.side())
    found = integrate(state, planes, rigour.effort, is_smooth=is_smooth, seed=seed)
    differs = contradicted(state, planes, found, rigour.samples) if rigour.samples else np.zeros(state.cases, bool)
    beta = np.where(differs | ~np.isfinite(found.beta), np.nan, planes.side * found.beta)
    error = np.where(differs, np.inf, np.maximum(found.error, LEAST_ERROR))
    result = Exact(beta, error, found.undefined, np.zeros(state.cases, bool))
    for case in _for_the_general_method(found, differs, rigour):
        sampled, sampled_error = _by_the_general_method(state.single(case), found.beta[case], rigour.within, seed)
        if sampled_error < error[case]:
            beta[case], error[case], result.is_sampled[case] = sampled, sampled_error, True
    return result


def _for_the_general_method(found: Integrals, differs: Array, rigour: Rigour) -> Array:
    """It would count a point where g is undefined in its own way, so such cases stay as they are."""
    return np.flatnonzero((differs | (found.error > rigour.within)) & ~(found.undefined > MOST_UNDEFINED))[
        :_MOST_FALLBACKS
    ]


def _by_the_general_method(state: LimitState, roughly: float, within: float, seed: int | None) -> tuple[float, float]:
    """β and its error, which is infinite if the samples gave no estimate."""
    distance = max(float(roughly), 0.5) if np.isfinite(roughly) else 3.0
    precision = 0.7 * within * float(mean_above(distance))
    row = auto(_as_plain(state), Settings(seed or 0, min(precision, 0.2)))
    high, low = beta_of([row.pf_low, row.pf_high])
    if not np.isfinite([high, low]).all():
        return np.nan, np.inf
    return row.beta if row.ok else (high + low) / 2, (high - low) / 2


def _as_plain(state: LimitState) -> LimitState:
    """The general method reads g's formula, which does not tell all of a state that has its own way of computing g."""
    if type(state).of_values is LimitState.of_values:
        return LimitState(state.joint, state.function, state.parameters)

    def g(**values: Any) -> Array:
        return state.of_values({**state.parameters, **values})

    return LimitState(state.joint, PythonFunction(g, list(state.joint.marginals), takes_arrays=True))


@dataclass(frozen=True, kw_only=True)
class _Defined(LimitState):
    """A single case, with a value where its formula has none, as the simulations give it."""

    sampler: Sampler

    def value(self, u: Array) -> Array:
        return self.sampler(u)


def integration(state: LimitState, settings: Settings) -> Estimate:
    """The row of a single limit state."""
    doubt, sampler = System(state).doubt, Sampler(state)
    if doubt:
        return Estimate(NOT_APPLICABLE, note=doubt)
    centres = search_one(state).centres
    if not len(centres.cases):
        status = NO_FAILURE if state.side()[0] > 0 else NOT_CONVERGED
        return Estimate(status, note="The search found no point at which g changes its sign.")
    effort = FINE._replace(most=_LINES_BY_CALLS) if sampler.pointwise else FINE
    defined = _Defined(**vars(state), sampler=sampler)
    (beta,), (error,), _, (is_sampled,) = exact_betas(defined, centres, Rigour(effort, samples=2**14))
    if not error <= EXACT_WITHIN:
        return Estimate(NOT_CONVERGED, note=f"The integral did not settle within {EXACT_WITHIN} in β.")
    way = "The lines were not confirmed, so this is by `auto`, within" if is_sampled else "The integral settled within"
    return from_beta(beta, f"{way} {error:.4f} in β. {sampler.note}".strip())
