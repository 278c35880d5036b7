"""A study's statistics as a table."""

import math

import pandas as pd

from calibration.probability.truncation import Truncated
from calibration.study.library.use import reference
from calibration.study.sections.members import LOAD_EFFECT
from calibration.study.sections.statistics import Load, MemberVariable, Statistic
from calibration.study.study import Study

_ALWAYS = ("variable", "role", "distribution", "bias", "cov", "fractile", "lower", "upper", "source")


def with_roles(study: Study) -> list[tuple[str, str, Statistic]]:
    """Each statistic, after the name of its variable and its role."""
    named: list[tuple[str, str, Statistic | None]] = []
    for name, resistance in study.resistances.items():
        named += [(name, "resistance", resistance), (name, "model uncertainty", resistance.model)]
    named += [(name, "member variable", variable) for name, variable in study.variables.items()]
    for name, load in study.loads.items():
        named += [(name, load.kind, load), (name, "model uncertainty", load.model), (name, "companion", load.companion)]
    named.append(("load effect", "model uncertainty", study.load_effect))
    return [(name, role, statistic) for name, role, statistic in named if statistic]


def statistics_table(study: Study) -> pd.DataFrame:
    """One row for each statistic, with the bias that a fractile implies, and the moments after any cut."""
    numbers = list(dict.fromkeys(("nominal", *MemberVariable.numeric_keys, *Load.numeric_keys)))
    rows = [
        {"variable": name, "role": role, "distribution": statistic.distribution}
        | {key: getattr(statistic, key, None) for key in numbers}
        | ({"bias": float(statistic.built().mean)} if statistic.fractile else {})
        | _after_the_cut(statistic)
        | {"source": _source(study, name, role, statistic)}
        for name, role, statistic in with_roles(study)
    ]
    table = pd.DataFrame(rows).astype(dict.fromkeys(numbers, float))
    return table[[name for name in table if name in _ALWAYS or table[name].notna().any()]]


def _after_the_cut(statistic: Statistic) -> dict[str, float]:
    """A study gives the moments of a truncated variable from before the cut."""
    cut = statistic.built()
    if not isinstance(cut, Truncated):
        return {}
    mean, std = float(cut.mean), float(cut.std)
    if math.isinf(std):
        return {} if math.isinf(mean) else {"bias": mean}
    if isinstance(statistic, MemberVariable) and not statistic.is_relative:
        spread = {"std": std} if statistic.cov is None else {"cov": std / abs(mean)}
        return {"nominal": float(statistic.nominal_value), "mean": mean, **spread}
    return {"bias": mean, "cov": std / (mean or math.nan)}


def _source(study: Study, name: str, role: str, statistic: Statistic) -> str:
    if not statistic.entry:
        return statistic.source
    key = {"model uncertainty": f"{name}.model", "companion": f"{name}.companion"}.get(role, name)
    key = LOAD_EFFECT if name == "load effect" else key
    return f"{reference(study, key, statistic)} {statistic.source}".strip()
