"""What a committee would stumble over."""

import io

import docx
import pandas as pd
import pytest

import calibration as cal
from calibration.report.blocks import Contents, Heading
from calibration.report.formats.word import word_report
from calibration.report.results import Results

from .reading import Reading


@pytest.fixture(autouse=True)
def _no_ranking(monkeypatch):
    monkeypatch.setattr(Results, "ranking", None)


@pytest.mark.parametrize(("least", "governs"), [(1e-5, False), (3e-4, True)])
def test_the_clause_has_a_least_size_only_if_it_governs(least, governs):
    beam = cal.read_study("rc-beam")  # The first situation needs 1.5e-4, and the last 7e-4.
    study = beam.replace(
        members={"beam": beam.members["beam"].replace(size_range=[least, 2.5e-3])},
        code=beam.code.replace(situations=beam.situations.records()[::7]),
        fit=beam.fit.replace(free="gamma_Q", method="form"),
    )
    assert ("As shall be at least" in Reading(study).text) == governs


@pytest.mark.parametrize(("target", "is_above"), [(3.0, True), (4.7, False)])
def test_page_one_points_out_a_resistance_factor_above_one(bridge, target, is_above):
    fit = bridge.fit.replace(free="phi", target_beta=target, target_period=1)
    page = Reading(bridge.replace(reference_period=50, fit=fit, sweep=None)).page_one
    assert ("The resistance factor of flexure is above 1" in page) == is_above
    assert "in 50 years, with the years independent" in page


def test_words_contents_lead_to_no_blank_page_number():
    document = docx.Document(io.BytesIO(word_report([Contents(), Heading("Basis")])))
    assert [line.text for line in document.paragraphs if line.style.name == "toc 1"] == ["1  Basis"]


def test_a_latex_table_has_no_column_that_says_nothing(tmp_path):
    cal.save(pd.DataFrame({"beta": [3.8], "held_by": [""], "status": ["ok"]}), tmp_path / "t.tex")
    text = (tmp_path / "t.tex").read_text("utf-8")
    assert "3.8" in text and "held" not in text and "status" not in text
