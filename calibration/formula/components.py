"""An expression rewritten with its min, max and abs outermost: a tree of series and parallel groups.

An operation that rises with its argument passes through min and max, as in 2·min(a, b) − c = min(2a − c, 2b − c).
One that falls exchanges them. Each such step is checked at trial points, and left undone if it changes the value.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.formula.expressions import Expression, needed_steps
from calibration.formula.operations import IF, OPERATIONS
from calibration.formula.parser import Step

SERIES, PARALLEL = "min", "max"
MOST_COMPONENTS = 1024
_MOST_STEPS, _DEEPEST = 12_000, 20
_OPPOSITE = {SERIES: PARALLEL, PARALLEL: SERIES}


@dataclass(frozen=True)
class Group:
    """A series group fails when any of its parts does, and a parallel one when all do."""

    kind: str
    parts: tuple[Tree, ...]


Tree = Group | int
"""A group, or a component, which is known by the number of its step."""


def joined(kind: str, parts: Sequence[Tree]) -> Tree:
    """A group without repeats, and without groups of its own kind among its parts."""
    flat = [one for part in parts for one in (part.parts if isinstance(part, Group) and part.kind == kind else [part])]
    distinct = tuple(dict.fromkeys(flat))
    return Group(kind, distinct) if len(distinct) > 1 else distinct[0]


def components(tree: Tree) -> list[int]:
    """One for each place where it stands."""
    return [one for part in tree.parts for one in components(part)] if isinstance(tree, Group) else [tree]


def cut_sets(tree: Tree, most: int) -> list[frozenset[int]] | None:
    """The sets of components that fail the whole by failing together; None if they are more than `most`."""
    if not isinstance(tree, Group):
        return [frozenset([tree])]
    found = [] if tree.kind == SERIES else [frozenset[int]()]
    for part in tree.parts:
        sets = cut_sets(part, most)
        if sets is None or (len(found) + len(sets) if tree.kind == SERIES else len(found) * len(sets)) > most:
            return None
        found = found + sets if tree.kind == SERIES else list(dict.fromkeys(a | b for a in found for b in sets))
    return found


def _depth(tree: Tree) -> int:
    return 1 + max(map(_depth, tree.parts)) if isinstance(tree, Group) else 0


class Branches:
    """The steps of an expression and those added to them, each with its values at the trial points.

    The first `ordinary` of the points decide how an operation passes through a group.
    """

    def __init__(self, expression: Expression, trial: Mapping[str, Any], count: int, ordinary: int) -> None:
        self.steps: list[Step] = []
        self.values: list[Array] = []
        self._index: dict[Step, int] = {}
        self._trial, self._count, self._ordinary = trial, count, slice(ordinary)
        for step in expression.steps:
            self.add(step)
        trees: list[Tree] = []
        for at, step in enumerate(expression.steps):
            tree = self._opened(at, [trees[i] for i in step.inputs])
            trees.append(tree if len(components(tree)) <= MOST_COMPONENTS and _depth(tree) <= _DEEPEST else at)
        self.tree = trees[-1]

    def add(self, step: Step) -> int:
        """The number of the step, which is new unless an equal one is there."""
        if step not in self._index:
            if step.inputs:
                with np.errstate(all="ignore"):
                    value = OPERATIONS[step.kind].apply(*(self.values[i] for i in step.inputs))
            else:
                value = np.full(self._count, self._trial.get(step.name, step.number), float)
            self._index[step] = len(self.steps)
            self.steps.append(step)
            self.values.append(value)
        return self._index[step]

    def apply(self, kind: str, *inputs: int) -> int:
        return self.add(Step(kind, inputs))

    def chained(self, kind: str, inputs: Sequence[int]) -> int:
        """The min or the max of any number of steps."""
        return reduce(lambda a, b: self.apply(kind, a, b), inputs)

    def expression(self, result: int) -> Expression:
        """One step as a formula of its own."""
        return Expression("", needed_steps(self.steps, result))

    def kinked(self) -> list[bool]:
        """For each step, whether a min, max, abs or if goes into it."""
        found: list[bool] = []
        for step in self.steps:
            found.append(step.kind in ("min", "max", "abs", IF) or any(found[i] for i in step.inputs))
        return found

    def value_of(self, tree: Tree) -> Array:
        """At the trial points."""
        if isinstance(tree, Group):
            return reduce(OPERATIONS[tree.kind].apply, map(self.value_of, tree.parts))
        return self.values[tree]

    def negated(self, tree: Tree) -> Tree:
        return self._passed("negative", [tree], [False])

    def _opened(self, at: int, arguments: list[Tree]) -> Tree:
        """The step as a tree, given its arguments as trees."""
        step = self.steps[at]
        if step.kind in (SERIES, PARALLEL):
            return joined(step.kind, arguments)
        if step.kind == "abs":
            return joined(PARALLEL, [arguments[0], self.negated(arguments[0])])
        size = math.prod(len(components(argument)) for argument in arguments)
        if not 1 < size <= min(MOST_COMPONENTS, _MOST_STEPS - len(self.steps)):
            return at
        value = self.values[at][self._ordinary]
        inputs = [self.values[i][self._ordinary] for i in step.inputs]
        with np.errstate(all="ignore"):
            rising = [np.mean(slope(value, *inputs) < 0) < 0.5 for slope in OPERATIONS[step.kind].partials]
        tree = self._passed(step.kind, arguments, rising)
        same = np.isclose(self.value_of(tree)[self._ordinary], value, rtol=1e-9, atol=0, equal_nan=True)
        return tree if same.mean() > 0.99 else at

    def _passed(self, kind: str, arguments: Sequence[Tree], rising: Sequence[Any]) -> Tree:
        """The operation on each component of its arguments. Series groups go outermost, for the fewest cut sets."""
        groups = {
            i: Group(argument.kind if rising[i] else _OPPOSITE[argument.kind], argument.parts)
            for i, argument in enumerate(arguments)
            if isinstance(argument, Group)
        }
        if not groups:
            return self.apply(kind, *(argument for argument in arguments if isinstance(argument, int)))
        i = min(groups, key=lambda i: groups[i].kind != SERIES)
        parts = [self._passed(kind, [*arguments[:i], part, *arguments[i + 1 :]], rising) for part in groups[i].parts]
        return joined(groups[i].kind, parts)
