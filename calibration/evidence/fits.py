"""Distributions fitted by maximum likelihood, to a whole sample or to the tail that matters."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from calibration.arrays import Array
from calibration.status import NOT_CONVERGED, OK, UNDEFINED

TAIL_SUFFIX = " (tail)"  # It ends the name of a fit to the tail in a probability plot.
_PLOTTED = 400  # A chart shows no more points than this apart.


class Candidate(NamedTuple):
    """A family by a location a and a scale b, of the variable or of its logarithm."""

    make: Callable[[float, float], Any]
    estimate: Callable[[Array], tuple[float, float]]


def _gumbel(y: Array) -> tuple[float, float]:
    location, scale = stats.gumbel_r.fit((y - y.mean()) / y.std())
    return y.mean() + location * y.std(), scale * y.std()


def _weibull(x: Array) -> tuple[float, float]:
    location, scale = _gumbel(-np.log(x))
    return -location, scale


CANDIDATES = {
    "normal": Candidate(stats.norm, lambda x: (x.mean(), x.std())),
    "lognormal": Candidate(lambda a, b: stats.lognorm(b, 0, np.exp(a)), lambda x: (np.log(x).mean(), np.log(x).std())),
    "gumbel": Candidate(stats.gumbel_r, _gumbel),
    "frechet": Candidate(lambda a, b: stats.invweibull(1 / b, 0, np.exp(a)), lambda x: _gumbel(np.log(x))),
    "weibull": Candidate(lambda a, b: stats.weibull_min(1 / b, 0, np.exp(a)), _weibull),
    "gamma": Candidate(
        lambda a, b: stats.gamma(b**-2, 0, np.exp(a) * b**2),
        lambda x: (np.log(x.mean()), stats.gamma.fit(x, floc=0)[0] ** -0.5),
    ),
}


def can_be_fitted(x: Array) -> bool:
    return len(x) >= 5 and x.std() > 1e-6 * x.mean()


def fit_all(x: Array, names: Sequence[str], tail: Array | None = None) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The fits from best to worst by AIC, and each as a scipy distribution.

    With `tail`, the lowest or the highest values of x, the others count only by lying beyond them (censoring).
    """
    rows, fitted = [], {}
    with np.errstate(all="ignore"):
        for name in names:
            model, log_likelihood = _fit(CANDIDATES[name], x, tail)
            mean, std = model.mean(), model.std()
            finite = 0 < mean < np.inf and 0 < std < np.inf and not (name == "frechet" and model.args[0] <= 2)
            status = NOT_CONVERGED if not np.isfinite(log_likelihood) else OK if finite else UNDEFINED
            row: dict[str, Any] = {"distribution": name, "fitted_to": "all" if tail is None else "tail"}
            numbers = {
                "mean": mean,
                "cov": std / mean,
                **dict(zip(("scale", "location", "shape"), (*model.args[::-1], np.nan), strict=False)),
                "aic": 4 - 2 * log_likelihood,
                "anderson_darling": anderson_darling(model, x) if tail is None else np.nan,
            }
            rows.append(row | (numbers if status == OK else dict.fromkeys(numbers, np.nan)) | {"status": status})
            if status == OK:
                fitted[name] = model
    table = pd.DataFrame(rows).sort_values("aic", kind="stable", ignore_index=True)
    return table, {name: fitted[name] for name in table["distribution"] if name in fitted}


def _fit(candidate: Candidate, x: Array, tail: Array | None) -> tuple[Any, float]:
    a, b = candidate.estimate(x)
    if tail is None:
        model = candidate.make(a, b)
        return model, model.logpdf(x).sum()
    is_lower = np.array_equal(np.sort(tail), np.sort(x)[: len(tail)])

    def loss(step: Array) -> float:
        model = candidate.make(a + b * step[0], b * np.exp(step[1]))
        beyond = model.logsf(tail.max()) if is_lower else model.logcdf(tail.min())
        return np.nan_to_num(-(model.logpdf(tail).sum() + (len(x) - len(tail)) * beyond) / len(tail), nan=np.inf)

    options = {"initial_simplex": [[0, 0], [0.2, 0], [0, 0.2]], "xatol": 1e-5, "fatol": 1e-9}
    best = optimize.minimize(loss, [0, 0], method="Nelder-Mead", options=options)
    return candidate.make(a + b * best.x[0], b * np.exp(best.x[1])), -best.fun * len(tail) if best.success else np.nan


def anderson_darling(model: Any, x: Array) -> float:
    ordered, n = np.sort(x), len(x)
    return -n - (2 * np.arange(1, n + 1) - 1) @ (model.logcdf(ordered) + model.logsf(ordered[::-1])) / n


def probability_plot(x: Array, fitted: dict[str, Any]) -> pd.DataFrame:
    """The ordered values and each fit against the normal score of i/(n + 1). Of many values, a spread selection."""
    n = len(x)
    scores = special.ndtri(np.arange(1, n + 1) / (n + 1))
    at = np.arange(n)
    if n > _PLOTTED:
        at = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], _PLOTTED)))
    curves = {name: model.ppf(special.ndtr(scores[at])) for name, model in fitted.items()}
    return pd.DataFrame({"normal_score": scores[at], "observed": np.sort(x)[at], **curves})
