"""The page of parameter studies."""

import pytest
from calibration.dashboard.views.vary_grids import grid_text, parse_grid
from pages import opened, text_of

import calibration as cal
from calibration.study.sections.vary import grid_values


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0,2; 0,5", [0.2, 0.5]),
        ("0.2, 0.5", [0.2, 0.5]),
        ("0.1 to 0.3 by 0.1", [0.1, 0.2, 0.3]),
        ("0,1 to 0,3 in 3", [0.1, 0.2, 0.3]),
        ("10 to 1000 in 3 log", [10, 100, 1000]),
    ],
)
def test_typed_grids(text, values):
    study = cal.read_study("bridge")
    for _ in range(2):
        grid = study.replace(vary={"reference_period": parse_grid(text)}).vary["reference_period"]
        assert grid_values(grid) == values
        text = grid_text(grid)


def test_a_comma_that_could_mean_two_things_is_refused():
    with pytest.raises(cal.InputError, match="one number or several"):
        parse_grid("10,20")


@pytest.mark.parametrize("job", ["assess", "sweep"])
def test_grids_are_saved_and_a_failure_is_shown(job):
    study = cal.read_study("bridge")
    study = study.replace(sweep=study.sweep.replace(load_ratios=[1, 2], cost_ratios=[20, 50], transforms="lognormal"))
    key = f"loads.{study.swept_loads[1]}.cov"
    app = opened("vary_page", study, vary_job=job)
    app.multiselect(key="vary_keys").select(key).run()
    app.text_input(key=f"vary_grid_{key}").set_value("0,2; 30").run()
    assert app.session_state["study"].vary == {key: (0.2, 30.0)}
    text = text_of(app.button(key="vary_run").click().run())
    assert "No result for 1 combination," in text and "looks like a percentage" in text
    assert len(app.get("vega_lite_chart")) == 1
