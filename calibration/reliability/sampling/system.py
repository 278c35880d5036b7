"""A limit state as a system of components, each measured by its own distance from failure.

min(a, b) is steered by the part with the smaller numbers, which is a matter of units. Where an expression shows
its components, each is divided by its own slope, and each cut set is found from their design points.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.formula.components import MOST_COMPONENTS, Branches, Group, Tree, components, cut_sets
from calibration.formula.expressions import Expression
from calibration.formula.operations import NUMPY, Algebra
from calibration.formula.parser import Step
from calibration.reliability.design_points.form import DesignPoints, design_points, dot
from calibration.reliability.design_points.survey import repeated
from calibration.reliability.limit_state import LimitState
from calibration.reliability.sampling.corner import Corner
from calibration.reliability.sampling.idle import idle_variables
from calibration.reliability.sampling.sampler import Sampler

_ORDINARY, _WIDE = 1000, 1000
_LOW_SHARE, _LOW_DISTANCE = 0.02, 2.054  # Φ(−2.054) = 0.02
_NEVER = 1000.0  # The distance given to a component that keeps its state.
_MOST_FACES = 3000
_LARGE_GROUP = 7  # A parallel group of fewer components is met by widened samples.


class System:
    """What can be seen of a limit state's structure. The event is failure, or survival where that is the rarer."""

    def __init__(self, state: LimitState) -> None:
        self.state, self.event_is_survival = state, Sampler(state).mostly_fails()
        self._parts = None
        if isinstance(state.function, Expression) and state.function.kinked:
            self._parts = _Parts(state, state.function, self.event_is_survival)

    @property
    def visible(self) -> bool:
        """Whether every component is known, so that none can hide behind the units of another."""
        return self._parts.complete if self._parts else not self.state.function.kinked

    @cached_property
    def doubt(self) -> str:
        """Why no simulation but a plain one can be sure to meet every component, if there is a sign of that."""
        idle = [] if self.visible else idle_variables(self.state, _LARGE_GROUP)
        if not idle:
            return ""
        return (
            f"g hardly ever depends on {', '.join(idle[:3])} and {len(idle) - 3} more variables, which may form "
            "a parallel group that was overlooked: leave them out, write g as an expression, or use monte-carlo."
        )

    @cached_property
    def balanced(self) -> LimitState:
        """A limit state with the same failure set, whose values do not depend on the components' units."""
        return replace(self.state, function=self._parts.balanced()) if self._parts else self.state

    @cached_property
    def corners(self) -> list[Corner]:
        """One for each cut set, unless they are too many."""
        return self._parts.corners() if self._parts else []


@dataclass(frozen=True)
class _Balanced(Expression):
    """Its size is that of its own steps, and its sign that of `original`, which alone says what fails."""

    original: Expression

    def __call__(self, values: Mapping[str, Any], algebra: Algebra = NUMPY) -> Any:
        size = np.fmax(np.abs(super().__call__(values)), np.finfo(float).tiny)
        g = self.original(values)
        return np.where(g > 0, size, np.where(g <= 0, -size, np.nan))


class _Parts:
    """The components of an expression, each ≤ 0 on the side of the event, with their design points."""

    def __init__(self, state: LimitState, function: Expression, event_is_survival: bool) -> None:
        self.state, self.function = state, function
        spreads = np.concatenate([np.ones(_ORDINARY), np.linspace(1.5, 5, _WIDE)])
        u = spreads * np.random.default_rng(0).standard_normal((state.dimension, len(spreads)))
        with np.errstate(all="ignore"):
            trial = {**state.parameters, **state.joint.from_normal(u)}
        self.branches = branches = Branches(function, trial, len(spreads), _ORDINARY)
        self.tree = branches.negated(branches.tree) if event_is_survival else branches.tree
        self.steps = list(dict.fromkeys(components(self.tree)))
        self.place = {step: i for i, step in enumerate(self.steps)}

        each = self._chosen(np.arange(len(self.steps)))
        self.points = design_points(each, iterations=50)
        self.slopes = _slopes(each, self.points)
        in_event = np.array([branches.values[step] <= 0 for step in self.steps])
        out_of_event = np.array([branches.values[step] > 0 for step in self.steps])
        self.always = ~self.points.converged & ~out_of_event.any(axis=1)
        self.never = ~self.points.converged & ~in_event.any(axis=1)

        kinked = branches.kinked()
        g, rewritten = function(trial), branches.value_of(branches.tree)
        self.complete = bool(
            not any(kinked[step] for step in self.steps)
            and (np.isfinite(self.slopes) | self.always | self.never).all()
            and ((g <= 0) == (rewritten <= 0))[~np.isnan(g)].all()
        )

    @cached_property
    def _any_one(self) -> Expression:
        """The least of the components, each plus a parameter that is infinite unless it is the chosen one."""
        branches = self.branches
        parts = [branches.apply("+", step, branches.add(Step("name", name=f"skip {step}"))) for step in self.steps]
        return branches.expression(branches.chained("min", parts))

    def _chosen(self, places: Array) -> LimitState:
        """A batch whose cases are these components."""
        batch = repeated(self.state, len(places))
        skips = {f"skip {step}": np.where(places == i, 0.0, np.inf) for i, step in enumerate(self.steps)}
        return replace(batch, function=self._any_one, parameters={**batch.parameters, **skips})

    def balanced(self) -> Expression:
        steps = self.branches.expression(self._scaled(self.tree)).steps
        return _Balanced(self.function.text, steps, self.function)

    def _scaled(self, tree: Tree) -> int:
        """The step that gives a part's distance from the event, in standard deviations."""
        branches, slope = self.branches, np.nan
        if isinstance(tree, Group):
            step = branches.chained(tree.kind, [self._scaled(part) for part in tree.parts])
        elif self.never[i := self.place[tree]] or self.always[i]:
            return branches.add(Step("number", number=_NEVER if self.never[i] else -_NEVER))
        else:
            step, slope = tree, self.slopes[i]
        if np.isnan(slope):
            slope = _slope_by_samples(branches.values[step][:_ORDINARY])
        return branches.apply("/", step, branches.add(Step("number", number=float(slope))))

    def corners(self) -> list[Corner]:
        sets = [
            np.array(sorted(map(self.place.__getitem__, one))) for one in cut_sets(self.tree, MOST_COMPONENTS) or []
        ]
        sets = [one[self.points.converged[one]] for one in sets if not self.never[one].any()]
        sets = [one for one in sets if len(one)]
        if sum(map(len, sets)) > _MOST_FACES:
            return []
        found = [Corner.of(-self.points.alpha[:, one], self.points.beta[one]) for one in sets]
        return self._refitted(sets, found) if any(len(one) > 1 for one in sets) else found

    def _refitted(self, sets: list[Array], corners: list[Corner]) -> list[Corner]:
        """The corners from each component's tangent plane beside the corner, in place of that at its design point."""
        sizes = [len(one) for one in sets]
        batch = self._chosen(np.concatenate(sets))
        u = np.repeat(np.column_stack([corner.centre for corner in corners]), sizes, axis=1)
        with np.errstate(all="ignore"):
            for _ in range(4):
                g, gradient = batch.with_gradient(u)
                slope = np.hypot.reduce(gradient, axis=0)
                inward = -gradient / slope
                u = u + np.clip(g / slope, -3, 3) * inward
        planes = zip(*(np.split(a, np.cumsum(sizes)[:-1], axis=-1) for a in (inward, dot(inward, u))), strict=True)
        return [
            Corner.of(normals, distances) if np.isfinite(distances).all() else corner
            for corner, (normals, distances) in zip(corners, planes, strict=True)
        ]


def _slopes(each: LimitState, points: DesignPoints) -> Array:
    """Each component's mean slope from its design point half way back to the median; NaN where it has none."""
    distance = np.fmax(points.beta / 2, 0.5)
    slopes = each.value(np.nan_to_num(points.u + distance * points.alpha)) / distance
    return np.where(points.converged & (slopes > 0) & np.isfinite(slopes), slopes, np.nan)


def _slope_by_samples(values: Array) -> float:
    """How much a part falls for each standard deviation into its lower tail."""
    values = values[np.isfinite(values)]
    low, median = np.quantile(values, [_LOW_SHARE, 0.5]) if len(values) else (0.0, 0.0)
    return float((median - low) / _LOW_DISTANCE or abs(median) or 1.0)
