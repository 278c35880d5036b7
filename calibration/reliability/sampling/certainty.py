"""A proof that failure is impossible, or certain. No simulation can give one."""

import numpy as np

from calibration.formula.expressions import Expression
from calibration.formula.intervals import bounds
from calibration.reliability.estimate import Estimate, from_beta
from calibration.reliability.limit_state import LimitState

_MOST_BOXES = 4096


def proven(state: LimitState) -> Estimate | None:
    """P_f = 0 or 1, if that can be shown."""
    fails = bool(state.value(np.zeros((state.dimension, 1)))[0] <= 0)
    if not _never_changes(state, fails):
        return None
    verdict = "Failure is certain" if fails else "Failure cannot happen"
    return from_beta(-np.inf if fails else np.inf, f"{verdict}: g keeps its sign over the variables' ranges.")


def _never_changes(state: LimitState, fails: bool) -> bool:
    """Whether g keeps one sign over the whole range of the variables, by interval arithmetic on halved boxes."""
    function, marginals = state.function, state.joint.marginals
    if not isinstance(function, Expression):
        return False
    names = [name for name in function.names if name in state.joint.random]
    fixed = {name: marginal.mean for name, marginal in marginals.items()} | dict(state.parameters)
    low, high = np.array([marginals[name].support() for name in names]).T[:, :, None]
    # g = 0 has no probability, unless min, max or abs makes g flat.
    touches = not function.kinked
    for split in range(40):
        least, greatest = bounds(function, fixed | dict(zip(names, zip(low, high, strict=True), strict=True)))
        settled = greatest <= 0 if fails else (least > 0) | ((least == 0) & touches)
        unsettled = ~np.broadcast_to(settled, low.shape[1])
        low, high = low[:, unsettled], high[:, unsettled]
        if not 0 < low.shape[1] <= _MOST_BOXES:
            break
        i = split % len(names)
        if np.isfinite(low[i] - high[i]).all():
            count, middle = low.shape[1], (low[i] + high[i]) / 2
            low, high = np.tile(low, 2), np.tile(high, 2)
            low[i, count:] = high[i, :count] = middle
    return not low.size
