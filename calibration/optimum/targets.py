"""Targets from elsewhere: the life-cycle optimum, the life-safety floor, the codes' tables, and other periods.

Every row carries its reference period. A converted row keeps the β and the period that it came from.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.errors import InputError, check_positive, located
from calibration.notices.notice import Notice
from calibration.notices.optimum import RENEWAL_ONLY_CONVERTS
from calibration.probability.normal import convert_period, pf_of
from calibration.spelling import choose
from calibration.status import EDGE_OF_SEARCH, OK
from calibration.study.sections.base import plausible_cov
from calibration.warned import with_warnings

_JCSS = {"costly": (3.1, 3.3, 3.7), "normal": (3.7, 4.2, 4.4), "cheap": (4.2, 4.4, 4.7)}
_EN_1990 = {50: (3.3, 3.8, 4.3), 1: (4.2, 4.7, 5.2)}
_TABLES = {
    "jcss": [
        (f"JCSS: {consequences} consequences, safety is {cost}", beta, 1)
        for cost, betas in _JCSS.items()
        for consequences, beta in zip(("minor", "moderate", "large"), betas, strict=True)
    ],
    "en1990": [
        (f"EN 1990: class {number}", beta, years)
        for years, betas in _EN_1990.items()
        for number, beta in enumerate(betas, 1)
    ],
    "aashto": [("AASHTO LRFD", 3.5, 75)],
}

_SERVICE_SHARE = 1.5
"""The model takes service to be lost at a load that is smaller by this factor; see docs/methods.md."""


def _rows(rows: Sequence[tuple[str, float, float]], period: float | None, renewal: float | None) -> pd.DataFrame:
    check_positive(reference_period=period, renewal_period=renewal)
    names, beta, years = (np.array(column) for column in zip(*rows, strict=True))
    wanted = years * 1.0 if period is None else np.full(len(rows), float(period))
    periods = np.maximum(wanted, renewal or 0) / np.maximum(years, renewal or 0)
    converted = np.where(periods == 1, beta, convert_period(beta, periods))
    return pd.DataFrame(
        {
            "target": names,
            "beta": converted,
            "pf": pf_of(converted),
            "reference_period": wanted,
            "original_beta": beta,
            "original_period": years * 1.0,
            "status": np.where(np.isfinite(converted), OK, EDGE_OF_SEARCH),
        }
    )


def convert_target(
    beta: float, from_period: float, reference_period: float, *, renewal_period: float | None = None
) -> pd.DataFrame:
    """β for another period: Φ(β_n) = Φ(β₁)ⁿ.

    The resistance is in truth the same in every year, so the real β changes less with the period than this says.

    Parameters
    ----------
    beta, from_period : float
        The given β, and the years that it is for.
    reference_period : float
        The years to convert it to.
    renewal_period : float, optional
        The years for which the load keeps one value. By default each year is independent.

    Returns
    -------
    DataFrame
        One row, with the new `beta` and `pf`, and the β and the period that they came from.
    """
    check_positive(from_period=from_period)
    if not abs(beta) <= 30:
        raise InputError(f"must be a number from −30 to 30, not {beta:g}.", "beta")
    return _rows([("given", float(beta), from_period)], reference_period, renewal_period)


def tabled_targets(
    table: str = "all", *, reference_period: float | None = None, renewal_period: float | None = None
) -> pd.DataFrame:
    """The targets that codes give.

    Parameters
    ----------
    table : str
        "jcss", "en1990", "aashto" or "all".
    reference_period : float, optional
        The years to convert β to. By default it stays in its own period.
    renewal_period : float, optional
        The years for which the load keeps one value. By default each year is independent.

    Returns
    -------
    DataFrame
        A row for each `target`, with the columns of `convert_target`.
    """
    table = choose("table", table, [*_TABLES, "all"])
    rows = [row for name, rows in _TABLES.items() if table in (name, "all") for row in rows]
    return _rows(rows, reference_period, renewal_period)


def _optimum(
    name: str,
    cost: Callable[[Array, Callable[[Array], Array]], Array],
    covs: tuple[float, float],
    period: float | None,
    renewal: float | None,
) -> pd.DataFrame:
    """Minimise cost(p, P_f) over p = mean R / mean S, both lognormal, for an annual β."""
    from scipy.optimize import minimize_scalar

    for key, cov in zip(("resistance_cov", "load_cov"), covs, strict=True):
        with located(key):
            plausible_cov(cov)
    spread_r, spread_s = np.log1p(np.square(covs))
    if not spread_r + spread_s:
        raise InputError("the two COVs cannot both be 0.")
    shift, sigma = (spread_s - spread_r) / 2, np.sqrt(spread_r + spread_s)

    def at(beta: Array) -> Array:
        return cost(np.exp(beta * sigma - shift), lambda p: pf_of((np.log(p) + shift) / sigma))

    grid = np.arange(0, max(12, 1 / sigma), 0.02) if sigma > 1e-3 else np.linspace(0, 1000, 50_001)
    least = int(np.argmin(at(grid)))
    beta = np.nan
    if 0 < least < len(grid) - 1:
        beta = minimize_scalar(at, bounds=grid[[least - 1, least + 1]], method="bounded", options={"xatol": 1e-9}).x
    return _rows([(name, beta, 1)], period, renewal).assign(central_safety_factor=np.exp(beta * sigma - shift))


def life_cycle_target(
    *,
    resistance_cov: float = 0.3,
    load_cov: float = 0.3,
    safety_cost: float = 0.03,
    failure_cost: float = 2.5,
    serviceability_cost: float = 0.3,
    demolition_cost: float = 0.2,
    interest_rate: float = 0.035,
    obsolescence_rate: float = 0.02,
    load_rate: float = 1.0,
    reference_period: float | None = None,
    renewal_period: float | None = None,
) -> pd.DataFrame:
    """The annual β that is optimal in Rackwitz's renewal model.

    With C = 1 + c₁p it minimises C + U(ν/r)P_f(p/1.5) + (C + A)ω/r + (C + H)(ν/r)P_f(p).

    Parameters
    ----------
    resistance_cov, load_cov : float
        Of the resistance and of the load, both lognormal.
    safety_cost, failure_cost, serviceability_cost, demolition_cost : float
        c₁, H, U and A, over the fixed cost of building.
    interest_rate, obsolescence_rate, load_rate : float
        r, ω and ν, a year. A load that renews every τ years has ν = 1/τ, and then needs no `renewal_period`.
    reference_period : float, optional
        The years to convert β to. By default it stays in its own period.
    renewal_period : float, optional
        The years for which the load keeps one value. By default each year is independent.

    Returns
    -------
    DataFrame
        One row, with the columns of `convert_target` and the `central_safety_factor` p.
    """
    check_positive(renewal_period=renewal_period)
    check_positive(safety_cost=safety_cost, interest_rate=interest_rate, load_rate=load_rate)
    check_positive(failure_cost=failure_cost, serviceability_cost=serviceability_cost, zero_allowed=True)
    check_positive(demolition_cost=demolition_cost, obsolescence_rate=obsolescence_rate, zero_allowed=True)
    if interest_rate >= 1:
        raise InputError("looks like a percentage; write 0.035 for 3.5 %.", "interest_rate")

    def cost(p: Array, pf: Callable[[Array], Array]) -> Array:
        building = 1 + safety_cost * p
        losses = serviceability_cost * pf(p / _SERVICE_SHARE) + (building + failure_cost) * pf(p)
        return building + ((building + demolition_cost) * obsolescence_rate + load_rate * losses) / interest_rate

    name, covs = "life-cycle optimum", (resistance_cov, load_cov)
    if load_rate == 1:
        table = _optimum(name, cost, covs, reference_period, renewal_period)
        return with_warnings(table, _yearly_load_warnings(renewal_period))
    _check_one_rate(load_rate, renewal_period)
    event = _optimum(name, cost, covs, None, None)  # P_f is that of one load event, of which a year has ν.
    (annual,) = convert_period(event["beta"].to_numpy(), load_rate)
    return _rows([(name, annual, 1)], reference_period, None).join(event["central_safety_factor"])


def _check_one_rate(load_rate: float, renewal_period: float | None) -> None:
    if renewal_period is not None and abs(load_rate * renewal_period - 1) > 0.02:  # 0.33 a year is every 3 years.
        raise InputError(
            f"a load rate of {load_rate:g} a year is a renewal every {1 / load_rate:.4g} years, not every "
            f"{renewal_period:g}. The two say the same thing; give the load rate alone.",
            "renewal_period",
        )


def _yearly_load_warnings(renewal_period: float | None) -> list[Notice]:
    if renewal_period is None or renewal_period == 1:
        return []
    return [RENEWAL_ONLY_CONVERTS(period=renewal_period, rate=1 / renewal_period)]


def life_safety_target(
    *,
    resistance_cov: float = 0.4,
    load_cov: float = 0.4,
    k1: float = 1e-4,
    reference_period: float | None = None,
    renewal_period: float | None = None,
) -> pd.DataFrame:
    """The floor on the annual β by the life quality index: the minimum of K₁p + P_f(p).

    Parameters
    ----------
    resistance_cov, load_cov : float
        Of the resistance and of the load, both lognormal.
    k1 : float
        K₁, the relative cost of saving life.
    reference_period : float, optional
        The years to convert β to. By default it stays in its own period.
    renewal_period : float, optional
        The years for which the load keeps one value. By default each year is independent.

    Returns
    -------
    DataFrame
        One row, with the columns of `convert_target` and the `central_safety_factor` p.
    """
    check_positive(k1=k1)
    covs = (resistance_cov, load_cov)
    return _optimum("life-safety floor", lambda p, pf: k1 * p + pf(p), covs, reference_period, renewal_period)
