"""Which variables of a member resist and which load it, and how much each side scatters."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.members.members import Members
from calibration.reliability.design_points.corners import kinks_in, switched
from calibration.reliability.limit_state import LimitState

IDLE = 1e-9
"""An α below this is a rounding error: the variable plays no part at the design point."""


class Sides(NamedTuple):
    of_role: dict[str, Array]
    """For each member 1 where the variable resists, −1 where it loads, and 0 where it is absent or does not scatter."""
    sigma_ratio: Array
    """σ_E/σ_R."""


def sides(members: Members, size: Array) -> Sides:
    """By the limit state's tangent at the means.

    The mode and the leading load that are nearest to failure there decide. A variable that they lack takes its side
    from another mode, or from a side of a `min` or `max` that does not govern there.
    """
    count = len(members)
    of_role: dict[str, Array] = defaultdict(lambda: np.zeros(count))
    least, ratio = np.full(count, np.inf), np.full(count, np.nan)
    for branch in members.sized_branches(size):
        marginals, rows = branch.state.joint.marginals, branch.rows
        means = {s: np.where(np.isfinite(m.mean), m.mean, m.from_normal(np.array(0.0))) for s, m in marginals.items()}
        for state, is_real in _with_hidden_sides(branch.modes):
            with np.errstate(all="ignore"):
                margin, slopes = state.at_values({**state.parameters, **means}, dict.fromkeys(marginals, 1.0))
                # A variable that the mode lacks has one slope of 0 for all cases.
                spreads = np.zeros((len(marginals), len(rows)))
                for spread, slope, marginal in zip(spreads, slopes, marginals.values(), strict=True):
                    spread[:] = np.where(slope != 0, slope * marginal.std, 0.0)
                resisting, loading = (np.linalg.norm(np.maximum(side * spreads, 0), axis=0) for side in (1, -1))
                distance = margin / np.hypot(resisting, loading)
                is_nearest = (distance < least[rows]) & is_real
                least[rows[is_nearest]] = distance[is_nearest]
                ratio[rows[is_nearest]] = (loading / resisting)[is_nearest]
            signs = dict(zip(marginals, np.nan_to_num(np.sign(spreads)), strict=True))
            for index, pattern in enumerate(branch.patterns):
                for role, symbol in pattern.parts.symbols.items():
                    decides = (
                        (branch.pattern == index) & (signs[symbol] != 0) & (is_nearest | (of_role[role][rows] == 0))
                    )
                    of_role[role][rows[decides]] = signs[symbol][decides]
    return Sides(dict(of_role), ratio)


def _with_hidden_sides(modes: list[LimitState]) -> Iterator[tuple[LimitState, bool]]:
    """Each mode, and then each side of its kinks, with whether it is the real member."""
    yield from ((mode, True) for mode in modes)
    for mode in modes:
        kinks = kinks_in(mode)
        if kinks:
            yield from ((switched(mode, kinks, settings), False) for settings in kinks.exposures.T)
