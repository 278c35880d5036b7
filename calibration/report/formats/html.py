"""A document as one HTML file that loads nothing and runs nothing, and prints on A4."""

import base64
from collections.abc import Sequence

import pandas as pd

from calibration.export.charts import image
from calibration.export.columns import KEPT_ROWS, Column, Panel, columns_of
from calibration.export.typeset import Runs, escape_html, legible, to_html, to_plain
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
from calibration.report.formats.outline import Outline, Place, byline
from calibration.report.maths import Atom, Brackets, Fraction, Maths, Part, Root, breakable

_STYLE = """
@page { size: A4; margin: 20mm;
  @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt Arial, sans-serif } }
body { font: 9.5pt/1.3 Arial, "Malgun Gothic", sans-serif; color: #1b1b1b; background: white;
  margin: 0; overflow-wrap: break-word; word-break: keep-all }
@media screen { body { max-width: 170mm; margin: 2em auto; padding: 0 1em; zoom: 1.2 } figure { overflow-x: auto } }
h1, h2, h3, h4, figcaption, a { color: #17365d; text-decoration: none }
h1 { font-size: 17pt; line-height: 1.15; margin: 0 0 4pt }
h2, h3, h4 { font-size: 13pt; margin: 1em 0 0.3em; break-after: avoid }
h3 { font-size: 11pt } h4 { font-size: 10pt }
header { border-bottom: 1pt solid #17365d; padding-bottom: 4pt; margin-bottom: 8pt }
header p, nav p { margin: 0 }
nav .level2 { margin-left: 1.5em }
p { margin: 0 0 6pt; orphans: 2; widows: 2 }
sub, sup { line-height: 0 }
ul { font-size: 8.5pt; margin: 0 0 6pt; padding-left: 1.5em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin-bottom: 4pt; line-height: 1.2;
  border-top: 1pt solid #17365d; border-bottom: 1pt solid #17365d }
th, td { padding: 2pt 4pt; border-bottom: 0.5pt solid #ccc; text-align: left; vertical-align: top }
th { background: #e8eef5; vertical-align: bottom }
tr, .whole, .equation { break-inside: avoid }
.number { text-align: right }
figure { margin: 8pt 0 }
figcaption { font-size: 9pt; margin: 3pt 0 }
figcaption:first-child { break-after: avoid }
img { display: block; margin: auto; width: 140mm; max-width: 100%; max-height: 210mm }
pre { font: 7.5pt/1.25 Consolas, "DejaVu Sans Mono", monospace; white-space: pre-wrap; overflow-wrap: anywhere }
math { font-family: "Cambria Math", "STIX Two Math", "DejaVu Math TeX Gyre", math; margin: 2pt 0 }
.equation { text-align: center }
.note { font-size: 8.5pt }
.clause { border-left: 2pt solid #0072b2; padding: 3pt 0 3pt 1em; margin: 0 }
.stop { border-left: 4pt solid #b3261e; background: #fdecea; padding: 3pt 8pt; margin: 0; print-color-adjust: exact }
.stop b, .stop strong { color: #b3261e; font-size: 1.15em }
.stop + :not(.stop, h2) { margin-top: 6pt }
.page { break-before: page }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"

_SHORT_CELL = 24  # On a screen, cells of up to so many letters do not wrap.
_TOKENS = {"name": "mi", "number": "mn", "sign": "mo", "word": "mtext"}


def table_html(table: pd.DataFrame) -> str:
    """For a screen, where a wide table scrolls."""
    return f"<table>{_rows(columns_of(table), may_scroll=True)}</table>"


def _rows(columns: Sequence[Column], may_scroll: bool = False) -> str:
    head, cells = "", []
    for column in columns:
        kind = ' class="number"' if column.is_number else ""
        head += f"<th{kind}>{to_html(column.head)}</th>"
        if may_scroll and all(len(to_plain(cell)) <= _SHORT_CELL for cell in column.cells):
            kind += ' style="white-space: nowrap"'
        cells.append([f"<td{kind}>{to_html(cell)}</td>" for cell in column.cells])
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    return f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"


def _panel(panel: Panel) -> str:
    """The browser sizes the columns."""
    return f'<table style="font-size: {panel.type_size}pt">{_rows(panel.columns)}</table>'


def _mathml(maths: Maths) -> str:
    return f"<mrow>{''.join(map(_part, maths))}</mrow>"


def _part(part: Part) -> str:
    if isinstance(part, Atom):
        style = ' style="font-style: italic"' if part.kind == "name" and len(part.text) > 1 else ""
        if part.kind == "sign" and part.text in "()":
            style = ' stretchy="false"'
        return f"<{_TOKENS[part.kind]}{style}>{escape_html(part.text)}</{_TOKENS[part.kind]}>"
    if isinstance(part, Fraction):
        return f"<mfrac>{_mathml(part.above)}{_mathml(part.below)}</mfrac>"
    if isinstance(part, Root):
        return f"<msqrt>{_mathml(part.inside)}</msqrt>"
    if isinstance(part, Brackets):
        return f"<mrow><mo>{escape_html(part.left)}</mo>{_mathml(part.inside)}<mo>{escape_html(part.right)}</mo></mrow>"
    tag = "msubsup" if part.sub and part.sup else "msub" if part.sub else "msup"
    return f"<{tag}>{_part(part.base)}{''.join(_mathml(s) for s in (part.sub, part.sup) if s)}</{tag}>"


def _equation(equation: Equation) -> str:
    """In one piece for each term, since a browser breaks no line inside a piece."""
    terms: list[Maths] = [()]
    for part in breakable(equation.maths):
        if terms[-1] and isinstance(part, Atom) and (part.text in ("+", "−", "=") or part.text == "\u2003"):
            terms.append(())
        terms[-1] += (part,)
    infix = "<mi></mi>"  # Before a sign, it keeps the space of a sum.
    pieces = (infix * min(index, 1) + "".join(map(_part, term)) for index, term in enumerate(terms))
    inside = "<wbr>".join(f'<math displaystyle="true">{piece}</math>' for piece in pieces)
    return f'<p class="equation{" clause" if equation.in_clause else ""}">{inside}</p>'


def _text(text: Runs, outline: Outline) -> str:
    def link(place: Place) -> str:
        return f'<a href="#{place.anchor}">{place.name}</a>'

    return "".join(link(outline.labelled[run.text]) if run.script == "ref" else to_html([run]) for run in text)


def _heading(heading: Heading, place: Place) -> str:
    return (f"{place.heading_number}\u2002" if place.number else "") + escape_html(heading.text)


def _captioned(block: Table | Figure, place: Place, outline: Outline) -> str:
    caption = f"<figcaption>{place.name}. {_text(block.caption, outline)}</figcaption>"
    if isinstance(block, Figure):
        source = "data:image/svg+xml;base64," + base64.b64encode(image(block.chart, ".svg")).decode()
        picture = f'<img src="{source}" alt="{escape_html(to_plain(block.caption))}">'
        return f'<figure id="{place.anchor}" class="whole">{picture}{caption}</figure>'
    note = f'<p class="note">{_text(block.note, outline)}</p>' if block.note else ""
    kind = ' class="whole"' if len(block.frame) <= KEPT_ROWS else ""
    return f'<figure id="{place.anchor}"{kind}>{caption}{"".join(map(_panel, outline.panels(block)))}{note}</figure>'


def _block(block: Block, place: Place, outline: Outline) -> str:
    match block:
        case Title():
            lines = "".join(f"<p>{escape_html(line)}</p>" for line in byline(block))
            return f"<header><h1>{escape_html(block.text)}</h1>{lines}</header>"
        case Contents():
            entries = (
                f'<p class="level{heading.level}"><a href="#{at.anchor}">{_heading(heading, at)}</a></p>'
                for heading, at in outline.contents
            )
            return f"<nav><h2>Contents</h2>{''.join(entries)}</nav>"
        case Heading():
            return f'<h{block.level + 1} id="{place.anchor}">{_heading(block, place)}</h{block.level + 1}>'
        case Paragraph():
            kept = ' style="break-after: avoid"' if place in outline.leading_in else ""
            return f'<p class="{block.style}"{kept}>{_text(block.text, outline)}</p>'
        case Items():
            return f"<ul>{''.join(f'<li>{_text(item, outline)}</li>' for item in block.items)}</ul>"
        case Equation():
            return _equation(block)
        case Table() | Figure():
            return _captioned(block, place, outline)
        case Verbatim():
            return f"<pre>{escape_html(block.text)}</pre>"
        case PageBreak():
            return '<div class="page"></div>'


def _footer_rule(text: str) -> str:
    """Each letter by its code, so that none can end the string."""
    codes = "".join(f"\\{ord(letter):06x}" for letter in legible(text))
    return f'@page {{ @bottom-left {{ content: "{codes}"; font: 8pt Arial, sans-serif }} }}'


def html_report(blocks: Sequence[Block]) -> bytes:
    outline = Outline(blocks)
    head = f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    head += f'<meta name="viewport" content="width=device-width"><title>{escape_html(outline.title.text)}</title>'
    head += f"<style>{_STYLE}{_footer_rule(outline.footer)}</style>"
    body = "\n".join(_block(block, place, outline) for block, place in outline.placed)
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'.encode()
