"""Codes that are no characters, wherever a user's text can stand."""

import io
from xml.etree import ElementTree

import docx
import openpyxl
import pandas as pd
import pytest

from calibration.export import charts
from calibration.export.bundle import Bundle
from calibration.export.formats import render
from calibration.export.typeset import Run
from calibration.report.blocks import Figure, Paragraph, Table, Title
from calibration.report.formats.html import html_report
from calibration.report.formats.word import word_report

CODES = "\x00\x01\x0b\x1b\x7f\x85\ufffe\uffff\udc80\ud800"
TEXT, CLEAN = f"보{CODES}😀", f"보{' ' * len(CODES)}😀"
TABLE = pd.DataFrame([[TEXT]], columns=pd.Index([TEXT], dtype=object), dtype=object)
BUNDLE = Bundle({"results": TABLE}, None, [TEXT], {"data": TEXT})


def chart():
    lines = charts.series([1, 2], [1, 2], [TEXT, TEXT], (TEXT, TEXT))
    return charts.layered(lines, charts.marker([1], [1], [TEXT]), charts.levels({TEXT: 1.5}))


def blocks():
    return [Title(TEXT), Paragraph([Run(TEXT)]), Table([Run(TEXT)], TABLE), Figure([Run(TEXT)], chart())]


def test_a_workbook():
    book = openpyxl.load_workbook(io.BytesIO(render(BUNDLE, ".xlsx")))
    assert list(book["results"].values) == [(CLEAN,), (CLEAN,)]
    assert list(book["provenance"].values)[-2:] == [("data", CLEAN), ("warning", CLEAN)]


@pytest.mark.parametrize("extension", [".md", ".tex"])
def test_tables_for_print(extension):
    text = render(BUNDLE, extension).decode()
    assert text.count("보") == text.count("😀") == 3 and not set(text) & set(CODES)


def test_reports():
    page, document = html_report(blocks()).decode(), docx.Document(io.BytesIO(word_report(blocks())))
    assert f"<title>{CLEAN}</title>" in page and not set(page) & set(CODES)
    assert document.paragraphs[0].text == document.tables[0].cell(1, 0).text == CLEAN


def test_charts():
    for drawn in (chart(), charts.layered(charts.bars([TEXT], [1], [TEXT], (TEXT, TEXT)))):
        texts = ElementTree.fromstring(charts.image(drawn, ".svg")).itertext()
        assert sum(text.split() == CLEAN.split() for text in texts) >= 4
