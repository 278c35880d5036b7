"""The size at which a plain resistance under adverse loads reaches a target β, by inverse FORM."""

from dataclasses import replace

import numpy as np

from calibration.arrays import Array
from calibration.formula.compose import Composer
from calibration.members.branches import Branch
from calibration.members.demand import LogDemand
from calibration.members.members import Members
from calibration.members.outcome import Details
from calibration.members.parts import SIZE, Product
from calibration.members.points import is_sum_of_products, starts_along_products
from calibration.reliability.design_points.design_sets import ROUGHLY
from calibration.reliability.design_points.form import TOLERANCE, DesignPoints
from calibration.reliability.design_points.inverse import solve_parameter
from calibration.reliability.design_points.sphere import highest_on_sphere
from calibration.reliability.limit_state import LimitState

_LOG_SIZE = "the logarithm of the size"


def is_plain_and_adverse(branch: Branch) -> bool:
    """Whether it is a plain resistance under adverse loads alone, for which β rises steadily from a size of 0."""
    return is_sum_of_products(branch) and not any(product.is_load and product.resists for product in branch.products)


def plain_sizes(members: Members, target: Array, tolerance: float = TOLERANCE) -> tuple[Array, Details]:
    """The quick way for plain resistances under adverse loads."""
    size, details = np.where(np.isfinite(target), 0.0, np.nan), Details.unknown(len(members))
    for whole in members.branches:
        branch = whole.take(np.flatnonzero(np.isfinite(target[whole.rows])))
        own, points = _sizes_of_branch(branch, target[branch.rows], tolerance)
        sized = branch.sized(own)
        details.record(sized, sized.state, points, own > size[branch.rows])
        size[branch.rows] = np.maximum(size[branch.rows], own)
    details.forget(np.isnan(size))
    return size, details


def _sizes_of_branch(branch: Branch, target: Array, tolerance: float) -> tuple[Array, DesignPoints]:
    medians = np.zeros((branch.state.dimension, branch.state.cases))
    guess = _guess(branch, medians) + 0.15 * target
    composer = Composer()
    in_logs = composer.inserted(branch.patterns[0].modes[0], {SIZE: composer.apply("exp", composer.symbol(_LOG_SIZE))})
    state = replace(branch.state, function=in_logs.expression()).setting(_LOG_SIZE, guess)
    t, points = _solved(state, branch.products, target, medians, tolerance)

    # Another design point may govern, and ask for a larger size. Most starts only lead back to the one that is known.
    cases, starts = starts_along_products(branch, points, from_beta=0)
    again = state.setting(_LOG_SIZE, np.where(np.isnan(t), guess, t)).take(cases)
    _, rough = highest_on_sphere(LogDemand(again, branch.products), target[cases], starts, ROUGHLY)
    rival = np.flatnonzero(~(np.abs(rough - points.u[:, cases]).max(axis=0) < 5 * ROUGHLY))
    cases = cases[rival]
    other, found = _solved(again.take(rival), branch.products, target[cases], starts[:, rival], tolerance)
    larger = np.flatnonzero(found.converged & ~(other < t[cases] + 1e-8))
    larger = larger[np.argsort(other[larger])]  # The last to be written stays.
    t[cases[larger]] = other[larger]
    points.put(cases[larger], found.take(larger))
    return np.exp(t), points


def _guess(branch: Branch, medians: Array) -> Array:
    """The logarithm of the size at which β is 0."""
    demand = -branch.sized(np.array(0.0)).state.value(medians)
    unloaded = replace(branch.state, parameters=dict.fromkeys(branch.state.parameters, 0.0)).setting(SIZE, 1.0)
    with np.errstate(all="ignore"):
        return np.log(np.where(demand > 0, demand, sum(branch.state.parameters.values())) / unloaded.value(medians))


def _solved(
    state: LimitState, products: list[Product], target: Array, start: Array, tolerance: float
) -> tuple[Array, DesignPoints]:
    """The size is the greatest demand at the distance β. FORM confirms it, or searches where that was not found."""
    if not len(target):
        return target, DesignPoints.unknown(state.dimension, 0)
    radius = np.where(target >= 0, target, np.nan)
    t, u = highest_on_sphere(LogDemand(state, products), radius, start, tolerance / 2)
    is_found = np.isfinite(t)
    state = state.setting(_LOG_SIZE, np.where(is_found, t, state.parameters[_LOG_SIZE]))
    return solve_parameter(state, _LOG_SIZE, target, np.where(is_found, u, start), tolerance)
