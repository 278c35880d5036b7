"""The part of standard normal space beyond several planes: where all components of a parallel group fail.

It is sampled one plane at a time, each coordinate from a normal density that is cut off at its plane (Genz 1992)
and shifted so that the weights are nearly equal (Botev 2017).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.probability.normal import mean_above

_LEAST_ANGLE = 0.1  # A plane this near the span of the earlier ones is left out, which only enlarges the corner.


@dataclass(frozen=True)
class Corner:
    """In the coordinates y = axesᵀ·u, it is where y ≥ limits − coupling·y."""

    axes: Array
    coupling: Array
    """Strictly lower triangular."""
    limits: Array
    shifts: Array
    centre: Array
    """About the mean of u within it."""
    log_probability: float
    """A rough value, to share out the samples."""
    widening: Array
    """The fall of the limits that makes it about e times as probable."""

    @classmethod
    def of(cls, normals: Array, distances: Array) -> Corner:
        """Where normal·u ≥ distance for each of the unit `normals` (dimension, planes)."""
        order, axes = _tightest_first(normals, distances)
        triangle = normals[:, order].T @ axes
        diagonal = np.diag(triangle)
        coupling, limits = np.tril(triangle / diagonal[:, None], -1), distances[order] / diagonal
        cuts = _cuts(coupling, limits)
        pushes = mean_above(cuts)
        shifts = coupling.T @ pushes
        mean = shifts + pushes
        centre = axes @ mean
        outside = (distances - centre @ normals).max()  # Positive if a plane that was left out matters.
        log_p = (special.log_ndtr(-cuts) + shifts * (shifts / 2 - mean)).sum() + special.log_ndtr(-3 * outside)
        return cls(axes, coupling, limits, shifts, centre, log_p, 1 / diagonal / max((pushes / diagonal).sum(), 1))

    @property
    def planes(self) -> int:
        return len(self.limits)

    def draw(self, random: np.random.Generator, widths: Array) -> Array:
        """A point for each of `widths`, from the corner widened that many times."""
        y = np.log1p(-random.random((self.planes, len(widths))))
        for i, shift in enumerate(self.shifts):
            limit = self.limits[i] - widths * self.widening[i] - self.coupling[i, :i] @ y[:i]
            y[i] = shift - special.ndtri_exp(y[i] + special.log_ndtr(shift - limit))
        u = random.standard_normal((len(self.axes), len(widths)))
        return u + self.axes @ (y - self.axes.T @ u)

    def log_ratio(self, u: Array, widths: Array) -> Array:
        """ln of the density of `draw` over the standard normal one, (widths, points)."""
        y = self.axes.T @ u
        limits = self.limits[:, None] - self.coupling @ y
        needed = ((limits - y) / self.widening[:, None]).max(axis=0)
        result = np.full((len(widths), u.shape[1]), -np.inf)
        for row, width in zip(result, widths, strict=True):
            inside = np.flatnonzero(needed <= width)
            kept = special.log_ndtr((self.shifts + width * self.widening)[:, None] - limits[:, inside])
            row[inside] = self.shifts @ y[:, inside] - self.shifts @ self.shifts / 2 - kept.sum(axis=0)
        return result


def _tightest_first(normals: Array, distances: Array) -> tuple[list[int], Array]:
    """The planes in the order of how much each cuts off after those before it, and Gram–Schmidt's axes for them."""
    rest, remaining = normals.copy(), distances.copy()
    order, axes = [], []
    while np.linalg.norm(rest, axis=0).max() > _LEAST_ANGLE:
        lengths = np.linalg.norm(rest, axis=0)
        usable = np.flatnonzero(lengths > _LEAST_ANGLE)
        i = usable[np.argmax(remaining[usable] / lengths[usable])]
        axis = rest[:, i] / lengths[i]
        along = axis @ rest
        remaining -= along * mean_above(remaining[i] / lengths[i])
        rest -= np.outer(axis, along)
        order.append(i)
        axes.append(axis)
    return order, np.column_stack(axes)


def _cuts(coupling: Array, limits: Array) -> Array:
    """Botev's saddle point, by Newton: t = limits − (L·Lᵀ − I)·hazard(t), with L = I + coupling."""
    matrix = coupling + coupling.T + coupling @ coupling.T
    t = limits
    for _ in range(50):
        pushes = mean_above(t)
        slopes = np.clip(pushes * (pushes - t), 0, 1)
        step = np.linalg.solve(np.eye(len(t)) + matrix * slopes * (1 - 1e-9), t - limits + matrix @ pushes)
        t = np.clip(t - step, -1e3, 1e3)
        if np.abs(step).max() < 1e-4:
            break
    return t
