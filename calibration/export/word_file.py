"""A Word file on A4 with our styles and page numbers, and the text, fields and tables that go into it."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from calibration.export.columns import A4_TEXT_WIDTH, KEPT_ROWS, PADDING, Panel
from calibration.export.fonts import KOREAN_FONTS
from calibration.export.typeset import Run, Runs, legible

_INK = "17365D"
_FONT_SETTINGS = {"sub": "subscript", "sup": "superscript", "b": "bold"}
_TABLE_STYLE = f"""
<w:style w:type="table" w:customStyle="1" w:styleId="ReportTable"><w:name w:val="Report Table"/>
<w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders><w:top w:val="single" w:sz="8" w:color="{_INK}"/>
<w:bottom w:val="single" w:sz="8" w:color="{_INK}"/><w:insideH w:val="single" w:sz="2" w:color="CCCCCC"/></w:tblBorders>
<w:tblCellMar><w:left w:w="{PADDING * 20:.0f}" w:type="dxa"/><w:right w:w="{PADDING * 20:.0f}" w:type="dxa"/>
</w:tblCellMar></w:tblPr><w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr><w:tcPr>
<w:shd w:val="clear" w:color="auto" w:fill="E8EEF5"/><w:vAlign w:val="bottom"/></w:tcPr></w:tblStylePr></w:style>"""
_BAR = '<w:pBdr><w:left w:val="single" w:sz="18" w:space="8" w:color="0072B2"/></w:pBdr>'


def element(xml: str) -> Any:
    """Our own XML, which never holds a user's text."""
    return parse_xml(xml.strip().replace(">", f" {nsdecls('w')}>", 1))


def new_document(title: str, footer: str, author: str = "") -> Any:
    document = docx.Document()
    page, about = document.sections[0], document.core_properties
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
    page.footer_distance = Cm(1)
    about.title, about.author = legible(title)[:255], legible(author)[:255]
    about.comments = about.last_modified_by = ""
    about.created = about.modified = datetime.now(UTC)
    for setting in document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")
    _define_styles(document.styles)
    line = write(page.footer.paragraphs[0], [Run(" ".join(footer.split()) + "\tPage ")])
    field(line, "PAGE", "1")
    line.add_run(" of ")
    field(line, "NUMPAGES", "1")
    return document


def _style(
    styles: Any, name: str, size: float, space: tuple[float, float], *, is_head: bool = False, font: str = "Arial"
) -> Any:
    """Set a paragraph style, with the space above and below it, and return its paragraph format."""
    if name not in styles:
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("toc")).base_style = styles["Normal"]
    style = styles[name]
    style.element.get_or_add_rPr()._remove_rFonts()  # A theme's fonts would win over these.
    style.font.name, style.font.size, style.font.bold, style.font.italic = font, Pt(size), is_head or None, None
    style.element.rPr.rFonts.set(qn("w:eastAsia"), KOREAN_FONTS[0])
    if is_head:
        style.font.color.rgb = RGBColor.from_string(_INK)
    layout = style.paragraph_format
    layout.space_before, layout.space_after, layout.line_spacing = Pt(space[0]), Pt(space[1]), 1.0
    return layout


def _define_styles(styles: Any) -> None:
    _style(styles, "Normal", 9.5, (0, 6))
    _style(styles, "Title", 17, (0, 4), is_head=True)
    _style(styles, "Subtitle", 10, (0, 2))
    styles["Subtitle"].font.color.rgb = RGBColor.from_string("444444")
    for level, size in enumerate((13, 11, 10), 1):
        _style(styles, f"Heading {level}", size, (size, 4), is_head=True)
    _style(styles, "TOC Heading", 13, (13, 4), is_head=True).keep_with_next = True
    styles["TOC Heading"].base_style = styles["Normal"]  # Else it is numbered as a heading.
    _style(styles, "Caption", 9, (6, 3))
    styles["Caption"].font.color.rgb = RGBColor.from_string(_INK)
    _style(styles, "List Bullet 2", 8.5, (0, 2))
    _style(styles, "Note", 8.5, (3, 6))
    _style(styles, "Equation", 10, (2, 6))
    _style(styles, "Table Text", 9, (1.5, 1.5))
    _style(styles, "Table Gap", 4, (0, 0))
    _style(styles, "Verbatim", 7.5, (0, 0), font="Consolas")
    clause = _style(styles, "Clause", 9.5, (0, 6))
    clause.left_indent = Cm(0.5)
    styles["Clause"].element.pPr.insert(0, element(_BAR))
    for level in (1, 2):
        entry = _style(styles, f"toc {level}", 10, (0, 1))
        entry.left_indent = Cm(0.5 * (level - 1))
        entry.tab_stops.add_tab_stop(Pt(A4_TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    footer = _style(styles, "Footer", 8, (0, 0))
    footer.tab_stops.clear_all()
    footer.tab_stops.add_tab_stop(Pt(A4_TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    styles.element.append(element(_TABLE_STYLE))


def write(paragraph: Any, text: Runs, size: float | None = None) -> Any:
    for piece, script in text:
        font = paragraph.add_run(legible(piece)).font
        if script:
            setattr(font, _FONT_SETTINGS[script], True)
        if size:
            font.size = Pt(size)
    return paragraph


def _mark(paragraph: Any, kind: str) -> None:
    paragraph.add_run().element.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}))


def begin_field(paragraph: Any, code: str) -> None:
    """What is written from here to `end_field` shows until Word works the field out anew."""
    _mark(paragraph, "begin")
    instruction = OxmlElement("w:instrText", {qn("xml:space"): "preserve"})
    instruction.text = f" {code} "
    paragraph.add_run().element.append(instruction)
    _mark(paragraph, "separate")


def end_field(paragraph: Any) -> None:
    _mark(paragraph, "end")


def field(paragraph: Any, code: str, shown: str) -> None:
    begin_field(paragraph, code)
    paragraph.add_run(shown)
    end_field(paragraph)


def add_panels(document: Any, panels: Sequence[Panel]) -> None:
    for panel in panels:
        _add_panel(document, panel)
        document.add_paragraph(style="Table Gap")  # Word joins tables that touch.


def _add_panel(document: Any, panel: Panel) -> None:
    rows = [tuple(column.head for column in panel.columns), *panel.rows]
    table = document.add_table(rows=len(rows), cols=len(panel.columns), style="Report Table")
    table.autofit = False
    style = document.styles["Table Text"].style_id
    for column, width in zip(table.columns, panel.widths, strict=True):
        column.width = Pt(width)
    for index, (row, texts) in enumerate(zip(table.rows, rows, strict=True)):
        settings = row._tr.get_or_add_trPr()
        settings.append(OxmlElement("w:cantSplit"))
        if index == 0:
            settings.append(OxmlElement("w:tblHeader"))  # Repeat it on every page.
        for cell, text, column, width in zip(row.cells, texts, panel.columns, panel.widths, strict=True):
            cell.width = Pt(width)
            paragraph = write(cell.paragraphs[0], text, panel.type_size)
            paragraph._p.style = style  # By its id: looking its name up for each cell is slow.
            if column.is_number:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if index < (len(rows) - 1 if len(rows) <= KEPT_ROWS else 2):
                paragraph.paragraph_format.keep_with_next = True


def to_bytes(document: Any) -> bytes:
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()
