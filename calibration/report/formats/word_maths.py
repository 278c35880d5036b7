"""Mathematics as Office Math (OMML), which Word's equation editor opens."""

from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from calibration.export.typeset import legible
from calibration.report.maths import Atom, Brackets, Fraction, Maths, Part, Root


def office_math(maths: Maths) -> Any:
    return _node("oMathPara", _row("oMath", maths))


def _node(tag: str, *children: Any) -> Any:
    node = OxmlElement(f"m:{tag}")
    node.extend(children)
    return node


def _setting(tag: str, value: str) -> Any:
    return OxmlElement(f"m:{tag}", {qn("m:val"): value})


def _row(tag: str, maths: Maths) -> Any:
    return _node(tag, *map(_part, maths))


def _atom(atom: Atom) -> Any:
    text = OxmlElement("m:t", {qn("xml:space"): "preserve"})
    text.text = legible(atom.text)
    font = OxmlElement("w:rPr")
    font.append(OxmlElement("w:rFonts", {qn("w:ascii"): "Cambria Math", qn("w:hAnsi"): "Cambria Math"}))
    is_text = atom.kind == "word" or (atom.kind == "name" and len(atom.text) > 1)
    if not is_text:
        return _node("r", font, text)
    if atom.kind == "name":
        font.append(OxmlElement("w:i"))
    return _node("r", _node("rPr", _node("nor")), font, text)


def _part(part: Part) -> Any:
    if isinstance(part, Atom):
        return _atom(part)
    if isinstance(part, Fraction):
        return _node("f", _row("num", part.above), _row("den", part.below))
    if isinstance(part, Root):
        return _node("rad", _node("radPr", _setting("degHide", "1")), _node("deg"), _row("e", part.inside))
    if isinstance(part, Brackets):
        ends = _node("dPr", _setting("begChr", part.left), _setting("endChr", part.right))
        return _node("d", ends, _row("e", part.inside))
    scripts = [_row(tag, script) for tag, script in (("sub", part.sub), ("sup", part.sup)) if script]
    kind = "sSubSup" if part.sub and part.sup else "sSub" if part.sub else "sSup"
    return _node(kind, _row("e", (part.base,)), *scripts)
