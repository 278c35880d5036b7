"""β year by year, and the years that are left until a target is passed."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from calibration import limits
from calibration.arrays import Array
from calibration.codes.fitting.objectives import in_study_period
from calibration.codes.remarks import about, on_results
from calibration.codes.rule import Rule
from calibration.errors import InputError
from calibration.members.ageing import lifetimes
from calibration.members.methods import method_of
from calibration.members.outcome import Betas
from calibration.notices import code as on_code
from calibration.notices import time as say
from calibration.notices.notice import Notice
from calibration.progress import Progress, silent
from calibration.reliability.histories.integral import HIGHEST, Asked, Lifetimes
from calibration.reliability.integration import EXACT_WITHIN
from calibration.status import IMPRECISE, NO_DESIGN, NO_FAILURE, OK, UNDEFINED
from calibration.study.files.studies import StudyLike, opened
from calibration.study.study import Study

END_OF_PERIOD = "end of the reference period"


@dataclass(frozen=True)
class Lifetime:
    """What `lifetime` gives.

    Attributes
    ----------
    years : DataFrame
        A row for each situation and year, with `beta_cumulative` since the start of the reference period, and
        `beta_annual` of that year for a member that has stood until then.
    left : DataFrame
        With a target, the `years_left` of each situation. Otherwise it is empty.
    warnings : tuple of str
    """

    years: pd.DataFrame
    left: pd.DataFrame
    warnings: tuple[Notice, ...]

    def to_frame(self) -> pd.DataFrame:
        return self.years


def lifetime(
    study: StudyLike,
    target_beta: float | None = None,
    *,
    factors: dict[str, float] | None = None,
    progress: Progress = silent,
) -> Lifetime:
    """β in each year of the reference period, under today's factors.

    Parameters
    ----------
    study
        A study, its file, or the name of an example. Each variable load needs a `period`.
    target_beta
        For the years that are left. It is compared with the annual β if the study's `beta_of` is "worst-year", and
        otherwise with the cumulative one.
    factors
        Values that replace some of today's factors.
    progress
        Called with the share of the work that is done.

    Returns
    -------
    Lifetime
        The tables `years` and `left`, and the `warnings`.
    """
    with opened(study) as study:
        rule = Rule.of(_by_years(study))
        limits.check_limit(len(rule) * study.years, limits.LIFETIME_ROWS, "situations times years")
        if target_beta is not None:
            in_study_period(study, target_beta, None)
        values = rule.factors(factors)
        design = rule.design(values)
        found = _solved(rule, design.size, progress)
        # Each year has a status of its own, so these remarks are on the rest.
        betas = replace(Betas.unsolved(1, design.size), survival=found.survival)
        betas.by_layer[0] = np.minimum(found.beta[study.years - 1], HIGHEST)
        remarks = on_results(rule, values, design, betas)
    status = _statuses(found, design.size)
    left = pd.DataFrame() if target_beta is None else _years_left(rule, found, status, target_beta)
    remarks += _on_years(rule, status)
    remarks += [say.YEARS_NOT_PASSED()] if len(left) and (left["held_by"] != "").any() else []
    return Lifetime(_by_year(rule, found, status), left, (*rule.warnings(), *remarks))


def _by_years(study: Study) -> Study:
    """A study without time is one of new members."""
    if not study.code:
        raise InputError("this section is missing; add it, with the combinations and today's factors.", "code")
    return study if study.is_ageing else study.replace(code=study.code.replace(survived_years=0))


def _solved(rule: Rule, size: Array, progress: Progress) -> Lifetimes:
    method, count = method_of("integration", len(rule)), len(rule)
    found = Lifetimes.unknown(2 * rule.study.years, count)
    solve = partial(lifetimes, asked=Asked.EACH_YEAR, effort=method.effort, thoroughness=method.thoroughness)
    for rows, part in rule.members.by_history(size, solve, progress):
        found.put(rows, part)
    return found


def _statuses(found: Lifetimes, size: Array) -> Array:
    """Of each of `found.beta`."""
    reasons = [np.isnan(size), found.undefined, found.beta == np.inf, ~(found.error <= EXACT_WITHIN)]
    return np.select(np.broadcast_arrays(*reasons), [NO_DESIGN, UNDEFINED, NO_FAILURE, IMPRECISE], OK)


def _by_year(rule: Rule, found: Lifetimes, status: Array) -> pd.DataFrame:
    years = rule.study.years

    def halves(values: Array) -> Array:
        """The cumulative and the annual ones, situation by situation."""
        return values.reshape(2, years, -1).transpose(0, 2, 1).reshape(2, -1)

    beta, error = (halves(np.where(status == OK, values, np.nan)) for values in (found.beta, found.error))
    past, of_cumulative, of_annual = np.repeat(rule.members.values.life - years, years).astype(int), *halves(status)
    return pd.DataFrame(
        {
            "situation": np.repeat(rule.rows + 1, years),
            "year": past + np.tile(np.arange(1, years + 1), len(rule)),
            "beta_cumulative": beta[0],
            "beta_annual": beta[1],
            "beta_error": np.fmax(*error),
            "survived_years": past,
            "status": np.where(of_cumulative == OK, of_annual, of_cumulative),
        }
    )


def _years_left(rule: Rule, found: Lifetimes, status: Array, target: float) -> pd.DataFrame:
    """The whole years before the first whose β is below the target. A rough β counts if it is clear of the target."""
    years, is_annual = rule.study.years, rule.study.is_annual
    half = slice(years, None) if is_annual else slice(years)
    beta, error, status = found.beta[half], found.error[half], status[half]
    is_known = np.isin(status, (OK, NO_FAILURE)) | ((status == IMPRECISE) & (np.abs(beta - target) > error))
    ends = ~is_known | (beta < target)
    first, is_passed, everyone = ends.argmax(axis=0), ends.any(axis=0), np.arange(len(rule))
    own = np.where(is_known[first, everyone], OK, status[first, everyone])
    table = {
        "situation": rule.rows + 1,
        "survived_years": (rule.members.values.life - years).astype(int),
        "beta_target": target,
        "compared_with": "beta_annual" if is_annual else "beta_cumulative",
        "years_left": np.where(own == OK, np.where(is_passed, first, years), np.nan),
        "held_by": np.where(is_passed, "", END_OF_PERIOD),
        "status": own,
    }
    return pd.DataFrame(table)


def _on_years(rule: Rule, status: Array) -> list[Notice]:
    kinds = {UNDEFINED: on_code.UNDEFINED, IMPRECISE: on_code.IMPRECISE, NO_FAILURE: say.NO_FAILURE_IN_TIME}
    values = {"within": EXACT_WITHIN, "highest": HIGHEST}
    return [
        notice.within("In some years")
        for word, kind in kinds.items()
        for notice in about(rule, (status == word).any(axis=0), kind, lambda _: values)
    ]
