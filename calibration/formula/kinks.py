"""The corners that min, max and abs give an expression, each with a switch that can hold it to one of its sides."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from calibration.arrays import Array
from calibration.formula.compose import Composer, Term
from calibration.formula.expressions import Expression
from calibration.formula.operations import SWITCHED


@dataclass(frozen=True)
class Kinks:
    """abs(a) counts as max(a, −a)."""

    switched: Expression
    """With the `switches` as further names: 1 takes a kink's first side, −1 its second, and 0 the one that governs."""
    switches: tuple[str, ...]
    exposures: Array
    """(switches, sides): for each side of a kink, the settings under which no other side can hide it."""


@lru_cache(maxsize=128)
def kinks_of(expression: Expression, varying: tuple[str, ...]) -> Kinks | None:
    """The corners that move with the names in `varying`, if there are any."""
    steps = expression.steps
    moving = expression.dependent([at for at, step in enumerate(steps) if step.name in varying])
    places = [at for at in sorted(moving) if steps[at].kind in ("min", "max", "abs")]
    if not places:
        return None
    switches = {at: f"switch {at}" for at in places}
    return Kinks(_switched(expression, switches), tuple(switches.values()), _exposures(expression, places))


def _switched(expression: Expression, switches: dict[int, str]) -> Expression:
    composer = Composer()
    terms: list[Term] = []
    for at, step in enumerate(expression.steps):
        if at not in switches:
            terms.append(composer.copied(step, terms))
            continue
        first = terms[step.inputs[0]]
        second = composer.apply("negative", first) if step.kind == "abs" else terms[step.inputs[1]]
        operation = SWITCHED["min" if step.kind == "min" else "max"]
        terms.append(composer.apply(operation, first, second, composer.symbol(switches[at])))
    return terms[-1].expression(expression.text)


def _exposures(expression: Expression, places: list[int]) -> Array:
    steps, found = expression.steps, []
    for at in places:
        holders = expression.dependent([at])
        # Each kink around this one takes the side that holds it, if only one does.
        path = [(steps[other].inputs[0] in holders) - (steps[other].inputs[-1] in holders) for other in places]
        for switch, side in ((1, steps[at].inputs[0]), (-1, steps[at].inputs[-1])):
            if steps[side].kind != steps[at].kind:  # The inner links of min(a, b, c) are no sides of their own.
                found.append([switch if other == at else way for other, way in zip(places, path, strict=True)])
    return np.array(found, float).T
