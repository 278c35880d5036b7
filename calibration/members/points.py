"""The design points of a branch of members, for each of its modes."""

from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from calibration.arrays import Array
from calibration.formula.compose import Composer
from calibration.formula.expressions import Expression
from calibration.members.branches import Branch
from calibration.reliability.design_points.form import DesignPoints, dot
from calibration.reliability.design_points.points import Points
from calibration.reliability.design_points.search import Found, Thoroughness, search
from calibration.reliability.limit_state import LimitState
from calibration.threads import slices

_REMOTE = 1.0  # A mode whose failure was seen no nearer than this beyond another's β cannot be the least.
_ADDS_NOTHING = 2.0  # To P_f, for a mode whose β is this much above another's.
_USUAL_DISTANCE = 4.0
_PROBES_AT_ONCE = 300_000
_FURTHEST = 40.0  # The distance that is given to a mode without a design point, for the slope of its g.


@dataclass(frozen=True)
class ModePoints:
    states: list[LimitState]
    modes: list[Found]
    beta: Array
    """(modes, cases): NaN where the nearest point is not known, and infinite where that is so of a remote mode."""
    undefined: Array

    @property
    def centres(self) -> Points:
        """Those of all modes. A member that fails at the medians has one safe set, beyond its worst mode's point."""
        worst, parts = np.fmin.reduce(self.beta), []
        for mode, beta in zip(self.modes, self.beta, strict=True):
            counts, centres = ~self.undefined & (~(worst < 0) | (beta == worst)), mode.centres
            parts.append(centres.take(np.flatnonzero(counts[centres.cases])))
        return Points.joined(parts, self.states[0].dimension)

    @property
    def any_mode(self) -> LimitState:
        """The least of the modes, each over its own slope so that their units play no part."""
        if len(self.states) == 1:
            return self.states[0]
        composer, scaled, state = Composer(), [], self.states[0]
        for index, (mode, found) in enumerate(zip(self.states, self.modes, strict=True)):
            with np.errstate(all="ignore"):
                slope = dot(mode.with_gradient(found.nearest.u)[1], found.nearest.alpha)
            distance = np.minimum(found.centres.least_distance(state.cases), _FURTHEST)
            by_secant = np.abs(mode.value(np.zeros_like(found.nearest.u))) / np.maximum(distance, 1e-9)
            state = state.setting(f"slope {index}", np.where(slope > 0, slope, by_secant))
            scaled.append(composer.inserted(mode.function) / composer.symbol(f"slope {index}"))  # type: ignore[arg-type]
        return replace(state, function=reduce(partial(composer.apply, "min"), scaled).expression())


def mode_points(branch: Branch, thoroughness: Thoroughness) -> ModePoints:
    """A plain resistance needs no random probes, since it only gets weaker as any variable goes to its adverse side."""
    states, count = branch.modes, len(branch.rows)
    thoroughness = thoroughness._replace(samples=0 if branch.is_plain else thoroughness.samples)
    modes = [search(state, thoroughness) for state in states]
    beta = np.array([found.nearest.beta for found in modes])
    least, undefined = np.fmin.reduce(beta), np.zeros(count, bool)
    for state, found, own in zip(states, modes, beta, strict=True):
        if np.isnan(own).any():
            seen = state.side() * found.centres.least_distance(count)
            own[np.isnan(own) & (seen > least + _REMOTE)] = np.inf
        near = np.flatnonzero(~(own > least + _ADDS_NOTHING) | np.isinf(own))
        undefined[near] |= _is_undefined_near(state.take(near), found.nearest.take(near), least[near])
    return ModePoints(states, modes, np.where(undefined, np.nan, beta), undefined)


def _is_undefined_near(state: LimitState, points: DesignPoints, otherwise: Array) -> Array:
    """Whether g has no value at the medians, nearer to them than the design point is, or just beside that point.

    `otherwise` is the distance to look at for a case without a design point.
    """
    found = np.isnan(state.value(np.zeros((state.dimension, state.cases))))
    if isinstance(state.function, Expression) and not state.function.partial:
        return found
    axes = np.hstack([np.eye(state.dimension), -np.eye(state.dimension)])[:, :, None]
    for piece in slices(state.cases, _PROBES_AT_ONCE // axes.size):
        part, u = state.take(piece), np.nan_to_num(points.u[:, None, piece])
        distance = np.nan_to_num(np.abs(np.where(points.converged, points.beta, otherwise)[piece]), nan=_USUAL_DISTANCE)
        for probes in (axes * distance, u + 0.1 * axes):
            found[piece] |= np.isnan(part.value(probes)).any(axis=0)
    return found
