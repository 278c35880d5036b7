"""The reliability that a code's factors give, situation by situation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.check import APPROXIMATE, Check
from calibration.codes.remarks import checks_of, held_by, on_results, on_slopes
from calibration.codes.rule import Rule
from calibration.codes.slopes import slopes
from calibration.codes.summary import beta_statistics, weighted_means
from calibration.errors import check_positive
from calibration.members.kind import Design, Kind
from calibration.members.methods import METHODS
from calibration.members.outcome import Betas, Details
from calibration.notices.notice import Notice
from calibration.optimum.cells import separated_load_factor
from calibration.optimum.choice import usual_alpha_s
from calibration.optimum.costs import implied_ratio
from calibration.probability.normal import log_density, pf_of
from calibration.progress import Progress, silent
from calibration.status import NOT_CONVERGED, OK
from calibration.study.files.studies import StudyLike, opened
from calibration.study.sections.base import as_list
from calibration.study.sections.sweep import USUAL_ALPHA_S
from calibration.tables.table import Table


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """`situations` in input order; `summary` overall and by label; `check` of some situations by a better method."""

    situations: pd.DataFrame
    summary: pd.DataFrame
    check: pd.DataFrame
    warnings: tuple[Notice, ...]

    def to_frame(self) -> pd.DataFrame:
        return self.situations


def assess(
    study: StudyLike,
    method: str = "form",
    *,
    factors: Mapping[str, float] | None = None,
    by: Sequence[str] | str | None = None,
    check: bool = True,
    seed: int = 0,
    progress: Progress = silent,
) -> Assessment:
    """β of every situation under today's factors.

    Parameters
    ----------
    study
        A study, its file, or the name of an example.
    method
        "form", "sorm", "integration" or "importance". The α's and the leading load are always FORM's.
    factors
        Values that replace some of today's factors.
    by
        The columns to summarise by; without it, the member and the resistance.
    check
        Whether to check FORM or SORM by integration.
    seed
        Of the random lines of "importance".
    progress
        Called with the share of the work that is done.

    Returns
    -------
    Assessment
        The tables `situations`, `summary` and `check`, and the `warnings`.
    """
    check_positive(seed=seed, zero_allowed=True)
    with opened(study) as study:
        rule, method = Rule.of(study), study.method_for(method, METHODS)
        labels, values = _labels(rule, by), rule.factors(factors)
        design = rule.design(values)
        betas, details = rule.members.with_details(design.size, method, seed=seed, progress=progress)
        slope = slopes(rule.members, design.size, betas, details, method, seed)
        checked = betas.beta if check else np.full(len(rule), np.nan)
        exact = Check.of(rule.members, design.size, checked, rule.weights, method)
        results = _results(rule, values, design, betas, details, method)
        if len(exact.rows):
            results["beta_integration"] = exact.exact_by_row(len(rule))
        return Assessment(
            situations=rule.with_results(results),
            summary=_summary(rule, labels, design.size, betas, slope),
            check=_check_table(rule, exact),
            warnings=(
                *rule.warnings(),
                *on_results(rule, values, design, betas),
                *on_slopes(rule, slope),
                *exact.warnings(),
            ),
        )


def _labels(rule: Rule, by: Sequence[str] | str | None) -> list[str]:
    if by is None:
        return rule.situations.kind_columns
    return [Table(dict.fromkeys(rule.table, ()), ()).header(label) for label in as_list(by)]


def _results(
    rule: Rule, factors: Mapping[str, float], design: Design, betas: Betas, details: Details, method: str
) -> dict[str, Any]:
    beta, error = betas.beta, betas.error + 0 * betas.beta
    results: dict[str, Any] = {
        "nominal_resistance": np.where(rule.is_plain, design.size, np.nan),
        "governing_combination": rule.governing_combinations(factors),
        "leading_load": details.leading,
        "beta": beta,
        "pf": pf_of(beta),
    }
    if method == "importance":
        results |= {"pf_low": pf_of(beta + error), "pf_high": pf_of(beta - error)}
    results |= {f"alpha_{role}": alpha for role, alpha in details.alphas_in_order(rule.study).items()}
    results |= {"method": method, "status": betas.status, "size": design.size, "held_by": held_by(rule, design)}
    if rule.study.members:
        results |= {"governing_check": checks_of(rule, design), "governing_mode": details.mode}
    if rule.members.has_history:
        results |= {"survived_years": rule.members.values.past, "survival": betas.survival + 0 * beta}
    return results if method in APPROXIMATE else results | {"beta_error": error}


def _summary(rule: Rule, labels: list[str], size: Array, betas: Betas, slope: Array) -> pd.DataFrame:
    """The statistics of β, and the g/k at which making all the group's members stronger would just not pay.

    There is none where that would not make the group safer, or would cost nothing.
    """
    sweep, beta = rule.study.sweep, betas.beta
    alpha_s = usual_alpha_s(sweep) if sweep and sweep.alpha_s != "exact" else USUAL_ALPHA_S
    a = alpha_s * rule.members.values.load_moments[1]
    with np.errstate(all="ignore"):
        saving = np.exp(log_density(beta)) * slope * size  # The fall in P_f for a unit of ln size.
        implied = {
            "cost_ratio_load_factor": implied_ratio(a * separated_load_factor(beta, a, linear=False), beta) * saving,
            "cost_ratio_safety_factor": size * rule.members.gathered(lambda rows, kind: _price_slope(kind, size[rows])),
        }
    parts = []
    for label in ("", *labels):
        groups, names = pd.factorize(rule.table[label] if label else np.zeros(len(rule)), use_na_sentinel=False)
        table = beta_statistics(betas, rule.weights, groups)
        saved = weighted_means(saving, rule.weights, groups)
        with np.errstate(all="ignore"):
            for column, spending in implied.items():
                ratio = weighted_means(spending, rule.weights, groups) / saved
                has_meaning = (saved > 0) & (ratio > 0) & np.isfinite(ratio)
                table.insert(len(table.columns) - 1, column, np.where(has_meaning, ratio, np.nan))
        table.insert(0, "group", [f"{x:.15g}" if isinstance(x, float) else str(x) for x in names] if label else "")
        table.insert(0, "by", label or "all")
        parts.append(table[table["group"] != ""] if label in rule.situations.kind_columns else table)
    return pd.concat(parts, ignore_index=True)


def _price_slope(kind: Kind, size: Array) -> Array:
    """d price/d size; NaN for a member without a price."""
    step = 1e-6 * (np.abs(size) + kind.size_offset())
    return (kind.price(size + step) - kind.price(size - step)) / (2 * step) if kind.has_price else np.array(np.nan)


def _check_table(rule: Rule, check: Check) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "situation": check.rows + 1,
            **{column: rule.table[column].iloc[check.rows].to_numpy() for column in rule.situations.kind_columns},
            "chosen_as": check.chosen_as,
            f"beta_{check.method}": check.approximate,
            "beta_integration": check.exact,
            "difference": check.difference,
            "status": np.where(np.isnan(check.exact), NOT_CONVERGED, OK),
        }
    )
