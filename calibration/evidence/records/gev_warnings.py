"""What the user must hear of a GEV that is fitted to annual maxima."""

import pandas as pd

from calibration.evidence.records.annual_load import AnnualLoad
from calibration.evidence.records.gev_fit import HIGHEST_XI, LOWEST_XI, GevFit, Profile
from calibration.probability.extremes import GEV
from calibration.status import EDGE_OF_SEARCH

_POORLY_KNOWN = 0.25
"""The share by which a return value may differ at an end of the interval of ξ, without a warning."""
_CLEARLY_BETTER = 2.0
"""In AIC. Against Gumbel's distribution, that is about a likelihood-ratio test at 5 %."""


def gev_warnings(fit: GevFit, fits: pd.DataFrame, zero_share: float, return_period: float) -> list[str]:
    """`fits` has the default in its first row."""
    if fit.best is None:
        return [_of_failure(fit.status)]
    notes = [_of_interval(fit, fit.best, zero_share, return_period), _of_shape(fit.best.xi), _of_rank(fits)]
    return list(filter(None, notes))


def _of_failure(status: str) -> str:
    if status != EDGE_OF_SEARCH:
        return f"The GEV fit has no result ({status})."
    return (
        f"The GEV fit has no result ({status}): its likelihood is highest at an end of the range of ξ, "
        f"{LOWEST_XI:g} to {HIGHEST_XI:g}. That is common in a short record, or one with many equal values."
    )


def _of_interval(fit: GevFit, best: Profile, zero_share: float, years: float) -> str | None:
    poorly_known = f"The GEV's {years:g}-year value is poorly known"
    if fit.low is None or fit.high is None:
        ends = {f"below {LOWEST_XI:g}": fit.low, f"above {HIGHEST_XI:g}": fit.high}
        beyond = " and ".join(words for words, end in ends.items() if end is None)
        return f"{poorly_known}: the 95 % interval of ξ reaches {beyond}, and an end that lies there is left empty."
    low, value, high = (AnnualLoad(GEV, at.model, zero_share).return_value(years) for at in (fit.low, best, fit.high))
    if max(abs(low - value), abs(high - value)) <= _POORLY_KNOWN * value:
        return None
    return (
        f"{poorly_known}: it is {value:.4g}, but {low:.4g} with ξ = {fit.low.xi:.2f} and {high:.4g} with "
        f"ξ = {fit.high.xi:.2f}, the ends of the 95 % interval. The other fits assume a tail, and know it no better."
    )


def _of_shape(xi: float) -> str | None:
    if xi >= 0.5:
        lacks = "neither a mean nor a COV" if xi >= 1 else "no COV"
        return f"With ξ = {xi:.2f} the GEV has {lacks}. A study takes its location, scale and ξ, and needs no more."
    if xi < -0.5:
        return f"The GEV has ξ = {xi:.2f}. Below -0.5, its interval is only a rough guide."
    return None


def _of_rank(fits: pd.DataFrame) -> str | None:
    default = fits.iloc[0]
    gain = default["aic"] - fits.set_index("distribution").loc[GEV, "aic"]
    if not gain > _CLEARLY_BETTER:
        return None
    return (
        f"The GEV fits better than the {default['distribution']} distribution, by {gain:.1f} in AIC. "
        "It goes into a study only if you choose it (--distribution gev)."
    )
