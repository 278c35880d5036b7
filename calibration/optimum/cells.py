"""Cells of a sweep that share a resistance and a transform: their factors and their price at any β.

Model uncertainties join the variable that they multiply. That of the load effect divides the resistance,
which leaves the limit state as it is.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.formula.expressions import Expression
from calibration.formula.operations import NUMPY, Algebra
from calibration.members.members import Members
from calibration.members.required import design_values_at
from calibration.optimum.transforms import SECOND_MOMENT, Factors, Scatter, Transform
from calibration.probability.marginal import Distribution
from calibration.study.sections.statistics import HEAVY_TAILS, Statistic, product_moments
from calibration.study.sections.sweep import HIGHEST_BETA, Sweep
from calibration.study.study import Study


def swept_biases(study: Study) -> tuple[float, float]:
    """λ_D and λ_L."""
    dead, live = (study.load_moments(name)[0] for name in study.swept_loads)
    return dead, live


def nominal_ratio(study: Study, ratios: Array) -> Array:
    """L_n/D_n for the sweep's load ratios: ρ = (L_n/D_n)·λ_L/λ_D."""
    bias_d, bias_l = swept_biases(study)
    return ratios * (1 if study.sweep and study.sweep.load_ratio_basis == "nominal" else bias_d / bias_l)


def separated_load_factor(beta: Any, a: Any, linear: bool, algebra: Algebra = NUMPY) -> Any:
    """γ_S by the separation factor α_S, with a = α_S·V_S."""
    return 1 + a * beta if linear else algebra["exp"](a * beta)


@dataclass(frozen=True)
class Cells:
    study: Study
    settings: Sweep
    resistance: str
    transform: str
    biases: tuple[float, float, float]
    """λ of R, D and L."""
    scatter: Scatter
    alpha_s: Array
    """NaN for "exact"."""
    price: Expression

    @classmethod
    def of(cls, study: Study, resistance: str, transform: str, ratios: Array, alpha_s: Array) -> Cells:
        assert study.sweep
        r = study.resistances[resistance]
        bias_r = product_moments(r, r.model)[0] / product_moments(study.load_effect)[0]
        v_r = product_moments(r, r.model, study.load_effect)[1]
        v_d, v_l = (study.load_moments(name)[1] for name in study.swept_loads)
        if not np.isfinite(v_r + v_d + v_l):
            raise InputError(f"needs the COV of each variable, and {HEAVY_TAILS} has none; use `size`.", "sweep")
        bias_d, bias_l = swept_biases(study)
        rho = nominal_ratio(study, ratios) * bias_l / bias_d
        scatter = Scatter(v_r, v_d, v_l, rho / (1 + rho))
        biases = (bias_r, bias_d, bias_l)
        return cls(study, study.sweep, resistance, transform, biases, scatter, alpha_s, study.sweep.price)

    def __len__(self) -> int:
        return len(self.alpha_s)

    def take(self, cells: Array) -> Cells:
        return replace(self, scatter=self.scatter.take(cells), alpha_s=self.alpha_s[cells])

    def repeated(self, times: int) -> Cells:
        """To solve all the cells at several β's in one call."""
        return self.take(np.tile(np.arange(len(self)), times))

    @property
    def second_moment(self) -> Transform | None:
        """None for the transform "full"."""
        return SECOND_MOMENT.get(self.transform)

    @property
    def linear(self) -> bool:
        return self.transform == "normal"

    @property
    def exact(self) -> bool:
        return self.settings.alpha_s == "exact"

    @property
    def a(self) -> Array:
        return self.alpha_s * self.scatter.v_s

    @property
    def priced_by_factors(self) -> bool:
        """Whether the price needs the iterative solution."""
        return self.exact or self.price.names != ("gamma_S",)

    @property
    def beta_limit(self) -> float:
        """The β from which no resistance is enough, because the resistance can be 0 or less."""
        if self.second_moment:
            return 1 / self.scatter.v_r if self.linear and self.scatter.v_r else np.inf
        r = self.study.resistances[self.resistance]
        return min(float(-part.marginal.to_normal(np.array(0.0))) for part in (r, r.model) if part)

    @property
    def highest_beta(self) -> float:
        """Where the search for an optimum ends."""
        return min(HIGHEST_BETA, self.beta_limit) if self.priced_by_factors else HIGHEST_BETA

    @property
    def nominal_loads(self) -> tuple[Array, Array]:
        """D_n and L_n for a mean total load of 1."""
        return (1 - self.scatter.s_l) / self.biases[1], self.scatter.s_l / self.biases[2]

    @property
    def nominal_per_central(self) -> Array:
        """n′/n₀ = 1/(λ_R·(s_D/λ_D + s_L/λ_L))."""
        return 1 / (self.biases[0] * np.add(*self.nominal_loads))

    @property
    def members(self) -> Members:
        index = list(self.study.resistances).index(self.resistance)
        loads = dict(zip(self.study.swept_loads, self.nominal_loads, strict=True))
        return Members.plain(self.study, np.full(len(self), index), loads)

    def iterative(self, beta: Array) -> Factors:
        """The converged factors; NaN where there are none."""
        transform = self.second_moment
        if transform:
            return transform.at_state(beta, transform.solve(beta, self.scatter), self.scatter)
        # A price's slope is differenced from these. γ_S errs by the tolerance, and n₀ by far less.
        tolerance = 1e-10 if self.exact and "gamma_S" in self.price.names else 1e-6
        size, details = design_values_at(self.members, np.where(beta < self.beta_limit, beta, np.nan), tolerance)
        missing = np.where(np.isnan(size), np.nan, 1.0)

        def design(role: str, variable: Statistic | Distribution | None) -> Array:
            """The design value; a load of no size stays at its median."""
            marginal = variable.marginal if isinstance(variable, Statistic) else variable
            median = marginal.from_normal(np.array(0.0)) if marginal else 1.0
            value = details.design_values.get(role, np.nan * missing)
            return np.where(np.isnan(value), median, value) * missing

        r, loads = self.study.resistances[self.resistance], self.study.loads
        phi = (
            design("resistance", r)
            * design("resistance_model", r.model)
            / design("load_effect", self.study.load_effect)
        )
        dead, live = (
            design(n, self.study.acting(n)) * design(f"{n}_model", loads[n].model) for n in self.study.swept_loads
        )
        return Factors(phi / self.biases[0], dead / self.biases[1], live / self.biases[2], self.scatter.s_l)

    def factors(self, beta: Array) -> Factors:
        """The factors of the study's solution."""
        transform = self.second_moment
        if not transform or self.settings.solution == "iterative":
            return self.iterative(beta)
        lam = self.iterative(beta).gamma_s if self.exact else 1 + self.a * beta
        return transform.factors(beta, transform.approximate_weights(beta, self.scatter, lam), self.scatter)

    def priced_factors(self, beta: Array) -> tuple[Array, Array]:
        """γ_S and n₀ of the iterative solution."""
        factors = self.iterative(beta)
        return factors.gamma_s, factors.n0

    def price_terms(self, beta: Array, known: Factors | None = None) -> dict[str, Array]:
        """The quantities that the price is an expression of. `known` is the iterative solution at this β."""
        terms = {}
        if self.priced_by_factors:
            gamma_s, n0 = (known.gamma_s, known.n0) if known else self.priced_factors(beta)
            terms = {"gamma_S": gamma_s, "n0": n0, "n_nominal": n0 * self.nominal_per_central}
        return terms if self.exact else terms | {"gamma_S": separated_load_factor(beta, self.a, self.linear)}

    def price_at(self, beta: Array) -> Array:
        """p(β)."""
        return self.price(self.price_terms(beta))

    def price_slope(self, beta: Array) -> Array:
        """p′(β). Only the smooth terms are differenced, so a corner in a user's curve stays sharp."""
        if self.priced_by_factors:
            h = np.minimum(3e-5 if self.second_moment else 1e-3, 1e-4 * np.abs(self.beta_limit - beta))
            around = self.repeated(3).price_terms(np.concatenate([beta - h, beta, beta + h]))
            terms, slopes = {}, {}
            for name, values in around.items():
                below, terms[name], above = values.reshape(3, -1)
                slopes[name] = (above - below) / ((beta + h) - (beta - h))
        else:
            terms, slopes = self.price_terms(beta), {}
        if not self.exact:
            slopes["gamma_S"] = self.a * (1 if self.linear else terms["gamma_S"])
        _, partials = self.price.with_gradient(terms, self.price.names)
        return np.sum([p * slopes[name] for name, p in zip(self.price.names, partials, strict=True)], axis=0)
