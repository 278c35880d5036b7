"""The rule on poles, against a scan of the load factor in plain numpy and against one column in many spellings."""

import casadi
import numpy as np
import pytest
from scipy import optimize, stats

import calibration as cal
from calibration.formula.expressions import Expression
from calibration.formula.intervals import bounds
from calibration.formula.poles import failing_past_poles, has_poles
from calibration.solver.symbols import CASADI

DEFINITIONS = {"x": "N/C", "u": "pi/2*sqrt(N/C)", "v": "2*u"}
AMPLIFICATIONS = [
    "1/(1 - x)",
    "C/(C - N)",
    "-1/(x - 1)",
    "(1 - x)**n",
    "1/(C/N - 1)",
    "(1 - 0.4*x)/(1 - x)",
    "1/(1 - x)**2",
    "1/abs(1 - x)",
    "1/sqrt(1 - x)",
    "1/((1 - x)*(1 - x/1.2))",
    "1/(1 - x) - 1/(1 - x/2)",
    "1/(1 - 1.5*x + 0.5*x**2)",
    "1/(1 - x/2 - x**2/2)",
    "1/(1 - x**(-2*n))",
    "max(1, 0.6/(1 - x))",
    "min(1000, 1/(1 - x))",
    "-1/(1 - x)",
    "tan(u)/u",
    "tan(-u)/-u",
    "sin(u)/cos(u)/u",
    "1/cos(u)",
    "1/cos(u)**2",
    "1/cos(1 + x)",
    "2*(1/cos(u) - 1)/u**2",
    "v/sin(v)",
    "1 - v/tan(v)",
    "(1 - cos(v))/sin(v)",
    "sin(v)/(1 + cos(v))",
    "1/(1 - sin(u))",
    "v*(v*cos(v) - sin(v))/(2 - 2*cos(v) - v*sin(v))",
]


def guarded(amplification):
    margin = Expression.parse(f"1 - m*({amplification})", ["N", "C", "m", "n"], DEFINITIONS)
    return failing_past_poles(margin, ["N"], dict.fromkeys("NCm", (0.0, np.inf)) | {"n": (-1.0, -1.0)})


def in_numpy(amplification, N, C, m):
    names = {name: getattr(np, name) for name in ("sin", "cos", "tan", "sqrt")} | {"min": np.minimum, "max": np.maximum}
    u = np.pi / 2 * np.sqrt(N / C)
    with np.errstate(all="ignore"):
        return 1 - m * eval(amplification, names | {"N": N, "C": C, "x": N / C, "u": u, "v": 2 * u, "n": -1})


@pytest.mark.parametrize("amplification", AMPLIFICATIONS)
def test_failure_is_that_of_a_scan_of_the_load_factor(amplification):
    rng = np.random.default_rng(1)
    N, C, m = np.exp(rng.uniform(-2, 5, 300)), rng.uniform(1, 2, 300), rng.uniform(0.1, 0.4, 300)
    scan = in_numpy(amplification, np.geomspace(1e-3, 1, 4000)[:, None] * N, C, m)
    margin = guarded(amplification)({"N": N, "C": C, "m": m, "n": -1})
    fails = (scan <= 0).any(axis=0)
    assert 0 < fails.sum() < len(N)
    assert ((margin <= 0) == fails).all()
    assert margin[~fails] == pytest.approx(scan[-1, ~fails], rel=1e-9)


@pytest.mark.parametrize("amplification", AMPLIFICATIONS)
def test_gradient_bounds_and_symbols_agree_with_the_value(amplification):
    margin, fixed = guarded(amplification), {"C": 1.0, "m": 0.1, "n": -1.0}
    N = np.array([0.2, 0.5, 1.3, 7.7, 30])
    value, (slope,) = margin.with_gradient(fixed | {"N": N}, ["N"])
    above, below = (in_numpy(amplification, N[:2] + step, 1, 0.1) for step in (1e-6, -1e-6))
    assert slope[:2] == pytest.approx((above - below) / 2e-6, rel=1e-5, abs=1e-8)
    assert (np.abs(slope[2:]) < 1e3 * np.abs(value[2:])).all()  # Or a search would take it for the failure surface.
    low, high = bounds(margin, fixed | {"N": (0.9 * N, 1.1 * N)})
    assert not ((low > value) | (high < value)).any()
    symbol = casadi.SX.sym("N")
    function = casadi.Function("margin", [symbol], [margin(fixed | {"N": symbol}, CASADI)])
    assert [float(function(load)) for load in N] == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize("amplification", ["1/(1 - x)", "-1/(x - 1)", "1/cos(u)", "1/(1 - x/2 - x**2/2)"])
def test_a_tiny_imperfection_fails_at_the_pole_and_far_beyond(amplification):
    margin = guarded(amplification)({"N": np.array([0.999, 1, 1.001, 17, 1e5]), "C": 1, "m": 1e-7})
    assert (margin <= 0).tolist() == [False, True, True, True, True]


def column(formula, load=10, design=None, definitions=None, **columns):
    """It buckles at the load A·f. `formula` is of the load N."""
    named = {"C": "A*f", "s": -1} | (definitions or {})
    member = {"size": "A", "size_range": [0.001, 100], "definitions": named}
    member |= {"design": design or formula.replace("N", "(1.3*G)"), "limit_state": formula.replace("N", "G")}
    return cal.Study(
        variables={"f": {"mean": 10, "std": 1, "distribution": "normal"}},
        loads={"G": {"kind": "permanent", "bias": 1, "cov": 0.1, "distribution": "normal"}},
        members={"column": member},
        code={"combinations": "1.3*G", "situations": [{"member": "column", "G": load, **columns}]},
    )


def rational(x):
    return 1 - 0.02 / (1 - x)


def secant(x):
    return 1 - 0.02 / np.cos(np.pi / 2 * np.sqrt(x))


SPELLINGS = [
    (rational, column("1 - 0.02/(1 - N/C)")),
    (rational, column("1 - 0.02*C/(C - N)", design="1 - 0.02*C/(C - design_effect)")),
    (rational, column("1 + 0.02/(effect/C - 1)", design="1 + 0.02/(design_effect/C - 1)")),
    (rational, column("1 - 0.02*(1 - N/C)^s")),
    (rational, column("1 - 0.02*(1 - N/C)^n", n=-1)),
    (rational, column("1 - 0.02*(1 - N/C)^s", definitions={"s": 1}, s=-1)),
    (rational, column("1 - 0.02/(1 + N/C)", load=-10)),
    (rational, column("1 - 0.02/(1 + effect/C)", load=-10, design="1 - 0.02/(1 + design_effect/C)")),
    (rational, column("1 - 0.02/(1 + k*N/C)", k=-1)),
    (rational, column("1 - 0.02/(1 + N/(A*f))", f={"mean": -10})),
    (rational, column("1 - 0.02/(1 - abs(N)/C)", load=-10)),
    (rational, column("1 - 0.02/abs(1 - N/C)")),
    (rational, column("1 - 0.0004/(1 - N/C)^2")),
    (rational, column("1 - sqrt(0.02)/sqrt(1 - N/C)")),
    (rational, column("1 - 0.02*(1 - N/C/2)/((1 - N/C)*(1 - N/C/2))")),
    (rational, column("1 - 0.02*(2 + N/C)/(2 - N/C - (N/C)^2)")),
    (rational, column("min(3 - N/C, 1 - max(0.03, 0.02/(1 - N/C)))")),
    (secant, column("1 - 0.02/cos(pi/2*sqrt(N/C))")),
    (secant, column("1 - 0.02*tan(pi/2*sqrt(N/C))/sin(pi/2*sqrt(N/C))")),
    (secant, column("1 - 0.02*sqrt(1 + tan(pi/2*sqrt(N/C))^2)")),
    (secant, column("1 - 0.04*sin(pi/2*sqrt(N/C))/sin(pi*sqrt(N/C))")),
]


@pytest.mark.parametrize("method", ["form", "integration"])
@pytest.mark.parametrize(("margin", "study"), SPELLINGS, ids=[s.members["column"].limit_state[0] for _, s in SPELLINGS])
def test_every_spelling_gives_the_size_and_beta_of_the_closed_form(margin, study, method):
    """It fails from some share of the buckling load on, and so where share·A·f − G ≤ 0, which is normal."""
    share = optimize.brentq(margin, 0, 1 - 1e-9)
    result = cal.assess(study, method)
    row = result.situations.iloc[0]
    assert row["size"] == pytest.approx(1.3 / share)
    assert row["beta"] == pytest.approx(3 / np.hypot(1.3, 1), abs=0.003)
    assert any("counts as failed beyond it" in text for text in result.warnings)


@pytest.mark.parametrize("formula", ["1 - 0.02/(1 - N/C)", "1 - 0.02*(2 + N/C)/(2 - N/C - (N/C)^2)"])
def test_a_fit_whose_designs_lie_close_to_the_pole(formula):
    study = column(formula, design=formula.replace("N", "design_effect"))
    code = study.code.replace(combinations=["gamma*G"], factors={"gamma": 1.3})
    result = cal.fit(study.replace(code=code, fit={"free": "gamma", "target_beta": 3}))
    gamma = optimize.brentq(lambda gamma: 10 * (gamma - 1) / np.hypot(gamma, 1) - 3, 1, 3)
    assert result.factors["optimal"][0] == pytest.approx(gamma, abs=1e-3)


def test_a_beam_column_against_crude_monte_carlo():
    study = column("1 - N/30 - 0.1*tan(u)/u", design="A - 1.35", definitions={"u": "pi/2*sqrt(effect/C)"})
    G, f = np.random.default_rng(2).normal(10, 1, (2, 200_000))
    fails = np.zeros(len(G), bool)
    for factor in np.linspace(0.5, 1, 51):
        u = np.pi / 2 * np.sqrt(factor * G / (1.35 * f))
        fails |= 1 - factor * G / 30 - 0.1 * np.tan(u) / u <= 0
    beta = cal.assess(study, "integration").situations["beta"][0]
    assert beta == pytest.approx(stats.norm.isf(fails.mean()), abs=0.015)


@pytest.mark.parametrize(
    "formula",
    [
        "C/N - 1",
        "C/max(N, 1e-6) - 1",
        "C/(1 + N/C) - N",
        "C/(1 + N/(C*(h - 2))) - N",
        "C/(2 - effect/N) - N",
        "C - N/max(1 - N/C, 0.5)",
        "C*tan(f/20) - N",
        "C - N*(1 - N/1000)^h",
        "C - N/sqrt((1 - N/C)^2 + 0.5)",
    ],
)
def test_a_formula_without_a_pole_stays_plain(formula):
    study = column(formula + " + 0*h", design="C/design_effect/(1 + design_effect/C) - 1", h=3)
    assert not any(map(has_poles, (*study.formulas["column"].design, *study.formulas["column"].modes)))
    assert not any("divides" in text for text in cal.assess(study, check=False).warnings)


def test_a_pole_of_the_permanent_load_leaves_the_margin_linear_in_another():
    margin = Expression.parse("1 - Q/(1 - G/C)", ["Q", "G", "C"])
    margin = failing_past_poles(margin, ["G", "Q"], dict.fromkeys("QGC", (0.0, np.inf)))
    assert has_poles(margin)
    assert margin.is_linear_in(["Q"])
