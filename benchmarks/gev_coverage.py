"""How often the 95 % interval of the GEV's ξ holds the true value, in simulated records."""

import numpy as np
from scipy import stats

from calibration.evidence.records.gev_fit import GevFit, fit_gev

RECORDS = 150
SHAPES = (-0.2, 0.0, 0.2, 0.4)


def covers(fit: GevFit, xi: float) -> bool:
    return (fit.low is None or fit.low.xi < xi) and (fit.high is None or xi < fit.high.xi)


if __name__ == "__main__":
    chance = np.random.default_rng(0)
    for years in (15, 30, 100):
        trials = [
            (fit_gev(x), xi) for xi in SHAPES for x in stats.genextreme(-xi).rvs((RECORDS, years), random_state=chance)
        ]
        held = [covers(fit, xi) for fit, xi in trials if fit.best]
        print(
            f"{years} years: {len(held)} of {len(trials)} records have a fit, and {np.mean(held):.1%} of those cover ξ"
        )
