"""A table of cases of one problem: columns that replace its definitions and statistics."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from calibration.arrays import Array
from calibration.errors import InputError, located
from calibration.probability.dependence import Joint
from calibration.probability.distributions import distribution
from calibration.spelling import unknown as unknown_word
from calibration.study.problem import Problem
from calibration.study.sections.base import plausible_cov
from calibration.study.sections.variables import Variable

Cases: TypeAlias = Mapping[str, ArrayLike] | pd.DataFrame


def case_columns(cases: Cases) -> dict[str, Array]:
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


def joint_of_cases(problem: Problem, columns: Mapping[str, Array]) -> Joint:
    """The problem's variables, with the statistics that the columns give each case."""
    variables = {name: v for name, v in problem.variables.items() if isinstance(v, Variable) and v.scale is None}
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
                marginals[name] = distribution(
                    variable.distribution, mean, std, variable.lower, variable.upper, variable.origin
                )
    joint = Joint.of(marginals, {c.between: c.rho for c in problem.correlations})
    if not joint.dimension:
        raise InputError("leave no variable random.", "cases")
    return joint


def _mean_and_std(variable: Variable, given: dict[str, Any]) -> tuple[Any, Any]:
    if "std" in given and "cov" in given:
        raise InputError("give `std` or `cov`, not both.")
    mean, cov = given.get("mean", variable.mean), given.get("cov", variable.cov)
    if "std" in given or cov is None or mean is None:
        return mean, given.get("std", variable.std)
    plausible_cov(np.min(cov))
    plausible_cov(np.max(cov))
    return mean, cov * np.abs(mean)
