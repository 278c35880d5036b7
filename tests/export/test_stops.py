import io
import json

import docx
import pandas as pd
import pytest
from openpyxl import load_workbook

from calibration.export.bundle import Bundle
from calibration.export.formats import render
from calibration.notices.notice import STOP, NoticeKind

TABLES = {"results": pd.DataFrame({"factor": ["snow"], "rounded": [0.95], "status": ["ok"]})}
WARNED = Bundle(TABLES, warnings=["A remark."])
STOPPED = Bundle(TABLES, warnings=["A remark.", NoticeKind("unsafe", STOP, "It is unsafe.")()])


@pytest.mark.parametrize("extension", [".md", ".tex"])
def test_a_stop_stands_once_and_before_the_table(extension):
    before, table, after = render(STOPPED, extension).decode().partition(render(WARNED, extension).decode())
    assert "It is unsafe." in before and table and not after


def test_word_and_json_begin_with_the_stop():
    document = docx.Document(io.BytesIO(render(STOPPED, ".docx")))
    assert next(document.iter_inner_content()).text == "Stop: It is unsafe."
    text = render(STOPPED, ".json").decode()
    assert json.loads(text)["warnings"] == ["Stop: It is unsafe.", "A remark."]
    assert text.index("Stop") < text.index("snow")


def test_a_workbook_shows_the_stop_beside_its_results_which_stay_in_their_cells():
    warned, stopped = (load_workbook(io.BytesIO(render(bundle, ".xlsx"))) for bundle in (WARNED, STOPPED))
    assert stopped.active.title == "results" and stopped.sheetnames == warned.sheetnames
    assert [row[:-1] for row in stopped.active.values] == list(warned.active.values)
    assert list(stopped.active.values)[1][-1] == "Stop: It is unsafe."
