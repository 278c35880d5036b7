"""How far the β's of FORM or SORM are from the exact ones, which matters since FORM errs to the unsafe side."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array
from calibration.members.members import Members
from calibration.members.methods import checking
from calibration.wording import listed

APPROXIMATE = ("form", "sorm")
_WORTH_SAYING = 0.01  # A smaller difference stands in the tables alone.
_ALL_UP_TO = 40
_LOWEST, _WEIGHTIEST, _SAMPLE = 8, 5, 20


@dataclass(frozen=True)
class Check:
    """Some situations solved again by integration: all of a small table, or else its lowest and a weighted sample."""

    method: str
    rows: Array
    chosen_as: Array
    approximate: Array
    exact: Array
    mean: float
    """The weighted mean β of all situations by the method."""
    mean_difference: float
    """How much higher that is than the exact one, by the sample."""
    is_whole: bool

    @classmethod
    def of(cls, members: Members, size: Array, beta: Array, weights: Array, method: str = "form") -> Check:
        """A method that is exact already leaves nothing to check."""
        beta = beta if method in APPROXIMATE else np.nan * beta
        solved = np.flatnonzero(np.isfinite(beta))
        rising = solved[np.argsort(beta[solved], kind="stable")]
        weightiest = solved[np.argsort(-weights[solved], kind="stable")[:_WEIGHTIEST]]
        is_whole = len(solved) <= _ALL_UP_TO
        shares = weights if is_whole else _sample_shares(weights, rising)
        ranked = np.concatenate([rising[:_LOWEST], weightiest, rising if is_whole else np.flatnonzero(shares)])
        first = np.sort(np.unique(ranked, return_index=True)[1])
        rows = ranked[first]
        chosen_as = _reasons(rows, rising, weights)
        exact = members.take(rows).betas(size[rows], checking(len(rows))).beta
        counted = np.where(np.isnan(exact), 0.0, shares[rows])
        difference = np.nan_to_num(beta[rows] - exact) @ counted / counted.sum() if counted.any() else np.nan
        return cls(method, rows, chosen_as, beta[rows], exact, beta @ weights / weights.sum(), difference, is_whole)

    @property
    def difference(self) -> Array:
        return self.approximate - self.exact

    def exact_by_row(self, count: int) -> Array:
        """NaN in the situations that were not checked."""
        exact = np.full(count, np.nan)
        exact[self.rows] = self.exact
        return exact

    def columns(self) -> dict[str, float]:
        """The exact weighted mean and least β, as far as the sample shows them."""
        least = self.exact.min() if len(self.rows) and np.isfinite(self.mean) else np.nan
        return {"beta_mean_integration": self.mean - self.mean_difference, "beta_min_integration": least}

    def warnings(
        self, under: str = "", floor: float | None = None, row_word: str = "situation", numbers: Array | None = None
    ) -> list[str]:
        """`under` says which factors these are, as in " under the rounded factors". `numbers` are those of the rows."""
        number = self.rows + 1 if numbers is None else numbers[self.rows]
        name, settled, found = self.method.upper(), ~np.isnan(self.exact), []
        if settled.any():
            worst, lowest = np.nanargmax(np.abs(self.difference)), np.nanargmin(self.exact)
            if floor is not None and self.exact[lowest] < floor - 1e-3:
                found.append(
                    f"The floor of {floor:.4g} is met by {name} alone: integration gives β = {self.exact[lowest]:.3f} "
                    f"in {row_word} {number[lowest]}{under}."
                )
            if abs(difference := self.difference[worst]) >= _WORTH_SAYING:
                found.append(
                    f"{name} is {abs(difference):.2f} too {'high' if difference > 0 else 'low'} in {row_word} "
                    f"{number[worst]}{under}, where integration gives β = {self.exact[worst]:.2f}."
                    f"{self._on_the_mean(row_word)}"
                )
        if not settled.all():
            rows = listed(np.sort(number[~settled]), 6)
            found.append(f"The check of {name} by integration did not settle in {row_word} {rows}{under}.")
        return found

    def _on_the_mean(self, row_word: str) -> str:
        if len(self.rows) < 2 or np.isnan(self.mean - self.mean_difference):
            return ""
        sample = "" if self.is_whole else f", from a sample of {len(self.rows)} {row_word}s"
        exact = self.mean - self.mean_difference
        return f" The mean β is {self.mean:.3f} by {self.method.upper()} and {exact:.3f} by integration{sample}."


def _reasons(rows: Array, rising: Array, weights: Array) -> Array:
    """A situation is the weightiest only if none weighs more and some weigh less."""
    is_weightiest = (weights[rows] == weights.max(initial=0)) & (weights[rows] > weights.min(initial=np.inf))
    is_lowest, is_low = np.isin(rows, rising[:1]), np.isin(rows, rising[:_LOWEST])
    return np.select(
        [is_weightiest & is_lowest, is_weightiest, is_low], ["worst and weightiest", "weightiest", "worst"], "sample"
    )


def _sample_shares(weights: Array, rising: Array) -> Array:
    """Each situation's share of a sample that takes equal steps through the weights, in the order of β."""
    cumulative = np.cumsum(weights[rising])
    chosen = rising[np.searchsorted(cumulative, cumulative[-1] * (np.arange(_SAMPLE) + 0.5) / _SAMPLE)]
    return np.bincount(chosen, minlength=len(weights)) / _SAMPLE
