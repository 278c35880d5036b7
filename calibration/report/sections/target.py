"""The target and the floor in words, each with its period, and the reason for the target."""

import numpy as np

from calibration.codes.fit import common_target
from calibration.codes.fitting.objectives import in_study_period
from calibration.export.sweep_aim import is_target_given
from calibration.notices.review import STALE_REASON
from calibration.report.results import Results
from calibration.report.words import beta_text, years
from calibration.study.study import Study
from calibration.warned import warnings_of


def of_fit(results: Results) -> str:
    """What the fit aims at, as the end of a sentence that begins "The target is"."""
    study, settings = results.study, results.study.fit
    assert settings
    if settings.cost_ratio is not None:
        aim = f"the least expected cost, at g/k = {settings.cost_ratio:g} in {years(study.beta_period)}"
    elif isinstance(settings.target_beta, dict):
        kinds = results.rule.kinds_in_use if results.rule else []
        aim = "; ".join(
            f"for {results.study.text_of(kind)}, {_target(results, settings.target_beta[kind], kind)}" for kind in kinds
        )
    else:
        aim = _target(results, settings.target_beta, None)
    if settings.beta_min is None:
        return f"{aim}."
    return f"{aim}. No situation may fall below the floor of {_in_periods(study, settings.beta_min)}."


def _target(results: Results, given: float | str | None, kind: str | None) -> str:
    if isinstance(given, float | int):
        return _in_periods(results.study, given)
    assert results.rule and results.fitted
    today = common_target(results.rule, results.fitted, kind)
    return f"today's mean β, {beta_text(np.nan if today is None else today)} in {years(results.study.beta_period)}"


def _in_periods(study: Study, beta: float) -> str:
    """A β of the fit's settings in the period that it was given for, and in the study's if that is another."""
    assert study.fit
    period = study.fit.target_period or study.beta_period
    given = f"β = {float(beta)} in {years(period)}"
    if period == study.beta_period:
        return given
    converted, _ = in_study_period(study, beta, period)
    return f"{given}, which is {beta_text(converted)} in {years(study.beta_period)}"


def of_sweep(results: Results) -> str:
    """The same for a draft from the sweep, whose target may differ from row to row."""
    study, table = results.study, results.drafted
    assert study.sweep and table is not None
    low, high = beta_text(table["beta_target"].min()), beta_text(table["beta_target"].max())
    aim = f"β = {low}" if low == high else f"β = {low} to {high}"
    if table["beta_target"].isna().all():
        return f"the β of least expected cost at g/k = {table['cost_ratio'].iloc[0]:g}, which was not found."
    floor = study.sweep.beta_min if _is_by_cost(results) else None
    return f"{aim} in {years(study.reference_period)}" + ("." if floor is None else f", and never below {floor:g}.")


def _is_by_cost(results: Results) -> bool:
    """Whether the sweep's draft has a g/k as its aim."""
    draft = results.study.draft
    if draft and (draft.cost_ratio is not None or draft.target_beta is not None):
        return draft.cost_ratio is not None
    return bool(results.swept and not is_target_given(results.swept.case))


def reason(results: Results) -> str:
    """The study's own words, after what follows from the kind of target."""
    study = results.study
    implied = ""
    if results.is_from_fit and study.fit:
        if study.fit.cost_ratio is not None:
            implied = "It balances the cost of material against the expected cost of failure."
        elif study.fit.target_beta == "current":
            implied = "It keeps the level of safety that today's code gives."
    elif results.drafted is not None and _is_by_cost(results):
        ratio = results.drafted["cost_ratio"].iloc[0]
        implied = (
            f"It gives the least expected cost at a ratio g/k = {ratio:g} of the cost of failure to that of safety."
        )
    own = study.report.target_reason if study.report else ""
    if own and not results.has_proposal:  # Without a proposal there is no review, which alone tells a stale reason.
        return implied
    if _is_stale(results):
        own = "The study's reason was written for another target, and is left out."
    return " ".join(filter(None, [implied, own])) or "The study gives no reason for this target."


def _is_stale(results: Results) -> bool:
    """Whether that stop is accepted or not."""
    notices = () if results.drafted is None else warnings_of(results.drafted)
    return any(notice.values.get("stop", notice).kind == STALE_REASON for notice in notices)
