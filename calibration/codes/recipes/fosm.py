"""The closed-form φ of NCHRP Report 507: first order, second moment, with a lognormal resistance and load."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.fitting.objectives import in_study_period
from calibration.codes.recipes.achieved import betas_at, factored_loads, plain_rows
from calibration.codes.recipes.result import Recipe, Step, each_once
from calibration.codes.remarks import about, on_solving
from calibration.codes.rule import Rule
from calibration.codes.summary import beta_statistics, weighted_means
from calibration.errors import InputError
from calibration.members.required import required_sizes
from calibration.notices import recipes as say
from calibration.notices.notice import Notice
from calibration.status import NOT_APPLICABLE, OK
from calibration.study.files.studies import StudyLike, opened
from calibration.study.sections.statistics import HEAVY_TAILS, product_moments
from calibration.study.study import Study

_HIGHEST_COV = 1.0  # Loads stay well below it, unless they are mostly absent.
_RESISTANCE_STEPS = (
    Step("lambda_R", "λ_R", "the bias of the resistance, with its model uncertainty"),
    Step("COV_R", "COV_R", "its COV"),
)
_EFFECT_STEPS = (
    Step("lambda_E", "λ_E", "the bias of `load_effect`, which multiplies Σλ·Q"),
    Step("COV_E", "COV_E", "its COV, which counts in q"),
)
_STEPS = (
    Step("factored_load", "Σγ·Q", "the largest combination, under today's load factors"),
    Step("mean_load", "Σλ·Q", "the mean load effect"),
    Step("r", "r", "1 + COV_R²"),
    Step("q", "q", "1 + ΣCOV_Q², over the loads that act"),
    Step("beta_target", "β_T", "the target"),
    Step("phi_nominal", "φ", "λ_R·Σγ·Q·√(q/r) / (Σλ·Q·exp(β_T·√ln(q·r))), which multiplies the nominal resistance"),
    Step("efficiency", "φ/λ_R", "the share of the mean resistance that a design may use"),
    Step("beta_achieved", "β", "what this φ achieves, with the study's distributions and by its method"),
    Step("phi_nominal_full", "φ full", "the nominal φ that achieves the target there"),
)


def fosm(study: StudyLike, target_beta: float, *, target_period: float | None = None) -> Recipe:
    """The closed-form φ of NCHRP Report 507 for each situation, and what it achieves.

    Of several variable loads each leads in turn, and the least φ is taken.

    Parameters
    ----------
    study
        A study or its file. Its load factors are used as they are today.
    target_beta
        The target.
    target_period
        The years that the target is for, if not the study's reference period.

    Returns
    -------
    Recipe
        Its `results` have `phi_nominal`, the `efficiency` φ/λ_R, `beta_achieved`, and `phi_nominal_full`, which
        reaches the target. Its `summary` has a row for each resistance.
    """
    with opened(study) as study:
        study.require_no_history("This recipe")
        whole = Rule.of(study)
        target, notes = in_study_period(study, target_beta, target_period)
        plain_rows(whole, "the FOSM formula")
        serves, reasons = _in_range(whole)
        rule = whole.take(np.flatnonzero(serves))
        factored = factored_loads(rule)
        numbers = _by_formula(rule, factored, target)
        betas, remarks = betas_at(rule, factored / numbers["phi_nominal"])
        full = required_sizes(rule.members, np.full(len(rule), target), study.method)

    numbers |= {"beta_achieved": betas.beta, "phi_nominal_full": factored / full.size}
    steps = [*_RESISTANCE_STEPS, *_load_steps(study), *(_EFFECT_STEPS if study.load_effect else ()), *_STEPS]
    found = pd.DataFrame(numbers, index=rule.rows)[[step.column for step in steps]]
    found = found.assign(method=study.method, status=np.where(betas.status == OK, full.status, betas.status))
    found = found.reindex(whole.rows).fillna({"method": "", "status": NOT_APPLICABLE})

    groups, names = pd.factorize(rule.names)
    summary = beta_statistics(betas, rule.weights, groups)
    summary.insert(0, "resistance", names)
    for column in ("phi_nominal", "phi_nominal_full"):
        summary.insert(summary.shape[1] - 1, f"mean_{column}", weighted_means(numbers[column], rule.weights, groups))
    return Recipe(
        results=whole.with_results({column: values.to_numpy() for column, values in found.items()}),
        working=pd.DataFrame(steps)[["symbol", "meaning", "column"]],
        summary=summary,
        warnings=each_once(
            [*whole.warnings(), *notes, *_on_loads(rule, numbers), *reasons, *remarks, *on_solving(rule, full.status)]
        ),
    )


def _on_loads(rule: Rule, numbers: dict[str, Array]) -> Iterator[Notice]:
    for name in rule.study.loads:
        yield from _on_rare_load(rule, name, numbers[f"COV_Q{name}"])
    if rule.study.correlations:
        yield say.FOSM_CORRELATIONS()


def _on_rare_load(rule: Rule, name: str, cov: Array) -> Iterator[Notice]:
    return about(rule, cov > _HIGHEST_COV, say.FOSM_RARE_LOAD, lambda _: {"name": name, "highest": _HIGHEST_COV})


def _load_steps(study: Study) -> list[Step]:
    steps = []
    for name in study.loads:
        steps += [
            Step(
                f"lambda_Q{name}", f"λ_Q{name}", f"the bias of the load {name} as it acts, with its model uncertainty"
            ),
            Step(f"COV_Q{name}", f"COV_Q{name}", "its COV"),
        ]
    return steps


def _in_range(rule: Rule) -> tuple[Array, list[Notice]]:
    """Which situations the formula can serve, and why not the others. It must serve some."""
    values = rule.members.values
    faults = [
        (say.FOSM_NEEDS_PLAIN, ~rule.is_plain),
        (say.FOSM_RELIEF, rule.is_plain & (values.relief > 0)),
        (say.FOSM_NEEDS_MOMENTS, rule.is_plain & (values.relief == 0) & ~np.isfinite(values.load_moments[1])),
    ]
    reasons = [reason for kind, rows in faults for reason in about(rule, rows, kind)]
    serves = ~np.any([rows for _, rows in faults], axis=0)
    if not serves.any():
        raise InputError(f"no situation is in the recipe's range. {reasons[0]}")
    return serves, reasons


def _by_formula(rule: Rule, factored: Array, target: float) -> dict[str, Array]:
    """The steps up to the efficiency, under the leading load that gives the least φ."""
    values = rule.members.values
    columns: dict[str, Array] = defaultdict(lambda: np.full(len(rule), np.nan))
    for rows, study in values.groups([values.kind, *(q > 0 for q in values.loads.values())]):
        loads = {name: q[rows] for name, q in values.loads.items() if q[rows[0]] > 0}
        for leading in [name for name in loads if study.loads[name].kind == "variable"] or [""]:
            turn = _turn(study, rule.names[rows[0]], loads, leading, factored[rows], target)
            is_least = ~(columns["phi_nominal"][rows] <= turn["phi_nominal"])
            for column, value in turn.items():
                columns[column][rows[is_least]] = np.broadcast_to(value, len(rows))[is_least]
    return {step.column: columns[step.column] for step in _load_steps(rule.study)} | columns


def _turn(
    study: Study, name: str, loads: dict[str, Array], leading: str, factored: Array, target: float
) -> dict[str, Any]:
    resistance = study.resistances[name]
    bias, cov = product_moments(resistance, resistance.model)
    effect_bias, effect_cov = product_moments(study.load_effect)
    if not np.all(np.isfinite(cov + effect_cov)):
        raise InputError(f"the FOSM formula needs the COV of {name} and of the load effect; {HEAVY_TAILS} has none.")
    steps = {"lambda_R": bias, "COV_R": cov, "lambda_E": effect_bias, "COV_E": effect_cov}
    mean, q, r = 0.0, 1 + effect_cov**2, 1 + cov**2
    for load, nominal in loads.items():
        load_bias, load_cov = study.load_moments(load, leading)
        steps |= {f"lambda_Q{load}": load_bias, f"COV_Q{load}": load_cov}
        mean, q = mean + effect_bias * load_bias * nominal, q + load_cov**2
    phi = bias * factored * np.sqrt(q / r) / (mean * np.exp(target * np.sqrt(np.log(q * r))))
    steps |= {"factored_load": factored, "mean_load": mean, "r": r, "q": q, "beta_target": target}
    return steps | {"phi_nominal": phi, "efficiency": phi / bias}
