"""What is said of a result, and that no output loses it."""

import json

import pandas as pd
import pytest
from scipy import stats

import calibration as cal


def test_a_fractile_without_a_period_is_warned_of_until_it_has_one(cases, calibrate):
    assert "add `period = 1`" in calibrate("assess", cases / "faults/return-period.toml").err
    study = cal.read_study(cases / "faults/return-period.toml")
    assert any("period = 1" in text for text in cal.sweep(study, load_ratios=1, cost_ratios=50).attrs["warnings"])
    annual = study.replace(loads=study.loads | {"L": study.loads["L"].replace(period=1)})
    assert not any("fractile" in text for text in cal.assess(annual).warnings)


@pytest.mark.parametrize(
    "text", ["gamma_L*L - 0.9D", "gamma_L*(L - D/2)", "abs(gamma_L*L - D)", "3L/D", "L + (0.5 - gamma_L)*D"]
)
def test_a_combination_that_falls_as_a_load_grows_is_refused(cases, text):
    study = cal.read_study(cases / "faults/minus.toml")
    with pytest.raises(cal.InputError, match=r"falls as the load D grows .* make its effect negative"):
        cal.assess(study.replace(code=study.code.replace(combinations=["1.4D", text])))


def test_a_minus_sign_alone_is_no_fault(cases):
    study = cal.read_study(cases / "faults/minus.toml")
    rows = cal.assess(study.replace(code=study.code.replace(combinations="1.6*(D + L) - 0.4D"))).situations
    assert rows["nominal_resistance"][0] == pytest.approx(4.4 / 0.9)


@pytest.mark.parametrize("command", ["fit", "draft"])
def test_a_floor_that_only_form_meets_is_said_to_be_so(cases, calibrate, command):
    run = calibrate(command, cases / "faults/floor.toml", "-o", "-")
    assert "Stop: The exact β is 3.7" in run.err and "below the floor of 3.8" in run.err


@pytest.mark.parametrize("extension", ["csv", "json", "md", "tex", "xlsx"])
def test_the_fits_warnings_reach_every_file_of_the_draft(cases, tmp_path, extension):
    path = tmp_path / f"draft.{extension}"
    cal.save(cal.draft(cases / "faults/periods.toml"), path)
    if extension == "xlsx":
        text = "".join(sheet.to_csv() for sheet in pd.read_excel(path, None).values())
    else:
        text = str(json.loads(path.read_bytes())) if extension == "json" else path.read_text("utf-8")
    assert "converted" in text and "3.826" in text


def test_the_draft_and_the_sensitivity_keep_the_target_and_what_holds_the_fit(cases):
    study = cal.read_study(cases / "faults/periods.toml")
    study = study.replace(fit=study.fit.replace(bounds={"gamma_L": [1, 1.7]}))
    target = stats.norm.ppf(stats.norm.cdf(4.7) ** 50)
    for table in (cal.draft(study), cal.sensitivity(study, "loads.L.cov", [0.2, 0.3])):
        assert table["beta_target"].iloc[0] == pytest.approx(target)
        assert set(table["held_by"]) == {"upper bound of gamma_L"}
        assert "gamma_L is held by its upper bound." in table.attrs["warnings"]


def test_the_ranking_does_not_depend_on_how_a_variable_is_written(bridge):
    shape = stats.lognorm(0.158990)  # A COV of 0.16.
    rankings = [
        cal.rank_inputs(bridge.replace(resistances={"flexure": {**given, "cov": 0.16, "distribution": "lognormal"}}))
        for given in ({"fractile": 0.05}, {"bias": shape.mean() / shape.ppf(0.05)})
    ]
    pd.testing.assert_frame_equal(*rankings, atol=1e-4)
