"""The short cuts that the charts take give what the long way gives."""

from statistics import NormalDist

import numpy as np
import pytest
from pages import opened
from streamlit.dataframe_util import convert_arrow_bytes_to_pandas_df

import calibration as cal
from calibration.codes.rule import Rule
from calibration.export.figures import beta_against, beta_of_situations
from calibration.optimum.curve import beta_by_separation
from calibration.optimum.sweep import quick_sweep


@pytest.mark.parametrize(
    "changes",
    [
        {"cost": "safety-factor"},
        {"cost": "safety-factor", "beta_min": 3.0},
        {"cost": "load-factor", "alpha_s": "exact"},
    ],
)
def test_the_quick_search_finds_the_optima_of_ipopt(changes):
    study = cal.read_study("bridge")
    transforms = ["normal", "lognormal", "partial-lognormal", "full"]
    grid = {"transforms": transforms, "load_ratios": [0, 1, 5], "cost_ratios": [0.1, 2, 50, 2e4], **changes}
    quick, long = quick_sweep(study, **grid), cal.sweep(study, **grid)
    assert quick[["status", "held_by"]].equals(long[["status", "held_by"]])
    for column in ("beta_target", "phi_nominal", "gamma_D_nominal", "gamma_L_nominal"):
        np.testing.assert_allclose(quick[column], long[column], atol=1e-4)


@pytest.mark.parametrize("changes", [{"cost": "safety-factor"}, {"alpha_s": "exact"}])
@pytest.mark.parametrize("resistance", ["weibull", "normal"])
def test_the_quick_search_takes_the_same_side_where_two_design_points_tie(resistance, changes):
    bridge = cal.read_study("bridge")
    study = bridge.replace(
        resistances={name: one.replace(distribution=resistance) for name, one in bridge.resistances.items()},
        loads=bridge.loads | {"L": bridge.loads["L"].replace(distribution="frechet", cov=0.5)},
    )
    grid = {"resistances": "flexure", "transforms": "full", "load_ratios": [0.25, 0.5], **changes}
    grid["cost_ratios"] = np.geomspace(2, 2e4, 14)
    quick, long = quick_sweep(study, **grid), cal.sweep(study, **grid)
    assert quick["status"].equals(long["status"])
    np.testing.assert_allclose(quick["beta_target"], long["beta_target"], atol=1e-4)
    np.testing.assert_allclose(quick["gamma_L_nominal"], long["gamma_L_nominal"], rtol=1e-3)


@pytest.mark.parametrize("transform", ["normal", "full"])
def test_beta_by_separation_is_that_of_a_sweep(transform):
    study, alphas = cal.read_study("bridge"), np.linspace(0.5, 1, 6)
    swept = cal.sweep(study, resistances="flexure", transforms=transform, load_ratios=2, cost_ratios=50, alpha_s=alphas)
    found = beta_by_separation(study, "flexure", transform, 2, 50, alphas)
    np.testing.assert_allclose(found["beta_target"], swept["beta_target"])


def test_a_thinned_chart_keeps_the_lowest_and_the_highest_of_each_resistance():
    rule = Rule.of(cal.read_study("eurocode-6-10"))
    beta = np.random.default_rng(1).normal(3.8, 0.4, len(rule))
    points = beta_of_situations(rule, {"current": beta})["datasets"]["layer1"]
    assert len(points) < len(rule) / 2
    for name, drawn in points.groupby("label")["x"]:
        own = beta[rule.names == name]
        assert (drawn.min(), drawn.max()) == (own.min(), own.max())


def test_a_target_that_is_reached_throughout_is_a_level_line():
    table = cal.sweep("eurocode-6-10", resistances="steel_bending", transforms="full", target_betas=3.5)
    chart = beta_against(table, "load_ratio")
    assert set(chart["datasets"]["layer0"]["y"]) == {3.5}
    assert chart["layer"][0]["encoding"]["y"]["scale"]["domain"] == [3.3, 3.7]


def test_the_marker_of_the_cost_curve_follows_k(bridge):
    app = opened("optimum_page", bridge)
    app.slider(key="sweep_k").set_value(0.04).run()
    marker = app.main.get("vega_lite_chart")[0].proto.datasets[1].data.data
    a = 0.85 * np.hypot(0.05, 0.15)
    beta = np.sqrt(a * a + 2 * np.log(50 / a / np.sqrt(2 * np.pi))) - a
    total = 1 + 0.04 * (np.exp(a * beta) - 1 + 50 * NormalDist().cdf(-beta))
    assert convert_arrow_bytes_to_pandas_df(marker)[["x", "y"]].iloc[0].tolist() == pytest.approx([beta, total])
