"""Means over standard normal variables, by Sobol' points that are doubled until the answer stands still."""

from collections.abc import Callable

import numpy as np
from scipy import special

from calibration.arrays import Array

REPLICATES = 8


def normal_mean(
    integrand: Callable[[Array, Array], Array],
    dimension: int,
    cases: int,
    precision: float,
    most: int,
    random: np.random.Generator | None = None,
) -> tuple[Array, Array]:
    """Each case's mean and the half-width of its 95 % interval, from the scatter of scrambled replicates.

    `integrand(v, cases)` takes points (dimension, count) and gives values (count, cases). With `random`, the
    points are pseudo-random instead. At most `most` points are used; the caller checks the precision.
    """
    if random is None:
        from scipy.stats import qmc

        engines = [qmc.Sobol(dimension, rng=seed) for seed in range(REPLICATES)]
    sums, counts = np.zeros((REPLICATES, cases)), np.zeros(cases)
    active, size, drawn = np.arange(cases), 256, 0
    while len(active) and drawn * REPLICATES < most:
        for replicate in range(REPLICATES):
            for _ in range(max(1, size // 1024)):
                count = min(size, 1024)
                shares = random.random((count, dimension)) if random else engines[replicate].random(count) + 2.0**-31
                v = special.ndtri(shares.T)
                for part in np.array_split(active, -(-len(active) * count // 32_768)):
                    sums[replicate, part] += integrand(v, part).sum(axis=0)
        counts[active] += size
        size = drawn = drawn + size
        mean = sums.mean(axis=0) / counts
        with np.errstate(all="ignore"):
            scatter = np.std(sums / counts / mean, axis=0, ddof=1) / np.sqrt(REPLICATES)
        relative = special.stdtrit(REPLICATES - 1, 0.975) * scatter
        active = active[~(relative[active] <= precision)]
    return mean, mean * relative
