"""The density of the samples: mostly one normal law that is fitted to the histories that fail.

The rest lies around the design points and the medians, which bounds the weights where that law is wrong.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from calibration.arrays import Array

_FITTED, _AT_CENTRES = 0.875, 0.0625  # Shares of the samples. Sixteenths keep the balance of Sobol' points.
_AT_MEDIANS = 1 - _FITTED - _AT_CENTRES
_WIDER = 1.1  # Than the fitted variance: too narrow a density errs far more than too wide a one.
_MOST_CENTRES = 16
_SAME_CENTRE = 0.5  # In u.


class Draw(NamedTuple):
    u: Array
    """(axes, points, cases)."""
    weight: Array
    """The standard normal density over the mixture's."""
    of_fitted: Array
    """The same for the fitted law. Its mean is 1, and it has nearly the scatter of the failures."""


class Moments(NamedTuple):
    """Sums over weighted points, with the cases last."""

    weight: Array
    squared_weight: Array
    first: Array
    second: Array

    @classmethod
    def of(cls, u: Array, weight: Array) -> Moments:
        weighted = u * weight
        return cls(weight.sum(0), (weight**2).sum(0), weighted.sum(1), np.einsum("ipc,jpc->ijc", weighted, u))


@dataclass(frozen=True)
class Mixture:
    """The cases are the last axis."""

    mean: Array
    covariance: Array
    centres: Array
    """(axes, centres, cases)."""
    counts: Array
    """How many of the centres each case has."""

    @classmethod
    def around(cls, owners: Array, points: Array, cases: int) -> Mixture:
        """`points` are (axes, count), each of the case in `owners`. The nearest are kept."""
        order = np.lexsort((np.linalg.norm(points, axis=0), owners))
        keys = np.vstack([owners, np.round(points / _SAME_CENTRE)])[:, order]
        kept = order[np.sort(np.unique(keys, axis=1, return_index=True)[1])]
        owners, points = owners[kept], points[:, kept]
        place = np.arange(len(owners)) - np.searchsorted(owners, owners)
        counts = np.clip(np.bincount(owners, minlength=cases), 1, _MOST_CENTRES)
        centres, fits = np.zeros((len(points), counts.max(), cases)), place < _MOST_CENTRES
        centres[:, place[fits], owners[fits]] = points[:, fits]
        return cls(centres[:, 0], np.multiply.outer(np.eye(len(points)), np.ones(cases)), centres, counts)

    def take(self, cases: Array | slice) -> Mixture:
        return Mixture(*(values[..., cases] for values in vars(self).values()))

    def refitted(self, moments: Moments) -> Mixture:
        """Where few points have any weight, the law stays near what it was."""
        total = np.where(moments.weight > 0, moments.weight, 1.0)
        mean = moments.first / total
        covariance = _WIDER * (moments.second / total - mean[:, None] * mean)
        effective = moments.weight**2 / np.where(moments.squared_weight > 0, moments.squared_weight, np.inf)
        trust = effective / (effective + len(mean) + 2)
        return replace(
            self,
            mean=trust * mean + (1 - trust) * self.mean,
            covariance=trust * covariance + (1 - trust) * np.eye(len(mean))[..., None],
        )

    def draw(self, shares: Array) -> Draw:
        """From (1 + axes, points) on (0, 1), of which the first chooses the part of the mixture."""
        choice, normal = shares[0], special.ndtri(shares[1:])
        factor = np.linalg.cholesky(self.covariance.transpose(2, 0, 1))
        is_fitted, is_at_centre = choice < _FITTED, choice >= 1 - _AT_CENTRES
        u = (_turning_to(self.mean.T) @ normal).transpose(1, 2, 0).copy()
        turned = factor @ _turning_to((self.mean.T[:, None] @ factor)[:, 0])
        u[:, is_fitted] = (turned @ normal[:, is_fitted]).transpose(1, 2, 0) + self.mean[:, None]
        which = ((1 - choice[is_at_centre, None]) / _AT_CENTRES * self.counts).astype(int)
        u[:, is_at_centre] += self.centres[:, np.minimum(which, self.counts - 1), np.arange(len(self.counts))]

        # Each density is taken over the standard normal one.
        whitened = np.linalg.inv(factor) @ (u - self.mean[:, None]).transpose(2, 0, 1)
        log_spread = np.log(np.diagonal(factor, axis1=1, axis2=2)).sum(axis=1)
        fitted = np.exp(0.5 * ((u * u).sum(axis=0) - (whitened**2).sum(axis=1).T) - log_spread)
        at_centres = np.zeros_like(fitted)
        for index, centre in enumerate(self.centres.transpose(1, 0, 2)):
            exponent = (centre[:, None] * u).sum(axis=0) - 0.5 * (centre**2).sum(axis=0)
            at_centres += np.exp(exponent) * ((index < self.counts) / self.counts)
        weight = 1 / (_FITTED * fitted + _AT_CENTRES * at_centres + _AT_MEDIANS)
        return Draw(u, weight, fitted * weight)


def _turning_to(directions: Array) -> Array:
    """For each of (cases, axes), the reflection that lays the first axis along it.

    Failure depends mostly on that one direction, and Sobol' points are far more even along an axis than across.
    """
    first = np.eye(1, directions.shape[1])
    normal = directions / np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-300) + first
    scale = 2 / np.maximum((normal**2).sum(axis=1), 1e-300)
    return np.eye(directions.shape[1]) - scale[:, None, None] * normal[:, :, None] * normal[:, None]
