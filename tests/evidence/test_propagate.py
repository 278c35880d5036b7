from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import calibration as cal

EXPECTED = pd.read_csv(Path(__file__).parents[1] / "cases/propagate/expected.csv")


def normal(mean, cov=0.1):
    return {"distribution": "normal", "mean": mean, "cov": cov}


@pytest.mark.parametrize("case", list(EXPECTED.itertuples()), ids=list(EXPECTED["case"] + "-" + EXPECTED["method"]))
def test_cases(cases, calibrate, case):
    run = calibrate("propagate", cases / f"propagate/{case.case}.toml", "--method", case.method, "-o", "-")
    assert run.code == 0
    assert run.table.loc[0, ["mean", "cov"]].tolist() == pytest.approx(
        [case.mean, case.cov], rel=case.rel_tolerance, abs=0
    )


@pytest.mark.parametrize("elements", [False, True], ids=["closed form", "finite elements"])
@pytest.mark.parametrize(
    ("name", "response", "nu", "random", "rho", "printed"),
    [
        ("block", "axial", 0.2, "E", 0, 0.1032),
        ("block", "axial", 0.2, "nu", 0, 0.00836),
        ("block", "axial", 0.2, "E nu", -1, 0.0945),
        ("block", "axial", 0.2, "E nu", 1, 0.1116),
        ("block", "lateral", 0.2, "E nu", -1, 0.2215),
        ("block", "lateral", 0.2, "E nu", 1, 0.0167),
        ("plate", "deflection", 0.25, "t", 0, 0.3258),
        ("plate", "deflection", 0.2, "E nu", -1, 0.0948),
        ("plate", "deflection", 0.2, "E nu", 1, 0.1113),
        ("plate", "deflection", 0.25, "E t", -1, 0.2184),
        ("plate", "deflection", 0.25, "E t", 1, 0.4537),
        ("plate", "deflection", 0.25, "E nu t", 1, 0.4686),
    ],
)
def test_noh_and_lees_table(name, response, nu, random, rho, printed, elements):
    from calibration.study.files.documents import load

    model, names = load(cal.Model, name), random.split()
    variables = {n: normal(nu if n == "nu" else v.mean, 0.1 * (n in names)) for n, v in model.variables.items()}
    model = model.replace(
        variables=variables, correlations=[{"between": (a, b), "rho": rho} for a in names for b in names if a < b]
    )
    if elements:
        model = model.replace(
            responses=None,
            response=getattr(pytest.importorskip("calibration.data.finite_elements", exc_type=ImportError), name),
        )
    rows = cal.propagate(model, "density", samples=40).set_index("response")
    assert rows.loc[response, "cov"] == pytest.approx(printed, rel=0.01 if elements else 0.003)


@pytest.mark.parametrize(("sigma", "printed"), [(0.1, 0.100768), (0.2, 0.206643), (0.3, 0.325990)])
def test_the_shifted_lognormal_modulus(sigma, printed):
    x = stats.lognorm(sigma, loc=-np.exp(sigma**2 / 2))
    assert cal.propagate(cal.Model(response="1/(1 + x)", variables={"x": x}), "density")["cov"][0] == pytest.approx(
        printed, rel=2e-4
    )


@pytest.mark.parametrize("samples", [None, 61, 100, 500])
def test_moments_that_depend_on_the_cut_are_no_result(samples):
    row = cal.propagate(cal.Model(response="1/E", variables={"E": normal(1, 0.2)}), "density", samples=samples).iloc[0]
    assert (row["status"], np.isnan(row["cov"])) == ("tail-dependent", True)
    assert "tail is cut" in row["note"]


@pytest.mark.parametrize(
    ("response", "reference"),
    [("exp(0.3*x)", stats.lognorm(0.3)), ("x + 2*y", stats.norm(0, 5**0.5)), ("x**2", stats.chi2(1))],
)
def test_the_whole_density(response, reference):
    variables = {name: {"distribution": "normal", "mean": 0, "std": 1} for name in "xy" if name in response}
    rows = cal.response_density(cal.Model(response=response, variables=variables))[5:]
    assert rows["density"].tolist() == pytest.approx(reference.pdf(rows["value"]), rel=0.03, abs=2e-4)
    assert rows["cumulative"].tolist() == pytest.approx(reference.cdf(rows["value"]), abs=1e-3)


def test_correlations_are_honoured_or_refused():
    model = cal.Model(
        response="a + 2*b",
        variables={"a": normal(10), "b": normal(20)},
        correlations=[{"between": ("a", "b"), "rho": -0.5}],
    )
    rows = cal.propagate(model, "all").set_index("method")
    assert (
        rows.loc["rosenblueth-2n+1", "status"] == "not-applicable"
        and "correlations" in rows.loc["rosenblueth-2n+1", "note"]
    )
    assert rows["std"].dropna().tolist() == pytest.approx([13**0.5] * 5, rel=0.005)
    assert rows["evaluations"][["rosenblueth", "zhou-nowak"]].tolist() == [4, 4]


def test_points_that_make_no_sense_get_a_message():
    zero = cal.propagate(
        cal.Model(response="a - b", variables=dict.fromkeys("ab", normal(1))), "rosenblueth-2n+1"
    ).iloc[0]
    many = cal.propagate(
        cal.Model(response="1/E0", variables={f"E{i}": normal(1, 0.2) for i in range(30)}), "zhou-nowak"
    ).iloc[0]
    assert zero["status"] == "undefined" and "0 at the means" in zero["note"]
    assert many["status"] == "not-applicable" and "E0 = -0.09" in many["note"]


def test_the_shipped_tunnel_has_the_cases_stress_at_the_crown():
    rows = cal.propagate("tunnel", "rosenblueth").set_index("response")
    assert len(rows) == 24
    assert rows.loc[["stress_90", "stress_270"], "mean"].tolist() == pytest.approx([19.47075] * 2, rel=1e-5)


def test_a_function_from_the_command_line(tmp_path, calibrate):
    (tmp_path / "mine.py").write_text(
        "import math\ndef root(E):\n    return math.sqrt(E)\ndef bad(E):\n    raise KeyError('x')\n"
    )
    row = calibrate(
        "propagate", "block", "--method", "rosenblueth", "--function", f"{tmp_path}/mine.py:root", "-o", "-"
    ).table.iloc[0]
    assert row["mean"] == pytest.approx((np.sqrt(2.31e6) + np.sqrt(1.89e6)) / 2)
    assert calibrate("propagate", "block", "--function", f"{tmp_path}/mine.py:bad").code == 2


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda t: t[::-1].assign(remarks="checked"), None),
        (lambda t: t.iloc[:3], "missing: 4"),
        (lambda t: t.assign(E=t["E"] * 1.001), "does not match"),
        (lambda t: t.assign(point=[1, 2, 3, 3]), "twice"),
        (lambda t: t.assign(stress=[1, "diverged", 2, 3]), "row 3"),
        (lambda t: t.drop(columns="stress"), "no results"),
        (lambda t: t.drop(columns="E"), 'no column "E"'),
    ],
)
def test_an_outside_program(cases, tmp_path, calibrate, spoil, words):
    model, file = cases / "propagate/tunnel-10-10.toml", tmp_path / "points.csv"
    calibrate("propagate", model, "--method", "rosenblueth", "--points", "-o", file)
    points = pd.read_csv(file)
    spoil(points.assign(stress=points["E"] * points["E_s"])).to_csv(file, index=False)
    run = calibrate("propagate", model, "--method", "rosenblueth", "--results", file, "-o", "-")
    if words:
        assert run.code == 2 and words in run.err
    else:
        assert run.table.loc[0, ["mean", "cov"]].tolist() == pytest.approx([1.2e8, np.sqrt(1.01**2 - 1)])


def test_a_partly_undefined_response_has_no_density():
    model = cal.Model(response="sqrt(x)", variables={"x": normal(1, 1.0)})
    with pytest.raises(cal.InputError, match=r"undefined with probability 0\.2"):  # Φ(−1) = 0.16
        cal.response_density(model)


def test_a_function_for_one_point_mixes_no_samples(cases, calibrate):
    folder = cases / "faults"
    run = calibrate(
        "propagate", folder / "two.toml", "--function", f"{folder}/model.py:response", "--samples", 20_000, "-o", "-"
    )
    assert run.table["std"][0] == pytest.approx(0.431629, rel=0.03)  # Clark's moments of the lesser of two normals.


def test_whole_arrays_from_the_command_line(tmp_path, calibrate):
    (tmp_path / "mine.py").write_text(
        "sizes = [0]\ndef most(E):\n    sizes.append(len(E))\n    return 0 * E + max(sizes)\n"
    )
    command = ["propagate", "block", "--method", "rosenblueth", "-o", "-"]
    function = ["--function", f"{tmp_path}/mine.py:most"]
    assert calibrate(*command, *function).table["mean"][0] == 1
    assert calibrate(*command, *function, "--takes-arrays").table["mean"][0] == 4
    assert calibrate(*command, "--takes-arrays").code == 2
