"""Curves through one cell, for plotting."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.optimum.cells import Cells
from calibration.optimum.choice import usual_alpha_s
from calibration.optimum.costs import closed_form, cost_parts
from calibration.optimum.sweep import with_sweep
from calibration.status import NO_DESIGN, NOT_CONVERGED, OK
from calibration.study import oversights
from calibration.study.files.studies import StudyLike, opened
from calibration.study.study import Study
from calibration.warned import with_warnings


def cost_curve(
    study: StudyLike,
    load_ratio: float,
    cost_ratio: float,
    *,
    transform: str | None = None,
    resistance: str | None = None,
    betas: ArrayLike | None = None,
    **changes: Any,
) -> pd.DataFrame:
    """The costs against β, for one case.

    Parameters
    ----------
    study : Study, path or str
        A study, its file, or the name of a shipped example.
    load_ratio, cost_ratio : float
        L/D on the sweep's basis, and g/k.
    transform, resistance : str, optional
        By default the first of the study's `[sweep]`, as α_S is.
    betas : array, optional
        By default 0 to 7.
    **changes
        Keys of `[sweep]` to replace.

    Returns
    -------
    DataFrame
        For each `beta`, the `initial_cost`, the expected `failure_cost` and the `total_cost`, over C₀, and a `status`.
    """
    chosen = {key: value for key, value in (("transforms", transform), ("resistances", resistance)) if value}
    with opened(study) as given:
        study = with_sweep(given, {**changes, **chosen, "load_ratios": load_ratio, "cost_ratios": cost_ratio})
    assert study.sweep
    settings = study.sweep
    beta = np.linspace(0, 7, 141) if betas is None else np.ravel(np.asarray(betas, float))
    if not (beta.size and np.all(beta >= 0)):
        raise InputError("must be numbers from 0 up.", "betas")
    alpha_s = usual_alpha_s(settings)
    resistance = (settings.resistances or list(study.resistances))[0]
    cells = Cells.of(
        study, resistance, settings.transforms[0], np.full(len(beta), load_ratio), np.full(len(beta), alpha_s)
    )
    with np.errstate(all="ignore"):
        initial, failure = cost_parts(cells.price_at(beta), beta, np.array(cost_ratio), settings.k)
        status = np.select([beta >= cells.beta_limit, ~np.isfinite(initial)], [NO_DESIGN, NOT_CONVERGED], OK)
    costs = {"initial_cost": initial, "failure_cost": failure, "total_cost": initial + failure}
    shown = {name: np.where(status == OK, cost, np.nan) for name, cost in costs.items()}
    return with_warnings(pd.DataFrame({"beta": beta, **shown, "status": status}), oversights.of_sweep(study))


def beta_by_separation(
    study: Study, resistance: str, transform: str, load_ratio: float, cost_ratio: float, alpha_s: Array
) -> pd.DataFrame:
    """The optimal β of the load-factor cost at each α_S. It has a closed form, so no factors are solved for."""
    study = with_sweep(study, {"cost": "load-factor", "cost_ratios": cost_ratio, "alpha_s": alpha_s})
    cells = Cells.of(study, resistance, transform, np.full(len(alpha_s), load_ratio), alpha_s)
    with np.errstate(all="ignore"):
        beta = closed_form(cells, np.full(len(alpha_s), cost_ratio)).beta
    return pd.DataFrame({"alpha_s": alpha_s, "beta_target": np.where(beta < cells.beta_limit, beta, np.nan)})
