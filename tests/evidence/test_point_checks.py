import json

import numpy as np
import pytest

import calibration as cal
from calibration.study.files.documents import load
from calibration.warned import warnings_of, with_warnings

METHODS = ["rosenblueth", "rosenblueth-2n+1", "zhou-nowak"]
STANDARD = {"distribution": "normal", "mean": 0, "std": 1}


def variable(mean, cov, distribution="normal"):
    return {"distribution": distribution, "mean": mean, "cov": cov}


def as_function(model):
    responses = model.function()
    return model.replace(response=lambda **values: responses(values), responses=None)


def from_outside(model, method):
    points = cal.sample_points(model, method)
    return points.assign(**model.function()({name: points[name].to_numpy() for name in model.variables}))


def warned(model, method):
    """Whether it warns of the expression, of the same as a Python function, and as an outside program's results."""
    tables = [
        cal.propagate(model, method),
        cal.propagate(as_function(model), method),
        cal.propagate(model, method, results=from_outside(model, method)),
    ]
    return [bool(warnings_of(table)) for table in tables]


@pytest.mark.parametrize(
    ("response", "variables", "method"),
    [
        ("abs(a)", {"a": STANDARD}, "rosenblueth"),
        ("abs(a - 0.5)", {"a": STANDARD}, "rosenblueth-2n+1"),
        ("abs(a - b)", dict.fromkeys("ab", variable(10, 0.1)), "zhou-nowak"),
        ("min(a, b, c)", dict.fromkeys("abc", variable(10, 0.1)), "rosenblueth"),
        ("max(a, b)", dict.fromkeys("ab", variable(10, 0.1)), "rosenblueth-2n+1"),
        ("a", {"a": variable(1, 0.8, "lognormal")}, "zhou-nowak"),
        ("a**2", {"a": variable(1, 0.5, "lognormal")}, "rosenblueth"),
        ("a*b*c/E", dict.fromkeys("abc", variable(1, 0.05)) | {"E": variable(1, 0.25)}, "rosenblueth"),
        ("abs(a) + 2*abs(b)", dict.fromkeys("ab", STANDARD), "zhou-nowak"),  # Its std is √(5 - 10/π), not √0.5.
        *[("a*b*c/E", dict.fromkeys("abc", variable(1, 0.05)) | {"E": variable(1, 0.2)}, method) for method in METHODS],
        *[("1/E", {"E": variable(1, 0.2)}, method) for method in METHODS],
    ],
)
def test_an_estimate_that_is_far_off_warns(response, variables, method):
    assert warned(cal.Model(response=response, variables=variables), method) == [True] * 3


@pytest.mark.parametrize("method", METHODS)
def test_well_behaved_models_raise_no_alarm(cases, method):
    margin = cal.Model(
        response="R - S", variables={"R": variable(10, 0.15, "lognormal"), "S": variable(5, 0.3, "gumbel")}
    )
    product = cal.Model(response="a*b*c/d", variables=dict.fromkeys("abcd", variable(2, 0.08)))
    for model in (load(cal.Model, cases / "propagate/tunnel-10-10.toml"), margin, product):
        assert warned(model, method) == [False] * 3


@pytest.mark.parametrize("seed", range(12))
def test_products_of_lognormals_warn_as_their_closed_form_says(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 6)
    covs, powers = random.uniform(0.02, 0.3, count), random.choice([-2, -1, 0.5, 1, 2], count)
    logs = np.log1p(covs**2)
    std = np.exp((powers**2 - powers) @ logs / 2) * np.sqrt(np.expm1(powers**2 @ logs))
    model = cal.Model(
        response="*".join(f"x{i}**({power})" for i, power in enumerate(powers)),
        variables={f"x{i}": variable(1, cov, "lognormal") for i, cov in enumerate(covs)},
    )
    table = cal.propagate(model, METHODS[seed % 3])
    error = abs(table["std"][0] / std - 1)
    assert error > 0.03 if warnings_of(table) else error < 0.05


def test_a_function_runs_at_the_methods_points_alone():
    calls = []
    model = cal.Model(response=lambda a, b: calls.append(a) or a + b, variables=dict.fromkeys("ab", variable(1, 0.1)))
    row = cal.propagate(model, "rosenblueth").iloc[0]
    assert len(calls) == row["evaluations"] == 4
    assert "may go unseen" in row["note"]


def test_a_constant_response_is_no_cause_for_doubt():
    table = cal.propagate(cal.Model(response="(a + 0.1) - a", variables={"a": variable(1, 0.1)}), "rosenblueth")
    assert (table["mean"][0], warnings_of(table)) == (pytest.approx(0.1), ())


def test_the_warning_reaches_the_screen_and_the_files(cases, calibrate, tmp_path):
    command = ["propagate", cases / "faults/uniforms.toml", "--method", "zhou-nowak"]
    words = "a std of 0.2 for 0.36"  # √(10·0.4²/12) = 0.365
    assert words in calibrate(*command).err
    for name in ("out.csv", "out.md", "out.tex"):
        assert words in calibrate(*command, "-o", tmp_path / name).err
        assert words in (tmp_path / name).read_text("utf-8")
    calibrate(*command, "-o", tmp_path / "out.json")
    assert words in json.loads((tmp_path / "out.json").read_text("utf-8"))["warnings"][0]


def test_the_warnings_of_a_results_table_are_passed_on():
    model = load(cal.Model, "block")
    results = with_warnings(from_outside(model, "density"), ["Row 3 is hidden."])
    assert warnings_of(cal.propagate(model, "density", results=results)) == ("Row 3 is hidden.",)
    assert warnings_of(cal.response_density(model, results=results)) == ("Row 3 is hidden.",)
