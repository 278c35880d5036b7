"""Subset simulation (Au & Beck 2001), with adaptive conditional sampling (Papaioannou and others 2015).

A small probability is a product of larger ones, each estimated from Markov chains that stay below the last
threshold of g. The usual formula for the error ignores that the levels depend on one another, and is too
small; the interval here comes from the scatter of independent runs.

The chains go where g is small, so in a system they follow the component with the smallest units. They run on the
balanced limit state where the components are visible, and otherwise serve only to check widened sampling.
"""

from dataclasses import replace

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.survey import SURVEYED, survey
from calibration.reliability.estimate import Estimate, Settings
from calibration.reliability.limit_state import LimitState
from calibration.reliability.sampling.runs import KEPT_POINTS, LEAST_RUNS, Run, Runs
from calibration.reliability.sampling.sampler import Sampler
from calibration.reliability.sampling.system import System
from calibration.reliability.sampling.tally import Plain, Tally, as_check, judge
from calibration.reliability.sampling.widened import Widened

_WORK, _MOST_SAMPLES = 300_000_000, 30_000_000
_CHAINS, _STEPS = 500, 10
_LEVELS, _USUAL_LEVELS = 40, 5
_CHECK_CHAINS = 100
_HIDDEN = (
    "The components of g cannot be told apart, so one may have been overlooked: write g as an expression with min "
    "and max outermost, or use monte-carlo."
)


def subset(state: LimitState, settings: Settings) -> Estimate:
    system = System(state)
    if system.visible and state.dimension <= SURVEYED:
        return Subset(system, settings).settle(settings.precision, settings.progress).estimate(settings)
    widened = Widened(system, settings)
    if system.visible or (not widened.usable and survey(state).is_smooth(system.event_is_survival)):
        chains = Subset(system, settings).settle(settings.precision, settings.progress)
        if widened.usable:
            widened.add(LEAST_RUNS)
        return judge([chains, as_check(widened.tally())], settings)
    check = doubted(rough_subset(system, settings).tally())
    return judge([widened.settle(settings.precision, settings.progress), check], settings)


def doubted(tally: Tally) -> Tally:
    """An estimate that may count only the components with the smallest units."""
    return replace(tally, doubt=tally.doubt or _HIDDEN) if tally.p else tally


def rough_subset(system: System, settings: Settings) -> "Subset":
    """A few small runs, to check another method with."""
    runs = Subset(system, settings, rough=True)
    runs.settle(0.5)
    return runs


class Subset(Runs):
    method = "subset simulation"

    def __init__(self, system: System, settings: Settings, rough: bool = False) -> None:
        sampler = Sampler(system.balanced)
        most = settings.samples or min(_WORK // sampler.cost, _MOST_SAMPLES)
        most = min(most, _WORK // sampler.cost // 6, 600_000) if rough else most
        super().__init__(system, sampler, settings.generator(5 if rough else 3), most)
        affordable = most // (LEAST_RUNS * _STEPS * _USUAL_LEVELS)
        self.chains = int(np.clip(affordable, 10, _CHECK_CHAINS if rough else _CHAINS))
        self.size = self.chains * _STEPS * _USUAL_LEVELS

    def _margin(self, u: Array) -> Array:
        g = self.sampler(u)
        return np.where(g == 0, np.finfo(float).tiny, -g) if self.event_is_survival else g

    def _together(self, count: int) -> list[Run]:
        """Points have the shape (dimension, runs, samples). A run leaves when it has reached the event."""
        u = self.random.standard_normal((self.sampler.dimension, count, self.chains * _STEPS))
        g, p, step, runs = self._margin(u), np.ones(count), 0.6, []
        self.plain += Plain.of(g <= 0)
        for level in range(_LEVELS + 1):
            threshold = np.partition(g, self.chains, axis=1)[:, self.chains, None]
            below = g < threshold
            going = (threshold[:, 0] > 0) & below.any(axis=1) & (level < _LEVELS)
            runs += [self._ended(p[i], u[:, i], g[i] <= 0) for i in np.flatnonzero(~going)]
            if not going.any():
                break
            p = (p * below.mean(axis=1))[going]
            seeds = np.flatnonzero(going)[:, None], self.resampled(below[going], self.chains)
            u, g, step = self._level(u[:, *seeds], g[seeds], threshold[going], step)
        return runs

    def _level(self, now: Array, now_g: Array, threshold: Array, step: float) -> tuple[Array, Array, float]:
        """The chains' points and their margins, and the length of step at which about 40 % are accepted."""
        points, margins = [], []
        for done in range(_STEPS):
            trial = self.moved(now, step)
            trial_g = self._margin(trial)
            moves = trial_g < threshold
            now, now_g = np.where(moves, trial, now), np.where(moves, trial_g, now_g)
            points.append(now)
            margins.append(now_g)
            step = min(1.0, step * np.exp((moves.mean() - 0.4) / np.sqrt(done + 1)))
        return np.concatenate(points, axis=-1), np.concatenate(margins, axis=-1), step

    def _ended(self, p: float, u: Array, in_event: Array) -> Run:
        kept = np.resize(self.random.permutation(np.flatnonzero(in_event)), KEPT_POINTS)
        return Run(float(p * in_event.mean()), u[:, kept])
