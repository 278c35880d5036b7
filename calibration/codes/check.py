"""How far the β's of FORM or SORM are from the exact ones, which matters since FORM errs to the unsafe side."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.members.members import Members
from calibration.members.methods import checking
from calibration.reliability.integration import EXACT_WITHIN
from calibration.wording import listed

APPROXIMATE = ("form", "sorm")
_WORTH_SAYING = 0.01  # A smaller difference stands in the tables alone.
_ALL_UP_TO = 3_000  # Situations, which take a second or two.
_LOWEST, _WEIGHTIEST, _SAMPLE = 8, 5, 20


@dataclass(frozen=True)
class Check:
    """Situations solved again by integration: all, or of a very large table each member's lowest and a sample."""

    method: str
    rows: Array
    chosen_as: Array
    approximate: Array
    estimate: Array
    """By integration, however rough; NaN where it gave nothing."""
    error: Array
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
        lowest = rising[pd.Series(rising).groupby(members.values.kind[rising]).cumcount().to_numpy() < _LOWEST]
        weightiest = solved[np.argsort(-weights[solved], kind="stable")[:_WEIGHTIEST]]
        is_whole = len(solved) <= _ALL_UP_TO
        shares = weights if is_whole else _sample_shares(weights, rising)
        rows = pd.unique(np.concatenate([lowest, weightiest, rising if is_whole else np.flatnonzero(shares)]))
        exact = members.take(rows).betas(size[rows], checking(len(rows)))
        counted = np.where(np.isnan(exact.beta), 0.0, shares[rows])
        difference = np.nan_to_num(beta[rows] - exact.beta) @ counted / counted.sum() if counted.any() else np.nan
        chosen_as, mean = _reasons(rows, lowest, weights), beta @ weights / weights.sum()
        return cls(method, rows, chosen_as, beta[rows], exact.beta, exact.error, mean, difference, is_whole)

    @property
    def exact(self) -> Array:
        """NaN where the integral did not settle."""
        return np.where(self.error <= EXACT_WITHIN, self.estimate, np.nan)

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
        found, unsettled = list[str](), np.isnan(self.exact)
        if not np.isnan(self.estimate).all():
            found += self._on_the_floor(floor, row_word, number, under)
            found += self._on_the_difference(row_word, number, under)
        if unsettled.any():
            rows = listed(np.sort(number[unsettled]), 6)
            found.append(
                f"The check of {self.method.upper()} by integration did not settle in {row_word} {rows}{under}."
            )
        return found

    def _beta(self, at: int, digits: int) -> str:
        rough = f" ± {self.error[at]:.2f}" if np.isnan(self.exact[at]) else ""
        return f"β = {self.estimate[at]:.{2 if rough else digits}f}{rough}"

    def _on_the_floor(self, floor: float | None, row_word: str, number: Array, under: str) -> Iterator[str]:
        below = np.flatnonzero(self.estimate < (-np.inf if floor is None else floor - 1e-3))
        if len(below):
            lowest, *others = below[np.argsort(self.estimate[below])]
            more = f" It is missed in {row_word} {listed(np.sort(number[others]), 5)} too." if others else ""
            yield (
                f"The floor of {floor:.4g} is met by {self.method.upper()} alone: integration gives "
                f"{self._beta(lowest, 3)} in {row_word} {number[lowest]}{under}.{more}"
            )

    def _on_the_difference(self, row_word: str, number: Array, under: str) -> Iterator[str]:
        """A rough estimate counts by as much of its difference as its error does not explain."""
        name, difference = self.method.upper(), self.approximate - self.estimate
        sure = np.abs(difference) - np.where(np.isnan(self.exact), self.error, 0.0)
        worst, lowest = int(np.nanargmax(sure)), int(np.nanargmin(self.estimate))
        if sure[worst] < _WORTH_SAYING:
            return
        text = (
            f"{name} is {abs(difference[worst]):.2f} too {'high' if difference[worst] > 0 else 'low'} in {row_word} "
            f"{number[worst]}{under}, where integration gives {self._beta(worst, 2)}."
        )
        if lowest != worst and sure[lowest] >= _WORTH_SAYING:
            text += f" The least is {self._beta(lowest, 2)}, in {row_word} {number[lowest]}."
        exact_mean = self.mean - self.mean_difference
        if len(self.rows) > 1 and not np.isnan(exact_mean):
            sample = "" if self.is_whole else f", from a sample of {len(self.rows)} {row_word}s"
            text += f" The mean β is {self.mean:.3f} by {name} and {exact_mean:.3f} by integration{sample}."
        yield text


def _reasons(rows: Array, lowest: Array, weights: Array) -> Array:
    """A situation is the weightiest only if none weighs more and some weigh less."""
    is_weightiest = (weights[rows] == weights.max(initial=0)) & (weights[rows] > weights.min(initial=np.inf))
    is_lowest, is_low = np.isin(rows, lowest[:1]), np.isin(rows, lowest)
    return np.select(
        [is_weightiest & is_lowest, is_weightiest, is_low], ["worst and weightiest", "weightiest", "worst"], "sample"
    )


def _sample_shares(weights: Array, rising: Array) -> Array:
    """Each situation's share of a sample that takes equal steps through the weights, in the order of β."""
    cumulative = np.cumsum(weights[rising])
    chosen = rising[np.searchsorted(cumulative, cumulative[-1] * (np.arange(_SAMPLE) + 0.5) / _SAMPLE)]
    return np.bincount(chosen, minlength=len(weights)) / _SAMPLE


def most_telling(check: pd.DataFrame, most: int = 40) -> pd.DataFrame:
    """For reading, the rows of a table `check` without a result, of the least β, and of the largest differences."""
    ranks = [check["beta_integration"], -check["difference"].abs()]
    rank = np.minimum(*(values.rank(method="first", na_option="top") for values in ranks))
    return check if len(check) <= most else check[rank <= most // 2]
