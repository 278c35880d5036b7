"""P_f by numerical integration, for a few variables.

Along parallel lines the failed stretches are found by bisection and their probability is exact; across the
lines it is integrated by quadrature. With two variables this is P_f = ∫ f_S(s) F_R(s) ds, in rotated axes.
Lines towards one failure mode seldom meet another. So each mode has its own, which count where it is the nearest.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.normal import beta_of
from calibration.reliability.design_points.form import dot
from calibration.reliability.design_points.search import Survey, spread_out, survey
from calibration.reliability.estimate import Estimate, Settings
from calibration.reliability.limit_state import LimitState
from calibration.reliability.lines.quadrature import normal_mean
from calibration.reliability.sampling.runs import LEAST_RUNS
from calibration.reliability.sampling.sampler import Sampler
from calibration.reliability.sampling.system import System
from calibration.reliability.sampling.tracing import trace
from calibration.reliability.sampling.widened import Widened
from calibration.status import NO_FAILURE, NOT_APPLICABLE, NOT_CONVERGED

MOST_VARIABLES = 10
_AIM, _ACCEPTED = 5e-4, 1e-2
_MOST_MODES, _MODE_GAP = 32, 2.0
_RELEVANT = np.log(1e-5)  # A mode this much less probable than the first needs no lines of its own.
_EVALUATIONS, _CALLS = 10_000_000, 1_500_000


def integration(state: LimitState, settings: Settings) -> Estimate:
    n, sampler = state.dimension, Sampler(state)
    if n > MOST_VARIABLES:
        return Estimate(NOT_APPLICABLE, note=f"Takes at most {MOST_VARIABLES} random variables.")
    system = System(state)
    if system.doubt:
        return Estimate(NOT_APPLICABLE, note=system.doubt)
    modes, least = _modes(system, survey(state, system.starts))
    if modes.shape[1] > _MOST_MODES:
        return Estimate(NOT_APPLICABLE, note=f"Takes at most {_MOST_MODES} failure modes.")
    # A failed stretch between two marks is overlooked.
    marks = 641 if n <= 2 or (state.function.kinked and not sampler.pointwise) else 81
    families = [_Lines(sampler, system.safe, modes, i, marks) for i in range(modes.shape[1])]
    spread = 1 + 2 / max(n - 1, 1)

    def across(v: Array, _: Array) -> Array:
        v = v[: n - 1]
        p = sum(lines.probabilities(spread * v) for lines in families)
        return (p * spread ** (n - 1) * np.exp(0.5 * (1 - spread**2) * dot(v, v)))[:, None]

    most = (_CALLS if sampler.pointwise else _EVALUATIONS) // (marks * len(families))
    (p,), (error,) = normal_mean(across, max(n - 1, 1), 1, _AIM, most)
    if p < least:
        return Estimate(NOT_CONVERGED, note="The lines missed a part of the failure set that sampling found.")
    if p == 0 and not system.safe:
        return Estimate(NO_FAILURE, note="No failure lies in the range that was integrated.")
    if not error <= _ACCEPTED * p:
        return Estimate(NOT_CONVERGED, note=f"The integral did not settle within {_ACCEPTED:.0%}.")
    note = f"The quadrature settled within {max(error / p, 1e-4):.2%}. {sampler.note}".strip()
    return Estimate(beta=float(beta_of(p)) * (-1 if system.safe else 1), pf=1 - p if system.safe else p, note=note)


def _modes(system: System, found: Survey) -> tuple[Array, float]:
    """The points that lines run towards, and a lower bound of the probability by sampling, to check the result."""
    n = system.state.dimension
    known = np.hstack([found.points.u, found.boundary])
    nearest = known[:, [np.argmin(dot(known, known))]] if known.size else np.ones((n, 1))
    if n <= 2 or (not system.state.function.kinked and len(found.points.beta) <= 1):
        return nearest, 0.0  # Across a single direction the lines are dense enough to meet every mode.
    corners, least = list(system.corners), 0.0
    widened = Widened(system, Settings())
    if widened.usable:
        widened.add(LEAST_RUNS)
        least = widened.tally().least
        corners += trace(Sampler(system.state), system.safe, np.unique(widened.witnesses()[:, ::3], axis=1))
    # A corner's own probability is only rough, and the design points are all relevant.
    floor = np.log(widened.p) + _RELEVANT if widened.p else -np.inf
    centres = np.column_stack([found.points.u, *(one.centre for one in corners if one.log_probability > floor)])
    modes = centres[:, spread_out(centres, _MODE_GAP, _MOST_MODES + 1)]
    return modes if modes.shape[1] > 1 else nearest, least


@dataclass(frozen=True)
class _Lines:
    """The lines towards one of the modes."""

    sampler: Sampler
    safe: bool
    modes: Array
    index: int
    marks: int

    def probabilities(self, offsets: Array) -> Array:
        """The probability of the event along each line, given its offset from the origin across the lines."""
        mode = self.modes[:, self.index]
        axes = np.linalg.qr(np.column_stack([mode + 1e-9, np.eye(len(mode))]))[0]
        direction, feet = axes[:, 0], axes[:, 1:] @ offsets
        reach = max(8.0, float(np.linalg.norm(mode)) + 5)
        marks = np.sort(np.append(np.linspace(-reach, reach, self.marks), mode @ direction * 1.0001))
        first, last = self._nearest_between(feet, direction)
        line, start, end = self._stretches(feet, direction, marks)
        start, end = np.maximum(start, first[line]), np.minimum(end, last[line])
        # By the nearer tail, so that no digits cancel.
        p = np.where(start > 0, special.ndtr(-start) - special.ndtr(-end), special.ndtr(end) - special.ndtr(start))
        return np.bincount(line, np.maximum(p, 0), feet.shape[1])

    def _stretches(self, feet: Array, direction: Array, marks: Array) -> tuple[Array, Array, Array]:
        """For each stretch that lies in the event: its line, and where it starts and ends."""
        in_event = (self.sampler(feet[:, :, None] + direction[:, None, None] * marks) <= 0) != self.safe
        line, after = np.nonzero(np.diff(in_event, axis=1, prepend=False, append=False))
        roots = np.where(after == 0, -np.inf, np.inf)
        inner = (after > 0) & (after < len(marks))
        ends = [feet[:, line[inner]] + direction[:, None] * marks[after[inner] - i] for i in (1, 0)]
        roots[inner] = direction @ self.sampler.crossing(ends[0], ends[1])
        return line[::2], roots[::2], roots[1::2]

    def _nearest_between(self, feet: Array, direction: Array) -> tuple[Array, Array]:
        """The ends of the part of each line that is nearer to its own mode than to any other."""
        own, others = self.modes[:, self.index], np.delete(self.modes, self.index, axis=1)
        apart = own[:, None] - others
        slopes = (direction @ apart)[:, None]
        slopes = np.where(slopes == 0, 1e-300, slopes)
        with np.errstate(over="ignore"):
            ends = ((own @ own - dot(others, others))[:, None] / 2 - apart.T @ feet) / slopes
        return ends.max(axis=0, where=slopes > 0, initial=-np.inf), ends.min(axis=0, where=slopes < 0, initial=np.inf)
