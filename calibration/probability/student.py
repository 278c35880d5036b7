"""Student's t, which predicts one more value after a few tests, and a variable whose logarithm has it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibration.arrays import Array
from calibration.probability.marginal import ByTails

STUDENT_T, LOG_T = "student-t", "log-t"


class StudentT(ByTails):
    """location + scale·T. It has no variance up to 2 degrees of freedom, and no mean up to 1."""

    def __init__(self, location: ArrayLike, scale: ArrayLike, dof: ArrayLike) -> None:
        self.location, self.scale, self.dof = np.broadcast_arrays(
            *(np.asarray(x, float) for x in (location, scale, dof))
        )
        self.mean = np.where(self.dof > 1, self.location, np.inf)
        with np.errstate(all="ignore"):
            self.std = np.where(self.dof > 2, self.scale * np.sqrt(self.dof / (self.dof - 2)), np.inf)

    def _distance(self, tail: Array) -> Array:
        """From the location to the value with this probability beyond it.

        2·tail = I_z(dof/2, 1/2) with z = dof/(dof + T²), which holds further out than scipy's own inverse.
        """
        with np.errstate(all="ignore"):
            far = np.sqrt(self.dof / special.betaincinv(self.dof / 2, 0.5, 2 * np.where(tail < 1e-20, tail, np.nan)))
            far = np.sqrt(far**2 - self.dof)
        return self.scale * np.where(tail < 1e-20, far, -special.stdtrit(self.dof, tail))

    def quantiles(self, below: Array, above: Array) -> tuple[Array, Array]:
        return self.location - self._distance(below), self.location + self._distance(above)

    def tails(self, x: Array) -> tuple[Array, Array]:
        t = (x - self.location) / self.scale
        return special.stdtr(self.dof, t), special.stdtr(self.dof, -t)

    def log_pdf(self, x: Array) -> Array:
        kernel = -(self.dof + 1) / 2 * np.log1p(((x - self.location) / self.scale) ** 2 / self.dof)
        return kernel - special.betaln(self.dof / 2, 0.5) - np.log(self.scale * np.sqrt(self.dof))


class LogT(StudentT):
    """exp(location + scale·T). It has no mean and no variance, whatever its degrees of freedom."""

    def __init__(self, location: ArrayLike, scale: ArrayLike, dof: ArrayLike) -> None:
        super().__init__(location, scale, dof)
        self.mean = self.std = np.full(self.dof.shape, np.inf)

    def quantiles(self, below: Array, above: Array) -> tuple[Array, Array]:
        low, high = super().quantiles(below, above)
        with np.errstate(over="ignore"):
            return np.exp(low), np.exp(high)

    def tails(self, x: Array) -> tuple[Array, Array]:
        with np.errstate(divide="ignore"):
            return super().tails(np.log(np.maximum(x, 0.0)))

    def log_pdf(self, x: Array) -> Array:
        return super().log_pdf(np.log(x)) - np.log(x)
