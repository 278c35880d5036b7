"""What solving members gives."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from calibration.arrays import Array
from calibration.members.branches import Branch
from calibration.members.methods import Solved
from calibration.members.parts import RESISTANCE, SIZE, model_of
from calibration.reliability.design_points.form import DesignPoints, beta_slope, sensitivities
from calibration.reliability.limit_state import LimitState
from calibration.status import IMPRECISE, NO_DESIGN, NOT_CONVERGED, OK, UNDEFINED
from calibration.study.sections.members import LOAD_EFFECT
from calibration.study.study import Study


@dataclass
class Betas:
    """β of members at their sizes. The arrays have the shape of the sizes."""

    by_layer: Array
    """Along a first axis, for each leading load and mode that is solved apart; infinite where a member has fewer."""
    error: Array
    """Of integration or sampling: half the width of the 95 % interval of β."""
    unsized: Array
    undefined: Array
    imprecise: Array
    survival: Array
    """The probability of the survival that β assumes."""

    @classmethod
    def unsolved(cls, layers: int, size: Array) -> Betas:
        by_layer = np.broadcast_to(np.where(np.isnan(size), np.nan, np.inf), (layers, *size.shape)).copy()
        no = np.zeros(size.shape, bool)
        return cls(by_layer, np.zeros(size.shape), np.isnan(size), no, no.copy(), np.ones(size.shape))

    @classmethod
    def of(cls, beta: Array) -> Betas:
        """From the numbers alone."""
        return replace(cls.unsolved(1, np.zeros_like(beta)), by_layer=beta[None])

    def record(self, places: Array, first_layer: int, solved: Solved) -> None:
        """For flat sizes."""
        self.by_layer[first_layer + np.arange(len(solved.beta))[:, None], places] = solved.beta
        self.error[places] = np.maximum(self.error[places], solved.error)
        self.undefined[places] |= solved.undefined
        self.imprecise[places] |= solved.imprecise
        self.survival[places] = solved.survival

    def of_set(self, index: int) -> Betas:
        return Betas(*(values[..., index, :] for values in vars(self).values()))

    def shaped(self, shape: tuple[int, ...]) -> Betas:
        return Betas(*(values.reshape(*values.shape[:-1], *shape) for values in vars(self).values()))

    @property
    def beta(self) -> Array:
        """NaN if any layer has none."""
        least = self.by_layer.min(axis=0)
        return np.where(np.isfinite(least), least, np.nan)

    @property
    def status(self) -> Array:
        reasons = [~np.isnan(self.beta), self.unsized, self.undefined, self.imprecise]
        return np.select(reasons, [OK, NO_DESIGN, UNDEFINED, IMPRECISE], NOT_CONVERGED)


@dataclass
class Details:
    """FORM's results for each member's governing leading load and mode."""

    beta: Array
    slope: Array
    """dβ/d size."""
    leading: Array
    mode: Array
    alphas: dict[str, Array] = field(default_factory=dict)
    """By role; 0 for a variable that the member does not have."""
    design_values: dict[str, Array] = field(default_factory=dict)
    """Of each role's marginal; NaN for a variable that the member does not have."""

    @classmethod
    def unknown(cls, count: int) -> Details:
        return cls(
            np.full(count, np.inf), np.full(count, np.nan), np.full(count, "", object), np.full(count, "", object)
        )

    def alphas_in_order(self, study: Study) -> dict[str, Array]:
        """The α's in the order of the study."""
        roles = [RESISTANCE, model_of(RESISTANCE), *study.variables]
        roles += [role for name in study.loads for role in (name, model_of(name))]
        return {role: self.alphas[role] for role in (*roles, LOAD_EFFECT) if role in self.alphas}

    def record(self, branch: Branch, state: LimitState, points: DesignPoints, governs: Array) -> None:
        """Take the cases in which this mode of the branch governs."""
        joint, count = state.joint, len(self.slope)
        self.beta[branch.rows[governs]] = points.beta[governs]
        self.slope[branch.rows[governs]] = beta_slope(state, points, SIZE)[governs]
        self.mode[branch.rows[governs]] = getattr(state.function, "text", "")
        alphas = points.alpha if joint.factor is None else sensitivities(state, points.u)
        alpha_of, value_of = dict(zip(joint.random, alphas, strict=True)), joint.from_normal(points.u)
        for index, pattern in enumerate(branch.patterns):
            cases = np.flatnonzero(governs & (branch.pattern == index))
            rows = branch.rows[cases]
            for role, symbol in pattern.parts.symbols.items():
                if role not in self.alphas:
                    self.alphas[role], self.design_values[role] = np.zeros(count), np.full(count, np.nan)
                self.alphas[role][rows] = alpha_of[symbol][cases] if symbol in alpha_of else 0.0
                self.design_values[role][rows] = np.broadcast_to(value_of[symbol], state.cases)[cases]
            if pattern.parts.leading:
                self.leading[rows] = pattern.parts.leading
            elif loads := pattern.variable_loads:  # All are at their maxima, and the one that matters most is named.
                self.leading[rows] = np.array(loads, object)[np.argmin([self.alphas[n][rows] for n in loads], axis=0)]

    def forget(self, unsolved: Array) -> None:
        self.leading[unsolved] = self.mode[unsolved] = ""
        for values in (self.beta, self.slope, *self.alphas.values(), *self.design_values.values()):
            values[unsolved] = np.nan
