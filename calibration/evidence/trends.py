"""Whether a sample changes with another quantity, by Spearman's test, which a few large values cannot sway."""

import numpy as np
import pandas as pd
from scipy import special, stats

from calibration.arrays import Array
from calibration.notices.notice import Notice, NoticeKind
from calibration.status import OK, UNDEFINED

_LARGEST_EXACT = 10  # The exact test's work doubles with each value, and beyond this Student's approximation serves.
_SIGNIFICANT = 0.05


def trend_with(name: str, values: Array, x: Array) -> dict[str, object]:
    """The least-squares line of x on the values that are known, and the test of their ranks."""
    values, x = values[~np.isnan(values)], x[~np.isnan(values)]
    row = {"column": name, "n": len(x)}
    if len(x) < 3 or np.ptp(values) == 0 or np.ptp(x) <= 1e-12 * x.max():
        return (
            row | dict.fromkeys(("slope", "intercept", "rank_correlation", "p_value"), np.nan) | {"status": UNDEFINED}
        )
    line, ranks = stats.linregress(values, x), stats.spearmanr(values, x)
    p_value = _exact_p(values, x) if len(x) <= _LARGEST_EXACT else max(ranks.pvalue, _least_p(values, x))
    found = {"slope": line.slope, "intercept": line.intercept, "rank_correlation": ranks.statistic}
    return row | found | {"p_value": p_value, "status": OK}


def trend_warnings(trends: pd.DataFrame, kind: NoticeKind) -> list[Notice]:
    return [kind(column=row.column, p=row.p_value) for row in trends.itertuples() if row.p_value < _SIGNIFICANT]


def _exact_p(a: Array, b: Array) -> float:
    """The share of all n! pairings whose sum of products of ranks lies as far from 0 as that of the sample.

    The ranks of a are paired one by one. Pairings that have used the same ranks of b go on alike, so for each such
    set it is enough to count how often each sum has come up.
    """
    n = len(a)
    first, second = ((2 * stats.rankdata(values) - n - 1).astype(int) for values in (a, b))  # Centred, and whole.
    reach = np.abs(first).sum() * np.abs(second).max()
    sums = np.arange(-reach, reach + 1)
    counts: dict[frozenset[int], Array] = {frozenset(): (sums == 0).astype(int)}
    for rank in first:
        longer: dict[frozenset[int], Array] = {}
        for used, count in counts.items():
            for i in set(range(n)) - used:
                longer[used | {i}] = longer.get(used | {i}, 0) + np.roll(count, rank * second[i])
        counts = longer
    (count,) = counts.values()
    return float(count[np.abs(sums) >= abs(first @ second)].sum() / count.sum())


def _least_p(a: Array, b: Array) -> float:
    """The chance of the sample's own pairing, which Student's approximation undercuts near a correlation of ±1.

    Tied values can change places. Without any, the reverse order is as extreme.
    """
    log_swaps = max(special.gammaln(np.unique(values, return_counts=True)[1] + 1).sum() for values in (a, b))
    return max(float(np.exp(max(log_swaps, np.log(2)) - special.gammaln(len(a) + 1))), 1e-300)
