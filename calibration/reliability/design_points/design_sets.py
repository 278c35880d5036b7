"""The design points that are known so far, for each case of a batch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from calibration.arrays import Array
from calibration.reliability.design_points.form import DesignPoints, design_points
from calibration.reliability.limit_state import LimitState

ROUGHLY = 0.03
KINKED_ITERATIONS = 60  # At a corner FORM would use up any number.


@dataclass
class Points:
    """The nearest point of each case, and any others with the `cases` that they belong to."""

    nearest: DesignPoints
    cases: Array
    others: DesignPoints
    guess: DesignPoints | None = None
    """For a case whose nearest point was not found, a point near it if there is one. Sampling needs no more."""

    @classmethod
    def of(cls, first: DesignPoints) -> Points:
        return cls(first, np.empty(0, int), DesignPoints.unknown(len(first.u), 0))

    def add(self, cases: Array, points: DesignPoints) -> None:
        """A case may come several times."""
        held = self.nearest.take(cases)
        new = np.flatnonzero(points.converged & ~(np.abs(points.u - held.u).max(axis=0) < 0.01))
        nearer = new[~(np.abs(points.beta[new]) > np.abs(held.beta[new]) - 1e-7)]
        nearer = nearer[np.argsort(-np.abs(points.beta[nearer]))]  # The last to be written stays.
        displaced = nearer[held.converged[nearer]]
        self.nearest.put(cases[nearer], points.take(nearer))
        self.cases = np.concatenate([self.cases, cases[new], cases[displaced]])
        self.others = DesignPoints.joined([self.others, points.take(new), held.take(displaced)])

    def add_from(self, state: LimitState, cases: Array, starts: Array) -> None:
        """Run FORM from each start. Most runs come back to the point that is known, which a rough run shows."""
        if not len(cases):
            return
        rough = design_points(state.take(cases), starts, ROUGHLY, KINKED_ITERATIONS)
        is_known = np.abs(rough.u - self.nearest.u[:, cases]).max(axis=0) < 5 * ROUGHLY
        if len(new := np.flatnonzero(rough.converged & ~is_known)):
            self.add(cases[new], design_points(state.take(cases[new]), rough.u[:, new], iterations=KINKED_ITERATIONS))

    def keep(self, cases: Array, points: DesignPoints) -> None:
        """Points of g = 0 to sample around, which need not be design points."""
        self.cases, self.others = np.concatenate([self.cases, cases]), DesignPoints.joined([self.others, points])

    def doubt(self, cases: Array, failures: DesignPoints) -> None:
        """These failures lie nearer than any design point that was found, so the nearest one is not known."""
        self.keep(cases, self.nearest.take(cases))
        self.guess = self.guess or DesignPoints.unknown(*self.nearest.u.shape)
        unguessed = np.flatnonzero(~(self.guess.beta[cases] < failures.beta))
        self.guess.put(cases[unguessed], failures.take(unguessed))
        self.nearest.put(cases, DesignPoints.unknown(len(failures.u), len(cases)))
