"""Whether a point estimate is far off.

An expression is cheap, so its moments are worked out again from many points. A Python function or an outside
program is never run beyond the method's own points; there the method is tried on a stand-in for it.
"""

from dataclasses import replace

import numpy as np

from calibration.arrays import Array
from calibration.evidence.models.density import axis_points, density, tail_dependence
from calibration.evidence.models.plan import Moments, NotApplicable, Plan, is_constant
from calibration.evidence.models.sampling import monte_carlo
from calibration.evidence.models.stand_ins import share_of_slopes, stand_in
from calibration.notices import evidence as say
from calibration.notices.notice import Notice
from calibration.probability.dependence import Joint
from calibration.spelling import quoted
from calibration.status import OK

_TOLERANCE = 0.04
"""For the error of the mean and that of the standard deviation, both as shares of the standard deviation."""
_MOST_MISFIT = 0.05
"""A stand-in that leaves more of the variance unexplained is too unlike the model to check it."""
_LEAST_FROM_SLOPES = 0.5
"""Below this share of the variance, bends outweigh slopes, and so few points cannot measure bends."""
_LEAST_OF_ONE_VARIABLE = 0.2
"""The tail of a variable is looked at if it alone gives this share of the standard deviation."""
_MOST_LINES = 100  # The values along the axes grow with the square of the number of variables.
_SAMPLES = 100_000  # They give a usual std to about 0.5 %, far within the tolerance.
_VALUES = 5_000_000  # Of variables or of responses, to bound the memory.
_UNCHECKED = "A bend or a corner of the response between or beyond these few points may go unseen."


def reference_plan(joint: Joint, responses: int) -> Plan:
    """The cells of `density` where they serve, since they reach far into the tails, and else plain samples."""
    runs = min(_SAMPLES, _VALUES // max(len(joint.marginals), responses))
    try:
        cells = density(joint, None, 0)
        if cells.runs <= runs:
            return cells
    except NotApplicable:
        pass
    samples = monte_carlo(joint, runs, 0)
    return _with_tails(samples, joint) if max(len(joint.marginals), responses) <= _MOST_LINES else samples


def _with_tails(samples: Plan, joint: Joint) -> Plan:
    """Samples seldom come near a pole such as that of 1/E, so each variable is also taken far out by itself."""
    tails = Plan(joint.from_normal(axis_points(joint.dimension)), samples.moments)
    points = {
        name: np.concatenate([np.broadcast_to(plan.points[name], plan.runs) for plan in (samples, tails)])
        for name in samples.points
    }

    def moments(values: Array) -> Moments:
        sampled = samples.moments(values[: samples.runs])
        if sampled.status != OK or is_constant(sampled.mean, sampled.std):
            return sampled
        return tail_dependence(values[samples.runs :], _LEAST_OF_ONE_VARIABLE * sampled.std) or sampled

    return Plan(points, moments)


def checked_by_reference(name: str, estimate: Moments, reference: Moments) -> Moments:
    """The estimate of one response, with a warning if the moments from the `reference_plan` do not bear it out."""
    if estimate.status != OK:
        return estimate
    if reference.status != OK:
        reason = " ".join(reference.warnings)
        return _warned(estimate, say.ESTIMATE_UNTRUSTED(response=quoted(name), reason=reason))
    difference = _difference(estimate, reference)
    if difference:
        return _warned(estimate, say.ESTIMATE_FAR_OFF(response=quoted(name), difference=difference))
    return estimate


def checked_by_stand_in(
    name: str, estimate: Moments, results: Array, joint: Joint, plan: Plan, reference: Plan
) -> Moments:
    """The estimate of one response, with a warning if its `results` at the points of `plan` give cause for doubt."""
    if estimate.status != OK:
        return estimate
    doubt = _doubt(results, joint, plan, reference)
    if doubt:
        return _warned(estimate, say.ESTIMATE_IN_DOUBT(response=quoted(name), doubt=doubt))
    return replace(estimate, accuracy=_UNCHECKED)


def _doubt(results: Array, joint: Joint, plan: Plan, reference: Plan) -> str | None:
    if is_constant(results.mean(), results.std()):
        return "the response is the same at every point, as one that is symmetric about the means would be"
    points = {name: plan.points[name] for name in joint.random}
    smooth = stand_in(points, results)
    if smooth.misfit > _MOST_MISFIT:
        return "the results show a corner, or variables that act strongly together"
    estimate, exact = (one.moments(smooth.response(one.points)) for one in (plan, reference))
    if exact.status != OK:
        return "a smooth response through the same results has moments that depend on where the tails are cut"
    difference = _difference(estimate, exact) if estimate.status == OK else None
    if difference:
        return f"for a smooth response through the same results the method gives {difference}"
    if share_of_slopes(points, results) < _LEAST_FROM_SLOPES:
        return "the results are much alike on both sides of the means, as at a corner or a peak"
    return None


def _difference(estimate: Moments, exact: Moments) -> str | None:
    """In words, if it is beyond the tolerance and beyond what chance does to the samples."""
    if is_constant(exact.mean, max(estimate.std, exact.std)):
        return None
    if abs(estimate.std - exact.std) > max(_TOLERANCE, 1.5 * exact.std_error) * exact.std:
        return f"a std of {estimate.std:.3g} for {exact.std:.3g}"
    if abs(estimate.mean - exact.mean) > _TOLERANCE * exact.std:
        digits = 4 + max(0, int(np.log10(max(abs(exact.mean) / exact.std, 1))))
        return f"a mean of {estimate.mean:.{digits}g} for {exact.mean:.{digits}g}"
    return None


def _warned(estimate: Moments, warning: Notice) -> Moments:
    return replace(estimate, warnings=(*estimate.warnings, warning))
