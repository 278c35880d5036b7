"""The program's keys, statuses and warnings in an engineer's words, and numbers as the prose prints them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from calibration import status
from calibration.export.typeset import Run, Runs, formula, legible, runs, to_plain
from calibration.notices.notice import Notice
from calibration.notices.review import ACCEPTED
from calibration.notices.study import CAUTION
from calibration.study.study import Study

_MARK = "\x00"  # No legible text holds it.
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
    "dof": "degrees of freedom",
    "xi": "shape ξ",
    "lower": "lower limit",
    "upper": "upper limit",
    "survived_years": "years survived",
    "beta_of": "what β is of",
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


def name_words(name: str, study: Study) -> list[Run]:
    """A name with all that `[names]` says of it, for a row or a menu: "yield strength f_y, MPa"."""
    shown, own = study.shown(name), formula(name, study.symbols)
    if shown.text:
        has_symbol = name in study.symbols or (
            name in (*study.loads, *study.variables, *study.factors) and name != shown.text
        )
        own = [Run(f"{shown.text} "), *own] if has_symbol else [Run(shown.text)]
    return [*own, Run(f", {shown.unit}")] if shown.unit else own


def column_words(name: str, study: Study) -> list[Run]:
    """The same for a narrow column, where a quantity goes by its symbol: "f_y, MPa"."""
    if study.situations and name in study.situations.labels:
        return name_words(name, study)
    own, unit = formula(name, study.symbols), study.shown(name).unit
    return [*own, Run(f", {unit}")] if unit else own


def statistic_words(name: str, study: Study | None = None) -> str:
    """A statistic by its name in `Study.statistics`, such as "S.model"."""
    owner, _, part = name.rpartition(".")
    if owner and part in ("model", "companion"):
        return f"{_text(owner, study)} ({KEYS[part]})"
    return KEYS[name] if name == "load_effect" else _text(name, study)


def _text(name: str, study: Study | None) -> str:
    return study.text_of(name) if study else name


def _quantity_and_owner(key: str, study: Study | None) -> tuple[str, str]:
    """Some inputs have no owner."""
    section, _, rest = key.partition(".")
    owner, _, last = rest.rpartition(".")
    if section in ("resistances", "variables", "loads", "load_effect"):
        return KEYS.get(last, last), statistic_words(owner or section, study)
    if section == "correlations":
        return "correlation", " and ".join(_text(name, study) for name in owner.split("."))
    if section == "members":
        return _text(last, study), _text(owner.removesuffix(".definitions"), study)
    if section == "code" and owner:
        return (f"today's {last}", "") if owner == "factors" else ("resistance factor", _text(last, study))
    return (KEYS.get(owner, owner), _text(last, study)) if owner else (KEYS.get(last or key, last or key), "")


def input_words(key: str, study: Study | None = None) -> str:
    """An input by its key in the study, for a sentence: "loads.S.cov" is "COV of snow"."""
    return " of ".join(filter(None, _quantity_and_owner(key, study)))


def input_labels(keys: Iterable[str], study: Study) -> dict[str, str]:
    """The same for a menu, where each owner's inputs stand together: "snow, COV"."""

    def label(key: str) -> str:
        quantity, owner = _quantity_and_owner(key, study)
        return f"{owner}, {quantity}" if owner else to_plain(with_symbols(quantity, study))

    return _distinct({key: label(key) for key in keys})


def name_labels(names: Iterable[str], study: Study) -> dict[str, str]:
    """For a menu of members, factors, columns and the like."""
    return _distinct({name: to_plain(name_words(name, study)) if name in study.names else name for name in names})


def place_labels(places: Iterable[str], study: Study) -> dict[str, str]:
    """For a menu of whole statistics: "loads.S.model" is "snow (model uncertainty)"."""
    return _distinct({place: statistic_words(place.partition(".")[2] or place, study) for place in places})


def _distinct(labels: Mapping[str, str]) -> dict[str, str]:
    """A menu knows its choices by their labels, so those that are alike get their keys."""
    counts = Counter(labels.values())
    return {key: label if counts[label] == 1 else f"{label} ({key})" for key, label in labels.items()}


def with_symbols(text: str, study: Study) -> list[Run]:
    """With each of the code's factors as its symbol."""
    parts, symbols = re.split(r"(\w+)", text), study.symbols
    return [run for p in parts if p for run in (formula(p, symbols) if p in study.factors else [Run(p)])]


def warning_words(notice: Notice, study: Study) -> list[Run]:
    """For a reader who has never seen the study's file, with its keys in words. The committee's own words stay."""
    if notice.kind == CAUTION:
        return runs("@", notice)
    pieces = _marked(notice, study).in_report.split(_MARK)
    words: list[Run] = []
    for before, name, after in zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False):
        words += _keys_in_words(before, study)
        if name not in study.names:
            words.append(Run(name))
        elif not study.shown(name).text or re.search(r"[*(\d]$|\+ $", before) or re.match(r"\*| [=+]", after):
            words += formula(name, study.symbols)
        else:
            words.append(Run(study.text_of(name)))
    return [*words, *_keys_in_words(pieces[-1], study)]


def _marked(notice: Notice, study: Study) -> Notice:
    """With marks around the names among its values, and around a reason. The same words elsewhere are no names."""
    names = sorted(set(study.names) - set(study.factors), key=len, reverse=True)
    whole_name = rf"(?<![^\W\d])(?<![`.])(?:{'|'.join(map(re.escape, names))})(?![\w`]|\.\w)"

    def marked(key: str, value: Any) -> Any:
        if isinstance(value, Notice):
            return _marked(value, study)
        if not isinstance(value, str):
            return value
        if notice.kind == ACCEPTED and key == "reason":
            return f"{_MARK}{legible(value)}{_MARK}"
        return re.sub(whole_name, rf"{_MARK}\g<0>{_MARK}", legible(value)) if names else legible(value)

    values = {key: marked(key, value) for key, value in notice.values.items()}
    return Notice(notice.kind, values, notice.situations, tuple(map(legible, notice.context)), notice.afterword)


def _keys_in_words(text: str, study: Study) -> list[Run]:
    for key in sorted(study.vary, key=len, reverse=True):
        text = text.replace(key, input_words(key, study))
    text = re.sub(r"`([^`]*)`", lambda found: KEYS.get(found[1], found[1].replace("_", " ")), text)
    text = re.sub(r"(?<!\*)\*(?!\*)", "·", text)
    return with_symbols(re.sub(r"\w+_\w+", lambda found: KEYS.get(found[0], found[0]), text), study)
