"""erf, normal_cdf, gamma, gammainc, if and interp, in each place that reads a formula."""

import math

import casadi
import numpy as np
import pytest
from scipy import stats

from calibration import assess, failure_probability, fit
from calibration.errors import InputError
from calibration.formula.expressions import Expression
from calibration.formula.intervals import bounds
from calibration.formula.omit import without
from calibration.report.maths import Atom, Brackets, of_formula
from calibration.solver.symbols import CASADI
from calibration.study.problem import Problem
from calibration.study.sections.sweep import Sweep
from calibration.study.study import Study

KNOWN = {
    "erf(x - y)": lambda x, y: np.vectorize(math.erf)(x - y),
    "normal_cdf(x - 2*y)": lambda x, y: stats.norm.cdf(x - 2 * y),
    "gamma(x)*y": lambda x, y: np.vectorize(math.gamma)(x) * y,
    "gammainc(x, y)": lambda x, y: stats.gamma(x).cdf(y),
    "if(x > y, sqrt(x - y), -y)": lambda x, y: np.where(x > y, np.sqrt(abs(x - y)), -y),
    "interp(x, [1,2,3], [5,-1,2])*y": lambda x, y: np.interp(x, [1, 2, 3], [5, -1, 2]) * y,
}


@pytest.mark.parametrize("text", KNOWN)
def test_values_slopes_and_bounds(text):
    x, y = np.random.default_rng(0).uniform(0.3, 4, (2, 200))
    formula, known, h = Expression.parse(text, "xy"), KNOWN[text], 1e-6
    value, slopes = formula.with_gradient({"x": x, "y": y}, "xy")
    assert value == pytest.approx(known(x, y))
    assert slopes[0] == pytest.approx((known(x + h, y) - known(x - h, y)) / (2 * h), abs=1e-6)
    assert slopes[1] == pytest.approx((known(x, y + h) - known(x, y - h)) / (2 * h), abs=1e-6)
    low, high = bounds(formula, {"x": (x - 0.2, x + 0.3), "y": (y - 0.1, y + 0.2)})
    assert not ((low > value + 1e-12) | (high < value - 1e-12)).any()
    assert formula({"x": casadi.DM(x), "y": casadi.DM(y)}, CASADI).full().ravel() == pytest.approx(value)


@pytest.mark.parametrize(("sign", "holds"), [(">", [0, 0, 1]), (">=", [0, 1, 1]), ("<", [1, 0, 0]), ("≤", [1, 1, 0])])
def test_comparisons(sign, holds):
    found = Expression.parse(f"if(x {sign} 2, 1, 0)", "x")({"x": [1, 2, 3, np.nan]})
    np.testing.assert_array_equal(found, [*holds, np.nan])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("if(x, 1, 2)", "needs a comparison"),
        ("if(x > 1, 1,5, 2)", "two values"),
        ("interp(x, [2, 1], [1, 2])", "rise"),
        ("interp(x, [x, 1], [1, 2])", "fixed numbers"),
        ("interp(x, [1, 2], [1,5, 2])", "2 and 3"),
        ("gamma(x + 1)", "both one of your names and a function"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        Expression.parse(text, ["x", "gamma"])


def test_a_name_may_be_that_of_a_function():
    values = {"gamma": 4, "erf": 2, "if": 3}
    assert Expression.parse("Gamma(gamma)*erf + if", values)(values) == 15


def test_omitting_and_typesetting():
    text = "if(D + S >= 2, interp(D, [1, 2], [S, 3]), S) + L"
    assert without(text, ["S"]) == "if(D >= 2, interp(D, [1, 2], [0, 3]), 0) + L"
    _, arguments, _, last = of_formula(text)
    assert Atom("≥", "sign") in arguments.inside
    assert last == Atom("L", "name")
    assert of_formula("gamma(x)") == (Atom("Γ", "word"), Brackets((Atom("x", "name"),)))


def test_a_jump_is_integrated_and_has_no_form():
    normal = {"distribution": "normal", "mean": 0, "std": 1}
    problem = Problem(limit_state="if(b > 2, 2, 4) - a", variables={"a": normal, "b": normal})
    pf = stats.norm.sf(2) ** 2 + stats.norm.cdf(2) * stats.norm.sf(4)
    assert failure_probability(problem, "integration").beta[0] == pytest.approx(stats.norm.isf(pf), abs=0.005)
    assert failure_probability(problem, "form").status[0] == "not-applicable"


def study(design="z - g*Q", limit_state="z*f - Q", loads=(1, 2, 4)):
    rows = [{"Q": load} | ({"span": load} if "span" in design else {}) for load in loads]
    return Study(
        variables={"f": {"distribution": "lognormal", "bias": 1.2, "cov": 0.1}},
        loads={"Q": {"kind": "variable", "distribution": "lognormal", "bias": 0.8, "cov": 0.25}},
        members={"m": {"size": "z", "size_range": [0.1, 50], "design": design, "limit_state": limit_state}},
        code={"factors": {"g": 1.5}, "situations": rows},
        fit={"free": "g", "target_beta": 3.8},
    )


S_F, S_Q = np.sqrt(np.log1p(np.array([0.1, 0.25]) ** 2))


def beta(ratio):
    """Of a member whose size is `ratio` times its load."""
    return (np.log(ratio * 1.5) + (S_Q**2 - S_F**2) / 2) / np.hypot(S_F, S_Q)


Q = np.array([1, 2, 4])
RATIOS = {
    "z - g*Q*if(span > 3, 1.1, 1)": lambda g: g * np.array([1, 1, 1.1]),
    "z - g*Q*interp(span, [1,3], [1,1.2])": lambda g: g * np.array([1, 1.1, 1.2]),
    "z - g*Q*gamma(1 + 1/span)": lambda g: g * np.array([math.gamma(1 + 1 / q) for q in Q]),
    "z*if(z > 5, 0.9, 1) - g*Q": lambda g: np.where(g * Q > 5, g / 0.9, g),
    "z*if(z > 3.3, 1.25, 1) - g*Q": lambda g: np.where(g * Q > 3.3, np.maximum(3.3 / Q, g / 1.25), g),
    "z - g*Q - interp(z, [0,5], [0,0.5])": lambda g: np.minimum(g / 0.9, g + 0.5 / Q),
    "z - Q*if(g > 1.6, 1.1*g, g)": lambda g: np.where(g > 1.6, 1.1 * g, g) + 0 * Q,
    "z - Q*if(g > 1.7, 1.2*g, g)": lambda g: np.where(g > 1.7, 1.2 * g, g) + 0 * Q,
    "z - Q*interp(g, [0,1.6,3], [0,1.6,4])": lambda g: np.interp(g, [0, 1.6, 3], [0, 1.6, 4]) + 0 * Q,
}


@pytest.mark.parametrize("design", RATIOS)
def test_the_fit_agrees_with_a_scan(design):
    result, scanned = fit(study(design)), np.linspace(1.2, 2.4, 12001)[:, None]
    best = scanned[((beta(RATIOS[design](scanned)) - 3.8) ** 2).sum(axis=1).argmin(), 0]
    assert result.factors["optimal"][0] == pytest.approx(best, abs=2e-3)
    assert not any("comma" in warning for warning in result.warnings)


def test_the_fit_refuses_gamma_of_a_factor():
    with pytest.raises(InputError, match="cannot follow gamma"):
        fit(study("z - Q*gamma(g + 1)"))


def test_a_member_that_jumps_is_integrated():
    found = assess(study(limit_state="z*f*if(f < 1.05, 0.7, 1) - Q", loads=[1])).situations
    u = np.random.default_rng(0).standard_normal((2, 2_000_000))
    f, load = 1.2 * np.exp(S_F * u[0] - S_F**2 / 2), 0.8 * np.exp(S_Q * u[1] - S_Q**2 / 2)
    pf = np.mean(1.5 * f * np.where(f < 1.05, 0.7, 1) <= load)
    assert found["beta"][0] == pytest.approx(stats.norm.isf(pf), abs=0.01)


def test_a_price_may_not_jump():
    given = study()
    with pytest.raises(InputError, match="jump with the size"):
        given.replace(members={"m": given.members["m"].replace(price="if(z > 2, 2*z, z)")})
    with pytest.raises(InputError, match="price jump"):
        _ = Sweep(load_ratios=1, cost="if(n0 > 2, 2*n0, n0)").price
