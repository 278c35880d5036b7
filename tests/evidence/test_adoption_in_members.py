"""Evidence goes into the variables of members by formula, and their nominal values stay."""

import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import calibration as cal
from calibration.study.editing.adopt import with_statistic
from calibration.study.editing.finding import Finding

TESTS = ("stats", "synthetic-tests", "--measured", "measured_kN", "--predicted", "predicted_kN")
NUMBERS = {"bias": 1.2, "cov": 0.1, "distribution": "lognormal", "source": "a note"}
BEAM, PILE, UPLIFT = "rc-beam.toml", "layered-pile.toml", "uplift.toml"


@pytest.fixture(autouse=True)
def folder(cases, tmp_path, monkeypatch):
    for name in (BEAM, PILE, UPLIFT):
        shutil.copyfile(cases / "members" / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


def keys(name):
    return tomllib.loads(Path(name).read_text("utf-8"))


def change(name, old, new):
    text = Path(name).read_text("utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new, 1), "utf-8")


def sizes(study):
    return cal.assess(study, check=False).situations["size"].tolist()


@pytest.mark.parametrize(
    ("arguments", "bias"),
    [
        (TESTS, 1.185),
        (("combine", "--material", 1.1, 0.1, "--fabrication", 1.05, 0.05), 1.155),
        (("propagate", "model.toml", "--method", "rosenblueth", "--nominal", 8), 1.25),
    ],
)
def test_each_command_changes_one_variable_and_keeps_its_nominal_value(calibrate, arguments, bias):
    model = 'format_version = 1\nresponse = "2*x"\nvariables.x = { mean = 5, std = 0.5, distribution = "normal" }'
    Path("model.toml").write_text(model, "utf-8")
    before = keys(BEAM)
    run = calibrate(*arguments, "--into", BEAM, "--as", "variables.fy")
    after = keys(BEAM)
    fy, _ = after["variables"].pop("fy"), before["variables"].pop("fy")
    assert (run.code, after, fy["nominal"]) == (0, before, 500) and fy["bias"] == pytest.approx(bias, abs=1e-3)
    assert "column fy.cov" in run.err


@pytest.mark.parametrize(
    "given",
    ['mean = 40, std = 12, lower = 5, distribution = "normal"', 'lower = 30, upper = 50, distribution = "uniform"'],
)
def test_a_variable_given_by_its_mean_keeps_the_design(given):
    change(PILE, 'mean = 40, cov = 0.3, distribution = "lognormal"', given)
    before = cal.read_study(PILE)
    warnings = cal.adopt(PILE, "variables.N1", **NUMBERS)
    assert keys(PILE)["variables"]["N1"] == {"nominal": 40, **NUMBERS}
    assert "new mean is 48" in warnings[0] and "`lower`" in warnings[1]
    assert sizes(PILE) == pytest.approx(sizes(before), rel=1e-12)
    assert with_statistic(before, "variables.N1", Finding(**NUMBERS)) == cal.read_study(PILE)


def test_a_new_variable_is_said_to_be_unused_unless_it_was_a_column():
    before = sizes(PILE)
    assert "no formula uses it" in cal.adopt(PILE, "variables.set_up", **NUMBERS)[0]
    assert cal.adopt(PILE, "variables.d", **NUMBERS) == ()
    rows = cal.assess(PILE, check=False).situations
    assert rows["size"].tolist() == pytest.approx(before) and (rows["alpha_d"] > 0).all()


def test_loads_go_into_a_study_without_resistances(calibrate):
    for name in ("Q", "snow"):
        assert calibrate("stats", "synthetic-maxima", "--into", BEAM, "--as", f"loads.{name}").code == 0
        assert cal.read_study(BEAM).loads[name].period == 1
    assert with_statistic(cal.read_study(PILE), "loads.snow", Finding(**NUMBERS)).loads["snow"].bias == 1.2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("stats", "synthetic-maxima", "--into", BEAM, "--as", "variables.fy"), "variable load"),
        ((*TESTS, "--into", BEAM, "--as", "variables.fy.model"), "variable of its own"),
        ((*TESTS, "--into", BEAM, "--as", "resistances.fy"), "write variables.fy"),
        ((*TESTS, "--into", BEAM, "--as", "resistances.beam"), "member by formula"),
        ((*TESTS, "--into", BEAM, "--as", "variables.other", "--from-tail"), "add --tail"),
        ((*TESTS, "--into", BEAM, "--as", "variables.cover", "--from-tail", "--tail", "lower"), "upper tail"),
        ((*TESTS, "--into", UPLIFT, "--as", "loads.D", "--from-tail"), "add --tail"),
        ((*TESTS, "--study", BEAM, "--as", "variables.theta"), "needs a plain resistance"),
        ((*TESTS, "--study", BEAM, "--as", "resistances.beam"), "needs a plain resistance"),
    ],
)
def test_refusals(calibrate, arguments, message):
    before = keys(BEAM), keys(UPLIFT)
    run = calibrate(*arguments)
    assert (run.code, keys(BEAM), keys(UPLIFT)) == (2, *before) and message in run.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('mean = 40, cov = 0.3, distribution = "lognormal"', 'mean = 0, std = 1, distribution = "normal"', "mean 0"),
        ("d = 800,", 'd = 800, "N1.mean" = 30,', "name it N1"),
        ("d = 800,", 'd = 800, "N1.lower" = 3,', "N1.lower"),
    ],
)
def test_numbers_in_the_variables_units_are_not_made_ratios(old, new, message):
    change(PILE, old, new)
    with pytest.raises(cal.InputError, match=message):
        cal.adopt(PILE, "variables.N1", **NUMBERS)


@pytest.mark.parametrize(("name", "side"), [("fy", "lower"), ("cover", "upper")])
def test_the_tail_of_a_variable_is_the_one_that_weakens_the_member(calibrate, name, side):
    x = stats.lognorm(0.2).ppf((np.arange(200) + 0.5) / 200)
    pd.DataFrame({"m": np.where((x < 1) == (side == "upper"), x**3, x), "p": 1}).to_csv("t.csv", index=False)
    columns = ("--measured", "m", "--predicted", "p")
    calibrate("stats", "t.csv", *columns, "--from-tail", "--into", BEAM, "--as", f"variables.{name}")
    assert keys(BEAM)["variables"][name]["cov"] == pytest.approx(np.sqrt(np.expm1(0.04)), rel=0.03)


def test_phi_of_a_plain_resistance_beside_a_member_reaches_the_target():
    values = keys(BEAM) | {"resistances": {"tie": NUMBERS}}
    values["code"]["resistance_factors"]["tie"] = "phi"
    values["code"]["factors"]["phi"] = 0.9
    values["code"]["situations"].append({"resistance": "tie", "weight": 1, "G": 1, "Q": 1})
    tests = ("synthetic-tests", "measured_kN", "predicted_kN")
    found = cal.phi_interval(cal.Study(**values), "resistances.tie", *tests).iloc[0]
    values["resistances"]["tie"] = NUMBERS | {"bias": found["bias"], "cov": found["cov"]}
    rows = cal.assess(cal.Study(**values), factors={"phi": found["phi_nominal"]}, check=False).situations
    assert rows["beta"].iloc[-1] == pytest.approx(3.8, abs=1e-5)

    values["code"]["situations"][-1]["tie.bias"] = 1.1
    with pytest.raises(cal.InputError, match=r"tie\.bias"):
        cal.phi_interval(cal.Study(**values), "resistances.tie", *tests)
