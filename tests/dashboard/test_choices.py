"""What is on the screen is what is saved, and what the draft, the scenarios and the report then use."""

import math
import tomllib

import numpy as np
import pandas as pd
import pytest
from pages import opened, text_of
from streamlit.testing.v1 import AppTest

import calibration as cal
from calibration.codes.rule import Rule
from calibration.codes.scenarios import headline_figures
from calibration.export import figures
from calibration.optimum.choice import with_alpha_s, with_choice
from calibration.optimum.sweep import central_cell, with_sweep
from calibration.progress import silent
from calibration.report.blocks import Table
from calibration.report.content import Content
from calibration.study.files.studies import study_bytes
from calibration.warned import warnings_of


def optimum(cost_ratio, load_ratio, alpha_s=0.85):
    """Lee & Shin's eq. 19, for the bridge."""
    a = alpha_s * math.hypot(0.1, 0.3 * load_ratio) / (1 + load_ratio)
    return math.sqrt(a * a + 2 * math.log(cost_ratio / a / math.sqrt(2 * math.pi))) - a


def test_the_choices_of_the_first_page_are_saved_and_followed(bridge):
    given = with_sweep(bridge, {"alpha_s": [0.6, 0.85]})
    app = opened("optimum_page", given)
    app.select_slider(key="cost_ratio").set_value(200.0).run()
    app.slider(key="load_ratio").set_value(3.0).run()
    app.selectbox(key="transform").set_value("lognormal").run()
    app.slider(key="sweep_alpha_s").set_value(0.7).run()
    beta = optimum(200, 3, 0.7)
    assert f"least at β = {beta:.2f}" in text_of(app)

    saved = cal.Study(**tomllib.loads(study_bytes(app.session_state["study"]).decode()))
    assert saved.sweep.replace(chosen=None) == given.sweep
    assert headline_figures(saved.replace(fit=None), silent)["beta_optimal"] == pytest.approx(beta)
    assert "resistance_factor_nominal" in cal.draft(saved)  # It still comes from the fit.
    row = cal.draft(saved, origin="sweep").set_index("load_ratio").loc[3.0]
    assert (row["transform"], row["beta_target"]) == ("lognormal", pytest.approx(beta))
    blocks = Content(saved.replace(fit=None, code=None), silent).blocks()
    case = next(block.frame for block in blocks if isinstance(block, Table) and "alpha_s" in block.frame)
    assert case["beta_target"].tolist() == pytest.approx([beta])


def test_a_study_of_targets_shows_its_target(bridge):
    app = opened("optimum_page", with_sweep(bridge, {"target_betas": [2.5, 3.4]}))
    assert "is β = 3.40" in text_of(app)
    app.slider(key="target_beta").set_value(4.0).run()
    assert set(cal.draft(app.session_state["study"], origin="sweep")["beta_target"]) == {4.0}
    app.radio(key="aim").set_value("Least cost").run()
    assert f"least at β = {optimum(50, 1):.2f}" in text_of(app)
    assert app.session_state["study"].sweep.target_betas == (2.5, 3.4)


def test_a_draft_with_its_own_cell_follows_a_choice_and_keeps_its_origin(bridge):
    study = with_choice(bridge.replace(draft={"cost_ratio": 100}), {"cost_ratio": 20})
    assert set(cal.draft(study)["cost_ratio"]) == {20}
    assert central_cell(with_alpha_s(study, "exact"))["alpha_s"] == "exact"
    lost = cal.draft(with_choice(study, {"resistance": "shear"}))
    assert any("shear is not in the study" in text for text in warnings_of(lost))


def test_a_slider_owns_up_in_the_source_until_it_is_moved_back(bridge):
    cited = bridge.loads["L"].replace(source="Survey of 1990")
    app = opened("optimum_page", bridge.replace(loads=bridge.loads | {"L": cited}))
    for cov in (0.35, 0.4):
        app.slider(key="cov_L").set_value(cov).run()
    source = app.session_state["study"].loads["L"].source
    assert source == "Set by hand. It had bias 1.25 and COV 0.3. Source of those: Survey of 1990"
    app.slider(key="cov_L").set_value(0.3).run()
    assert app.session_state["study"].loads["L"].source == "Survey of 1990"


@pytest.mark.parametrize(("page", "key"), [("fit_page", "fit_step"), ("export_page", "draft_step")])
def test_one_step_serves_the_fit_and_the_draft(bridge, page, key):
    app = opened(page, bridge.replace(draft={"step": 0.1}))
    assert "steps of 0.1 and the fit in steps of 0.05" in text_of(app)
    app.text_input(key=f"{key}_text").set_value("0.02").run()
    study = app.session_state["study"]
    assert "Give both one step" not in text_of(app) and study.fit.step == 0.02
    printed = cal.draft(study).iloc[0][["resistance_factor_nominal", "gamma_L_nominal"]]
    assert printed.tolist() == cal.fit(study).factors["rounded"].tolist()


def test_a_table_too_long_for_excel_says_so_before_the_click():
    app = AppTest.from_string("""
import pandas as pd
from calibration.dashboard.widgets.display import downloads
from calibration.export.bundle import Bundle
downloads(Bundle({"results": pd.DataFrame({"x": range(1_048_576)})}), "sweep", (".csv", ".xlsx"), False)
""").run(timeout=60)
    assert "1,048,575" in text_of(app) and app.button[0].disabled and len(app.get("download_button")) == 1


@pytest.mark.parametrize(
    ("weights", "expected"),
    [([1] * 12, {}), ([1, 9, *[2] * 10], {2: "weightiest"}), ([*range(1, 13)], {12: "worst and weightiest"})],
)
def test_only_the_weightiest_situation_is_called_so(bridge, weights, expected):
    rows = pd.DataFrame({"resistance": "flexure", "weight": weights, "D": 1, "L": np.arange(1, 13)})
    check = cal.assess(bridge.replace(code=bridge.code.replace(situations=rows))).check
    assert {row.situation: row.chosen_as for row in check.itertuples() if "weightiest" in row.chosen_as} == expected


def test_no_line_joins_two_resistances():
    rule = Rule.of(cal.read_study("eurocode-6-10"))
    betas = {"current": np.where(rule.names == "masonry", 5.0, 3.0)}
    assert "line" not in {layer["mark"]["type"] for layer in figures.beta_of_situations(rule, betas)["layer"]}
    for points in figures.beta_of_situations(rule, betas, kind="masonry")["datasets"].values():
        assert points["y"].tolist() == pytest.approx([5.0] * len(points))
