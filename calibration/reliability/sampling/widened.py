"""A simulation that uses only the sign of g, so that no component can hide behind the units of another.

All standard normal variables are widened until plain samples meet the event often. The width is then brought back
to 1 in small stages: the samples are weighted by the change of density, drawn anew by their weights, and moved
within the event (sequential Monte Carlo; Del Moral, Doucet & Jasra 2006). The mean weights multiply to P_f.
"""

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.form import dot
from calibration.reliability.estimate import Settings
from calibration.reliability.sampling.runs import KEPT_POINTS, LEAST_RUNS, Run, Runs
from calibration.reliability.sampling.sampler import Sampler
from calibration.reliability.sampling.system import System

_WORK, _MOST_SAMPLES = 300_000_000, 10_000_000
_WIDTHS = (1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 0.8, 0.6)
_TRIALS, _OFTEN, _FEWEST_HITS = 1000, 0.03, 3
_LEAST_STAGES = 12
_MOST_CHAINS = 200


class Widened(Runs):
    method = "widened sampling"

    def __init__(self, system: System, settings: Settings) -> None:
        sampler = Sampler(system.state)
        most = settings.samples or min(_WORK // sampler.cost, _MOST_SAMPLES)
        super().__init__(system, sampler, settings.generator(4), most)
        width, share = self._start()
        self.usable = share * _TRIALS >= _FEWEST_HITS
        """Whether it meets the event at any width. A parallel group of many independent parts stays too rare."""
        stages = max(_LEAST_STAGES, 2.5 * abs(np.log(width)) * np.sqrt(2 * sampler.dimension + 50))
        self.widths = np.geomspace(width, 1, int(stages) + 1) if width != 1 else np.ones(1)
        self.trials = int(1 / max(share, _FEWEST_HITS / _TRIALS))
        """Plain samples for each chain."""
        each = self.trials + 2 * len(self.widths)
        self.chains = int(np.clip(most // (5 * LEAST_RUNS * each), 15, 40 if system.visible else _MOST_CHAINS))
        self.size = self.chains * each

    def _in_event(self, u: Array) -> Array:
        return (self.sampler(u) <= 0) != self.event_is_survival

    def _start(self) -> tuple[float, float]:
        """The first width at which the event is frequent, or else the best one, and the event's share there."""
        shares = {}
        for width in _WIDTHS:
            u = width * self.random.standard_normal((self.sampler.dimension, _TRIALS))
            shares[width] = float(self._in_event(u).mean())
            if shares[width] >= _OFTEN:
                break
        return max(shares.items(), key=lambda item: item[1])

    def _first_points(self) -> tuple[float, Array]:
        """The event's probability at the first width, and a point of it for each chain, divided by that width."""
        count, hits = self.chains * self.trials, []
        for first in range(0, count, self.sampler.chunk):
            v = self.random.standard_normal((self.sampler.dimension, min(self.sampler.chunk, count - first)))
            hits.append(v[:, self._in_event(self.widths[0] * v)])
        v = np.hstack(hits)
        if not v.size:
            return 0.0, np.ones((len(v), self.chains))
        return v.shape[1] / count, v[:, np.arange(self.chains) % v.shape[1]]

    def _together(self, count: int) -> list[Run]:
        shares, points = zip(*(self._first_points() for _ in range(count)), strict=True)
        p, v = np.array(shares), np.stack(points, axis=1)
        n, rows, step = len(v), np.arange(count)[:, None], 0.5
        for before, width in zip(self.widths[:-1], self.widths[1:], strict=True):
            ratio = before / width
            weights = np.exp(np.maximum(n * np.log(ratio) - (ratio**2 - 1) / 2 * dot(v, v), -700))
            p *= weights.mean(axis=1)
            v = ratio * v[:, rows, self.resampled(weights, self.chains)]
            trial = self.moved(v, step)
            moves = self._in_event(width * trial)
            v = np.where(moves, trial, v)
            if p.any():
                step = min(1.0, step * np.exp(moves[p > 0].mean() - 0.35))
            # The weights depend on the distance alone, so it is drawn afresh along each point's own ray.
            trial = v * np.sqrt(self.random.chisquare(n, v.shape[1:]) / dot(v, v))
            v = np.where(self._in_event(width * trial), trial, v)
        kept = np.linspace(0, self.chains, KEPT_POINTS, endpoint=False).astype(int)
        return [Run(float(p[i]), v[:, i, kept]) for i in range(count)]
