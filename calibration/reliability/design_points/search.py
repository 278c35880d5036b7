"""The search for all the design points of a single limit state, where FORM alone finds the first it meets."""

from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.reliability.design_points.form import DesignPoints, design_points, dot
from calibration.reliability.design_points.sorm import curvatures
from calibration.reliability.estimate import Estimate, from_beta
from calibration.reliability.limit_state import LimitState
from calibration.reliability.sampling.sampler import Sampler
from calibration.status import NOT_CONVERGED

_RELEVANT = 12.0  # A point whose β² is this much above the nearest one's holds under 0.3 % of its probability.
MOST_POINTS = 16
SURVEYED = 3  # In so few dimensions the rays meet every component of a system.
_CURVATURE_WORK = 100_000_000
_MANY_VARIABLES, _FEWER_ITERATIONS = 12, 40


@dataclass(frozen=True)
class Survey:
    """Both sets are sorted by their distance from the origin."""

    points: DesignPoints
    """Distinct local minima of the distance that matter to P_f."""
    boundary: Array
    """Points of g = 0 met along rays. They show corners too, where FORM cannot converge."""

    def is_smooth(self, safe: bool) -> bool:
        """Whether the nearest point of failure, or with `safe` of survival, is a design point and no corner."""
        first = self.estimate()
        return first.ok and (first.beta < 0) == safe

    def estimate(self) -> Estimate:
        """The FORM row: the nearest point, unless a part of the limit state is known to be nearer."""
        beta = self.points.beta
        if not len(beta):
            reason = "No design point was found: g may have a corner at its nearest point, or never reach 0."
            return Estimate(NOT_CONVERGED, note=reason)
        if self.boundary.size and np.linalg.norm(self.boundary[:, 0]) < abs(beta[0]) - 1e-3:
            return Estimate(NOT_CONVERGED, note="The nearest part of g = 0 is not smooth, and has no design point.")
        listed = ", ".join(f"{b:.3f}" for b in beta[:5])
        note = f"There are several design points (β = {listed}), and this counts the nearest alone."
        return from_beta(beta[0], note * (len(beta) > 1), self.points.take(slice(0, 1)))


def boundary_points(state: LimitState, count: int = 24) -> Array:
    """Spread-out points of g = 0, from samples of ever wider spread. The same at every call."""
    sampler, random, n = Sampler(state), np.random.default_rng(0), state.dimension
    axes = np.hstack([np.eye(n), -np.eye(n)])
    wide = [spread * random.standard_normal((n, min(1500, sampler.chunk // 4))) for spread in (1, 2, 3, 5)]
    u = np.hstack([*wide, *(radius * axes for radius in (2, 4, 7, 12))])
    u = u[:, (sampler(u) <= 0) != (sampler(np.zeros((n, 1))) <= 0)]
    u = u[:, np.argsort(dot(u, u))[:400]]
    if not u.size:
        return u
    u = sampler.crossing(np.zeros_like(u), u, steps=16)
    return u[:, spread_out(u, 1.0, count)]


def spread_out(u: Array, gap: float, count: int) -> Array:
    """Indices of up to `count` points, nearest the origin first, no two within `gap` of each other."""
    rest, chosen = np.argsort(dot(u, u), kind="stable"), list[int]()
    while len(rest) and len(chosen) < count:
        chosen.append(rest[0])
        rest = rest[np.linalg.norm(u[:, rest] - u[:, rest[:1]], axis=0) > gap]
    return np.array(chosen, int)


def starts(boundary: Array) -> Array:
    """The origin, two points beside it that break any symmetry, and the boundary points."""
    aside = 0.5 * np.sin(2.4 * np.arange(1, len(boundary) + 1))[:, None]
    return np.hstack([0 * aside, aside, -aside, boundary])


def repeated(state: LimitState, count: int) -> LimitState:
    """A single case, as a batch of `count`."""
    return state.take(np.zeros(count, int))


def _affordable_points(state: LimitState) -> int:
    """The curvatures of a Python function take 4n² evaluations at each point."""
    if isinstance(state.function, Expression):
        return MOST_POINTS
    return int(np.clip(_CURVATURE_WORK // (4 * state.dimension**2 * Sampler(state).cost), 3, MOST_POINTS))


def minima(state: LimitState, found: DesignPoints) -> DesignPoints:
    """The distinct, relevant points that are minima of the distance, and not saddles."""
    found = found.take(found.converged)
    found = found.take(spread_out(found.u, 0.05, _affordable_points(state)))
    if not len(found.beta):
        return found
    bending = curvatures(repeated(state, len(found.beta)), found).min(axis=1)
    saddle = 1 + np.abs(found.beta) * bending < -1e-3
    return found.take(~saddle & (found.beta**2 <= found.beta[0] ** 2 + _RELEVANT))


def survey(state: LimitState, extra_starts: Array | None = None) -> Survey:
    """Run FORM from many starts."""
    boundary = boundary_points(state)
    u = starts(boundary if extra_starts is None else np.hstack([boundary, extra_starts]))
    batch = repeated(state, u.shape[1])
    # Starts that end at a corner use every iteration, each with 2n evaluations of a Python function.
    costly = not isinstance(state.function, Expression) and state.dimension > _MANY_VARIABLES
    found = design_points(batch, u, iterations=_FEWER_ITERATIONS) if costly else design_points(batch, u)
    return Survey(minima(state, found), boundary)
