"""FORM and its inverse on a table of cases of one problem."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from calibration.arrays import Array
from calibration.disk import PathLike
from calibration.errors import InputError
from calibration.probability.normal import pf_of
from calibration.reliability.design_points.form import DesignPoints
from calibration.reliability.design_points.inverse import Unknown, solve_parameter
from calibration.reliability.design_points.search import Thoroughness, search
from calibration.reliability.limit_state import LimitState
from calibration.reliability.methods import point_columns
from calibration.spelling import unknown as unknown_word
from calibration.status import NOT_CONVERGED, OK
from calibration.study.files.documents import load
from calibration.study.problem import Problem
from calibration.study.problem_cases import Cases, case_columns, joint_of_cases
from calibration.threads import in_threads, slices

_CASES_AT_ONCE = 25_000


def form(problem: Problem | PathLike, cases: Cases, *, design_point: bool = False) -> pd.DataFrame:
    """FORM for many cases at once, each at its nearest design point.

    Parameters
    ----------
    problem
        A problem, its file, or the name of an example.
    cases
        Columns of numbers, each named after a definition or a statistic such as "R.mean", "R.std" or "R.cov".
    design_point
        Whether to add the α's, the design values and the mean-based factors.

    Returns
    -------
    DataFrame
        The cases, with `beta`, `pf` and `status`.
    """
    columns = case_columns(cases)
    state = _batch(load(Problem, problem), columns)
    thoroughness = Thoroughness.for_table(state.cases)
    parts = in_threads(
        lambda cases: search(state.take(cases), thoroughness).nearest, slices(state.cases, _CASES_AT_ONCE)
    )
    return _table(state, columns, DesignPoints.joined(list(parts)), design_point)


def inverse_form(
    problem: Problem | PathLike,
    unknown: str,
    target_beta: ArrayLike,
    cases: Cases | None = None,
    *,
    design_point: bool = False,
) -> pd.DataFrame:
    """The value of a definition at which FORM gives a target β.

    Parameters
    ----------
    problem
        A problem, its file, or the name of an example.
    unknown
        A numeric definition. Its own value is the first guess.
    target_beta
        One β, or one for each case.
    cases, design_point
        As for `form`.

    Returns
    -------
    DataFrame
        The cases, with `beta_target`, the value found, `beta`, `pf` and `status`.
    """
    problem = load(Problem, problem)
    if unknown not in problem.constants:
        raise unknown_word("numeric definition", unknown, problem.constants)
    columns = case_columns(
        {unknown: problem.constants[unknown], **dict({} if cases is None else cases), "": target_beta}
    )
    target = columns.pop("")
    state = _batch(problem, columns)
    value, _, points = solve_parameter(state, Unknown(unknown), target, Thoroughness.for_table(state.cases))
    return _table(
        state.setting(unknown, value), {**columns, "beta_target": target, unknown: value}, points, design_point
    )


def _batch(problem: Problem, columns: Mapping[str, Array]) -> LimitState:
    joint = joint_of_cases(problem, columns)
    parameters = {name: values for name, values in columns.items() if name in problem.constants}
    count = len(next(iter(columns.values())))
    state = LimitState(joint, problem.function(list(parameters)), {**problem.constants, **parameters}, count)
    if state.jumps:
        raise InputError("an `if` compares a random value, so g may jump and has no FORM; integrate it.", "limit_state")
    return state


def _table(state: LimitState, columns: Mapping[str, Array], points: DesignPoints, details: bool) -> pd.DataFrame:
    status = pd.Categorical.from_codes(points.converged.astype(np.int8), [NOT_CONVERGED, OK])
    results = {"beta": points.beta, "pf": pf_of(points.beta), "status": status}
    clash = set(columns) & set(results)
    if clash:
        raise InputError(f'"{clash.pop()}" is a column of the results too; rename that definition.', "cases")
    return pd.DataFrame({**columns, **results, **(point_columns(state, points) if details else {})})
