"""Today's code on the map of the cost optimum."""

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.rule import Rule
from calibration.optimum.cells import Cells
from calibration.optimum.choice import usual_alpha_s
from calibration.optimum.costs import implied_cost_ratio
from calibration.study.study import Study


def todays_betas(study: Study, resistance: str, ratios: Array) -> Array:
    """At each load ratio, the FORM β of a member that just meets the code."""
    assert study.sweep and study.code
    study.require_no_history("The place of today's code on the sweep")
    settings = study.sweep.replace(resistances=[resistance], load_ratios=ratios)
    rule = Rule.of(study.replace(sweep=settings, code=study.code.replace(situations=None)))
    return rule.members.betas(rule.design(rule.factors()).size).beta


def implied_cost_ratios(study: Study, resistance: str, transform: str, ratios: Array, beta: Array) -> pd.DataFrame:
    """At each load ratio, the g/k for which its β is optimal."""
    assert study.sweep
    settings = study.sweep
    alpha_s = usual_alpha_s(settings)
    with np.errstate(all="ignore"):
        implied = implied_cost_ratio(
            Cells.of(study, resistance, transform, ratios, np.full(len(ratios), alpha_s)), beta
        )
    return pd.DataFrame({"load_ratio": ratios, "beta": beta, "cost_ratio": np.where(beta > 0, implied, np.nan)})
