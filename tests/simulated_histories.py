"""Histories of a member, drawn year by year with numpy and scipy alone. The benchmark uses this too.

A study is the dictionary of its file. It has one member by formula, whose size is the situation's column `z0`.
"""

import numpy as np
from scipy import special

FUNCTIONS = {"exp": np.exp, "sqrt": np.sqrt, "abs": np.abs, "max": np.maximum, "min": np.minimum}
AT_ONCE = 50_000  # Histories; these stay in the cache.


def quantile(statistic, u):
    """Of one value, at the probability `u`."""
    if statistic.get("zero_share"):
        zero = statistic["zero_share"]
        rest = np.maximum((u - zero) / (1 - zero), 1e-300)
        return np.where(u > zero, quantile(statistic | {"zero_share": 0}, rest), 0)
    kind = statistic["distribution"]
    if kind == "gev":
        return statistic["location"] + statistic["scale"] * ((-np.log(u)) ** -statistic["xi"] - 1) / statistic["xi"]
    mean, cov = statistic["bias"], statistic["cov"]
    spread = np.sqrt(np.log1p(cov**2))
    return {
        "normal": lambda: mean * (1 + cov * special.ndtri(u)),
        "lognormal": lambda: mean * np.exp(spread * special.ndtri(u) - spread**2 / 2),
        "gumbel": lambda: mean * (1 - cov * np.sqrt(6) / np.pi * (np.euler_gamma + np.log(-np.log(u)))),
    }[kind]()


def _value(text, names):
    return eval(text.replace("^", "**"), FUNCTIONS, names)


def _all_above_zero(texts, names):
    holds = True
    for text in [texts] if isinstance(texts, str) else texts:
        holds = holds & (_value(text, names) > 0)
    return holds


def _statistics(study, row):
    own = {name: dict(one) for name, one in (study["variables"] | study["loads"]).items()}
    for column, value in row.items():
        name, _, key = column.partition(".")
        if key:
            own[name][key] = value
    return own


def _drawn_once(study, statistics, random, count):
    """Correlated variables are lognormal, for which the correlation of the logarithms has a closed form."""
    names = [name for name, one in statistics.items() if "period" not in one]
    matrix = np.eye(len(names))
    for pair in study.get("correlations", []):
        assert all(statistics[name]["distribution"] == "lognormal" for name in pair["between"])
        (i, v), (j, w) = ((names.index(name), statistics[name]["cov"]) for name in pair["between"])
        matrix[i, j] = matrix[j, i] = np.log1p(pair["rho"] * v * w) / np.sqrt(np.log1p(v * v) * np.log1p(w * w))
    u = special.ndtr(np.linalg.cholesky(matrix) @ random.standard_normal((len(names), count)))
    return {name: quantile(statistics[name], own) for name, own in zip(names, u, strict=True)}


def _standing(study, row, random, count):
    (member,) = study["members"].values()
    statistics, past = _statistics(study, row), row.get("age", 0)
    models = {name: quantile(one["model"], random.random(count)) for name, one in statistics.items() if "model" in one}
    drawn = _drawn_once(study, statistics, random, count)

    def names(age):
        values = row | {member["size"]: row["z0"], "t": age}
        for name, value in drawn.items():
            trend = _value(statistics[name].get("trend", "1"), row | {"t": age})
            values[name] = value * (row.get(name, 1) * trend) * models.get(name, 1)
        return values

    stands = np.ones(count, bool) & _all_above_zero(member.get("survived", []), names(0))
    counts = [stands.sum()]
    for age in range(1, past + study["reference_period"] + 1):
        for name, one in statistics.items():
            if "period" in one and (age - 1) % max(one["period"], 1) == 0:
                u = random.random(count)
                drawn[name] = quantile(one, u ** one["period"] if one["period"] < 1 else u)
        stands &= _all_above_zero(member["limit_state"], names(age))
        counts.append(stands.sum())
    return np.array(counts[past:])


def standing(study, row, histories, seed=0):
    """How many stand at the start of the reference period, and at the end of each of its years."""
    random = np.random.default_rng(seed)
    return sum(_standing(study, row, random, min(AT_ONCE, histories - done)) for done in range(0, histories, AT_ONCE))


def beta(before, after):
    """With its standard error."""
    pf = 1 - after / before
    found = -special.ndtri(pf)
    return found, np.sqrt(pf * (1 - pf) / before * 2 * np.pi) * np.exp(found**2 / 2)
