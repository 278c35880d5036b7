"""What a user gives reaches the report, whatever it looks like."""

import re

import pytest

import calibration as cal
from calibration.report.content import Content


def test_situations_with_a_total_row_give_a_report_that_says_so(bridge_file, tmp_path):
    path = bridge_file()
    text = re.sub(r"situations = \[.*?\n\]", 'situations = "rows.csv"', path.read_text("utf-8"), flags=re.DOTALL)
    path.write_text(text, "utf-8")
    rows = ["resistance,weight,D,L", "flexure,20,1,0.5", "flexure,50,1,1", "flexure,30,1,2", "Total,100,3,3.5"]
    (tmp_path / "rows.csv").write_text("\n".join(rows))
    warnings = cal.report(path, tmp_path / "report.html")
    assert any("Left out as a summary" in warning and "row 5" in warning for warning in warnings)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Left out as a summary" in page and "3 design situations" in page


def test_an_own_source_that_begins_like_a_citation_is_printed(bridge_file, tmp_path):
    path = bridge_file("[loads.D]", '[loads.D]\nsource = "Library entry 12 of our archive"')
    cal.report(path, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Library entry 12 of our archive" in page.partition("These have a source of their own")[2].split("</ul>")[0]


def test_a_missing_folder_is_refused_before_any_work(calibrate, tmp_path, monkeypatch):
    monkeypatch.setattr(Content, "blocks", lambda self: pytest.fail("the report was computed"))
    path = tmp_path / "missing/report.html"
    done = calibrate("report", "bridge", "-o", path)
    assert done.code == 2 and "no such folder" in done.err
    with pytest.raises(cal.InputError, match="no such folder"):
        cal.report("bridge", path)
