"""Starts for FORM that may lead to another design point than its first.

The *event* is failure, or survival for a case that fails at the medians. A probe that meets the event, though it
lies short of the first point's tangent plane, shows a part of the event that this plane does not.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.form import DesignPoints, dot
from calibration.reliability.limit_state import LimitState
from calibration.roots import first_true
from calibration.threads import slices

_RELEVANT = 20.0  # A point whose β² is this much above the nearest one's adds nothing to P_f.
_WITHOUT_A_POINT = 5.0  # The β by which probes are placed where FORM found nothing.
_SHORT = 0.25  # How far short of the tangent plane a probe must lie. Nearer to it, curvature explains a failure.
_TILT = 0.5  # Towards the first point, for a variable that needs a little help from the others.
_SAME_WAY = 0.8  # The cosine from which two random probes count as one.
_VALUES_AT_ONCE = 300_000
_BEYOND_THE_JUMP = 0.3  # Where a load that most periods lack has come, and is no longer next to its least value.
AT_THE_JUMP = 1e-3


class Starts(NamedTuple):
    cases: Array
    u: Array

    @classmethod
    def joined(cls, parts: list["Starts"], dimension: int) -> "Starts":
        parts = [cls(np.empty(0, int), np.empty((dimension, 0))), *parts]
        return cls(np.concatenate([part.cases for part in parts]), np.hstack([part.u for part in parts]))

    def take(self, at: Array) -> "Starts":
        return Starts(self.cases[at], self.u[:, at])


def in_event(state: LimitState, side: Array, u: Array) -> Array:
    g = state.value(u)
    return np.where(side > 0, g <= 0, g > 0)


def boundary(state: LimitState, side: Array, inside: Array | float, outside: Array, within: float) -> Array:
    """Where the event begins on the way from each point `inside` to one that has it, to that share of the way."""
    way = outside - inside
    # Halving ends for all at once, so no case ever leaves the batch.
    share = first_true(lambda share, _: in_event(state, side, inside + share * way), state.cases, within)
    return inside + share * way


def _axes(state: LimitState) -> Array:
    """(dimension, variables, cases or 1): the direction in which each variable rises the fastest."""
    joint = state.joint
    by_z = np.eye(len(joint.random))[:, :, None]
    return by_z if joint.factor is None else joint.gradient_by_u(by_z * np.ones(state.cases))


def along_variables(state: LimitState, side: Array, first: DesignPoints) -> Starts:
    """Each variable alone to either side, and with a little of the others to its adverse side.

    A load with a heavy tail hardly moves near its median, so that FORM's first point shows nothing of it. The probes
    lie the further out, the more they turn away from that point.
    """
    found = []
    for piece in slices(state.cases, _VALUES_AT_ONCE // (3 * state.dimension**2)):
        part, (distance, towards) = state.take(piece), _first_plane(side[piece], first.take(piece))
        axes = np.broadcast_to(_axes(part), (state.dimension, len(state.joint.random), part.cases))
        share = dot(axes, towards)
        adverse = np.where(share < 0, -1.0, 1.0)
        length = np.sqrt(1 + _TILT**2 + 2 * _TILT * np.abs(share))
        directions = np.concatenate([axes, -axes, (adverse * axes + _TILT * towards) / length], axis=1)
        cosine = np.concatenate([share, -share, (np.abs(share) + _TILT) / length])
        reach = np.maximum(np.sqrt(distance**2 + _RELEVANT), 1.7 * distance)
        radius = distance + (reach - distance) * np.minimum(1 - cosine, 1)
        probes = np.multiply(directions, radius, out=directions)
        is_short = (radius * cosine < distance - _SHORT) | ~first.converged[piece]
        probe, case = np.nonzero(is_short & in_event(part, side[piece], probes))
        found.append(Starts(piece.start + case, probes[:, probe, case]))
    return Starts.joined(found, state.dimension)


def _first_plane(side: Array, first: DesignPoints) -> tuple[Array, Array]:
    """Its distance, and its normal as (dimension, 1, cases), which is 0 if there is no first point."""
    return np.nan_to_num(np.abs(first.beta), nan=_WITHOUT_A_POINT), -side * np.nan_to_num(first.alpha)[:, None, :]


@lru_cache(maxsize=8)
def _wide_samples(dimension: int, count: int) -> Array:
    """Normal samples of the spreads 1 to 5, the nearest first. The same at every call."""
    u = np.geomspace(1, 5, count) * np.random.default_rng(0).standard_normal((dimension, count))
    return u[:, np.argsort(dot(u, u))]


def at_random(state: LimitState, side: Array, first: DesignPoints, samples: int, most: int) -> Starts:
    """Up to `most` of the samples for each case: the nearest that show something, each in another direction."""
    if not samples:
        return Starts.joined([], state.dimension)
    u, found = _wide_samples(state.dimension, samples), []
    directions = u / np.sqrt(dot(u, u))
    for piece in slices(state.cases, _VALUES_AT_ONCE // u.size):
        distance, towards = _first_plane(side[piece], first.take(piece))
        probes = u[:, :, None] * np.maximum(distance / 4, 1)
        is_short = (dot(probes, towards) < distance - _SHORT) | ~first.converged[piece]
        is_new = is_short & in_event(state.take(piece), side[piece], probes)
        for _ in range(most):
            case = np.flatnonzero(is_new.any(axis=0))
            if not len(case):
                break
            probe = is_new[:, case].argmax(axis=0)
            found.append(Starts(piece.start + case, probes[:, probe, case]))
            is_new[:, case] &= directions.T @ directions[:, probe] < _SAME_WAY
    return Starts.joined(found, state.dimension)


def beside_saddles(state: LimitState, first: DesignPoints) -> Starts:
    """Symmetry can hold FORM on a saddle, with α's that are 0 or equal. Then points beside it fail, no further out."""
    sizes = np.abs(first.alpha)
    ranked = np.sort(sizes, axis=0)
    is_suspect = (np.diff(ranked, axis=0, prepend=0) < 1e-9).any(axis=0) & (first.beta > 0)
    suspects, found = np.flatnonzero(is_suspect), []
    if not len(suspects):
        return Starts.joined([], state.dimension)
    part, point, sizes = state.take(suspects), first.take(suspects), sizes[:, suspects]
    moving = (sizes < 1e-9) | ((np.abs(sizes[:, None] - sizes) < 1e-9).sum(axis=0) > 1)
    normal = point.alpha * moving
    for pattern in np.sin(np.outer([0.7, 2.4, 3.7], np.arange(1, state.dimension + 1))):  # In no special direction.
        aside = 0.3 * np.sign(pattern)[:, None] * (1 + 0.3 * pattern[:, None]) * moving
        aside -= normal * dot(normal, aside) / np.maximum(dot(normal, normal), 1e-12)
        beside = (point.u + aside) * point.beta / np.sqrt(point.beta**2 + dot(aside, aside))
        fails = np.flatnonzero(part.value(beside * (1 - 1e-5)) <= 0)
        found += [Starts(suspects[fails], point.u[:, fails] + sign * 3 * aside[:, fails]) for sign in (1, -1)]
    return Starts.joined(found, state.dimension)


def at_jumps(state: LimitState, first: DesignPoints) -> Iterator[tuple[Starts, Array]]:
    """For each load that is absent at its median: the point where it comes, and the direction in which it grows."""
    reach = np.sqrt(np.nan_to_num(first.beta, nan=_WITHOUT_A_POINT) ** 2 + _RELEVANT)
    for index, name in enumerate(state.joint.random):
        jump = np.broadcast_to(state.joint.marginals[name].jump, state.cases)
        cases = np.flatnonzero((jump > 0) & (jump < reach) & ~(first.beta < 0))
        if len(cases):
            axis = np.broadcast_to(_axes(state)[:, index], first.u.shape)[:, cases]
            yield Starts(cases, axis * jump[cases]), axis


def beyond_jump(state: LimitState, first: DesignPoints, jump: Starts, axis: Array) -> Starts:
    """Points of g = 0 with the load just present. From further off, FORM would fall back over the jump."""
    foot = jump.u + _BEYOND_THE_JUMP * axis
    failed = foot + np.nan_to_num(first.u[:, jump.cases])
    return Starts(jump.cases, boundary(state.take(jump.cases), np.ones(len(jump.cases)), foot, failed, within=0.01))
