import numpy as np
import pytest

from calibration.roots import Evaluation, first_true, rising_roots


def test_cube_roots_from_a_poor_guess_and_slope():
    cubes = np.random.default_rng(0).uniform(-50, 50, 500)
    found = rising_roots(lambda x, at: Evaluation(x**3 - cubes[at]), np.ones(500), 1.0, within=1e-10, longest=2)
    assert found.x == pytest.approx(np.cbrt(cubes), abs=1e-8)


def test_an_end_holds_and_a_function_without_values_gives_none():
    def function(x, at):
        return Evaluation(np.where(at == 2, np.nan, x - np.array([1.0, 9.0, 1.0, 1.0])[at]))

    found = rising_roots(function, np.array([0, 0, 0, np.nan]), 1.0, within=1e-9, longest=1, ends=(-5, 5))
    assert found.x.tolist() == pytest.approx([1, 5, np.nan, np.nan], nan_ok=True)


def test_halving_ends_on_the_side_where_the_condition_holds():
    edges = np.random.default_rng(1).random(200)
    excess = first_true(lambda x, at: x >= edges[at], 200, 1e-6) - edges
    assert (excess >= 0).all() and (excess <= 1e-6).all()
