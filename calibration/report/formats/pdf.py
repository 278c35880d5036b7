"""A document as a PDF, set by Typst.

The only Typst code is the file pdf.typ. The document reaches it as JSON, so no text of a user can become code.
"""

import json
from collections.abc import Sequence
from dataclasses import fields
from importlib.resources import files
from tempfile import TemporaryDirectory
from typing import Any

from calibration.export import fonts
from calibration.export.charts import image
from calibration.export.columns import KEPT_ROWS, PADDING, Panel
from calibration.export.typeset import Run, Runs, legible, to_plain
from calibration.notices.notice import Notice
from calibration.report.blocks import Block, Equation, Figure, Heading, Items, Paragraph, Table, Title, Verbatim
from calibration.report.formats.outline import Outline, Place, byline, text_of_figures
from calibration.report.maths import breakable


def pdf_report(blocks: Sequence[Block]) -> bytes:
    import typst

    outline = Outline([*blocks, *(Paragraph([Run(text)], "note") for text in pdf_warnings(blocks))])
    document = _document(outline)
    for data, (block, _) in zip(document["blocks"], outline.placed, strict=True):
        if isinstance(block, Figure):
            data["svg"] = image(block.chart, ".svg").decode()
    # Any, since with bytes here the types of typst want the root as bytes too.
    template: Any = files("calibration.report.formats").joinpath("pdf.typ").read_bytes()
    with TemporaryDirectory() as empty:  # Typst may read files below its root.
        inputs = {"document": json.dumps(document)}
        return typst.compile(template, root=empty, font_paths=fonts.installed(), sys_inputs=inputs)


def pdf_warnings(blocks: Sequence[Block]) -> list[Notice]:
    return fonts.font_warnings(json.dumps(_document(Outline(blocks)), ensure_ascii=False) + text_of_figures(blocks))


def _document(outline: Outline) -> dict[str, Any]:
    return {
        "title": legible(outline.title.text),
        "authors": [legible(author) for author in outline.title.authors],
        "footer": legible(outline.footer),
        "fonts": fonts.KOREAN_FONTS,
        "padding": PADDING,
        "kept_rows": KEPT_ROWS,
        "blocks": [
            {"kind": type(block).__name__, "anchor": place.anchor, **_block(block, place, outline)}
            for block, place in outline.placed
        ],
    }


def _block(block: Block, place: Place, outline: Outline) -> dict[str, Any]:
    match block:
        case Title():
            return {"text": legible(block.text), "lines": [legible(line) for line in byline(block)]}
        case Heading():
            return {"text": legible(block.text), "level": block.level, "number": place.heading_number}
        case Paragraph():
            return {"text": _text(block.text, outline), "style": block.style, "leads_in": place in outline.leading_in}
        case Items():
            return {"items": [_text(item, outline) for item in block.items]}
        case Equation():
            return {"maths": _maths(breakable(block.maths)), "in_clause": block.in_clause}
        case Table():
            panels = [_panel(panel, outline) for panel in outline.panels(block)]
            caption, note = _text(block.caption, outline), _text(block.note, outline)
            return {"name": place.name, "caption": caption, "panels": panels, "note": note, "rows": len(block.frame)}
        case Figure():
            described = legible(to_plain(block.caption))
            return {"name": place.name, "caption": _text(block.caption, outline), "alt": described}
        case Verbatim():
            return {"lines": legible(block.text).expandtabs(4).splitlines()}
    return {}


def _text(text: Runs, outline: Outline) -> list[dict[str, str]]:
    def piece(run: Run) -> dict[str, str]:
        if run.script != "ref":
            return {"text": legible(run.text), "script": run.script}
        place = outline.labelled[run.text]
        return {"text": place.name, "script": "ref", "anchor": place.anchor}

    return [piece(run) for run in text]


def _panel(panel: Panel, outline: Outline) -> dict[str, Any]:
    return {
        "size": panel.type_size,
        "widths": panel.widths,
        "is_number": [column.is_number for column in panel.columns],
        "head": [_text(column.head, outline) for column in panel.columns],
        "cells": [_text(cell, outline) for row in panel.rows for cell in row],
    }


def _maths(part: Any) -> Any:
    """The tree as lists and records."""
    if isinstance(part, str):
        return legible(part)
    if isinstance(part, tuple):
        return [_maths(item) for item in part]
    return {"part": type(part).__name__} | {field.name: _maths(getattr(part, field.name)) for field in fields(part)}
