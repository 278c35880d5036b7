"""All the design points of each case of a batch, where FORM from the medians finds the first that it meets.

FORM starts again wherever a probe fails that the first point calls safe, and on the other side of every min,
max and abs. Where it cannot converge because the nearest point is a corner, the corner is found as the smooth
blend of its two sides at which both govern.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression
from calibration.formula.kinks import WEIGHT, Kink, kinks_of, softened
from calibration.reliability.design_points.design_sets import KINKED_ITERATIONS, ROUGHLY, Points
from calibration.reliability.design_points.far_tails import add_far_points
from calibration.reliability.design_points.form import DesignPoints, design_points, dot
from calibration.reliability.limit_state import LimitState

USUAL_DISTANCE = 4.0
"""How far to look where the first run found nothing."""
_PROBES = ((1.0, 0.2), (2.5, 0.9))
"""How far beyond β each probe lies, and how far short of the tangent plane it must be to surprise."""
_PROBE_VALUES = 200_000
_BLEND_ITERATIONS = 40
_OTHER_SIDE_ITERATIONS = 20


class Care(Enum):
    """How well the design points must be known."""

    EXACT = auto()
    ROUGH = auto()
    """Corners are rounded off and not solved, which is all that sampling around the points needs."""
    FIRST = auto()
    """The same, and the first point will do, as in the first steps of a search."""


def all_points(state: LimitState, care: Care = Care.EXACT) -> Points:
    function = state.function
    if care is Care.FIRST:
        soft = replace(state, function=softened(function)) if isinstance(function, Expression) else state
        points = Points.of(design_points(soft, tolerance=ROUGHLY, iterations=_OTHER_SIDE_ITERATIONS))
        if len(lost := np.flatnonzero(~points.nearest.converged)):
            points.nearest.put(lost, all_points(state.take(lost), Care.ROUGH).nearest)
        return points
    if not isinstance(function, Expression) or not (kinks := kinks_of(function, state.joint.random)):
        points, followed, kinks = Points.of(design_points(state)), state, ()
    elif care is Care.ROUGH:
        followed = replace(state, function=softened(function))
        points = Points.of(design_points(followed, tolerance=ROUGHLY / 10, iterations=KINKED_ITERATIONS))
    else:
        points, followed = _with_corners(state, softened(function), kinks), state
    for kink in kinks:
        points.add_from(followed, *_other_side(state, kink, points.nearest))
    points.add_from(followed, *_beside_saddles(followed, points.nearest))
    points.add_from(followed, *_surprises(state, points.nearest))
    if points.guess:  # Where several corners meet, a smooth point elsewhere may be further than the one not found.
        doubted = np.flatnonzero(points.guess.beta < points.nearest.beta + 0.3)
        doubted = doubted[~(np.abs(points.guess.u - points.nearest.u)[:, doubted].max(axis=0) < 0.3)]
        points.nearest.put(doubted, DesignPoints.unknown(state.dimension, len(doubted)))
    add_far_points(points, state, followed, [(name, sign) for name in state.joint.random for sign in (1, -1)])
    return points


def _with_corners(state: LimitState, soft: Expression, kinks: tuple[Kink, ...]) -> Points:
    """Where FORM does not converge, the rounded expression shows which corners are near."""
    points = Points.of(design_points(state, iterations=KINKED_ITERATIONS))
    if not len(stuck := np.flatnonzero(~points.nearest.converged)):
        return points
    guess = points.guess = DesignPoints.unknown(state.dimension, state.cases)
    guess.put(stuck, design_points(replace(state.take(stuck), function=soft)))
    for kink in kinks:
        with np.errstate(all="ignore"):
            lead, gradient = replace(state.take(stuck), function=kink.lead).with_gradient(guess.u[:, stuck])
        if len(near := stuck[~(lead**2 > dot(gradient, gradient))]):
            points.add(near, _corners(state.take(near), kink, np.nan_to_num(guess.u[:, near])))
            stuck = stuck[~points.nearest.converged[stuck]]
    solved = np.flatnonzero(points.nearest.converged)
    guess.put(solved, DesignPoints.unknown(state.dimension, len(solved)))
    return points


def _beside_saddles(state: LimitState, first: DesignPoints) -> tuple[Array, Array]:
    """Symmetry can hold FORM on a saddle, with α's that are 0 or equal. Then points beside it fail, no further out."""
    sizes = np.abs(first.alpha)
    order = np.argsort(sizes, axis=0)
    like_the_last = np.diff(np.take_along_axis(sizes, order, axis=0), axis=0, prepend=0, append=2) < 1e-9
    symmetric = np.empty(sizes.shape, bool)
    np.put_along_axis(symmetric, order, like_the_last[:-1] | like_the_last[1:], axis=0)
    suspects = np.flatnonzero(symmetric.any(axis=0) & (first.beta > 0))
    part, point, moving = state.take(suspects), first.take(suspects), symmetric[:, suspects]
    normal = point.alpha * moving
    cases, starts = [], []
    for pattern in np.sin(np.outer([0.7, 2.4, 3.7], np.arange(1, state.dimension + 1))):
        aside = 0.3 * np.sign(pattern)[:, None] * (1 + 0.3 * pattern[:, None]) * moving
        aside -= normal * dot(normal, aside) / np.maximum(dot(normal, normal), 1e-12)
        beside = (point.u + aside) * point.beta / np.sqrt(point.beta**2 + dot(aside, aside))
        fails = np.flatnonzero(part.value(beside * (1 - 1e-5)) <= 0) if len(suspects) else suspects
        cases += [suspects[fails]] * 2
        starts += [point.u[:, fails] + sign * 3 * aside[:, fails] for sign in (1, -1)]
    return np.concatenate(cases), np.hstack(starts)


def _in_pieces(state: LimitState) -> Iterator[slice]:
    size = max(1, _PROBE_VALUES // (2 * state.dimension**2))
    return (slice(first, first + size) for first in range(0, state.cases, size))


def _axes(dimension: int) -> Array:
    """Both directions of each, as (dimension, directions, 1)."""
    return np.hstack([np.eye(dimension), -np.eye(dimension)])[:, :, None]


def _surprises(state: LimitState, first: DesignPoints) -> tuple[Array, Array]:
    """Probes that fail, though they lie on the safe side of the first point's tangent plane."""
    cases, starts = [np.empty(0, int)], [np.empty((state.dimension, 0))]
    for piece in _in_pieces(state):
        part, beta = state.take(piece), np.nan_to_num(first.beta[piece], nan=USUAL_DISTANCE)
        towards = -np.nan_to_num(first.alpha[:, piece])[:, None, :]
        directions = _axes(state.dimension) + 0.4 * towards
        directions /= np.sqrt(dot(directions, directions))
        cosine = dot(directions, towards)
        untried = np.broadcast_to(beta > 0, cosine.shape)
        for beyond, short in _PROBES:
            probes = directions * (beta + beyond)
            surprising = untried & (part.value(probes) <= 0) & (cosine * (beta + beyond) < beta - short)
            direction, case = np.nonzero(surprising)
            cases.append(piece.start + case)
            starts.append(probes[:, direction, case])
            untried = untried & ~surprising
    return np.concatenate(cases), np.hstack(starts)


def _other_side(state: LimitState, kink: Kink, first: DesignPoints) -> tuple[Array, Array]:
    """The design points of the side that does not govern at the first point, where the real member fails there."""
    leads = replace(state, function=kink.lead).value(np.nan_to_num(first.u)) >= 0
    unsolved = np.flatnonzero(~first.converged)
    cases = np.concatenate([np.arange(state.cases), unsolved])
    weights = np.concatenate([~leads, leads[unsolved]]).astype(float)
    part = state.take(cases)
    found = design_points(
        replace(part, function=kink.exposed).setting(WEIGHT, weights),
        np.nan_to_num(first.u[:, cases]),
        ROUGHLY / 3,
        _OTHER_SIDE_ITERATIONS,
    )
    just_beyond = part.value(found.u - ROUGHLY * found.alpha) <= 0
    return cases[just_beyond], found.u[:, just_beyond]


def _corners(state: LimitState, kink: Kink, start: Array) -> DesignPoints:
    """The corner, where each side's design point lies where the other side governs and no second corner meets it."""
    from scipy.optimize.elementwise import find_root

    last = start.copy()

    def blended(weight: Array, cases: Array) -> DesignPoints:
        part = replace(state.take(cases), function=kink.blended).setting(WEIGHT, weight)
        found = design_points(part, last[:, cases], iterations=_BLEND_ITERATIONS)
        last[:, cases] = np.where(found.converged, found.u, start[:, cases])
        return found

    def lead(weight: Array, cases: Array) -> Array:
        return replace(state.take(cases), function=kink.lead).value(blended(weight, cases).u)

    everyone = np.arange(state.cases)
    ends = np.full(state.cases, 1e-4), np.full(state.cases, 1 - 1e-4)  # A side alone may be a constant.
    has_corner = (lead(ends[0], everyone) > 0) & (lead(ends[1], everyone) < 0)
    found = DesignPoints.unknown(state.dimension, state.cases)
    if len(cases := np.flatnonzero(has_corner)):
        weight = find_root(lead, (ends[0][cases], ends[1][cases]), args=(cases,), tolerances={"xatol": 2e-6}).x
        found.put(cases, blended(weight, cases))
    before, beyond = (state.value(found.u + step * found.alpha) for step in (1e-4, -1e-4))
    off_the_limit = np.flatnonzero(~((before > 0) & (beyond <= 0)))
    found.put(off_the_limit, DesignPoints.unknown(state.dimension, len(off_the_limit)))
    return found


def is_undefined_near(state: LimitState, points: DesignPoints) -> Array:
    """Whether g has no value at the medians, nearer to them than the design point is, or just beside that point."""
    found = np.isnan(state.value(np.zeros((state.dimension, state.cases))))
    if isinstance(state.function, Expression) and not state.function.partial:
        return found
    axes = _axes(state.dimension)
    for piece in _in_pieces(state):
        part, u = state.take(piece), np.nan_to_num(points.u[:, None, piece])
        distance = np.nan_to_num(np.abs(points.beta[piece]), nan=USUAL_DISTANCE)
        for probes in (axes * distance, u + 0.1 * axes):
            found[piece] |= np.isnan(part.value(probes)).any(axis=0)
    return found
