"""The report of a study with time or survival."""

from pathlib import Path

import pytest

import calibration as cal

from .reading import Reading

CASES = Path(__file__).parents[1] / "cases/lifetime"


@pytest.fixture(scope="module")
def roofs():
    return Reading(cal.read_study("existing-roofs"))


def test_page_one_and_the_clause_name_the_survival(roofs):
    words = "β is that of 15 years as a whole, given that the member has already stood for 0 to 60 years"
    assert words in roofs.page_one
    assert f"In that calibration {words}" in roofs.text
    assert "|timber roof|1 - 0.001" in roofs.text


def test_no_method_is_described_that_was_not_used(roofs):
    assert [word for word in ("FORM", "α", "Turkstra", "design point") if word in roofs.text] == []


def test_an_annual_beta_is_never_called_that_of_the_period():
    weld = Reading(cal.read_study("weld"))
    assert "β = 3.3 in 1 year" in weld.page_one
    assert "in 25 years" not in weld.text.replace("least annual one in 25 years", "")


@pytest.mark.slow
def test_a_proof_load_stands_on_page_one_and_in_the_basis():
    bridge = Reading(cal.read_study("proof-load"))
    assert "> 0 has held" in bridge.page_one
    assert "It is known to have survived" in bridge.text


@pytest.mark.slow
def test_the_years_drawn_end_at_the_proposals_beta_of_their_own_situations():
    study = cal.read_study("existing-roofs")
    rows = [{"resistance": "timber", "age": 10 * n, "G": 1, "S": 2 - 0.2 * n, "weight": n % 2} for n in range(9)]
    results = Reading(study.replace(code=study.code.replace(situations=rows))).content.results
    last = results.by_year.groupby("situation")["beta_cumulative"].last()
    proposed = results.fitted.situations["beta_rounded"].to_numpy()
    assert len(last) == 4
    assert last.to_numpy() == pytest.approx(proposed[last.index - 1], abs=0.005)
    assert last.min() == pytest.approx(proposed.min(), abs=0.005)


def test_a_study_without_checks_has_a_report():
    study = cal.read_study(CASES / "weld.toml")
    study = study.replace(members={"weld": study.members["weld"].replace(design=[])}, fit=None)
    assert "no β is computed" in Reading(study).page_one


def test_situations_from_the_sweeps_load_ratios_have_their_years_too():
    study = cal.read_study("existing-roofs")
    code = study.code.replace(situations=None, survived_years=30)
    reading = Reading(study.replace(fit=None, sweep={"load_ratios": [1, 2]}, code=code))
    assert "has already stood for 30 years" in reading.page_one
    assert set(reading.content.results.by_year["year"]) == set(range(31, 46))
