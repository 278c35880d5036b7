"""The clause says what was calibrated, in the study's words."""

import zipfile

import pytest

import calibration as cal
from calibration.report.formats.html import html_report
from calibration.report.formats.pdf import pdf_report
from calibration.report.formats.word import word_report

from .reading import Reading


def with_rows(*rows):
    study = cal.read_study("asce7")
    code = study.code.replace(
        combinations=["gamma_D*D + gamma_L*(L + S) + gamma_S*W"],
        situations=[{"resistance": "compact_beam", "weight": 1, "D": 1, "L": 0, "S": 0, "W": 0} | row for row in rows],
    )
    fit = {"free": ["gamma_L"], "target_beta": 3}
    return study.replace(loads=study.loads | {"W": study.loads["L"]}, code=code, fit=fit, sweep=None)


def clause_of(report):
    return report.text.partition("\nDraft clause\n")[2].partition("\nBasis\n")[0]


def test_loads_that_never_meet_are_not_added_and_a_weight_of_0_does_not_count():
    report = Reading(with_rows({"L": 1}, {"L": 3}, {"S": 1}, {"weight": 0, "L": 9, "S": 1, "W": 1}))
    clause = clause_of(report)
    assert "one variable load at a time" in clause and "Under snow, and with" in clause
    assert [line for line in clause.split("\n") if line.startswith("E_d")] == [
        "E_d=γ_D·D+γ_L·L",
        "E_d=γ_D·D+γ_L·S",
    ]
    assert report.table("range")["compact beam in bending"][1] == "50 to 75 %"
    assert report.table("range")["compact beam in bending"][0].startswith("D 25 to 50 %; L 0 to ")
    assert list(report.table("drafted")) == ["φ_b", "γ_D", "γ_L"]


def test_loads_that_meet_stay_together():
    clause = clause_of(Reading(with_rows({"L": 1, "S": 1}, {"L": 2}, {"W": 1})))
    assert "one of these sets: live load with snow; W." in clause
    assert "E_d=γ_D·D+γ_L·(L+S)\n" in clause and "E_d=γ_D·D+γ_S·W\n" in clause


def test_a_member_has_its_symbols_units_and_the_range_of_its_columns():
    report = Reading(cal.read_study("rc-beam"))
    assert "M_R−E_d≥0" in clause_of(report)
    assert report.table("range")["concrete beam"][1:] == ["1 to 99 %", "f_c = 25 to 35 MPa; h = 0.5 to 0.7 m"]
    assert report.table("symbols")["f_y"] == ["yield strength", "MPa"]


@pytest.mark.parametrize("text", ['<i>#{x} $a$ @ "\\', "*{b}_{c}"])
def test_names_stay_text_in_every_format(text, tmp_path):
    names = {"compact_beam": {"text": text}, "L": {"text": f"{text}!", "symbol": text, "unit": text}}
    report = Reading(with_rows({"L": 1}).replace(names=names))
    assert text in report.table("range")
    assert b"<i>#" not in html_report(report.blocks) and pdf_report(report.blocks).startswith(b"%PDF")
    (tmp_path / "r.docx").write_bytes(word_report(report.blocks))
    assert text.replace("<i>", "&lt;i&gt;") in zipfile.ZipFile(tmp_path / "r.docx").read("word/document.xml").decode()
