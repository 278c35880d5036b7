"""Which variables of a member resist and which load it, and how much each side scatters."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from calibration.arrays import Array
from calibration.members.members import Members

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
    from another mode.
    """
    count = len(members)
    of_role: dict[str, Array] = defaultdict(lambda: np.zeros(count))
    least, ratio = np.full(count, np.inf), np.full(count, np.nan)
    for branch in members.sized_branches(size):
        marginals, rows = branch.state.joint.marginals, branch.rows
        means = {s: np.where(np.isfinite(m.mean), m.mean, m.from_normal(np.array(0.0))) for s, m in marginals.items()}
        for state in branch.modes:
            with np.errstate(all="ignore"):
                margin, slopes = state.at_values({**state.parameters, **means}, dict.fromkeys(marginals, 1.0))
                # A variable that the mode lacks has one slope of 0 for all cases.
                spreads = np.zeros((len(marginals), len(rows)))
                for spread, slope, marginal in zip(spreads, slopes, marginals.values(), strict=True):
                    spread[:] = np.where(slope != 0, slope * marginal.std, 0.0)
                resisting, loading = (np.linalg.norm(np.maximum(side * spreads, 0), axis=0) for side in (1, -1))
                distance = margin / np.hypot(resisting, loading)
                is_nearest = distance < least[rows]
                least[rows[is_nearest]], ratio[rows[is_nearest]] = (
                    distance[is_nearest],
                    (loading / resisting)[is_nearest],
                )
            signs = dict(zip(marginals, np.nan_to_num(np.sign(spreads)), strict=True))
            for index, pattern in enumerate(branch.patterns):
                for role, symbol in pattern.parts.symbols.items():
                    decides = (
                        (branch.pattern == index) & (signs[symbol] != 0) & (is_nearest | (of_role[role][rows] == 0))
                    )
                    of_role[role][rows[decides]] = signs[symbol][decides]
    return Sides(dict(of_role), ratio)


def with_alphas(of_role: Mapping[str, Array], alphas: Mapping[str, Array]) -> dict[str, Array]:
    """A variable that a `min` or `max` hides at the means takes its side from its α at the design point."""
    found = {role: np.where(np.abs(alpha) > IDLE, np.sign(alpha), 0.0) for role, alpha in alphas.items()}
    return found | {role: np.where(side == 0, found.get(role, 0.0), side) for role, side in of_role.items()}
