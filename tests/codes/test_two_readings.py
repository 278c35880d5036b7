"""Formulas that a released file may hold, and that an engineer may have meant otherwise."""

import pytest

import calibration as cal


def warnings_with(combination):
    study = cal.read_study("bridge")
    study = study.replace(loads={**study.loads, "E": study.loads["L"]}, sweep=study.sweep.replace(loads=("D", "L")))
    study = study.replace(code=study.code.replace(combinations=[combination]), fit=None)
    return " ".join(cal.assess(study).warnings)


@pytest.mark.parametrize(
    ("combination", "words"),
    [("max(1,35*D, 1,5*L)", "1,35 is read as two arguments"), ("1.2D+1.0E+1*L", "1.0E+1 is read as a power of ten")],
)
def test_the_reading_that_was_taken_is_named(combination, words):
    assert words in warnings_with(combination)


def test_a_formula_with_one_reading_draws_no_warning():
    assert "is read as" not in warnings_with("max(0,1*D) + 2e+0*L + 1.0E + 0")


def test_a_resistance_that_is_named_twice_counts_once():
    study = cal.read_study("bridge")
    twice = study.replace(sweep=study.sweep.replace(resistances=["flexure"] * 2, load_ratios=[1, 2]))
    assert len(cal.assess(twice.replace(code=study.code.replace(situations=None))).situations) == 2


def test_the_cost_curve_has_the_warnings_of_the_sweep():
    study = cal.read_study("bridge").replace(caution="Illustrative.")
    assert "Illustrative." in cal.cost_curve(study, 1, 50).attrs["warnings"]


def test_the_order_of_a_grid_changes_no_implied_cost_ratio():
    study = cal.read_study("bridge")
    grids = ([0.5, 0.85], [0.85, 0.5], [0.85])
    found = [cal.assess(study.replace(sweep=study.sweep.replace(alpha_s=grid))).summary for grid in grids]
    assert len({summary["cost_ratio_load_factor"].iloc[0] for summary in found}) == 1
