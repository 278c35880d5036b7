"""What the search for design points shows of a single limit state."""

from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.reliability.design_points.form import DesignPoints, design_points, dot
from calibration.reliability.design_points.probes import Starts, in_event
from calibration.reliability.design_points.search import Found, Thoroughness, search
from calibration.reliability.design_points.sorm import curvatures
from calibration.reliability.estimate import Estimate, from_beta
from calibration.reliability.limit_state import LimitState
from calibration.reliability.sampling.sampler import Sampler
from calibration.status import NOT_CONVERGED

_RELEVANT = 12.0  # A point whose β² is this much above the nearest one's holds under 0.3 % of its probability.
MOST_POINTS = 16
SURVEYED = 3  # In so few dimensions the probes meet every component of a system.
_CURVATURE_WORK = 100_000_000
_POLISHING, _NEAR = 30, 0.5  # The iterations and the distance within which a rough point becomes exact.
_SINGLE = Thoroughness(samples=6_000, restarts=24)


@dataclass(frozen=True)
class Survey:
    """Both sets are sorted by their distance from the origin."""

    points: DesignPoints
    """Distinct local minima of the distance that matter to P_f, and at which g is smooth."""
    boundary: Array
    """Other points of g = 0, corners among them."""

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


def search_one(state: LimitState, seen: Array | None = None) -> Found:
    """`seen` are samples that a simulation found beyond g = 0."""
    if seen is None:
        return search(state, _SINGLE)
    seen = seen[:, in_event(state, state.side(), seen)]
    seen = seen[:, spread_out(seen, 1.0, _SINGLE.restarts // 2)]
    return search(state, _SINGLE, seen=Starts(np.zeros(seen.shape[1], int), seen))


def survey(state: LimitState, seen: Array | None = None) -> Survey:
    """A corner does not count as a design point: Φ(−β) can be far from its P_f, and nothing checks that here."""
    found = search_one(state, seen)
    u = found.design_points.points.u
    smooth = found.design_points.points
    if isinstance(state.function, Expression):  # Only there does the search solve corners.
        smooth = design_points(repeated(state, u.shape[1]), u, iterations=_POLISHING)
        smooth = smooth.only(np.linalg.norm(smooth.u - u, axis=0) < _NEAR)
    others = np.hstack([u[:, ~smooth.converged], found.unresolved.points.u, found.probed.points.u])
    return Survey(minima(state, smooth), others[:, spread_out(others, 1.0, _SINGLE.restarts)])


def spread_out(u: Array, gap: float, count: int) -> Array:
    """Indices of up to `count` points, nearest the origin first, no two within `gap` of each other."""
    rest, chosen = np.argsort(dot(u, u), kind="stable"), list[int]()
    while len(rest) and len(chosen) < count:
        chosen.append(rest[0])
        rest = rest[np.linalg.norm(u[:, rest] - u[:, rest[:1]], axis=0) > gap]
    return np.array(chosen, int)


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
