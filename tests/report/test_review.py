"""The review's stops and notes on page one, and the alternatives."""

import io

import docx
import pytest

import calibration as cal
from calibration.report.blocks import Figure, PageBreak, Paragraph
from calibration.report.formats.html import html_report
from calibration.report.formats.word import word_report
from calibration.report.results import Results

from .reading import Reading

NO_WARNINGS = "gives none that bears on the decision"


@pytest.fixture(autouse=True)
def _no_ranking(monkeypatch):
    monkeypatch.setattr(Results, "ranking", None)


@pytest.fixture
def roof(cases):
    return cal.read_study(cases / "review/roof.toml")


def has_chart(report):
    return any(isinstance(block, Figure) for block in report.blocks[: report.blocks.index(PageBreak())])


def test_stops_stand_above_the_proposal_in_a_style_of_their_own(roof):
    report = Reading(roof.replace(fit=roof.fit.replace(method="integration")))
    assert report.page_one.partition("\nSummary\n")[0].count("\nStop: ") == 2 == report.page_one.count("Stop: ")
    assert NO_WARNINGS not in report.text and "Do not adopt this clause" in report.text and has_chart(report)
    assert all(warning.startswith("Stop: ") for warning in report.content.warnings[:2])
    head = report.blocks[:4]
    assert html_report(head).decode().count('<p class="stop"') == 3
    assert [line.style.name for line in docx.Document(io.BytesIO(word_report(head))).paragraphs][1:] == ["Stop"] * 3


def test_an_accepted_stop_is_a_note_with_its_reason_and_form_comes_last(roof):
    report = Reading(roof.replace(review={"accept": {"crosses-one": "Seen.", "unsafe-outside": "Roofs only."}}))
    first, second, *_, last, _caption = report.page_one.partition("Before deciding, note:\n")[2].splitlines()
    assert first.endswith("The reason: Seen.") and second.endswith("The reason: Roofs only.")
    assert last.startswith("β by FORM is up to 0.03 too high")
    assert not any(isinstance(block, Paragraph) and block.style == "stop" for block in report.blocks)


def test_page_one_says_when_integration_would_propose_another_set():
    page = Reading(cal.read_study("eurocode-6-10")).page_one
    assert "integration the fit would propose γ_G = 1.25" in page


@pytest.mark.parametrize("review", [None, {"accept": {"stale-reason": "Seen."}}])
def test_a_stale_reason_is_not_given_as_the_reason(roof, review):
    about = {"target_reason": "It is that of class 2.", "target_reason_for": 3.8}
    study = roof.replace(report=about, review=review)
    assert "class 2" in Reading(study).page_one
    text = Reading(study.replace(fit=roof.fit.replace(target_beta=3.0))).text
    assert "class 2" not in text and "written for another target" in text


def test_a_proposal_from_the_sweep_has_its_stops_and_no_chart(bridge):
    about = {"target_reason": "It is that of class 2.", "target_reason_for": 3.8}
    report = Reading(bridge.replace(draft={"target_beta": 3.0}, report=about))
    assert "Stop: The reason for the target" in report.page_one.partition("\nSummary\n")[0]
    assert "class 2" not in report.text and not has_chart(report)


def test_the_alternatives(roof):
    rows, today = Reading(roof).table("alternatives"), cal.assess(roof).summary.iloc[0]
    betas = [f"{today[column]:.2f}" for column in ("beta_mean", "beta_min")]
    assert rows["No change"] == ["1.35", "1.50", *betas, "0.0 %", "none"]
    assert rows["Proposed"][-1] == "a factor passes 1; unsafe beyond the situations"
    assert rows["One factor"][0] == "1.35" != rows["Proposed"][0]
