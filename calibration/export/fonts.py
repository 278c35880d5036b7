"""Whether this computer's fonts have the letters of a text. A PDF and a picture are drawn with them."""

import unicodedata
from functools import cache
from typing import Any

from calibration.export.typeset import legible
from calibration.notices.documents import NO_FONT, NO_KOREAN_FONT
from calibration.notices.notice import Notice

KOREAN_FONTS = ("Malgun Gothic", "Apple SD Gothic Neo", "NanumGothic", "Noto Sans CJK KR")
_FIRST_UNSURE = "\u0500"  # Latin, Greek and Cyrillic come before it, and their fonts come with the program.


@cache
def installed() -> Any:
    import typst

    return typst.Fonts()


def is_korean(letter: str) -> bool:
    return unicodedata.name(letter, "").startswith("HANGUL")


def font_warnings(text: str) -> list[Notice]:
    """Name the font that is missing, if some letters of the text would be drawn as empty boxes."""
    unsure = sorted({c for c in legible(text) if c >= _FIRST_UNSURE and unicodedata.category(c)[0] in "LNS"})
    if not unsure or _can_show("".join(unsure)):
        return []
    missing = [letter for letter in unsure if not _can_show(letter)]
    warnings = [NO_KOREAN_FONT()] if any(map(is_korean, missing)) else []
    others = [letter for letter in missing if not is_korean(letter)]
    if others:
        warnings.append(NO_FONT(example=f"U+{ord(others[0]):04X} {unicodedata.name(others[0], '')}".strip()))
    return warnings


def _can_show(letters: str) -> bool:
    """PDF/A forbids a letter that no font has, so the typesetter itself tells."""
    import typst

    probe = b"#sys.inputs.letters"
    try:
        typst.compile(probe, font_paths=installed(), sys_inputs={"letters": letters}, pdf_standards=["a-2b"])
    except typst.TypstError as error:
        return "could not be displayed" not in error.message
    return True
