"""A document as a Word file, whose numbers, references and contents are Word's own and follow later edits."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm

from calibration.export.charts import image
from calibration.export.fonts import font_warnings
from calibration.export.typeset import Run, Runs, legible, to_plain
from calibration.export.word_file import (
    add_panels,
    begin_field,
    element,
    end_field,
    field,
    new_document,
    to_bytes,
    write,
)
from calibration.notices.notice import Notice
from calibration.report.blocks import (
    Block,
    Contents,
    Equation,
    Figure,
    Heading,
    Items,
    PageBreak,
    Paragraph,
    Table,
    Title,
    Verbatim,
)
from calibration.report.formats.outline import Outline, Place, byline, text_of_figures
from calibration.report.formats.word_maths import office_math
from calibration.report.maths import breakable

_STYLES = {"text": "Normal", "clause": "Clause", "note": "Note", "stop": "Stop"}
_STOP_STYLE = """
<w:style w:type="paragraph" w:customStyle="1" w:styleId="Stop"><w:name w:val="Stop"/><w:basedOn w:val="Normal"/>
<w:pPr><w:keepLines/><w:pBdr><w:left w:val="single" w:sz="32" w:space="8" w:color="B3261E"/></w:pBdr>
<w:shd w:val="clear" w:color="auto" w:fill="FDECEA"/><w:ind w:left="240"/></w:pPr>
<w:rPr><w:color w:val="7A1712"/></w:rPr></w:style>"""
_UNNUMBERED, _SECTIONS, _ANNEXES = 0, 90, 91  # The ids of Word's numbered lists.


def word_report(blocks: Sequence[Block]) -> bytes:
    writer = _Writer(Outline(blocks))
    for block, place in writer.outline.placed:
        writer.add(block, place)
    for warning in word_warnings(blocks):
        writer.paragraph([Run(warning)], "Note")
    return to_bytes(writer.document)


def word_warnings(blocks: Sequence[Block]) -> list[Notice]:
    """Only the figures are drawn here; Word sets the text with the reader's fonts."""
    return font_warnings(text_of_figures(blocks))


def _define_list(document: Any, list_id: int) -> None:
    numbering, levels = document.part.numbering_part.element, ""
    for level, pattern in enumerate(["Annex %1" if list_id == _ANNEXES else "%1", "%1.%2", "%1.%2.%3"]):
        digits = "upperLetter" if list_id == _ANNEXES and level == 0 else "decimal"
        style = f'<w:pStyle w:val="Heading{level + 1}"/>' if list_id == _SECTIONS else ""
        levels += f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="{digits}"/>{style}'
        levels += f'<w:suff w:val="space"/><w:lvlText w:val="{pattern}\u00a0"/></w:lvl>'
    numbering.insert(0, element(f'<w:abstractNum w:abstractNumId="{list_id}">{levels}</w:abstractNum>'))
    numbering.append(element(f'<w:num w:numId="{list_id}"><w:abstractNumId w:val="{list_id}"/></w:num>'))


def _put_in_list(paragraph_or_style: Any, list_id: int, level: int) -> None:
    numbering = paragraph_or_style.get_or_add_pPr().get_or_add_numPr()
    numbering.get_or_add_ilvl().val, numbering.get_or_add_numId().val = level - 1, list_id


class _Writer:
    def __init__(self, outline: Outline) -> None:
        self.outline, self.bookmarks, self.starts_page = outline, count(1), False
        self.document = new_document(outline.title.text, outline.footer, ", ".join(outline.title.authors))
        self.document.styles.element.append(element(_STOP_STYLE))
        _define_list(self.document, _SECTIONS)
        _define_list(self.document, _ANNEXES)
        for level in (1, 2, 3):
            _put_in_list(self.document.styles[f"Heading {level}"].element, _SECTIONS, level)

    def add(self, block: Block, place: Place) -> None:
        match block:
            case Title():
                self.paragraph([Run(block.text)], "Title")
                for line in byline(block):
                    self.paragraph([Run(line)], "Subtitle")
            case Contents():
                self._contents()
            case Heading():
                self._heading(block, place)
            case Paragraph():
                paragraph = self.paragraph(block.text, _STYLES[block.style])
                if place in self.outline.leading_in:
                    paragraph.paragraph_format.keep_with_next = True
            case Items():
                for item in block.items:
                    self.paragraph(item, "List Bullet 2")
            case Equation():
                self.paragraph([], "Clause" if block.in_clause else "Equation")._p.append(
                    office_math(breakable(block.maths))
                )
            case Table():
                self._caption(block.caption, place).paragraph_format.keep_with_next = True
                add_panels(self.document, self.outline.panels(block))
                if block.note:
                    self.paragraph(block.note, "Note")
            case Figure():
                self._figure(block, place)
            case Verbatim():
                for line in block.text.splitlines():
                    self.paragraph([Run(line)], "Verbatim")
            case PageBreak():
                self.starts_page = True

    def paragraph(self, text: Runs, style: str) -> Any:
        paragraph = self.document.add_paragraph(style=style)
        if self.starts_page:
            paragraph.paragraph_format.page_break_before, self.starts_page = True, False
        return self._write(paragraph, text)

    def _write(self, paragraph: Any, text: Runs) -> Any:
        for run in text:
            if run.script != "ref":
                write(paragraph, [run])
                continue
            place = self.outline.labelled[run.text]
            if place.word in ("Table", "Figure"):
                field(paragraph, rf"REF {place.anchor} \h", place.name)
            else:
                with _link(paragraph, place):
                    paragraph.add_run(place.name)
        return paragraph

    @contextmanager
    def _bookmark(self, paragraph: Any, place: Place) -> Iterator[None]:
        identity = {qn("w:id"): str(next(self.bookmarks))}
        paragraph._p.append(OxmlElement("w:bookmarkStart", identity | {qn("w:name"): place.anchor}))
        yield
        paragraph._p.append(OxmlElement("w:bookmarkEnd", identity))

    def _heading(self, heading: Heading, place: Place) -> None:
        paragraph = self.paragraph([], f"Heading {heading.level}")
        if place.in_annex or not heading.numbered:
            _put_in_list(paragraph._p, _ANNEXES if place.in_annex else _UNNUMBERED, heading.level)
        with self._bookmark(paragraph, place):
            write(paragraph, [Run(heading.text)])

    def _caption(self, text: Runs, place: Place) -> Any:
        paragraph = self.paragraph([], "Caption")
        with self._bookmark(paragraph, place):
            paragraph.add_run(place.name.removesuffix(place.number))
            field(paragraph, rf"SEQ {place.word} \* ARABIC", place.number)
        return self._write(paragraph, [Run(". "), *text])

    def _figure(self, figure: Figure, place: Place) -> None:
        paragraph = self.paragraph([], "Normal")
        paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
        picture = paragraph.add_run().add_picture(io.BytesIO(image(figure.chart, ".png")), width=Cm(14))
        tallest = Cm(21)  # The caption still fits on the page.
        if picture.height > tallest:
            picture.width, picture.height = picture.width * tallest // picture.height, tallest
        picture._inline.docPr.set("descr", legible(to_plain(figure.caption)))
        self._caption(figure.caption, place)

    def _contents(self) -> None:
        """The entries are links, complete without pages. Only Word knows those, and an update of fields adds them."""
        paragraph = self.paragraph([Run("Contents")], "TOC Heading")
        for index, (heading, place) in enumerate(self.outline.contents):
            paragraph = self.paragraph([], f"toc {heading.level}")
            if index == 0:
                begin_field(paragraph, r'TOC \o "1-2" \h \z')
            with _link(paragraph, place):
                write(paragraph, [Run(f"{place.heading_number}  {heading.text}".strip())])
        if self.outline.contents:
            end_field(paragraph)
            compatibility = self.document.settings.element.find(qn("w:compat"))
            compatibility.addprevious(OxmlElement("w:updateFields", {qn("w:val"): "true"}))


@contextmanager
def _link(paragraph: Any, place: Place) -> Iterator[None]:
    """What is written meanwhile becomes a link."""
    start = len(paragraph._p)
    yield
    link = OxmlElement("w:hyperlink", {qn("w:anchor"): place.anchor})
    link.extend(paragraph._p[start:])
    paragraph._p.append(link)
