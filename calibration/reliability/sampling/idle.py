"""The variables that g takes and hardly ever depends on.

A parallel group of many components governs min(...) only where all of them are close to failing. That is too rare
to be met even by widened samples, and may still be most of P_f. Its only sign is that its variables seem idle.
"""

import numpy as np

from calibration.arrays import Array
from calibration.reliability.limit_state import LimitState

_TRIALS, _FEWEST_CHANGES, _FOLLOWED = 1500, 3, 40


def idle_variables(state: LimitState, fewest: int) -> list[str]:
    """Those whose values can be exchanged at wide samples with hardly ever a change in g, if `fewest` or more."""
    idle, random = [name for name in state.joint.random if name in state.function.names], np.random.default_rng(0)
    widths = np.linspace(1, 5, _TRIALS)
    with np.errstate(all="ignore"):
        while len(idle) >= fewest:
            first, second = (
                state.joint.from_normal(widths * random.standard_normal((state.dimension, _TRIALS))) for _ in range(2)
            )
            exchanged = first | {name: second[name] for name in idle}
            changed = np.flatnonzero(_differ(_value(state, first), _value(state, exchanged)))
            if changed.size < _FEWEST_CHANGES:
                return idle
            # Where g changed, exchange the variables one after another, to see which of them did it.
            some, stages = random.permutation(changed)[:_FOLLOWED], np.arange(len(idle) + 1)[:, None]
            values = {name: first[name][some] if name in state.joint.random else first[name] for name in first}
            values |= {name: np.where(stages > i, second[name][some], values[name]) for i, name in enumerate(idle)}
            g = _value(state, values)
            matters = np.count_nonzero(_differ(g[:-1], g[1:]), axis=1)
            if not matters.any():  # g does not repeat its own values.
                break
            idle = [name for name, active in zip(idle, matters, strict=True) if not active]
    return []


def _value(state: LimitState, values: dict[str, Array]) -> Array:
    return state.function({**state.parameters, **values})


def _differ(a: Array, b: Array) -> Array:
    return (a != b) & ~(np.isnan(a) & np.isnan(b))
