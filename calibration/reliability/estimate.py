"""What every method for a single limit state takes and gives."""

from dataclasses import dataclass

import numpy as np

from calibration import limits
from calibration.errors import InputError, check_positive
from calibration.probability.normal import beta_of, pf_of
from calibration.progress import Progress, silent
from calibration.reliability.design_points.form import DesignPoints
from calibration.status import IMPRECISE, NO_FAILURE, OK


@dataclass(frozen=True)
class Settings:
    """`precision` is half the width of the 95 % interval over P_f; `samples` is the most that may be drawn."""

    seed: int = 0
    precision: float = 0.05
    samples: int | None = None
    progress: Progress = silent

    def __post_init__(self) -> None:
        if not 0 < self.precision < 1:
            raise InputError(f"must be between 0 and 1 (0.05 for ±5 %), not {self.precision:g}.", "precision")
        check_positive(seed=self.seed, zero_allowed=True)
        if self.samples is not None:
            limits.check_limit(self.samples, limits.SAMPLES, "samples")
            if self.samples < 100:
                raise InputError("must be at least 100.", "samples")

    def generator(self, stream: int) -> np.random.Generator:
        """Each method draws from its own stream, so that one is a check on another."""
        return np.random.default_rng([self.seed, stream])


@dataclass(frozen=True)
class Estimate:
    """One row of the results."""

    status: str = OK
    beta: float = np.nan
    pf: float = np.nan
    pf_low: float = np.nan
    pf_high: float = np.nan
    samples: float = np.nan
    note: str = ""
    point: DesignPoints | None = None

    @property
    def ok(self) -> bool:
        return self.status == OK


def from_beta(beta: float, note: str = "", point: DesignPoints | None = None) -> Estimate:
    return Estimate(beta=float(beta), pf=float(pf_of(beta)), note=note, point=point)


def is_precise(p: float, low: float, high: float, precision: float) -> bool:
    """Whether the interval is narrow beside the smaller of P_f and 1 − P_f."""
    return 0 < p < 1 and (high - low) / 2 <= precision * min(p, 1 - p)


def from_samples(
    p: float, low: float, high: float, samples: int, settings: Settings, note: str = "", safe: bool = False
) -> Estimate:
    """A simulation's row. With `safe`, the numbers are those of the safe set, which was the rarer one."""
    if not is_precise(p, low, high, settings.precision):
        return unsettled(p > 0, low, high, samples, settings, note, safe)
    beta = float(beta_of(p))
    if safe:
        p, low, high, beta = 1 - p, 1 - high, 1 - low, -beta
    return Estimate(OK, beta, p, low, high, samples, note)


def unsettled(
    seen: bool, low: float, high: float, samples: int, settings: Settings, note: str, safe: bool, reason: str = ""
) -> Estimate:
    """A row with bounds alone. `seen` says whether any sample met the rarer of failure and survival."""
    low, high = max(float(low), 0.0), min(float(high), 1.0)
    if safe:
        low, high = 1 - high, 1 - low
    status = IMPRECISE if seen or safe else NO_FAILURE
    if status == NO_FAILURE:
        reason = f"No sample failed: P_f is below {high:.2g} with 95 % confidence."
    reason = reason or f"±{settings.precision:.1%} was not reached; allow more samples or ask for less precision."
    return Estimate(status, pf_low=low, pf_high=high, samples=samples, note=f"{reason} {note}".strip())
