"""Changing one key of a study's `[fit]`, together with the keys that must follow it."""

from collections.abc import Sequence
from typing import Any

from calibration.codes.fit import with_fit
from calibration.errors import located
from calibration.study.sections.code import Fit
from calibration.study.sections.sweep import USUAL_COST_RATIO
from calibration.study.study import Study


def with_free_factors(study: Study, free: Sequence[str], earlier: Fit | None = None) -> Study:
    """Without any, the study has no fit. One that gets a fit again takes the other keys of `earlier`."""
    if not free:
        return study.replace(fit=None)
    settings = study.fit or earlier
    if not settings:
        return with_fit(study, {"free": free, "target_beta": "current"})
    bounds = {name: ends for name, ends in settings.bounds.items() if name in free}
    with located("fit"):
        settings = settings.replace(free=free, bounds=bounds)
    return study.replace(fit=settings)


def with_fit_setting(study: Study, key: str, value: Any) -> Study:
    """The objective "cost" needs a g/k. The others need a target, which is today's mean β until one is given."""
    changes = {key: value}
    leaves_cost = key == "objective" and study.fit and study.fit.objective == "cost"
    if key == "objective" and value == "cost":
        changes["cost_ratio"] = USUAL_COST_RATIO
    elif leaves_cost or (key == "target_beta" and value is None):
        changes["target_beta"] = "current"
    return with_fit(study, changes)
