"""Refusal of free factors that have no single best value."""

from collections.abc import Iterator

import numpy as np

from calibration.arrays import Array
from calibration.codes.fitting.landscape import FreeFactors
from calibration.errors import InputError
from calibration.members.kind import Kind
from calibration.study.sections.members import names_in


def _idle_directions(jacobian: Array) -> Array:
    """Relative changes of the factors, one in each row, that change nothing."""
    padded = np.vstack([np.nan_to_num(jacobian), np.zeros((jacobian.shape[1],) * 2)])
    _, strengths, directions = np.linalg.svd(padded, full_matrices=False)
    return directions[strengths <= 1e-7 * max(strengths[0], 1e-2)]


def _refuse(free: FreeFactors, directions: Array, alone: str, together: str) -> InputError:
    names = [name for name, part in zip(free.names, np.abs(directions).max(axis=0), strict=True) if part > 1e-4]
    reason = alone if len(names) <= len(directions) else together
    mend = "Take it out of `free`." if len(names) == 1 else f"Fix at least {len(directions)} of them."
    return InputError(f"there is no unique optimum: {reason.format(', '.join(names))}. {mend}", "fit", "free")


def check_structure(free: FreeFactors, today: Array) -> None:
    """Before the fit: some change of the factors changes what no check asks for, under any combination."""
    rule, alone = free.rule, "no situation depends on {}, which so changes no size"
    formulas = [formula for name in rule.kinds_in_use for formula in rule.study.rule_of(name)]
    unused = [index for index, name in enumerate(free.names) if name not in names_in(formulas)]
    if unused:
        raise _refuse(free, np.eye(len(free.names))[unused], alone, alone)
    # A factor inside a max() of the user's may matter at other values; the check at the optimum sees to that.
    if any(formula.kinked for formula in formulas):
        return
    near = np.where(np.isnan(today), rule.members.scale.upper, today)
    blocks = [block for rows, kind in rule.members.kinds for block in _demand_slopes(free, rows, kind, near[rows])]
    directions = _idle_directions(np.vstack([np.linalg.qr(block, mode="r") for block in blocks if len(block)]))
    if len(directions):
        together = "{} can change together, as φ and all γ's do when scaled alike, without changing any design"
        raise _refuse(free, directions, alone, together)


def _demand_slopes(free: FreeFactors, rows: Array, kind: Kind, near: Array) -> Iterator[Array]:
    """For each combination and check, the relative change of what it asks for, as (situations, free factors)."""
    point = free.start * (1 + 0.05 * np.sin(np.arange(1, len(free.names) + 1)))
    steps = 1e-4 * np.diag(point)
    factors = free.all_factors(np.vstack([point + steps, point - steps]).T[:, :, None])
    with np.errstate(all="ignore"):
        for effect in kind.combinations(factors) or [0.0]:
            for asked in kind.demands(factors, effect, near):
                above, below = np.split(np.broadcast_to(asked, (2 * len(point), len(rows))), 2)
                scale = np.maximum(near + free.rule.members.scale.offset[rows], np.abs(above).max(axis=0))
                yield np.nan_to_num((above - below) / (2e-4 * scale)).T[free.rule.weights[rows] > 0]


def check_optimum(free: FreeFactors, optimum: Array) -> None:
    """After the fit: the designs stay the same in some direction from the optimum."""
    counted, size = free.rule.weights > 0, np.maximum(optimum, 0.01)
    directions = np.vstack([_idle_directions(free.jacobian(optimum)[counted] * size), np.eye(len(optimum))])
    here = free.log_sizes(optimum[None])
    idle = np.zeros(len(directions), bool)
    for sign in (1, -1):
        moved = optimum + sign * 1e-4 * size * directions
        change = np.abs(free.log_sizes(moved) - here)[:, counted].max(axis=1)
        bends = np.abs(directions).max(axis=1) < 1  # A straight step leaves a curved valley, to second order.
        idle |= free.allows(moved) & (change <= np.where(bends, 3e-8, 1e-13))
    if idle.any():
        found = directions[idle][: max(1, np.linalg.matrix_rank(directions[idle], 1e-6))]
        together = "the situations cannot tell {} apart, since several sets give the same designs"
        raise _refuse(
            free,
            found,
            "at the optimum no governing combination has {} in it, nor a governing check, so it changes no size",
            together,
        )
