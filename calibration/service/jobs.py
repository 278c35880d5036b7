"""The work of each command on a study, for the command line and the routes alike.

A job's keyword arguments are the command's options, and anyone who reaches the server may set them: none may name a
file. Each job imports what it computes with only when it runs.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from calibration.errors import InputError
from calibration.export.bundle import Bundle
from calibration.export.results import bundle_of
from calibration.progress import Progress
from calibration.study.sections.sweep import Range
from calibration.study.study import Study


class Done(NamedTuple):
    """A finished job."""

    study: Study
    """With the changes that the options made."""
    result: Any
    """As the Python function gives it."""
    bundle: Bundle


def sweep(study: Study, progress: Progress, *, solver: str = "auto", no_beta_achieved: bool = False) -> Done:
    from calibration.optimum.sweep import sweep, with_sweep

    study = with_sweep(study, {"beta_achieved": False} if no_beta_achieved and study.sweep else {})
    table = sweep(study, solver=solver, progress=progress)
    return Done(study, table, bundle_of(table, study, solver=solver))


def assess(
    study: Study,
    progress: Progress,
    *,
    method: str = "form",
    by: list[str] | None = None,
    table: str = "situations",
    seed: int = 0,
) -> Done:
    from calibration.codes.assess import assess
    from calibration.members.methods import METHODS

    if seed < 0:
        raise InputError("must be a whole number from 0 up.", "seed")
    result = assess(study, method, by=by or None, seed=seed, progress=progress)
    return Done(study, result, bundle_of(result, study, table, method=study.method_for(method, METHODS), seed=seed))


def fit(study: Study, progress: Progress, *, table: str = "factors", method: str | None = None) -> Done:
    from calibration.codes.fit import fit, with_method

    study = with_method(study, method)
    result = fit(study, progress=progress)
    return Done(study, result, bundle_of(result, study, table))


def draft(
    study: Study,
    progress: Progress,
    *,
    origin: str | None = None,
    step: float | None = None,
    transform: str | None = None,
    cost_ratio: float | None = None,
    target_beta: float | None = None,
    method: str | None = None,
) -> Done:
    from calibration.codes.draft import draft, with_draft
    from calibration.codes.fit import with_method

    changes = {
        "origin": origin,
        "step": step,
        "transform": transform,
        "cost_ratio": cost_ratio,
        "target_beta": target_beta,
    }
    study = with_draft(with_method(study, method), {key: value for key, value in changes.items() if value is not None})
    table = draft(study, method=method, progress=progress)
    return Done(study, table, bundle_of(table, study))


def sensitivity(
    study: Study,
    progress: Progress,
    *,
    vary: str | None = None,
    start: float | None = None,
    stop: float | None = None,
    count: int = 5,
    change: float = 0.1,
    method: str | None = None,
) -> Done:
    from calibration.codes.varying.sensitivity import rank_inputs, sensitivity

    if vary and start is not None and stop is not None:
        values = Range(start=start, stop=stop, count=count).values()
        table = sensitivity(study, vary, values, method=method, progress=progress)
    elif vary is None and start is None and stop is None:
        table = rank_inputs(study, change, method=method, progress=progress)
    else:
        raise InputError("--vary, --start and --stop go together.")
    return Done(study, table, bundle_of(table, study, change=None if vary else change, method=method))


def size(
    study: Study,
    progress: Progress,
    *,
    target_beta: float | None = None,
    cost_ratio: float | None = None,
    method: str | None = None,
    target_period: float | None = None,
) -> Done:
    from calibration.codes.size import size

    if (target_beta is None) == (cost_ratio is None):
        raise InputError("give either --target-beta or --cost-ratio.")
    table = size(
        study, target_beta, cost_ratio=cost_ratio, method=method, target_period=target_period, progress=progress
    )
    bundle = bundle_of(table, study, target_beta=target_beta, cost_ratio=cost_ratio, method=table["method"].iloc[0])
    return Done(study, table, bundle)


def design_point(
    study: Study, progress: Progress, *, target_beta: float, situation: int = 1, target_period: float | None = None
) -> Done:
    from calibration.codes.design_point import design_point_factors

    table = design_point_factors(study, target_beta, situation, target_period=target_period)
    return Done(study, table, bundle_of(table, study, situation=situation))


def vary(
    study: Study, progress: Progress, *, job: str | None = None, table: str | None = None, method: str | None = None
) -> Done:
    from calibration.codes.varying.vary import job_for, vary

    job = job_for(study, job)
    result = vary(study, job, table=table, method=method, progress=progress)
    return Done(study, result, bundle_of(result, study, job=job, table=table, method=method))


TABLE_JOBS: dict[str, Callable[..., Done]] = {
    "sweep": sweep,
    "assess": assess,
    "fit": fit,
    "draft": draft,
    "sensitivity": sensitivity,
    "size": size,
    "design-point": design_point,
    "vary": vary,
}
