"""Design points far out in the tail of one variable, of which the point nearest to the medians shows nothing.

A load with a heavy tail, or one that most periods do not have, hardly moves near its median. So each variable is
taken out alone until the member fails, and FORM starts again there, and just beyond any jump from 0.
"""

from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.design_sets import Points
from calibration.reliability.design_points.form import DesignPoints, dot
from calibration.reliability.limit_state import LimitState

_RELEVANT = 20.0  # A point whose β² is this much above the nearest one's adds nothing to P_f.
_WITHOUT_A_POINT = 7.0
_ALREADY_THERE = 0.75  # At this |α| the first design point is the variable's own.
_SHORT = 0.9  # How far short of the first point's tangent plane a failure must be, to be news.
_STATIONS = 12
_BEYOND_THE_JUMP = 0.3
_AT_THE_JUMP = 1e-3
_NEARER = 0.05


class Rays(NamedTuple):
    """From the origin along one variable each, with the last axis for the rays."""

    cases: Array
    direction: Array
    jump: Array
    """How far along the ray its variable leaves 0 with a jump, or −∞."""

    def take(self, at: Array) -> "Rays":
        return Rays(*(values[..., at] for values in self))


def add_far_points(points: Points, state: LimitState, followed: LimitState, signs: list[tuple[str, int]]) -> None:
    """Look along each of these variables, upwards for the sign 1. FORM runs on `followed`, which may be smoother."""
    if not signs:
        return
    first = points.nearest
    beta = np.nan_to_num(first.beta, nan=_WITHOUT_A_POINT)
    rays = _rays(state, signs)
    reach = np.sqrt(beta**2 + _RELEVANT)[rays.cases]
    cosine = -dot(rays.direction, np.nan_to_num(first.alpha)[:, rays.cases])
    is_open = (beta[rays.cases] > 0) & (cosine < _ALREADY_THERE)
    jumping = rays.take(np.flatnonzero(is_open & (rays.jump > 0) & (rays.jump < reach)))

    tried = np.flatnonzero(is_open)
    tried = tried[state.take(rays.cases[tried]).value(rays.direction[:, tried] * reach[tried]) <= 0]
    distance = _first_failure(state, rays.take(tried), reach[tried], rounds=1)
    is_news = cosine[tried] * distance < np.maximum(beta[rays.cases[tried]] - _SHORT, 0.1 * distance)
    failing, distance = rays.take(tried[is_news]), distance[is_news]
    points.add_from(
        followed,
        np.concatenate([failing.cases, jumping.cases]),
        np.hstack([failing.direction * distance, _beyond_jumps(state, jumping, first)]),
    )
    steep = (failing.jump > 0) | ~(points.nearest.beta[failing.cases] < distance)
    if steep.any():
        _add_failures(points, state, followed, failing.take(steep), distance[steep])


def _rays(state: LimitState, signs: list[tuple[str, int]]) -> Rays:
    joint, count = state.joint, state.cases
    by_z, jump = np.zeros((len(joint.random), len(signs), count)), np.full((len(signs), count), -np.inf)
    for index, (name, sign) in enumerate(signs):
        by_z[joint.random.index(name), index] = sign
        if sign > 0:
            jump[index] = joint.marginals[name].jump
    return Rays(
        np.tile(np.arange(count), len(signs)), joint.gradient_by_u(by_z).reshape(joint.dimension, -1), jump.ravel()
    )


def _beyond_jumps(state: LimitState, rays: Rays, first: DesignPoints) -> Array:
    """Points near g = 0 with the load just present. From further off, FORM would fall back over the jump."""
    foot = rays.direction * (rays.jump + _BEYOND_THE_JUMP)
    onwards = rays._replace(direction=np.nan_to_num(first.u[:, rays.cases]))
    return foot + onwards.direction * _first_failure(state, onwards, np.ones(len(rays.cases)), 2, foot[:, None, :])


def _first_failure(state: LimitState, rays: Rays, failed: Array, rounds: int, foot: Array | float = 0.0) -> Array:
    """How far along each ray the member first fails, given a distance at which it has; each round gives a digit."""
    part, step = state.take(rays.cases), failed
    for _ in range(rounds if len(failed) else 0):
        step = step / _STATIONS
        stations = failed - step * np.arange(_STATIONS)[::-1, None]
        fails = part.value(foot + rays.direction[:, None, :] * stations) <= 0
        fails[-1] = True
        failed = stations[fails.argmax(axis=0), np.arange(len(failed))]
    return failed


def _add_failures(points: Points, state: LimitState, followed: LimitState, rays: Rays, failed: Array) -> None:
    """Where g falls too steeply for FORM, the failure on the ray is the design point at a jump, and else a guess."""
    distance = _first_failure(state, rays, failed, rounds=6)
    found = DesignPoints(distance, rays.direction * distance, -rays.direction)
    is_at_jump = distance < rays.jump + _AT_THE_JUMP
    points.add(rays.cases[is_at_jump], found.take(np.flatnonzero(is_at_jump)))
    points.add_from(followed, rays.cases[~is_at_jump], found.u[:, ~is_at_jump])
    missed = np.flatnonzero(~(points.nearest.beta[rays.cases] < distance + _NEARER))
    missed = missed[np.argsort(-distance[missed])]  # The last to be written stays.
    points.doubt(rays.cases[missed], found.take(missed))
    points.keep(rays.cases[~is_at_jump], found.take(np.flatnonzero(~is_at_jump)))
