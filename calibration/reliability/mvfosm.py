"""The mean-value method: β = g(μ)/√(∇gᵀ Σ ∇g). It ignores the distributions and changes with how g is written."""

import numpy as np

from calibration.reliability.estimate import Estimate, Settings, from_beta
from calibration.reliability.limit_state import LimitState
from calibration.status import NOT_APPLICABLE


def mvfosm(state: LimitState, settings: Settings) -> Estimate:
    joint = state.joint
    stds = {name: joint.marginals[name].std for name in joint.random}
    lacking = [name for name, std in stds.items() if np.isinf(std).any()]
    if lacking:
        return Estimate(NOT_APPLICABLE, note=f"It needs each variance, and there is none of {', '.join(lacking)}.")
    with np.errstate(all="ignore"):
        g, slopes = state.at_values({**state.parameters, **{n: m.mean for n, m in joint.marginals.items()}}, stds)
        terms = np.array([np.ravel(slope * std)[0] for slope, std in zip(slopes, stds.values(), strict=True)])
        largest = np.abs(terms).max()
        beta = np.ravel(g)[0] / largest / np.sqrt((terms / largest) @ joint.correlation @ (terms / largest))
    if not np.isfinite(beta):
        return Estimate(NOT_APPLICABLE, note="g has no finite, non-zero slope at the means.")
    return from_beta(float(beta), "Ignores the distributions, and changes with how g is written.")
