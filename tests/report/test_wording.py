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
    assert ("A_s shall be at least" in Reading(study).text) == governs


@pytest.mark.parametrize(("target", "is_above"), [(3.0, True), (4.7, False)])
def test_page_one_points_out_a_resistance_factor_above_one(bridge, target, is_above):
    fit = bridge.fit.replace(free="phi", target_beta=target, target_period=1)
    page = Reading(bridge.replace(reference_period=50, fit=fit, sweep=None)).page_one
    assert ("The resistance factor is above 1 for RC section in flexure" in page) == is_above
    assert "in 50 years, with the years independent" in page


def test_one_situation_is_not_spoken_of_as_several(bridge):
    code = bridge.code.replace(situations=bridge.situations.records()[:1])
    text = Reading(bridge.replace(code=code, fit=bridge.fit.replace(free="phi"))).text
    assert "by one design situation" in text and "β runs from" not in text and "1 design situation" not in text


def test_statistics_are_rounded(bridge):
    loads = bridge.loads | {"D": bridge.loads["D"].replace(bias=1.020408, cov=0.004321)}
    assert Reading(bridge.replace(loads=loads, fit=None)).table("statistics")["dead load D"][-2:] == ["1.020", "0.0043"]


def test_repository_paths_stand_in_the_annex(bridge):
    entry = cal.library("mvreal").query("kind == 'permanent'")["name"].iloc[0]
    text = Reading(bridge.replace(loads=bridge.loads | {"D": {"from": entry}}, fit=None)).text
    body, _, annex = text.partition("\nProvenance\n")
    assert "Read at second hand" in body and "github" not in body and "dead load: github.com/mvreal" in annex


def test_words_contents_lead_to_no_blank_page_number():
    document = docx.Document(io.BytesIO(word_report([Contents(), Heading("Basis")])))
    assert [line.text for line in document.paragraphs if line.style.name == "toc 1"] == ["1  Basis"]


def test_a_latex_table_has_no_column_that_says_nothing(tmp_path):
    cal.save(pd.DataFrame({"beta": [3.8], "held_by": [""], "status": ["ok"]}), tmp_path / "t.tex")
    text = (tmp_path / "t.tex").read_text("utf-8")
    assert "3.8" in text and "held" not in text and "status" not in text
