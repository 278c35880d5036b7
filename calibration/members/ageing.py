"""Members that age, or are known to have survived, as histories of their years."""

from dataclasses import replace
from functools import partial, reduce

import numpy as np

from calibration.arrays import Array
from calibration.formula.compose import Composer
from calibration.formula.expressions import Expression
from calibration.members.branches import Branch
from calibration.members.points import mode_points
from calibration.reliability.design_points.points import Points
from calibration.reliability.design_points.search import ROUGHLY, Thoroughness
from calibration.reliability.histories.history import AGE, History
from calibration.reliability.histories.integral import Asked, Lifetimes, over_the_years
from calibration.reliability.lines.across import Effort

_STAGES = np.linspace(0, 1, 4)  # Design points are found in the years T^stage of the period.


def lifetimes(branch: Branch, asked: Asked, effort: Effort, thoroughness: Thoroughness) -> Lifetimes:
    """For a branch of yearly patterns, with its sizes."""
    pattern = branch.patterns[0]
    years = pattern.parts.study.years
    life = np.broadcast_to(branch.state.parameters[AGE], branch.state.cases).astype(int)
    periods = {symbol: period for symbol, period in pattern.periods if period < life.max()}
    history = History(branch.state, pattern.modes, pattern.survived, periods, life - years, years)
    return over_the_years(history, _centres(branch, history, thoroughness._replace(tolerance=ROUGHLY)), asked, effort)


def _centres(branch: Branch, history: History, thoroughness: Thoroughness) -> Points:
    """Of failure in some single years, with and without the `survived` conditions; and of an unlikely survival."""
    ages = any(AGE in mode.names for mode in history.modes)
    years = np.unique(np.round(history.years**_STAGES)) if ages else np.array([history.years])
    found = [_points_of(branch, history.modes, history.past + years[:, None], thoroughness)]
    if history.survived:
        wedges = tuple(_after_surviving(mode, history.survived) for mode in history.modes)
        found.append(_points_of(branch, wedges, history.past + years[:, None], thoroughness))
        for condition in history.survived:
            points = _points_of(branch, (condition,), history.past[None], thoroughness)
            is_unlikely = replace(branch.state, function=condition).side()[points.cases] < 0
            found.append(points.take(np.flatnonzero(is_unlikely)))
    return Points.joined(found, branch.state.dimension)


def _after_surviving(mode: Expression, survived: tuple[Expression, ...]) -> Expression:
    composer = Composer()
    failures = [composer.apply("negative", composer.inserted(condition)) for condition in survived]
    return reduce(partial(composer.apply, "max"), failures, composer.inserted(mode)).expression()


def _points_of(branch: Branch, modes: tuple[Expression, ...], ages: Array, thoroughness: Thoroughness) -> Points:
    """`ages` are (any count, cases)."""
    cases = np.tile(np.arange(branch.state.cases), len(ages))
    tiled = branch.take(cases)
    patterns = [replace(pattern, modes=modes) for pattern in branch.patterns]
    state = replace(tiled.state, function=modes[0]).setting(AGE, ages.ravel().astype(float))
    found = mode_points(replace(tiled, patterns=patterns, state=state), thoroughness)
    points = Points.joined([mode.centres for mode in found.modes], state.dimension)
    return Points(cases[points.cases], points.points)
