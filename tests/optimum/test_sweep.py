import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import calibration as cal

THREE = ["normal", "lognormal", "partial-lognormal"]
NUMBERS = ["beta_achieved", "pf", "phi_mean", "gamma_L_nominal", "central_safety_factor", "total_cost"]


def study(v_r=0.16, v_d=0.1, v_l=0.3, biases=(1.15, 1.05, 1.25), families=("lognormal", "normal", "gumbel")):
    r, d, live = (
        {"bias": b, "cov": v, "distribution": f} for b, v, f in zip(biases, (v_r, v_d, v_l), families, strict=True)
    )
    return cal.Study(resistances={"R": r}, loads={"L": {"kind": "variable", **live}, "D": {"kind": "permanent", **d}})


STUDIES = st.builds(study, st.floats(0.03, 0.45), st.floats(0.02, 0.2), st.floats(0.05, 0.8))


@pytest.mark.parametrize("solver", ["auto", "ipopt"])
@pytest.mark.parametrize("name", ["approximate", "exact-alpha", "safety-cost", "targets"])
def test_cases(cases, calibrate, name, solver):
    run = calibrate("sweep", cases / f"sweep/bridge-{name}.toml", "--solver", solver, "-o", "-")
    expected = pd.read_csv(cases / f"sweep/bridge-{name}.sweep.csv")
    assert run.code == 0
    pd.testing.assert_frame_equal(run.table[expected.columns], expected, atol=1e-5, rtol=0, check_dtype=False)


@pytest.mark.parametrize(
    ("table", "name", "tolerance"),
    [("table-2", "approximate", 0.006), ("tables-3-4", "approximate", 4e-4), ("table-3-targets", "targets", 4e-4)],
)
def test_lee_and_shins_printed_tables(cases, table, name, tolerance):
    printed = pd.read_csv(cases / f"published/lee-shin-{table}.csv", dtype={"cost_ratio": float})
    ours = cal.sweep(cases / f"sweep/bridge-{name}.toml")
    ours = printed.iloc[:, :3].merge(ours.astype({"transform": str}))
    pd.testing.assert_frame_equal(ours[printed.columns], printed, atol=tolerance, rtol=0, check_dtype=False)


@pytest.mark.parametrize("floor", [None, 2.0])
@pytest.mark.parametrize("v_r", [0.16, 0.45])
def test_ipopt_and_the_closed_forms_agree(v_r, floor):
    grid = {
        "transforms": THREE,
        "load_ratios": [0, 1, 20],
        "cost_ratios": np.geomspace(0.05, 1e9, 20),
        "beta_min": floor,
    }
    closed, ipopt = (cal.sweep(study(v_r), solver=solver, **grid) for solver in ("auto", "ipopt"))
    assert (set(closed["solver"]), set(ipopt["solver"])) == ({"closed-form"}, {"ipopt"})
    assert closed[["status", "held_by"]].equals(ipopt[["status", "held_by"]])
    assert ipopt["beta_target"].tolist() == pytest.approx(closed["beta_target"].tolist(), abs=1e-6, nan_ok=True)


@given(STUDIES, st.floats(0, 10), st.sampled_from(["load-factor", "safety-factor"]))
def test_beta_rises_with_the_cost_ratio_and_the_design_balances(given_study, ratio, cost):
    rows = cal.sweep(
        given_study,
        transforms=THREE,
        load_ratios=ratio,
        cost_ratios=np.geomspace(10, 1e9, 6),
        cost=cost,
        load_ratio_basis="nominal",
    )
    assert set(rows["status"]) <= {"ok", "no-design"}
    rows = rows[rows["status"] == "ok"]
    assert (rows.groupby("transform", observed=True)["beta_target"].diff().dropna() > 0).all()
    resistance = rows["nominal_safety_factor"] * (1 + ratio)
    assert np.allclose(rows["phi_nominal"] * resistance, rows["gamma_D_nominal"] + rows["gamma_L_nominal"] * ratio)


@given(st.floats(1e-6, 1e6), st.floats(1e-6, 1e6))
@pytest.mark.slow
def test_results_do_not_depend_on_the_units_of_the_nominal_values(resistance, load):
    grid = {"transforms": [*THREE, "full"], "load_ratios": 2, "cost_ratios": 100}
    one, other = (
        cal.sweep(study(), **grid),
        cal.sweep(study(biases=(1.15 * resistance, 1.05 * load, 1.25 * load)), **grid),
    )
    for column in ("beta_target", "beta_achieved", "phi_mean", "gamma_L_mean", "total_cost"):
        assert other[column].tolist() == pytest.approx(one[column].tolist(), rel=1e-6)


@given(STUDIES, st.floats(0.01, 10), st.floats(0.5, 7))
def test_lognormal_factors_are_those_of_the_nearest_point(given_study, ratio, beta):
    v_r, v_l, v_d = (item.cov for item in (*given_study.resistances.values(), *given_study.loads.values()))
    a, b = np.meshgrid(*[np.linspace(0, np.pi / 2, 500)] * 2)
    load = (np.exp(beta * v_d * np.cos(a) * np.cos(b)) + ratio * np.exp(beta * v_l * np.cos(a) * np.sin(b))) / (
        1 + ratio
    )
    row = cal.sweep(given_study, transforms="lognormal", load_ratios=ratio, target_betas=beta).iloc[0]
    assert row["central_safety_factor"] == pytest.approx((load * np.exp(beta * v_r * np.sin(a))).max(), rel=5e-5)


@pytest.mark.parametrize("solver", ["auto", "ipopt"])
def test_failed_cells_keep_their_rows_and_spare_their_neighbours(solver):
    rows = cal.sweep(
        study(0.3), solver=solver, transforms="normal", load_ratios=1, cost_ratios=[0.1, 10, 1e6, 20, 1e80]
    )
    assert rows["status"].tolist() == ["no-optimum", "ok", "no-design", "ok", "edge-of-search"]
    assert rows.loc[[0, 2, 4], ["beta_target", *NUMBERS]].isna().all().all()
    a = 0.85 * np.hypot(0.05, 0.15)
    assert rows["beta_target"][[1, 3]].tolist() == pytest.approx(
        np.sqrt(2 * np.log(np.array([10, 20]) / a / np.sqrt(2 * np.pi)))
    )


def normal_n0(beta, v_r, v_s):
    return optimize.brentq(lambda n: (n - 1) / np.hypot(n * v_r, v_s) - beta, 1, 1e12, xtol=1e-14)


@pytest.mark.parametrize(
    ("cost", "curve"),
    [
        ("safety-factor", lambda n: n),
        ("n0**1.5", lambda n: n**1.5),
        ("n0 + 50*max(n0 - 2, 0)", lambda n: n + 50 * max(n - 2, 0)),
    ],
)
@pytest.mark.parametrize(("v_r", "ratio"), [(0.16, 100), (0.16, 1e4), (0.45, 1e9)])
def test_cost_curves_against_a_scalar_search(cost, curve, v_r, ratio):
    def total(beta):
        return curve(normal_n0(beta, v_r, np.hypot(0.05, 0.15))) + ratio * stats.norm.sf(beta)

    best = optimize.minimize_scalar(total, bounds=(0.1, 1 / v_r - 1e-7), method="bounded", options={"xatol": 1e-10})
    row = cal.sweep(study(v_r), transforms="normal", load_ratios=1, cost_ratios=ratio, cost=cost).iloc[0]
    assert (row["solver"], row["beta_target"]) == ("ipopt", pytest.approx(best.x, abs=1e-5))
    assert row["total_cost"] == pytest.approx(1 + 0.1 * (best.fun - 1), rel=1e-6)


def test_the_normal_transform_with_exact_alpha_takes_the_first_minimum_or_none():
    def total(beta):
        n0 = normal_n0(beta, 0.16, v_s := np.hypot(0.05, 0.15))
        return 1 + beta * v_s**2 / np.hypot(0.16 * n0, v_s) + 1.0 * stats.norm.sf(beta)

    rows = cal.sweep(study(), transforms="normal", load_ratios=1, cost_ratios=[1, 1e6], alpha_s="exact")
    first = optimize.minimize_scalar(total, bounds=(0.5, 3), method="bounded")
    assert rows["beta_target"][0] == pytest.approx(first.x, abs=1e-4)
    assert rows["status"][1] == "no-optimum"


@pytest.mark.parametrize("cost", ["load-factor", "safety-factor"])
def test_a_floor_holds_and_says_so(cost):
    rows = cal.sweep(study(), load_ratios=1, cost_ratios=[0.01, 10, 1e4], beta_min=3.0, cost=cost)
    assert rows["status"].tolist() == ["ok"] * 3
    assert rows["held_by"].tolist() == ["beta_min", "beta_min", ""]
    assert rows["beta_target"][:2].tolist() == [3, 3]


@pytest.mark.parametrize("settings", [{}, {"cost": "safety-factor"}, {"alpha_s": "exact"}])
@pytest.mark.parametrize("transform", ["lognormal", "full"])
def test_the_implied_cost_ratio_is_the_inverse_and_the_curve_is_least_there(bridge, transform, settings):
    cell = {"transforms": transform, "load_ratios": 1, **settings}
    beta = cal.sweep(bridge, cost_ratios=300, **cell)["beta_target"][0]
    assert cal.sweep(bridge, target_betas=beta, **cell)["cost_ratio"][0] == pytest.approx(300, rel=1e-4)
    curve = cal.cost_curve(bridge, 1, 300, transform=transform, **settings)
    assert curve["beta"][curve["total_cost"].idxmin()] == pytest.approx(beta, abs=0.03)
    assert curve["failure_cost"].tolist() == pytest.approx(30 * stats.norm.sf(curve["beta"]))


def test_aimed_against_achieved_on_the_bridge(bridge):
    rows = cal.sweep(bridge, transforms=["partial-lognormal", "full"], load_ratios=1, cost_ratios=1000)
    assert rows["beta_target"].tolist() == pytest.approx([3.87, 3.87], abs=0.005)
    assert rows["beta_achieved"][0] == pytest.approx(3.37532, abs=1e-4)  # OpenTURNS' FORM; the exact β is 3.36.
    assert rows["beta_achieved"][1] == pytest.approx(rows["beta_target"][1], abs=1e-7)
    assert "beta_achieved" not in cal.sweep(bridge, beta_achieved=False)


def test_the_full_transform_of_normal_variables_is_the_normal_transform():
    normal = study(families=["normal"] * 3)
    rows = cal.sweep(
        normal, transforms=["normal", "full"], load_ratios=[0, 2], cost_ratios=[30, 1e5], cost="safety-factor"
    )
    numbers = rows[["beta_target", *NUMBERS]].to_numpy()
    assert numbers[4:] == pytest.approx(numbers[:4], rel=2e-5)
    assert rows["beta_achieved"].tolist() == pytest.approx(rows["beta_target"].tolist(), abs=1e-6)


def test_several_resistances_a_grid_of_alphas_and_model_uncertainty():
    model = {"bias": 1.1, "cov": 0.1, "distribution": "lognormal"}
    parts = {"bias": 1.2, "cov": 0.2, "distribution": "lognormal", "model": model}
    whole = {"bias": 1.32, "cov": np.sqrt(1.04 * 1.01 - 1), "distribution": "lognormal"}
    rows = cal.sweep(
        study().replace(resistances={"parts": parts, "whole": whole}),
        load_ratios=1,
        cost_ratios=50,
        alpha_s={"start": 0.55, "stop": 0.95, "step": 0.2},
    )
    assert rows["alpha_s"].tolist() == pytest.approx([0.55, 0.75, 0.95] * 2)
    assert rows[NUMBERS].to_numpy()[:3] == pytest.approx(rows[NUMBERS].to_numpy()[3:], rel=1e-6)


@pytest.mark.parametrize(
    ("resistance", "changes"),
    [("weibull", {"cost": "safety-factor"}), ("weibull", {"alpha_s": "exact"}), ("normal", {"cost": "safety-factor"})],
)
def test_the_optimum_is_the_least_of_a_fine_curve_where_two_design_points_tie(bridge, resistance, changes):
    study = bridge.replace(
        resistances={name: one.replace(distribution=resistance) for name, one in bridge.resistances.items()},
        loads=bridge.loads | {"L": bridge.loads["L"].replace(distribution="frechet", cov=0.5)},
    )
    table = cal.sweep(study, transforms="full", load_ratios=[0.25, 0.5], cost_ratios=[10, 100, 1000], **changes)
    assert (table["status"] == "ok").all()
    for row in table.itertuples():
        betas = row.beta_target + np.linspace(-0.5, 0.5, 201)
        curve = cal.cost_curve(study, row.load_ratio, row.cost_ratio, transform="full", betas=betas, **changes)
        assert curve["total_cost"].idxmin() == 100
