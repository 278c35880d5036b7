import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import calibration as cal


def problem(r="lognormal", s="lognormal"):
    variables = {"R": {"distribution": r, "mean": 1, "cov": 0.2}, "S": {"distribution": s, "mean": 1, "cov": 0.3}}
    return cal.Problem(limit_state="n*R - S", variables=variables, definitions={"n": 1})


def test_many_cases_against_the_closed_form():
    n, v_r, v_s = np.random.default_rng(0).uniform([0.5, 0.02, 0.02], [4, 0.4, 0.6], (30_000, 3)).T
    rows = cal.form(problem(), {"n": n, "R.cov": v_r, "S.std": v_s})
    exact = np.log(n * np.sqrt((1 + v_s**2) / (1 + v_r**2))) / np.sqrt(np.log((1 + v_r**2) * (1 + v_s**2)))
    assert np.allclose(rows["beta"][exact < 30], exact[exact < 30], atol=1e-8, rtol=0)


def test_each_case_has_its_own_status():
    rows = cal.form(problem("uniform", "uniform"), {"n": [1, 100, 1]}, design_point=True)
    assert rows["status"].tolist() == ["ok", "not-converged", "ok"]
    assert rows.iloc[1].drop(["n", "status"]).isna().all()
    assert rows["beta"][0] == pytest.approx(0, abs=1e-9)


def test_the_inverse_against_the_closed_form():
    target = np.array([-1, 0, 2, 4.5, 4.99, 5.5])
    rows = cal.inverse_form(problem("normal", "normal"), "n", target)
    assert rows["status"].tolist() == ["ok"] * 5 + ["not-converged"]  # No resistance reaches β ≥ 1/V_R.
    n = rows["n"][:5]
    assert ((n - 1) / np.hypot(0.2 * n, 0.3)).tolist() == pytest.approx(target[:5], abs=1e-8)


PAIRS = [
    (stats.weibull_min(8, scale=1), stats.invweibull(6)),
    (stats.gamma(30, scale=1 / 30), stats.gumbel_r(1, 0.2)),
    (stats.beta(9, 2), stats.expon(0.5, 0.2)),
]


@given(st.sampled_from(PAIRS), st.floats(1.8, 6))
def test_an_ok_point_is_on_the_surface_and_a_minimum_along_it(pair, n):
    r, s = pair
    row = cal.form(
        cal.Problem(limit_state="n*R - S", variables={"R": r, "S": s}, definitions={"n": 1}),
        {"n": n},
        design_point=True,
    ).iloc[0]

    def distance(x):
        return np.hypot(stats.norm.ppf(r.cdf(x / n)), stats.norm.isf(s.sf(x)))

    assert n * row["design_R"] == pytest.approx(row["design_S"], rel=1e-8)
    nearby = optimize.minimize_scalar(distance, bounds=np.array([0.98, 1.02]) * row["design_S"], method="bounded")
    assert row["beta"] == pytest.approx(nearby.fun, abs=1e-7)


@pytest.mark.parametrize(
    ("cases", "words"),
    [
        ({"R.men": [1]}, 'mean "R.mean"'),
        ({"R.cov": [0.1, 16]}, "percentage"),
        ({"n": [1, np.nan]}, r"n\[2\]"),
        ({"n": [1, 2], "R.mean": [1, 2, 3]}, "one length"),
    ],
)
def test_bad_cases(cases, words):
    with pytest.raises(cal.InputError, match=words):
        cal.form(problem(), cases)


@pytest.mark.parametrize("count", [1, 5_000])
@pytest.mark.parametrize("unit", [10, 1e6])
def test_the_nearest_mode_whatever_its_unit(count, unit):
    standard = {"distribution": "normal", "mean": 0, "std": 1}
    given = cal.Problem(
        limit_state=f"min(c - X, {unit}*(c - 2 - Y))", variables={"X": standard, "Y": standard}, definitions={"c": 4}
    )
    c = np.linspace(4, 6, count)
    assert cal.form(given, {"c": c})["beta"].tolist() == pytest.approx(c - 2)
    assert cal.inverse_form(given, "c", c - 2)["c"].tolist() == pytest.approx(c)


def test_the_inverse_on_a_corner():
    standard = {"distribution": "normal", "mean": 0, "std": 1}
    given = cal.Problem(
        limit_state="max(c - X, 50*(2 - Y))", variables={"X": standard, "Y": standard}, definitions={"c": 1}
    )
    target = np.array([2.5, 3.8, 5])
    assert cal.inverse_form(given, "c", target)["c"].tolist() == pytest.approx(np.sqrt(target**2 - 4), abs=1e-6)


def test_a_python_function_with_modes_in_other_units():
    variables = {
        n: {"distribution": "lognormal", "mean": m, "cov": v}
        for n, m, v in (("M", 3e8, 0.1), ("V", 200, 0.15), ("S", 1, 0.25))
    }
    given = cal.Problem(
        limit_state=lambda M, V, S, a, v: min(M - a * S, V - v * S), variables=variables, definitions={"a": 1, "v": 1}
    )
    a, v = np.array([155e6, 143e6, 90e6, 144e6]), np.array([58, 76, 53, 67])

    def closed_form(ratio, cov):
        return np.log(ratio * np.sqrt(1.0625 / (1 + cov**2))) / np.sqrt(np.log(1.0625 * (1 + cov**2)))

    least = np.minimum(closed_form(3e8 / a, 0.1), closed_form(200 / v, 0.15))
    assert cal.form(given, {"a": a, "v": v})["beta"].tolist() == pytest.approx(least, abs=1e-5)
