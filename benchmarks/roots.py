"""Our root finder beside scipy's, on the crossings of lines: nearly straight functions with a good first guess."""

import numpy as np
from measure import figure, header, timed
from scipy.optimize import elementwise

from calibration.roots import Evaluation, rising_roots

header("Roots")
for count in (100, 100_000):
    root, bend = np.random.default_rng(0).normal([[3.5], [0.0]], [[0.3], [0.05]], (2, count))
    guess, values = np.full(count, 3.5), []

    def function(x: np.ndarray, root: np.ndarray, bend: np.ndarray, values: list[int] = values) -> np.ndarray:
        values.append(x.size)
        return (x - root) * np.exp(bend * (x - root))

    def ours(guess: np.ndarray = guess, root: np.ndarray = root, bend: np.ndarray = bend) -> np.ndarray:
        return rising_roots(lambda x, at: Evaluation(function(x, root[at], bend[at])), guess, 1.0, within=0.01).x

    def scipys(guess: np.ndarray = guess, root: np.ndarray = root, bend: np.ndarray = bend) -> np.ndarray:
        bracket = elementwise.bracket_root(function, guess - 0.5, guess + 0.5, args=(root, bend)).bracket
        return elementwise.find_root(function, bracket, args=(root, bend), tolerances={"xatol": 0.01}).x

    for name, solve in (("ours", ours), ("scipy's", scipys)):
        values.clear()
        seconds, found = timed(solve, 5)
        outcome = f"{sum(values) / 5 / count:.1f} values each, error {np.abs(found - root).max():.0e}"
        figure(f"{name}, {count:,} roots ({outcome})", f"{seconds * 1e3:.2f} ms")
