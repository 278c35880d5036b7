"""The program's keys, statuses and warnings in an engineer's words, and numbers as the prose prints them."""

import re
from collections.abc import Iterable

import numpy as np

from calibration import status
from calibration.export.typeset import Run, Runs, formula, runs
from calibration.notices.notice import Notice
from calibration.notices.study import CAUTION
from calibration.study.study import Study

STATUSES = {
    status.OK: "found",
    status.NOT_CONVERGED: "the calculation did not settle",
    status.EDGE_OF_SEARCH: "the answer lies outside the range searched",
    status.NO_OPTIMUM: "the cost has no minimum",
    status.NO_DESIGN: "no design is possible",
    status.NOT_APPLICABLE: "the method does not apply",
    status.NO_FAILURE: "the simulation saw no failure",
    status.IMPRECISE: "the integral is not precise enough",
    status.METHODS_DISAGREE: "the methods disagree",
    status.FLOOR_NOT_MET: "the floor on β cannot be met",
    status.UNDEFINED: "the limit state is undefined",
    status.TAIL_DEPENDENT: "the answer depends on the far tail",
    status.BAD_INPUT: "these inputs are not valid",
}
KEYS = {
    "cov": "COV",
    "std": "standard deviation",
    "xi": "shape ξ",
    "lower": "lower limit",
    "upper": "upper limit",
    "zero_share": "share of periods without load",
    "size_range": "the range of sizes",
    "beta_min": "the floor on β",
    "beta_achieved": "the β achieved",
    "target_beta": "target β",
    "target_betas": "target β",
    "target_period": "period of the target",
    "reference_period": "reference period",
    "cost_ratio": "cost ratio g/k",
    "cost_ratios": "cost ratio g/k",
    "load_ratio": "load ratio",
    "load_ratios": "load ratio",
    "load_ratio_basis": "basis of the load ratio",
    "load_combination": "combination of loads in time",
    "load_effect": "the load effect's model uncertainty",
    "alpha_s": "separation factor of the load",
    "step": "rounding step",
    "model": "model uncertainty",
    "companion": "companion",
    "assess": "the assessment",
}


def beta_text(beta: float) -> str:
    return f"{beta:.2f}" if np.isfinite(beta) else "not found"


def factor_text(value: float) -> str:
    """With two decimals, or as many as it has."""
    return f"{value:.2f}" if abs(value - round(value, 2)) < 1e-9 else f"{value:.7g}"


def size_text(size: float) -> str:
    """Without an exponent."""
    return np.format_float_positional(size, precision=7, fractional=False, trim="-")


def percent(share: float) -> str:
    """A change, with its sign."""
    if not np.isfinite(share):
        return "from nothing" if share > 0 else "not found"
    return "0.0\u00a0%" if abs(share) < 5e-4 else f"{100 * share:+.1f}\u00a0%".replace("-", "−")


def years(period: float | None) -> str:
    return "the reference period" if period is None else "1 year" if period == 1 else f"{period:g} years"


def joined(parts: Iterable[Runs], separator: str | Runs = ", ") -> list[Run]:
    between = [Run(separator)] if isinstance(separator, str) else separator
    return [run for part in parts for run in (*between, *part)][len(between) :]


def statistic_words(name: str) -> str:
    """A statistic by its name in `Study.statistics`, such as "S.model"."""
    owner, _, part = name.rpartition(".")
    if owner and part in ("model", "companion"):
        return f"{owner} ({KEYS[part]})"
    return KEYS[name] if name == "load_effect" else name


def input_words(key: str) -> str:
    """An input by its key in the study: "loads.L.cov" is "COV of L"."""
    section, _, rest = key.partition(".")
    owner, _, last = rest.rpartition(".")
    if section in ("resistances", "variables", "loads", "load_effect"):
        return f"{KEYS.get(last, last)} of {statistic_words(owner or section)}"
    if section == "correlations":
        return f"correlation of {owner.replace('.', ' and ')}"
    if section == "members":
        return f"{last} of {owner.removesuffix('.definitions')}"
    if section == "code" and owner:
        return f"today's {last}" if owner == "factors" else f"resistance factor of {last}"
    return f"{KEYS.get(owner, owner)} of {last}" if owner else KEYS.get(last or key, last or key)


def with_symbols(text: str, study: Study) -> list[Run]:
    """With each of the code's factors as its symbol."""
    parts = re.split(r"(\w+)", text)
    return [run for part in parts if part for run in (formula(part) if part in study.factors else [Run(part)])]


def warning_words(notice: Notice, study: Study) -> list[Run]:
    """For a reader who has never seen the study's file, with its keys in words. Its own `caution` stays as it is."""
    if notice.kind == CAUTION:
        return runs("@", notice)
    text = notice.in_report
    for key in sorted(study.vary, key=len, reverse=True):
        text = text.replace(key, input_words(key))
    text = re.sub(r"`([^`]*)`", lambda found: KEYS.get(found[1], found[1].replace("_", " ")), text)
    return with_symbols(re.sub(r"\w+_\w+", lambda found: KEYS.get(found[0], found[0]), text), study)
