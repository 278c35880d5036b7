"""A smooth response through the few results of a point estimate, to stand in for a model that is costly to run.

It is a product of powers of the variables, as stiffnesses and deflections are, if that fits the results. Otherwise
it is a sum of straight lines in the variables, each bent to a parabola as far as the points show a bend.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array

Points = Mapping[str, Array]


@dataclass(frozen=True)
class StandIn:
    response: Callable[[Points], Array]
    misfit: float
    """The share of the results' variance that it leaves unexplained."""


def stand_in(points: Points, results: Array) -> StandIn:
    """From the random variables' values at the points, and results that are not all the same."""

    def judged(response: Callable[[Points], Array]) -> StandIn:
        return StandIn(response, float(np.mean(((response(points) - results) / results.std()) ** 2)))

    one_sign = [name for name, x in points.items() if _keeps_sign(x)]
    if one_sign and _keeps_sign(results):
        powers, lines = judged(_powers(points, results, one_sign)), judged(_polynomial(points, results, degree=1))
        # The two results of a single variable fit both, and then the one that is harder on the method counts.
        if powers.misfit < 0.1 * lines.misfit or len(results) == 2:
            return powers
    return judged(_polynomial(points, results, degree=2))


def share_of_slopes(points: Points, results: Array) -> float:
    """How much of the results' variance straight lines in the variables explain."""
    return float(np.var(_polynomial(points, results, degree=1)(points) / results.std()))


def _keeps_sign(values: Array) -> bool:
    return bool((values > 0).all() or (values < 0).all())


def _powers(points: Points, results: Array, one_sign: list[str]) -> Callable[[Points], Array]:
    """c·Πx_i^a_i, with exp(a_i·x_i) for a variable that changes its sign."""

    def logs(at: Points) -> Points:
        return {name: np.log(np.abs(at[name])) if name in one_sign else at[name] for name in points}

    log_response = _polynomial(logs(points), np.log(np.abs(results)), degree=1)
    return lambda at: np.sign(results[0]) * np.exp(log_response(logs(at)))


def _polynomial(points: Points, results: Array, degree: int) -> Callable[[Points], Array]:
    """c + Σa_i·x_i + Σb_i·x_i² by least squares; of the b that fit equally well, the smallest."""

    def terms(at: Points) -> Array:
        scaled = np.array([(at[name] - x.mean()) / (x.std() or 1.0) for name, x in points.items()])
        return np.vstack([np.ones_like(scaled[0]), scaled, *([scaled**2] if degree == 2 else [])]).T

    design = terms(points)
    against_bends = 1e-4 * np.sqrt(len(results)) * np.eye(design.shape[1])[1 + len(points) :]
    wanted = np.append(results, np.zeros(len(against_bends)))
    coefficients = np.linalg.lstsq(np.vstack([design, against_bends]), wanted, rcond=1e-9)[0]
    return lambda at: terms(at) @ coefficients
