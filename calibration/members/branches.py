"""Members as batches of limit states: each member once for every load that can lead it (Turkstra's rule).

Members whose formulas and families of distribution are the same form one batch, whatever their statistics,
because a FORM run costs by the call far more than by the case.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibration import limits
from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.formula.expressions import Expression
from calibration.members.kind import Kind
from calibration.members.parts import RESISTANCE, SIZE, Parts
from calibration.members.values import Values
from calibration.probability.dependence import Joint
from calibration.probability.marginal import side_by_side
from calibration.reliability.limit_state import LimitState
from calibration.study.study import Study


@dataclass(frozen=True)
class Pattern:
    """Members of one kind, with the same loads acting and the same one leading."""

    rows: Array
    turn: int
    """Which of their leading loads this is, from 0."""
    parts: Parts
    modes: tuple[Expression, ...]
    joint: Joint
    survived: tuple[Expression, ...] = ()

    @property
    def periods(self) -> tuple[tuple[str, int], ...]:
        """Of a yearly pattern: the symbol of each load that may renew, and the years for which it keeps a value."""
        loads, symbols = self.parts.study.loads, self.parts.symbols
        random = [name for name in self.variable_loads if symbols[name] in self.joint.random and self.parts.is_yearly]
        return tuple((symbols[name], max(round(loads[name].period or 0), 1)) for name in random if loads[name].period)

    @property
    def variable_loads(self) -> list[str]:
        return _variable_loads(
            self.parts.study, [name for name in self.parts.acting_loads if name in self.parts.symbols]
        )

    @property
    def is_plain(self) -> bool:
        return bool(self.parts.values.kind[0] < len(self.parts.study.resistances))

    @property
    def batch(self) -> Hashable:
        """Equal for patterns that can be solved together."""
        if self.joint.factor is not None or any(marginal.is_batch for marginal in self.joint.marginals.values()):
            return id(self)
        forms = tuple(marginal.form for marginal in self.joint.marginals.values())
        return self.turn, self.modes, forms, tuple(self.parts.parameters), self.is_plain, self.survived, self.periods


@dataclass(frozen=True)
class Branch:
    """Cases that are solved together. Each has a member's row, and one of the patterns."""

    patterns: list[Pattern]
    pattern: Array
    rows: Array
    state: LimitState
    """With the first of the modes."""

    @classmethod
    def of(cls, patterns: list[Pattern]) -> Branch:
        first, counts = patterns[0], [len(pattern.rows) for pattern in patterns]
        marginals = {
            symbol: side_by_side([pattern.joint.marginals[symbol] for pattern in patterns], counts)
            for symbol in first.joint.marginals
        }
        parameters = {
            symbol: np.concatenate([np.broadcast_to(p.parts.parameters[symbol], len(p.rows)) for p in patterns])
            for symbol in first.parts.parameters
        }
        state = LimitState(replace(first.joint, marginals=marginals), first.modes[0], parameters, sum(counts))
        rows = np.concatenate([pattern.rows for pattern in patterns])
        return cls(patterns, np.repeat(np.arange(len(patterns)), counts), rows, state)

    @property
    def turn(self) -> int:
        return self.patterns[0].turn

    @property
    def is_plain(self) -> bool:
        return self.patterns[0].is_plain

    @property
    def modes(self) -> list[LimitState]:
        return [replace(self.state, function=mode) for mode in self.patterns[0].modes]

    def take(self, cases: Array | slice) -> Branch:
        return Branch(self.patterns, self.pattern[cases], self.rows[cases], self.state.take(cases))

    def sized(self, size: Array) -> Branch:
        return replace(self, state=self.state.setting(SIZE, size))


def branches(kinds: Iterable[tuple[Array, Kind]]) -> list[Branch]:
    """`kinds` are the rows of each kind of member, and that kind."""
    return batched(pattern for rows, kind in kinds for pattern in patterns_of(rows, kind))


def yearly_branches(kinds: Iterable[tuple[Array, Kind]]) -> list[Branch]:
    """For histories. No load leads, and each has the distribution of its value in one year."""
    return batched(pattern for rows, kind in kinds for pattern in _yearly_patterns(rows, kind))


def _yearly_patterns(places: Array, kind: Kind) -> Iterator[Pattern]:
    for rows, values, study in _groups(kind.values):
        parts, name = Parts(values, study, "", is_yearly=True), study.kinds[values.kind[0]]
        parts.age()
        modes, survived = tuple(kind.modes(parts)), tuple(kind.survived(parts))
        pattern = Pattern(places[rows], 0, parts, modes, _joint(parts, name), survived)
        renewing = [symbol for symbol, period in pattern.periods if period < values.life.max()]
        limits.check_limit(len(renewing), limits.RENEWING_LOADS, f"loads that renew in a situation of {name}")
        yield pattern


def batched(patterns: Iterable[Pattern]) -> list[Branch]:
    alike: dict[Hashable, list[Pattern]] = defaultdict(list)
    for pattern in patterns:
        alike[pattern.batch].append(pattern)
    return [Branch.of(group) for group in alike.values()]


def _variable_loads(study: Study, names: Iterable[str]) -> list[str]:
    return [name for name in names if study.loads[name].kind == "variable"]


def patterns_of(places: Array, kind: Kind, in_turns: bool = True) -> Iterator[Pattern]:
    """Unless `in_turns`, every load is at its maximum, and has the same statistics throughout a pattern."""
    whole = kind.values
    of_loads = [np.nan_to_num(values) for column, values in whole.statistics.items() if column.owner in whole.loads]
    for rows, values, study in _groups(whole, [] if in_turns else of_loads):
        name = study.kinds[values.kind[0]]
        variable = _variable_loads(study, [load for load, q in values.loads.items() if q[0]])
        differ = any(study.loads[load].companion or study.loads[load].period for load in variable)
        for turn, leading in enumerate(variable if in_turns and differ else [""]):
            parts = Parts(values, study, leading)
            modes = tuple(kind.modes(parts))
            yield Pattern(places[rows], turn, parts, modes, _joint(parts, name))


def _groups(whole: Values, equal_in: Sequence[Array] = ()) -> Iterator[tuple[Array, Values, Study]]:
    """Rows of one kind with the same loads acting, and the study with their statistics."""
    for rows, study in whole.groups(
        [whole.kind, *(np.sign(q).astype(np.int8) for q in whole.loads.values()), *equal_in]
    ):
        yield rows, whole.take(rows) if len(rows) < len(whole) else whole, study


def _joint(parts: Parts, name: str) -> Joint:
    """The correlations are those of the variables as they act under this leading load."""
    study = parts.study
    symbols = {(name if role == RESISTANCE else role): symbol for role, symbol in parts.symbols.items()}
    correlations = {c.between: c.rho for c in study.correlations if set(c.between) <= set(symbols)}
    if correlations:  # By the users' names, for the messages.
        with located("correlations"):
            joint = Joint.of({key: parts.marginals[symbol] for key, symbol in symbols.items()}, correlations)
        joint = joint.renamed(symbols)
    else:
        joint = Joint.of(parts.marginals)
    if not joint.dimension and name in study.resistances:
        raise InputError("this resistance and its loads all have a COV of 0, so there is no β.", "resistances", name)
    if not joint.dimension:
        raise InputError("has nothing random in it, so there is no β.", "members", name, "limit_state")
    return joint
