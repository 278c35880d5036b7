import errno
import html
import json
import os
import zipfile
from html.parser import HTMLParser

import docx
import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from openpyxl import load_workbook

import calibration as cal
from calibration.disk import write_bytes

TITLE = r"<script>alert(1)</script> **bold** [x](y) $a_{b}$ \input{z} 50% & @ |"
NAMES = ["=1+1", "@SUM(A1)", "콘크리트, <b>_x_</b> | \\"]


@pytest.fixture(scope="module")
def study(bridge):
    code = bridge.code.replace(
        resistance_factors=dict.fromkeys(NAMES, "phi"),
        situations=[{"resistance": name, "D": 1, "L": i + 1, "=label": "+cmd"} for i, name in enumerate(NAMES)],
    )
    resistances = dict.fromkeys(NAMES, bridge.resistances["flexure"].replace(source=TITLE))
    return bridge.replace(
        title=TITLE,
        source=TITLE,
        resistances=resistances,
        code=code,
        sweep=bridge.sweep.replace(transforms="full", cost_ratios=50),
    )


@pytest.mark.parametrize("comma", [False, True])
def test_csv_for_excel(study, tmp_path, comma):
    result, path = cal.assess(study), tmp_path / "a.csv"
    cal.save(result, path, decimal_comma=comma)
    read = pd.read_csv(path, sep=";" if comma else ",", decimal="," if comma else ".")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert read["resistance"].tolist() == ["'=1+1", "'@SUM(A1)", NAMES[2]] and read["'=label"][0] == "'+cmd"
    assert read["alpha_L"].tolist() == pytest.approx(result.situations["alpha_L"].tolist(), rel=1e-11)
    assert cal.read_table(path)["resistance"].tolist() == NAMES


def test_numbers_keep_twelve_digits_at_any_size(tmp_path):
    values = np.random.default_rng(0).standard_normal(2000) * 10.0 ** np.linspace(-300, 300, 2000)
    cal.save(pd.DataFrame({"x": values}), tmp_path / "x.csv")
    assert [float(line) for line in (tmp_path / "x.csv").read_text().split()[1:]] == pytest.approx(
        values, rel=6e-12, abs=0
    )


def test_workbook_and_json_carry_text_version_and_hash(study, tmp_path):
    for name in ("a.xlsx", "a.json"):
        cal.save(cal.assess(study), tmp_path / name, study=study)
    book, data = load_workbook(tmp_path / "a.xlsx"), json.loads((tmp_path / "a.json").read_text("utf-8"))
    assert {"inputs", "results", "provenance"} <= set(book.sheetnames)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [row[0].value for row in book["results"]][1:] == [row["resistance"] for row in data["results"]] == NAMES
    about = dict(book["provenance"].values)
    assert about["version"] == data["provenance"]["version"] == cal.__version__
    assert about["study_sha256"] == data["provenance"]["study_sha256"] and len(about["study_sha256"]) == 64
    assert cal.Study(**data["inputs"]) == study


def test_markdown_and_latex_keep_text_as_text(study, tmp_path):
    for name in ("d.md", "d.tex"):
        cal.save(cal.draft(study), tmp_path / name, study=study)
    page = MarkdownIt().enable("table").render((tmp_path / "d.md").read_text("utf-8"))
    assert all(html.escape(text) in page for text in (TITLE, *NAMES))
    latex = (tmp_path / "d.tex").read_text("utf-8")
    assert r"\$a\_\{b\}\$ \textbackslash{}input\{z\} 50\% \&" in latex and r"\input" not in latex


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_both_reports(study, tmp_path):
    for name in ("r.html", "r.docx"):
        cal.report(study, tmp_path / name)
    page, document = Page((tmp_path / "r.html").read_text("utf-8")), docx.Document(tmp_path / "r.docx")
    assert not page.tags & {"script", "link"}
    assert all(source.startswith(("data:", "#")) for source in page.sources)
    assert sum(source.startswith("data:") for source in page.sources) == 1 + 4 + 1  # Page one, fit, ranking.
    assert sum(name.endswith(".png") for name in zipfile.ZipFile(tmp_path / "r.docx").namelist()) == 6
    for text in (page.text, "\n".join(paragraph.text for paragraph in document.paragraphs)):
        assert all(words in text for words in (TITLE, NAMES[2], cal.__version__, "SHA-256", "Draft clause"))


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), cal.InputError)],
)
def test_ctrl_c_and_a_full_disk_leave_the_earlier_file_whole(tmp_path, failure, raised):
    def chunks():
        yield b"half"
        raise failure

    (path := tmp_path / "out.csv").write_text("earlier")
    with pytest.raises(raised):
        write_bytes(path, chunks())
    assert (path.read_text(), list(tmp_path.iterdir())) == ("earlier", [path])


def test_a_saved_workbook_reads_back_beside_its_sheet_for_print(tmp_path):
    table = pd.DataFrame({"beta": [3.14159, 2.71828], "status": "ok"})
    cal.save(table, tmp_path / "result.xlsx")
    assert cal.read_table(tmp_path / "result.xlsx")["beta"].tolist() == [3.14159, 2.71828]
