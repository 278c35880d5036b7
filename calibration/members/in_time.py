"""Members under loads that are combined by Ferry Borges and Castanheta, without Turkstra's approximation.

The limit state is linear in the loads that renew, g = A − Σ c_j·X_j, and nothing else renews. So given A and the
c_j, the member fails when the largest Σ c_j·X_j of the reference period exceeds A. One variable stands for that
largest sum, in place of the X_j: 0 if none of the loads ever comes, and otherwise e^u for the sum's normal image u.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.formula.expressions import Expression
from calibration.members.branches import Branch, Pattern, batched, patterns_of
from calibration.members.kind import Kind
from calibration.members.parts import SIZE
from calibration.probability.dependence import Joint
from calibration.probability.extremes import Intermittent
from calibration.probability.families import Lognormal
from calibration.probability.processes import MOST_LOADS, LargestSum
from calibration.reliability.limit_state import LimitState, differences

_LARGEST_SUM = "the largest sum of the loads"
_EXP_OF_NORMAL = Lognormal(np.exp(0.5), np.sqrt(np.e * (np.e - 1)))


@dataclass(frozen=True, kw_only=True)
class InTime(LimitState):
    symbols: tuple[str, ...]
    """Of the loads that renew, the fastest first."""
    loaded: Expression
    """A mode that has them. Any other has them in the same proportions."""
    largest: LargestSum

    def weights(self, mode: Expression, values: Mapping[str, Any]) -> list[Array]:
        """Each c_j, times its load's scale. They are taken under load, where a member that has buckled shows it."""
        high = dict(zip(self.symbols, self.largest.scales, strict=True))
        _, slopes = mode.with_gradient({**values, **high}, self.symbols)
        return [-slope * scale for slope, scale in zip(slopes, self.largest.scales, strict=True)]

    def of_values(self, values: Mapping[str, Any]) -> Array:
        """A load whose model uncertainty has come out negative would relieve the member, and so counts as absent."""
        weights = [np.maximum(weight, 0) for weight in self.weights(self.loaded, values)]
        comes = values[_LARGEST_SUM] > 0
        share = comes * self.largest.from_normal(np.log(np.where(comes, values[_LARGEST_SUM], 1.0)), weights)
        loads = zip(self.symbols, weights, self.largest.scales, strict=True)
        return self.function({**values, **{symbol: (weight > 0) * scale * share for symbol, weight, scale in loads}})

    def at_values(self, values: Mapping[str, Any], scales: Mapping[str, Any]) -> tuple[Array, list[Any]]:
        return differences(self.of_values, values, scales)


def branches_in_time(kinds: Iterable[tuple[Array, Kind]]) -> list[Branch]:
    """With fewer than two loads that renew, each load simply takes its maximum."""
    simple, combined, sums = [], [], dict[tuple[Any, ...], LargestSum]()
    for rows, kind in kinds:
        for pattern in patterns_of(rows, kind, in_turns=False):
            renewing = _renewing(pattern)
            if len(renewing) < 2:
                simple.append(pattern)
            else:
                combined.append(_combined(pattern, renewing, kind, sums))
    return [*batched(simple), *combined]


def _renewing(pattern: Pattern) -> list[str]:
    study, parts = pattern.parts.study, pattern.parts
    names = [
        name for name in pattern.variable_loads if study.renews(name) and parts.symbols[name] in pattern.joint.random
    ]
    return sorted(names, key=lambda name: study.loads[name].period or 0)


def _combined(pattern: Pattern, names: list[str], kind: Kind, sums: dict[tuple[Any, ...], LargestSum]) -> Branch:
    study, symbols = pattern.parts.study, tuple(pattern.parts.symbols[name] for name in names)
    if len(names) > MOST_LOADS:
        raise _refusal(pattern, f"combines at most {MOST_LOADS} loads that renew, and this situation has {len(names)}")
    loads = [study.loads[name] for name in names]
    key = tuple(map(id, loads))
    if key not in sums:
        periods = [load.period or 0.0 for load in loads]
        sums[key] = LargestSum([load.marginal for load in loads], periods, study.reference_period or 0.0)
    modes = [mode for mode in pattern.modes if set(mode.names) & set(symbols)]
    branch = Branch.of([pattern])
    state = InTime(
        _with_one_variable_for(pattern.joint, symbols, sums[key].absent),
        pattern.modes[0],
        branch.state.parameters,
        branch.state.cases,
        symbols=symbols,
        loaded=modes[0],
        largest=sums[key],
    )
    _check_weights(pattern, state, modes, names, kind)
    return replace(branch, state=state)


def _with_one_variable_for(joint: Joint, symbols: tuple[str, ...], absent: float) -> Joint:
    """The loads that renew are correlated with nothing, so each has a row and a column of the factor to itself."""
    marginals = {symbol: marginal for symbol, marginal in joint.marginals.items() if symbol not in symbols}
    rest = [axis for axis, symbol in enumerate(joint.random) if symbol not in symbols]
    order = [*rest, joint.random.index(symbols[0])]
    factor = None if joint.factor is None else joint.factor[order]
    if factor is not None:
        factor = factor[:, np.abs(factor).reshape(*factor.shape[:2], -1).sum(axis=(0, 2)) > 0]
    random = (*(joint.random[axis] for axis in rest), _LARGEST_SUM)
    largest = Intermittent(_EXP_OF_NORMAL, absent) if absent else _EXP_OF_NORMAL
    return Joint(marginals | {_LARGEST_SUM: largest}, random, joint.correlation[np.ix_(order, order)], factor)


def _check_weights(pattern: Pattern, state: InTime, modes: list[Expression], names: list[str], kind: Kind) -> None:
    """At a point in no special place, and a size in the middle of the range."""
    lower, upper = kind.size_range
    size = lower + 0.37 * (min(upper, lower + 1e12) - lower)
    u = 0.3 * np.sin(np.arange(1, state.dimension + 1))[:, None] * np.ones(state.cases)
    values = {**state.parameters, **state.joint.from_normal(u), SIZE: size}
    shares = []
    for mode in modes:
        weights = np.array(np.broadcast_arrays(*state.weights(mode, values), u[0])[:-1])
        relieving = (weights < 0).any(axis=1)
        if relieving.any():
            raise _refusal(pattern, f"takes adverse loads, and {names[relieving.argmax()]} relieves the member here")
        shares.append(weights / np.maximum(weights.sum(axis=0), 1e-300))
    if not np.allclose(shares, shares[0], atol=1e-9, equal_nan=True):
        raise _refusal(pattern, f"needs all modes to have {', '.join(names)} in the same proportions, as `effect` does")


def _refusal(pattern: Pattern, reason: str) -> InputError:
    study = pattern.parts.study
    member = study.kinds[pattern.parts.values.kind[0]]
    return InputError(f'for {member}, "ferry-borges" {reason}; use "turkstra".', "code", "load_combination")
