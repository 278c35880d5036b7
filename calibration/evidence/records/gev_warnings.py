"""What the user must hear of a GEV that is fitted to annual maxima."""

from collections.abc import Iterator

import pandas as pd

from calibration.evidence.records.annual_load import AnnualLoad
from calibration.evidence.records.gev_fit import HIGHEST_XI, LOWEST_XI, GevFit, Profile
from calibration.notices import evidence as say
from calibration.notices.notice import Notice
from calibration.probability.extremes import GEV
from calibration.status import EDGE_OF_SEARCH

_POORLY_KNOWN = 0.25
"""The share by which a return value may differ at an end of the interval of ξ, without a warning."""
_CLEARLY_BETTER = 2.0
"""In AIC. Against Gumbel's distribution, that is about a likelihood-ratio test at 5 %."""


def gev_warnings(fit: GevFit, fits: pd.DataFrame, zero_share: float, return_period: float) -> Iterator[Notice]:
    """`fits` has the default in its first row."""
    if fit.best is None:
        kind = say.GEV_AT_EDGE if fit.status == EDGE_OF_SEARCH else say.GEV_FAILED
        yield kind(status=fit.status, lowest=LOWEST_XI, highest=HIGHEST_XI)
        return
    yield from _of_interval(fit, fit.best, zero_share, return_period)
    xi = fit.best.xi
    if xi >= 0.5:
        yield say.GEV_LACKS_MOMENTS(xi=xi, lacks="neither a mean nor a COV" if xi >= 1 else "no COV")
    if xi < -0.5:  # There the usual theory of maximum likelihood ends.
        yield say.GEV_ROUGH_INTERVAL(xi=xi)
    default = fits.iloc[0]
    gain = default["aic"] - fits.set_index("distribution").loc[GEV, "aic"]
    if gain > _CLEARLY_BETTER:
        yield say.GEV_FITS_BETTER(family=default["distribution"], gain=gain)


def _of_interval(fit: GevFit, best: Profile, zero_share: float, years: float) -> Iterator[Notice]:
    if fit.low is None or fit.high is None:
        ends = {f"below {LOWEST_XI:g}": fit.low, f"above {HIGHEST_XI:g}": fit.high}
        beyond = " and ".join(words for words, end in ends.items() if end is None)
        yield say.GEV_OPEN_INTERVAL(years=years, beyond=beyond)
        return
    low, value, high = (AnnualLoad(GEV, at.model, zero_share).return_value(years) for at in (fit.low, best, fit.high))
    if not max(abs(low - value), abs(high - value)) <= _POORLY_KNOWN * value:
        yield say.GEV_WIDE_INTERVAL(
            years=years, value=value, low=low, high=high, xi_low=fit.low.xi, xi_high=fit.high.xi
        )
