"""β over the years of a `History`, by importance sampling of the variables that are drawn once.

One set of points serves every year, so the work grows linearly with the years. The points are those of the
integral along lines, and the same for all cases. Each round fits the density of the next, which has more points.
"""

from __future__ import annotations

from dataclasses import replace
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.normal import beta_of
from calibration.reliability.design_points.points import Points
from calibration.reliability.histories.history import History
from calibration.reliability.histories.mixture import Mixture, Moments
from calibration.reliability.integration import LEAST_ERROR, MOST_UNDEFINED
from calibration.reliability.lines.across import SCRAMBLES, Effort, half_width, sobol
from calibration.threads import slices

ALL_BUT_IMPOSSIBLE = 1e-6
"""A survival that is less likely tells of a mistake in the inputs, and gives no β."""
HIGHEST = 11.0
"""Beyond this β the ends of the roots and the grids would show."""
_WORTH_SETTLING = 8.0  # A single year with a higher β is not worth more points.
_COUNTS = (16, 32, 128, 256, *(4**power for power in range(5, 9)))  # Of each scramble, round by round.
_MUCH_WORK, _AFTER_MUCH_WORK = 1e6, 0.003  # Of a round of one case, some 20 ms; and the error that then will do.
_MOST_WORK = 1.5e8  # The next round would take ten seconds.
_AT_ONCE = 1_200_000  # Values in one array. With fewer, the threads wait for Python's lock.
_OTHER_TERMS = 3  # Of `_emphasis`, before those of the steps.


class Asked(Enum):
    PERIOD = "the β of all the years together"
    WORST_YEAR = "the least annual β"
    EACH_YEAR = "the cumulative β of each year, and then the annual ones"


class Lifetimes(NamedTuple):
    """The cases are the last axis."""

    beta: Array
    """(what was asked, cases), however rough. Infinite where no failure was seen, or β is above `HIGHEST`."""
    error: Array
    survival: Array
    """The probability of the survival that is assumed."""
    undefined: Array

    @classmethod
    def unknown(cls, outputs: int, cases: int) -> Lifetimes:
        missing = np.full((outputs, cases), np.nan)
        return cls(missing, missing.copy(), np.ones(cases), np.zeros(cases, bool))

    def put(self, cases: Array, part: Lifetimes) -> None:
        for whole, values in zip(self, part, strict=True):
            whole[..., cases] = values


class _Sums(NamedTuple):
    """Over the points, as (..., scrambles, cases). A step is a year of the period, or the whole period."""

    of_fitted: Array
    weight: Array
    doubt: Array
    failed_before: Array
    failing: Array
    """In each step."""
    standing: Array
    """At the start, and after each step."""


def over_the_years(history: History, centres: Points, asked: Asked, effort: Effort) -> Lifetimes:
    """Where the exact part was in doubt, as for a load that is dangerous both high and low, it is done without."""
    with np.errstate(all="ignore"):
        found = _in_rounds(replace(history, inner=_inner(history, centres)), centres, asked, effort)
        again = np.flatnonzero(found.undefined)
        if len(again):
            own = centres.take(np.flatnonzero(np.isin(centres.cases, again)))
            own = Points(np.searchsorted(again, own.cases), own.points)
            found.put(again, _in_rounds(history.take(again), own, asked, effort))
    return found


def _inner(history: History, centres: Points) -> str | None:
    """The one that matters most, of the loads that renew whenever any other does; or else of the lone variables."""
    joint, periods = history.state.joint, history.periods
    if periods:
        symbols = [one for one, period in periods.items() if not any(other % period for other in periods.values())]
    else:
        symbols = [one for one, row in zip(joint.random, joint.correlation, strict=True) if np.count_nonzero(row) == 1]
    return max(symbols, key=lambda one: np.square(centres.points.alpha[history.axis_of(one)]).sum(), default=None)


def _in_rounds(history: History, centres: Points, asked: Asked, effort: Effort) -> Lifetimes:
    cases, outputs = history.state.cases, 2 * history.years if asked is Asked.EACH_YEAR else 1
    found = Lifetimes.unknown(outputs, cases)
    active = np.argsort(history.past, kind="stable")
    mixture = Mixture.around(centres.cases, centres.points.u[history.sampled_axes], cases).take(active)
    emphasis = np.zeros((_OTHER_TERMS + (1 if asked is Asked.PERIOD else history.years), cases))
    emphasis[_OTHER_TERMS:] = 1.0
    for count in _COUNTS:
        part = history.take(active)
        sums, moments = _round(part, mixture, count, emphasis)
        result = _result(sums, asked)
        found.put(active, result)
        is_going = np.flatnonzero(_needs_more(result, asked, effort, count, part.work))
        active, emphasis = active[is_going], _emphasis(sums, asked)[:, is_going]
        mixture = mixture.refitted(moments).take(is_going)
        if not len(active):
            break
    return found


def _emphasis(sums: _Sums, asked: Asked) -> Array:
    """How much the error of β depends on each sum, by which the next density shares out its points.

    The rows are for failure in the past, for survival at the start and at the end, and for failure in each step.
    """
    failing = sums.failing.sum(axis=1) / sums.of_fitted.sum(axis=0)
    start, end = np.maximum(sums.standing[[0, -1]].sum(axis=1) / sums.weight.sum(axis=0), ALL_BUT_IMPOSSIBLE)
    scale = failing * len(failing) if asked is Asked.EACH_YEAR else failing.sum(axis=0) + 0 * failing
    least = special.ndtr(-(_WORTH_SETTLING if asked is Asked.EACH_YEAR else HIGHEST))
    return np.vstack(
        [(start > 0.5) / start, (start <= 0.5) / start, (end < start / 2) / end, 1 / np.maximum(scale, least)]
    )


def _needs_more(result: Lifetimes, asked: Asked, effort: Effort, count: int, work: Array) -> Array:
    points = count * SCRAMBLES
    enough = [np.inf, max(effort.enough, _AFTER_MUCH_WORK), effort.enough]
    is_last = (points >= effort.most) | (points * work > _MOST_WORK)
    wanted = np.select([is_last, points * work > _MUCH_WORK, points >= effort.patience], enough, effort.aim)
    matters = result.beta < (_WORTH_SETTLING if asked is Asked.EACH_YEAR else np.inf)
    is_rough = (matters & ~(result.error <= wanted)).any(axis=0) & (result.survival > ALL_BUT_IMPOSSIBLE / 2)
    is_unseen = ~np.isfinite(result.beta).any(axis=0) & (points < effort.patience)
    return ~is_last & (((is_rough | is_unseen) & ~result.undefined) | (count == _COUNTS[0]))


def _round(history: History, mixture: Mixture, count: int, emphasis: Array) -> tuple[_Sums, Moments]:
    """With the next `count` points of each scramble. The cases are in the order of their past."""
    cases, steps, axes = history.state.cases, len(emphasis) - _OTHER_TERMS, len(mixture.mean)
    shares = sobol(1 + axes, 2 * count)[..., count:]
    sums = _Sums(*np.zeros((4, SCRAMBLES, cases)), *(np.zeros((n, SCRAMBLES, cases)) for n in (steps, steps + 1)))
    moments = Moments(np.zeros(cases), np.zeros(cases), np.zeros((axes, cases)), np.zeros((axes, axes, cases)))
    per_point = (int(history.past.max()) + history.years) * history.nodes + axes
    points = max(_AT_ONCE // per_point, SCRAMBLES)
    for index, block in enumerate(slices(count, points // SCRAMBLES)):
        some = shares[..., block].reshape(1 + axes, -1)
        for group in slices(cases, points // some.shape[1]):
            random = np.random.default_rng([count, index])
            parts = _at_points(history.take(group), mixture.take(group), some, emphasis[:, group], random)
            for whole, part in zip((*sums, *moments), (*parts[0], *parts[1]), strict=True):
                whole[..., group] += part
    return sums, moments


def _at_points(
    history: History, mixture: Mixture, shares: Array, emphasis: Array, random: np.random.Generator
) -> tuple[_Sums, Moments]:
    draw, steps, cases = mixture.draw(shares), len(emphasis) - _OTHER_TERMS, history.state.cases
    draws, case = np.divmod(np.arange(draw.weight.size), cases)
    each = history.take(case)
    years = each.lived(draw.u.reshape(len(draw.u), len(case)), draws, random)
    marks = each.past + np.linspace(0, history.years, steps + 1).round().astype(int)[:, None]
    logs = np.take_along_axis(years.log_survival, marks, axis=0).reshape(steps + 1, -1, cases)
    standing = np.exp(logs) * draw.weight
    failing = np.where(standing[:-1] > 0, standing[:-1] * -np.expm1(logs[1:] - logs[:-1]), 0.0)
    doubt = np.broadcast_to(years.doubt, len(case)).reshape(-1, cases) * draw.weight
    before = -np.expm1(logs[0]) * draw.weight
    parts = (draw.of_fitted, draw.weight, doubt, before, failing, standing)
    sums = _Sums(*(part.reshape(*part.shape[:-2], SCRAMBLES, -1, cases).sum(axis=-2) for part in parts))
    terms = np.concatenate([[before, standing[0], standing[-1]], failing])
    return sums, Moments.of(draw.u, (terms * emphasis[:, None]).sum(axis=0))


def _result(sums: _Sums, asked: Asked) -> Lifetimes:
    """The error is the jackknife's, from the sums without each scramble in turn."""
    whole = _Sums(*(part.sum(axis=-2, keepdims=True) for part in sums))
    beta, survival = _betas(whole, asked)
    others, _ = _betas(_Sums(*(np.maximum(total - part, 0.0) for total, part in zip(whole, sums, strict=True))), asked)
    error = (SCRAMBLES - 1) * half_width(np.moveaxis(others, 1, 0))
    is_undefined = whole.doubt[0] > MOST_UNDEFINED * whole.failing.sum(axis=0)[0]
    beta = np.where(beta[:, 0] > HIGHEST, np.inf, beta[:, 0])
    return Lifetimes(beta, np.where(np.isnan(error), np.inf, np.maximum(error, LEAST_ERROR)), survival[0], is_undefined)


def _betas(sums: _Sums, asked: Asked) -> tuple[Array, Array]:
    """And the survival at the start. Of a probability and its complement, the smaller has the smaller error."""
    failing = sums.failing / sums.of_fitted
    since_start = np.cumsum(failing, axis=0)
    failed = sums.failed_before / sums.of_fitted + np.concatenate([0 * failing[:1], since_start])
    standing = np.where(failed < 0.5, 1 - failed, sums.standing / sums.weight)
    left = sums.standing / sums.weight

    def beta(fails: Array, before: slice) -> Array:
        p = fails / standing[before]
        return np.where(p < 0.5, beta_of(p), special.ndtri(left[1:] / standing[before]))

    cumulative, annual = beta(since_start, slice(1)), beta(failing, slice(-1))
    if asked is Asked.WORST_YEAR:
        return annual.min(axis=0, keepdims=True), standing[0]
    return (cumulative if asked is Asked.PERIOD else np.concatenate([cumulative, annual])), standing[0]
