"""One limit state by any method, or by all of them, as a table."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from calibration.arrays import Array
from calibration.disk import PathLike
from calibration.errors import InputError
from calibration.probability.normal import pf_of
from calibration.progress import Progress, part, silent
from calibration.reliability.design_points.form import DesignPoints, sensitivities
from calibration.reliability.design_points.nlp import nlp
from calibration.reliability.design_points.sorm import sorm_beta
from calibration.reliability.design_points.survey import survey
from calibration.reliability.estimate import Estimate, Settings, from_beta
from calibration.reliability.integration import integration
from calibration.reliability.limit_state import LimitState
from calibration.reliability.mvfosm import mvfosm
from calibration.reliability.sampling.auto import auto
from calibration.reliability.sampling.certainty import proven
from calibration.reliability.sampling.importance import importance
from calibration.reliability.sampling.monte_carlo import monte_carlo
from calibration.reliability.sampling.subset import subset
from calibration.spelling import choose
from calibration.status import NOT_APPLICABLE
from calibration.study.files.documents import load
from calibration.study.problem import Problem


def _form(state: LimitState, settings: Settings) -> Estimate:
    return survey(state).estimate()


def _sorm(state: LimitState, settings: Settings) -> Estimate:
    first = _form(state, settings)
    if first.point is None:
        return first
    (beta,) = sorm_beta(state, first.point)
    if np.isnan(beta):
        return Estimate(NOT_APPLICABLE, note="The limit state curves too strongly for the second-order formula.")
    return from_beta(beta, first.note)


METHODS: dict[str, Callable[[LimitState, Settings], Estimate]] = {
    "auto": auto,
    "mvfosm": mvfosm,
    "form": _form,
    "nlp": nlp,
    "sorm": _sorm,
    "integration": integration,
    "monte-carlo": monte_carlo,
    "importance": importance,
    "subset": subset,
}
_BY_A_TANGENT = ("mvfosm", "form", "nlp", "sorm")
_JUMPS = Estimate(NOT_APPLICABLE, note="An `if` compares a random value, so g may jump. Use integration or auto.")
_COLUMNS = ("beta", "pf", "pf_low", "pf_high", "samples", "status", "note")


def failure_probability(
    problem: Problem | PathLike,
    method: str = "auto",
    *,
    seed: int = 0,
    precision: float = 0.05,
    samples: int | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """β and P_f of a limit state.

    Parameters
    ----------
    problem
        A problem, its file, or the name of an example.
    method
        One of docs/reliability.md, or "all".
    seed
        Of the simulations.
    precision
        A simulation stops when its 95 % interval is within this share of P_f.
    samples
        The most that one simulation may draw.
    progress
        Called with the share of the work that is done.

    Returns
    -------
    DataFrame
        A row for each method.
    """
    problem = load(Problem, problem)
    return compare(
        LimitState(problem.joint, problem.function(), problem.constants),
        method,
        Settings(seed, precision, samples, progress),
    )


def compare(state: LimitState, method: str, settings: Settings) -> pd.DataFrame:
    """The table of `failure_probability`."""
    method = choose("method", method, [*METHODS, "all"])
    if np.isnan(state.value(np.zeros((state.dimension, 1)))).any():
        raise InputError(
            "is undefined at the medians of the variables; check its roots, logs and divisions.", "limit_state"
        )
    names = list(METHODS) if method == "all" else [method]
    rows, certain = [], proven(state)
    for index, name in enumerate(names):
        own = replace(settings, progress=part(settings.progress, index, len(names)))
        estimate = _JUMPS if name in _BY_A_TANGENT and state.jumps else METHODS[name](state, own)
        if certain and estimate.ok and name not in ("auto", "mvfosm"):  # It saw a variable round to its end.
            estimate = Estimate(NOT_APPLICABLE, note=certain.note)
        row = {"method": name} | {column: getattr(estimate, column) for column in _COLUMNS}
        if estimate.point is not None:
            row |= {column: values[0] for column, values in point_columns(state, estimate.point).items()}
        rows.append(row)
    return pd.DataFrame(rows)


def point_columns(state: LimitState, points: DesignPoints) -> dict[str, Array]:
    """The bounds on P_f that hold if the safe set is convex, and each variable's α, design value and factor."""
    beta = np.where(points.beta > 0, points.beta, np.nan)
    columns = {"pf_convex_low": pf_of(beta), "pf_convex_high": special.chdtrc(state.dimension, beta**2)}
    alphas = dict(zip(state.joint.random, sensitivities(state, points.u), strict=True))
    empty = np.where(points.converged, 0.0, np.nan)
    with np.errstate(all="ignore"):
        for name, value in state.joint.from_normal(points.u).items():
            marginal = state.joint.marginals[name]
            is_factor = np.isfinite(marginal.mean) & (
                np.abs(marginal.mean) > 1e-12 * np.nan_to_num(marginal.std, posinf=0)
            )
            mean = np.where(is_factor, marginal.mean, np.nan)
            columns[f"alpha_{name}"] = alphas.get(name, 0.0) + empty
            columns[f"design_{name}"] = value + empty
            columns[f"factor_{name}_mean"] = value / mean + empty
    return columns
