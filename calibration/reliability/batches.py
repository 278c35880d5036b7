"""FORM and its inverse on a table of cases of one problem."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from calibration.arrays import Array
from calibration.disk import PathLike
from calibration.errors import InputError, located
from calibration.probability.dependence import Joint
from calibration.probability.distributions import distribution
from calibration.probability.normal import pf_of
from calibration.reliability.design_points.form import DesignPoints
from calibration.reliability.design_points.inverse import Unknown, solve_parameter
from calibration.reliability.design_points.search import Thoroughness, search
from calibration.reliability.limit_state import LimitState
from calibration.reliability.methods import point_columns
from calibration.spelling import unknown as unknown_word
from calibration.status import NOT_CONVERGED, OK
from calibration.study.documents import load
from calibration.study.problem import Problem
from calibration.study.section import plausible_cov
from calibration.study.variables import Variable
from calibration.threads import in_threads, slices

Cases: TypeAlias = Mapping[str, ArrayLike] | pd.DataFrame
_CASES_AT_ONCE = 25_000


def form(problem: Problem | PathLike, cases: Cases, *, design_point: bool = False) -> pd.DataFrame:
    """FORM for every case at once, each with its own search for the nearest design point and its own status.

    A column of `cases` is a definition, or a statistic such as "R.mean", "R.std" or "R.cov".
    `design_point` adds the α's, the design values and the mean-based factors.
    """
    columns = _columns(cases)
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
    """The value of the definition `unknown` at which FORM gives `target_beta`. Its own value is the first guess."""
    problem = load(Problem, problem)
    if unknown not in problem.constants:
        raise unknown_word("numeric definition", unknown, problem.constants)
    columns = _columns({unknown: problem.constants[unknown], **dict({} if cases is None else cases), "": target_beta})
    target = columns.pop("")
    state = _batch(problem, columns)
    value, _, points = solve_parameter(state, Unknown(unknown), target, Thoroughness.for_table(state.cases))
    return _table(
        state.setting(unknown, value), {**columns, "beta_target": target, unknown: value}, points, design_point
    )


def _columns(cases: Cases) -> dict[str, Array]:
    try:
        arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(cases[name], float)) for name in cases))
    except (TypeError, ValueError):
        raise InputError("must be columns of numbers, all of one length.", "cases") from None
    if not arrays or arrays[0].ndim != 1 or not arrays[0].size:
        raise InputError("needs at least one column, of one dimension, with at least one row.", "cases")
    columns = dict(zip(cases, arrays, strict=True))
    for name, values in columns.items():
        if not np.isfinite(values).all():
            raise InputError(
                "is not a finite number.", "cases", name or "target_beta", int(np.isfinite(values).argmin())
            )
    return columns


def _batch(problem: Problem, columns: Mapping[str, Array]) -> LimitState:
    variables = {name: v for name, v in problem.variables.items() if isinstance(v, Variable) and v.xi is None}
    known = [*problem.constants, *(f"{name}.{key}" for name in variables for key in ("mean", "std", "cov"))]
    for column in columns:
        if column not in known:
            raise unknown_word("column of cases", column, known)
    marginals = dict(problem.joint.marginals)
    for name, variable in variables.items():
        given: dict[str, Any] = {c.split(".")[1]: v for c, v in columns.items() if c.startswith(f"{name}.")}
        if given:
            with located("cases", name):
                mean, std = _mean_and_std(variable, given)
                marginals[name] = distribution(variable.distribution, mean, std, variable.lower, variable.upper)
    joint = Joint.of(marginals, {c.between: c.rho for c in problem.correlations})
    if not joint.dimension:
        raise InputError("leave no variable random.", "cases")
    parameters = {name: values for name, values in columns.items() if name in problem.constants}
    count = len(next(iter(columns.values())))
    return LimitState(joint, problem.function(list(parameters)), {**problem.constants, **parameters}, count)


def _mean_and_std(variable: Variable, given: dict[str, Any]) -> tuple[Any, Any]:
    if "std" in given and "cov" in given:
        raise InputError("give `std` or `cov`, not both.")
    mean, cov = given.get("mean", variable.mean), given.get("cov", variable.cov)
    if "std" in given or cov is None or mean is None:
        return mean, given.get("std", variable.std)
    plausible_cov(np.min(cov))
    plausible_cov(np.max(cov))
    return mean, cov * np.abs(mean)


def _table(state: LimitState, columns: Mapping[str, Array], points: DesignPoints, details: bool) -> pd.DataFrame:
    status = pd.Categorical.from_codes(points.converged.astype(np.int8), [NOT_CONVERGED, OK])
    results = {"beta": points.beta, "pf": pf_of(points.beta), "status": status}
    if clash := set(columns) & set(results):
        raise InputError(f'"{clash.pop()}" is a column of the results too; rename that definition.', "cases")
    return pd.DataFrame({**columns, **results, **(point_columns(state, points) if details else {})})
