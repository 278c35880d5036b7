"""The report and the draft of members by formula."""

import pandas as pd
import pytest

import calibration as cal
from calibration.export.typeset import printed
from calibration.report.results import Results

from .reading import Reading


@pytest.fixture(scope="module")
def mixed():
    beam = cal.read_study("rc-beam")
    rows = [*beam.situations.records()[::7], {"resistance": "tie", "weight": 1, "G": -1, "Q": 2}]
    code = beam.code.replace(
        resistance_factors=beam.code.resistance_factors | {"tie": "phi"},
        factors=beam.factors | {"phi": 0.9},
        situations=rows,
    )
    return beam.replace(
        resistances={"tie": {"bias": 1.2, "cov": 0.1, "distribution": "lognormal"}},
        correlations=[{"between": ["fy", "fc"], "rho": 0.35}],
        code=code,
        fit=beam.fit.replace(free="gamma_Q", method="form"),
    )


def test_a_mixed_report_states_all_that_it_rests_on(mixed, monkeypatch):
    monkeypatch.setattr(Results, "ranking", None)  # It is slow, and tested on the bridge.
    text = Reading(mixed).text
    for words in (
        "yield strength f_y, MPa|member variable|normal|500",
        "yield strength|concrete strength|0.35|",
        "COV of yield strength takes that",
        "Nataf",
        "θ·M_R−effect≤0",
    ):
        assert words in text
    assert "The required size (area of the bars, nominal resistance) changes by" in text and "Material use" not in text
    clause = text.partition("\nDraft clause\n")[2].partition("\nBasis\n")[0]
    for words in (
        "R_n of tie",
        "φ·R_n≥E_d",
        "M_R−E_d≥0",
        "M_R=A_s·f_y·",
        "times 1/γ_s",
        "E_d=γ_G·M_G+γ_Q·M_Q",
        "relieves",
    ):
        assert words in clause


def test_a_report_of_members_alone_says_nothing_of_a_plain_resistance(cases):
    text = Reading(cal.read_study(cases / "members/layered-pile.toml")).text
    assert "R_n" not in text and "Resistance factors" not in text and "relieves" not in text
    assert "area=(π·d^2)/(4)" in text and "1|6000|h - h_least|" in text and "in its own units" in text


def test_a_member_without_a_check_is_stated_and_not_assessed():
    beam = cal.read_study("rc-beam")
    report = Reading(beam.replace(members={"beam": beam.members["beam"].replace(design=None)}, fit=None))
    assert "no design check for concrete beam" in report.page_one and "It fails when" in report.text


def test_the_draft_has_the_factors_of_each_kind(mixed, tmp_path):
    table = cal.draft(mixed)
    for extension in ("csv", "xlsx", "json", "md", "tex"):
        cal.save(table, tmp_path / f"d.{extension}", study=mixed)
    read = pd.read_csv(tmp_path / "d.csv")
    assert (read["gamma_s_nominal"][0], read["resistance_factor_nominal"][1]) == (1.15, 0.9)
    assert all("1.15" in (tmp_path / f"d.{extension}").read_text("utf-8") for extension in ("json", "md", "tex"))


def test_small_numbers_beside_large_ones_are_not_printed_as_0():
    assert printed(pd.Series([0.0002097, 0.12], name="G")) == ["0.0002097", "0.12"]
    assert printed(pd.Series([1 / 7000, 10 / 3], name="size")) == ["0.000143", "3.333"]
