"""A simulation by Markov chains, made of independent runs whose scatter gives its interval."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.progress import Progress, silent
from calibration.reliability.sampling.sampler import Sampler
from calibration.reliability.sampling.system import System
from calibration.reliability.sampling.tally import Plain, Tally

LEAST_RUNS = 20
KEPT_POINTS = 50
_RUNS_FOR_AN_ERROR = 10
_WITNESSES = 1000


class Run(NamedTuple):
    p: float
    points: Array
    """KEPT_POINTS samples of the event, if p > 0."""


class Runs(ABC):
    """The runs made so far."""

    method: str
    size: int
    """About how many evaluations a run takes."""
    chains: int
    usable = True

    def __init__(self, system: System, sampler: Sampler, random: np.random.Generator, most: int) -> None:
        self.event_is_survival, self.doubt = system.event_is_survival, system.doubt
        self.sampler, self.random, self.most = sampler, random, most
        self.runs: list[Run] = []
        self.plain = Plain()

    @abstractmethod
    def _together(self, count: int) -> list[Run]:
        """Make some runs side by side."""

    @property
    def spent(self) -> bool:
        return self.sampler.evaluations >= self.most

    @property
    def p(self) -> float:
        return float(np.mean([run.p for run in self.runs])) if self.runs else 0.0

    def add(self, count: int) -> None:
        """Make `count` more runs."""
        before, at_once = self.sampler.evaluations, max(1, self.sampler.chunk // (4 * self.chains))
        for first in range(0, count, at_once):
            self.runs += self._together(min(at_once, count - first))
        self.size = (self.sampler.evaluations - before) // count

    def settle(self, precision: float, progress: Progress = silent) -> Tally:
        """Add runs until the interval is narrow enough, or the samples are spent, or it is plain that none fails."""
        while self.usable and not self.spent:
            tally, count = self.tally(), len(self.runs)
            if (count >= LEAST_RUNS and tally.precise(precision)) or (count >= 5 and not tally.p):
                break
            wanted = 5 if not count else LEAST_RUNS - count if count < LEAST_RUNS else min(count // 2, LEAST_RUNS)
            self.add(int(np.clip((self.most - self.sampler.evaluations) // self.size, 1, wanted)))
            progress(min(1.0, self.sampler.evaluations / self.most))
        return self.tally()

    def tally(self) -> Tally:
        p, count, error = self.p, len(self.runs), np.inf
        if p and count >= _RUNS_FOR_AN_ERROR:
            scatter = np.std([run.p / p for run in self.runs], ddof=1)
            error = float(p * special.stdtrit(count - 1, 0.975) * scatter / np.sqrt(count))
        return Tally(
            self.method,
            p,
            error,
            self.sampler.evaluations,
            self.event_is_survival,
            self.plain,
            self.sampler.note,
            self.doubt,
        )

    def witnesses(self, first_run: int = 0) -> Array:
        """Samples of the event, each part of it in proportion to its probability."""
        runs = [run for run in self.runs[first_run:] if run.p]
        if not runs:
            return np.zeros((self.sampler.dimension, 0))
        weights = np.repeat([run.p for run in runs], KEPT_POINTS)
        return np.hstack([run.points for run in runs])[:, self.resampled(weights[None], _WITNESSES)[0]]

    def resampled(self, weights: Array, count: int) -> Array:
        """For each row, `count` of its columns in proportion to their weights, by evenly spaced marks."""
        ends = np.cumsum(weights, axis=1, dtype=float)
        marks = np.floor(ends / ends[:, -1:] * count + self.random.random((len(ends), 1))).astype(int)
        columns = np.tile(np.arange(ends.shape[1]), len(ends))
        return np.repeat(columns, np.diff(marks, prepend=0).ravel()).reshape(len(ends), count)

    def moved(self, u: Array, step: float) -> Array:
        """A random move that keeps the standard normal density."""
        trial = self.random.standard_normal(u.shape)
        trial *= step
        trial += np.sqrt(1 - step**2) * u
        return trial
