"""What a weighted or a staged simulation found, and how far that can be believed.

Such estimates are skewed: until they have settled they are mostly too low, with an interval that is too narrow.
So a row that has not settled gets wider bounds than its scatter suggests.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from calibration.arrays import Array
from calibration.reliability.estimate import Estimate, Settings, from_samples, is_precise, unsettled
from calibration.status import METHODS_DISAGREE

_SOUND = 0.3  # Up to this relative error, the scatter of the samples is a fair guide to it.
OVERLOOKED = "Another simulation found failure where the samples did not go."


@dataclass(frozen=True)
class Plain:
    """Those samples of a simulation that were plain ones, and how many of them met the event. They overlook nothing."""

    samples: int = 0
    hits: int = 0

    def __add__(self, other: "Plain") -> "Plain":
        return Plain(self.samples + other.samples, self.hits + other.hits)

    @classmethod
    def of(cls, in_event: Array) -> "Plain":
        return cls(in_event.size, int(np.count_nonzero(in_event)))

    def most(self, confidence: float) -> float:
        """The upper bound of Clopper and Pearson."""
        misses = self.samples - self.hits
        return float(special.betaincinv(self.hits + 1, misses, confidence)) if misses else 1.0


@dataclass(frozen=True)
class Tally:
    """The probability of the event, which is failure, or with `event_is_survival` survival."""

    method: str
    p: float
    error: float
    """Half the width of the 95 % interval, by the scatter; infinite if that is unknown."""
    samples: int
    event_is_survival: bool
    plain: Plain
    note: str = ""
    doubt: str = ""
    """Why a part of the event may have been overlooked."""

    @property
    def relative_error(self) -> float:
        return self.error / self.p if self.p else np.inf

    @property
    def sound(self) -> bool:
        return self.relative_error <= _SOUND

    def precise(self, precision: float) -> bool:
        return self.sound and is_precise(self.p, self.p - self.error, self.p + self.error, precision)

    def settled(self, precision: float) -> bool:
        return self.precise(precision) and not self.doubt

    @property
    def least(self) -> float:
        """A lower bound. By Markov's inequality, an unbiased estimate is 40 times too high in 2.5 % at most."""
        return self.p * np.exp(-2 * self.relative_error) if self.sound else self.p / 40

    @property
    def most(self) -> float:
        """An upper bound."""
        if self.sound and not self.doubt:
            return self.p * np.exp(2 * self.relative_error)
        return self.plain.most(0.999 if self.p else 0.95)

    def exceeds(self, other: "Tally") -> bool:
        """Whether it is larger than chance explains."""
        return max(self.p - 1.3 * self.error, self.least) > other.p + other.error

    def estimate(self, settings: Settings) -> Estimate:
        if self.settled(settings.precision):
            low, high = self.p - self.error, self.p + self.error
            return from_samples(self.p, low, high, self.samples, settings, self.note, self.event_is_survival)
        low, high = self.least, max(self.most, self.p)
        return unsettled(self.p > 0, low, high, self.samples, settings, self.note, self.event_is_survival, self.doubt)


def as_check(tally: Tally) -> Tally:
    """The tally of a method that was not asked for. It may contradict the answer, and does not replace it."""
    return replace(tally, doubt=tally.doubt or OVERLOOKED)


def judge(tallies: Sequence[Tally], settings: Settings) -> Estimate:
    """One row from several simulations, whose note says which one it is and what the others found.

    What a method overlooks makes the event look rarer. So an estimate stands unless another exceeds it.
    """
    plain = sum((one.plain for one in tallies), Plain())
    tallies = [one for one in tallies if one.p] or [max(tallies, key=lambda one: one.samples)]
    overtaken = [one for one in tallies if any(other.exceeds(one) for other in tallies)]
    best = min(
        (one for one in tallies if one not in overtaken),
        key=lambda one: (not one.settled(settings.precision), bool(one.doubt), one.relative_error, -one.p),
    )
    others = [one for one in tallies if one is not best]
    if best.settled(settings.precision):
        agreeing = " and ".join(one.method for one in others if one.sound and one not in overtaken)
        blind = " and ".join(one.method for one in overtaken if one.p + 2 * one.error < best.p / 2)
        words = [best.method.capitalize()]
        words += [f", in agreement with {agreeing}"] if agreeing else []
        words += [f"; a part of the failure set is overlooked here by {blind}"] if blind else []
        return replace(best, note=f"{''.join(words)}. {best.note}".strip()).estimate(settings)
    if any(one.p > best.most for one in others):  # Too rough to prove more, it may yet have seen more.
        best = replace(best, error=np.inf)
    row = replace(best, plain=plain).estimate(settings)
    contradicted = [one.method for one in overtaken if one.settled(settings.precision)]
    if contradicted:
        note = f"{best.method.capitalize()} finds more than {contradicted[0]}, and has not settled. {row.note}"
        return replace(row, status=METHODS_DISAGREE, note=note)
    return row
