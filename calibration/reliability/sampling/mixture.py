"""The density that importance sampling draws from: unit normal densities around centres, and corners.

A share of the samples stays around the origin (Hesterberg 1995), which bounds the weights.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.reliability.design_points.form import dot
from calibration.reliability.sampling.corner import Corner

_AT_ORIGIN = 0.15
_WITHIN_CORNER = 0.7  # The rest goes around its centre.
_WIDTHS = np.array([0.5, 2.5])  # The true faces are curved, so a corner is sampled a little beyond its planes.
_FOR_CORNERS = 1.0


class Centres(NamedTuple):
    """Points to sample around, and their claims to the samples."""

    u: Array
    claims: Array


def by_distance(u: Array, claim: float) -> Centres:
    """Points of g = 0, of which the nearer ones get more samples."""
    return Centres(u, claim * _shares(special.log_ndtr(-np.sqrt(dot(u, u)))))


def alike(u: Array, claim: float) -> Centres:
    return Centres(u, np.full(u.shape[1], claim) / u.shape[1])


def _shares(log_probabilities: Array) -> Array:
    """Mostly by probability, and a little for every one."""
    count = len(log_probabilities)
    return 0.8 * special.softmax(log_probabilities) + 0.2 / count if count else log_probabilities


class Mixture:
    """The origin is the last of its centres."""

    def __init__(self, dimension: int, centres: Sequence[Centres], corners: Sequence[Corner]) -> None:
        claims = _FOR_CORNERS * _shares(np.array([corner.log_probability for corner in corners]))
        within = np.array([_WITHIN_CORNER if corner.planes > 1 else 0.0 for corner in corners])
        around = np.concatenate([*(group.claims for group in centres), claims * (1 - within)])
        scale = (1 - _AT_ORIGIN) / (around.sum() + claims @ within or 1)
        self.centres = np.column_stack([*(c.u for c in centres), *(c.centre for c in corners), np.zeros(dimension)])
        self.corners = [corner for corner in corners if corner.planes > 1]
        self.shares = np.append(scale * around, _AT_ORIGIN if len(around) else 1.0)
        self.corner_shares = scale * (claims * within)[within > 0]

    @property
    def cost(self) -> int:
        """The work of one weight, in that of drawing one variable."""
        return (len(self.shares) + sum(corner.planes for corner in self.corners)) // 4

    def draw(self, random: np.random.Generator, size: int) -> tuple[Array, Array]:
        """Points, and which of them were drawn around the origin, as plain samples."""
        counts = random.multinomial(size, np.concatenate([self.corner_shares, self.shares]))
        within, around = np.split(counts, [len(self.corners)])
        u = np.repeat(self.centres, around, axis=1)
        u += random.standard_normal(u.shape)
        inner = [c.draw(random, random.choice(_WIDTHS, n)) for c, n in zip(self.corners, within, strict=True) if n]
        return np.hstack([*inner, u]), np.arange(size) >= size - around[-1]

    def log_weights(self, u: Array) -> Array:
        """ln of the standard normal density over this one."""
        terms = self.centres.T @ u
        terms += (np.log(self.shares) - 0.5 * dot(self.centres, self.centres))[:, None]
        largest = terms.max(axis=0)
        total = largest + np.log(np.exp(terms - largest).sum(axis=0))
        for corner, share in zip(self.corners, self.corner_shares, strict=True):
            for ratio in corner.log_ratio(u, _WIDTHS):
                np.logaddexp(total, ratio + np.log(share / len(_WIDTHS)), out=total, where=ratio > -np.inf)
        return -total
