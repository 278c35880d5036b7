"""The scatter of a model's responses, by any method or by all."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from calibration import limits
from calibration.arrays import Array
from calibration.disk import PathLike
from calibration.errors import InputError, check_positive
from calibration.evidence.models.density import density, density_table
from calibration.evidence.models.outside import POINT, Results, read_results
from calibration.evidence.models.plan import Moments, NotApplicable, Plan, no_moments
from calibration.evidence.models.point_checks import checked_by_reference, checked_by_stand_in, reference_plan
from calibration.evidence.models.point_estimates import rosenblueth, rosenblueth_2n_plus_1, zhou_nowak
from calibration.evidence.models.sampling import latin_hypercube, monte_carlo
from calibration.notices import evidence as say
from calibration.notices.notice import Notice
from calibration.probability.dependence import Joint
from calibration.progress import Progress, part, silent
from calibration.spelling import choose
from calibration.status import NOT_APPLICABLE
from calibration.study.files.documents import load
from calibration.study.model import Model
from calibration.tables.table_files import Data
from calibration.warned import with_warnings

Method = Callable[[Joint, int | None, int], Plan]
_POINT_ESTIMATES: dict[str, Method] = {
    "rosenblueth": rosenblueth,
    "rosenblueth-2n+1": rosenblueth_2n_plus_1,
    "zhou-nowak": zhou_nowak,
}
METHODS: dict[str, Method] = {
    **_POINT_ESTIMATES,
    "density": density,
    "monte-carlo": monte_carlo,
    "latin-hypercube": latin_hypercube,
}
_COSTLY_SAMPLES = 1000  # For a model that is not an expression, where a run may take minutes.
_MOST_WARNINGS = 3  # Of each method. The rest are in the column `note`.


def _plan(model: Model, method: str, samples: int | None, seed: int, outside: bool) -> Plan:
    if samples is not None:
        limits.check_limit(samples, limits.MODEL_RUNS, "runs of the model")
        if samples < 2:
            raise InputError("must be at least 2.", "samples")
    check_positive(seed=seed, zero_allowed=True)
    if method != "density" and (outside or callable(model.response)):
        samples = samples or _COSTLY_SAMPLES
    return METHODS[method](model.joint, samples, seed)


def _single_plan(model: Model, method: str, samples: int | None, seed: int, outside: bool) -> Plan:
    try:
        return _plan(model, choose("method", method, METHODS), samples, seed, outside)
    except NotApplicable as reason:
        raise InputError(f"{method} does not apply. {reason}") from None


def _run(model: Model, plan: Plan, results: Data | None, progress: Progress) -> Results:
    if results is not None:
        return read_results(results, plan, model.joint)
    function = model.function()
    if function is None:
        raise InputError("has no `response`; give one, or a Python function, or the results of an outside program.")
    limits.check_limit(
        plan.runs * len(model.responses), limits.MODEL_VALUES, "values of responses", "Use fewer samples."
    )
    responses: dict[str, Array] = {}
    # A function may be slow, so it reports its progress in 50 steps.
    size = max(10, plan.runs // 50) if callable(model.response) else 20_000
    for first in range(0, plan.runs, size):
        at = slice(first, first + size)
        points = {name: np.broadcast_to(values, plan.runs)[at] for name, values in plan.points.items()}
        for name, values in function(points).items():
            if name not in responses:
                responses[name] = np.full(plan.runs, np.nan)
            responses[name][at] = values
        progress(min(1.0, (first + size) / plan.runs))
    return Results(responses)


def _moments(model: Model, method: str, plan: Plan, results: Results, outside: bool) -> dict[str, Moments]:
    """Those of each response. A point estimate is checked, by the model itself where that is cheap."""
    found = {name: plan.moments(values) for name, values in results.responses.items()}
    if method not in _POINT_ESTIMATES:
        return found
    reference = reference_plan(model.joint, len(found))
    if outside or callable(model.response):
        return {
            name: checked_by_stand_in(name, found[name], values, model.joint, plan, reference)
            for name, values in results.responses.items()
        }
    return {
        name: checked_by_reference(name, found[name], reference.moments(values))
        for name, values in _run(model, reference, None, silent).responses.items()
    }


def _warnings(method: str, found: Mapping[str, Moments]) -> list[Notice]:
    warnings = list(dict.fromkeys(warning for moments in found.values() for warning in moments.warnings))
    if len(warnings) > _MOST_WARNINGS + 1:
        warnings[_MOST_WARNINGS:] = [say.MORE_NOTES(count=len(warnings) - _MOST_WARNINGS)]
    return [warning.within(method) for warning in warnings]


def propagate(
    model: Model | PathLike,
    method: str = "monte-carlo",
    *,
    samples: int | None = None,
    seed: int = 0,
    results: Data | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """The mean, the standard deviation and the COV of each response of a model.

    Parameters
    ----------
    model
        A `Model`, its file, or the name of an example.
    method
        "rosenblueth", "rosenblueth-2n+1", "zhou-nowak", "density", "monte-carlo", "latin-hypercube", or "all".
    samples
        The number of runs of the sampling and density methods.
    seed
        Of the sampling methods.
    results
        The table of `sample_points`, with a column added for each response of an outside program.
    progress
        Is called with the share of the work that is done.

    Returns
    -------
    DataFrame
        A row for each method and response, with `mean`, `std`, `cov` and the number of runs, `evaluations`.
        Warnings, as of a point estimate that is far off, are in `note` and in `attrs["warnings"]`.
    """
    model = load(Model, model)
    method = choose("method", method, [*METHODS, "all"] if results is None else list(METHODS))
    names = list(METHODS) if method == "all" else [method]
    outside = results is not None
    rows = []
    warnings: list[Notice] = []
    for index, name in enumerate(names):
        try:
            plan = _plan(model, name, samples, seed, outside)
        except NotApplicable as refusal:
            refused = no_moments(NOT_APPLICABLE, refusal.reason)
            runs, found = 0, dict.fromkeys(model.responses or ["response"], refused)
        else:
            computed = _run(model, plan, results, part(progress, index, len(names)))
            warnings += computed.warnings
            with np.errstate(all="ignore"):
                runs, found = plan.runs, _moments(model, name, plan, computed, outside)
        warnings += _warnings(name, found)
        for response, m in found.items():
            cov = m.std / abs(m.mean) if abs(m.mean) > 1e-9 * m.std else np.nan
            note = " ".join([*m.warnings, m.accuracy]).strip()
            rows.append((name, response, m.mean, m.std, cov, runs, m.status, note))
    columns = ["method", "response", "mean", "std", "cov", "evaluations", "status", "note"]
    return with_warnings(pd.DataFrame(rows, columns=columns), warnings)


def sample_points(model: Model | PathLike, method: str, *, samples: int | None = None, seed: int = 0) -> pd.DataFrame:
    """The points at which to run an outside program.

    Parameters
    ----------
    model, method, samples, seed
        As for `propagate`, which must then be given the same.

    Returns
    -------
    DataFrame
        A row for each `point`, numbered from 1, with a column for each variable.
    """
    model = load(Model, model)
    if POINT in model.variables:
        raise InputError("this name is kept for the number of each point; rename the variable.", "variables", POINT)
    plan = _single_plan(model, method, samples, seed, outside=True)
    points = {name: np.broadcast_to(values, plan.runs) for name, values in plan.points.items()}
    return pd.DataFrame({POINT: np.arange(1, plan.runs + 1), **points})


def response_density(
    model: Model | PathLike, *, samples: int | None = None, results: Data | None = None, progress: Progress = silent
) -> pd.DataFrame:
    """The density and the distribution function of each response, by the method "density".

    Parameters
    ----------
    model, samples, results, progress
        As for `propagate`.

    Returns
    -------
    DataFrame
        For each `response`, its `density` and its `cumulative` probability at 200 `value`s across its range.
    """
    model = load(Model, model)
    computed = _run(model, _single_plan(model, "density", samples, 0, results is not None), results, progress)
    with np.errstate(all="ignore"):
        tables = {name: density_table(model.joint.dimension, values) for name, values in computed.responses.items()}
    table = pd.concat(tables, names=["response", None]).reset_index(level=0).reset_index(drop=True)
    return with_warnings(table, computed.warnings)
