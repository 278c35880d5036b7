"""Weighted statistics of β over groups of situations."""

from typing import Any

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.members.outcome import Betas
from calibration.status import OK


def weighted_means(values: Array, weights: Array, groups: Array) -> Array:
    """For each group, numbered from 0. Where all its weights are 0, its situations count alike."""
    weights = np.where(np.bincount(groups, weights)[groups] > 0, weights, 1.0)
    return np.bincount(groups, weights * values) / np.bincount(groups, weights)


def beta_statistics(betas: Betas, weights: Array, groups: Array | None = None) -> pd.DataFrame:
    """One row for each group. A group with a situation that has no β has no statistics, and that one's status."""
    beta = betas.beta
    groups = np.zeros(len(beta), int) if groups is None else groups
    mean = weighted_means(beta, weights, groups)
    extremes = pd.Series(beta).groupby(groups).agg(["min", "max"]).to_numpy() + 0 * mean[:, None]
    status = np.full(len(mean), OK, object)
    unsolved = np.flatnonzero(np.isnan(beta))[::-1]
    if len(unsolved):
        status[groups[unsolved]] = betas.status[unsolved]
    return pd.DataFrame(
        {
            "situations": np.bincount(groups),
            "weight": np.bincount(groups, weights),
            "beta_mean": mean,
            "beta_std": np.sqrt(weighted_means((beta - mean[groups]) ** 2, weights, groups)),
            "beta_min": extremes[:, 0],
            "beta_max": extremes[:, 1],
            "status": status,
        }
    )


def set_summary(name: str, betas: Betas, size: Array, today: Array, weights: Array) -> dict[str, Any]:
    """β under one set of factors, and the relative change in the size that it requires.

    A member of no size today has no relative change, unless it still has none.
    """
    with np.errstate(all="ignore"):
        change = np.where(size == today, 0.0, (size - today) / np.abs(today))
        counted = ~np.isinf(change)
        mean = change[counted] @ weights[counted] / weights[counted].sum()
    row = beta_statistics(betas, weights).iloc[0]
    return {
        "set": name,
        **row.filter(like="beta").to_dict(),
        "resistance_change_mean": mean,
        "resistance_change_min": change.min(),
        "resistance_change_max": change.max(),
        "status": row["status"],
    }
