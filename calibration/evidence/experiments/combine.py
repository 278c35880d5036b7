"""Material, fabrication and professional factors as one resistance."""

import pandas as pd

from calibration.errors import InputError, located
from calibration.status import OK
from calibration.study.sections.statistics import Statistic, product_moments

Pair = tuple[float, float] | None


def combine(*, material: Pair = None, fabrication: Pair = None, professional: Pair = None) -> pd.DataFrame:
    """The bias and the COV of R = R_n·M·F·P.

    The COV is exact for independent factors, 1 + V² = Π(1 + V_i²); the usual √ΣV_i² is slightly smaller.

    Parameters
    ----------
    material, fabrication, professional
        The (bias, COV) of M, F and P. Give at least one.

    Returns
    -------
    DataFrame
        One row, with `bias`, `cov` and the `distribution`, which is lognormal.
    """
    factors = []
    for name, pair in (("material", material), ("fabrication", fabrication), ("professional", professional)):
        if pair is not None:
            with located(name):
                factors.append(Statistic(bias=pair[0], cov=pair[1], distribution="lognormal"))
    if not factors:
        raise InputError("give the bias and the COV of at least one of material, fabrication and professional.")
    bias, cov = product_moments(*factors)
    return pd.DataFrame([{"bias": bias, "cov": cov, "distribution": "lognormal", "status": OK}])
