"""The figure of β year by year."""

import numpy as np
import pandas as pd

from calibration.export import charts
from calibration.export.charts import Chart, with_note
from calibration.export.figures import BETA

_MOST = 6  # Situations, with two lines each.
_FEW_YEARS = 5  # Up to so many get a point each: one year makes no line.
_KINDS = {"beta_cumulative": "cumulative", "beta_annual": "annual"}


def beta_by_year(years: pd.DataFrame, target: float | None = None) -> Chart:
    """Cumulative and annual β against age, from `Lifetime.years`. Of many situations, the lowest and a spread."""
    shown = years[years["situation"].isin(_spread(years))]
    long = shown.melt(["situation", "year"], list(_KINDS), "kind", "beta")
    layers = [_lines(one) for _, one in long.groupby("situation")]
    known = long.dropna(subset="beta")
    ends = known.loc[known.groupby(["situation", "kind"])["year"].idxmax()]
    numbers = charts.end_labels(ends["year"], ends["beta"], ends["situation"].astype(str))
    is_one = shown["situation"].nunique() == 1
    level = [] if target is None else charts.levels({f"target {target:.2f}": target})
    chart = charts.layered(layers, [] if is_one else numbers, level, height=320)
    count, missing = years["situation"].nunique(), shown[list(_KINDS)].isna().any(axis=1).sum()
    notes = [] if is_one else ["Each line ends in its situation's number"]
    notes += [f"{_MOST} of {count:,} are drawn, from the lowest to the highest"] if count > _MOST else []
    notes += [f"Years that lack a β: {missing:,}"] if missing else []
    return with_note(chart, ". ".join(notes)) if notes else chart


def _spread(years: pd.DataFrame) -> pd.Index:
    least = years.groupby("situation")["beta_cumulative"].min().sort_values(kind="stable")
    ranked = least.dropna().index if len(least) > _MOST and least.notna().any() else least.index
    return ranked[np.linspace(0, len(ranked) - 1, min(_MOST, len(ranked))).round().astype(int)]


def _lines(long: pd.DataFrame) -> Chart:
    """Of one situation. The dashes tell its two β apart in grey."""
    layer = charts.series(long["year"], long["beta"], long["kind"].map(_KINDS), ("Age in years", BETA))
    layer["mark"]["point"] = long["year"].nunique() <= _FEW_YEARS
    layer["encoding"]["x"]["axis"] |= {"tickMinStep": 1, "format": "d"}
    return layer
