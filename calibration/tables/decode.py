"""Bytes to text, for every input file: Unicode in any form, or the code page of a Western or Korean Windows."""

import codecs
import re
import unicodedata

from calibration.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_COMMON_KOREAN = re.compile(rb"[\xa1-\xc8][\xa1-\xfe]")  # The signs and the Hangul of KS X 1001.
_WORD_BEYOND_ASCII = re.compile(rb"[\x80-\xff]{4}")
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp932", "gb18030", "cp950", "cp949"]
_SAMPLE_BYTES = 200_000  # Ample to tell a code page, and quick.
_MEND = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'


def decode(data: bytes, *, exact: bool = False) -> str:
    """The text of a file, with "\\n" for every line end and, unless `exact`, accents joined to their letters."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(f"is not readable as text; it seems to be {encoding}, but is damaged. {_MEND}") from None
    if "\0" in text:
        raise InputError(f"is not a text file. {_MEND}")
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return text if exact else unicodedata.normalize("NFC", text)


def encode_like(text: str, original: bytes) -> bytes | None:
    """The text in the encoding, with the mark and the line ends of `original`; None if that cannot hold it."""
    encoding = _encoding(original)
    before = original.decode(encoding)
    byte_order_mark = "\ufeff" if before.startswith("\ufeff") else ""
    line_end = "\r\n" if "\r\n" in before else "\n"
    try:
        return (byte_order_mark + text.replace("\n", line_end)).encode(encoding)
    except UnicodeEncodeError:
        return None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if even + odd > len(data[:2000]) / 8:  # In UTF-16, each digit and Latin letter has a zero byte.
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decodes(data, "utf-8"):
        return "utf-8"
    if _decodes(data, "cp949"):
        letters = [c for c in set(data.decode("cp949")) if not c.isascii()]
        # Other code pages often decode as Korean too, but into rare signs.
        if sum(bool(_COMMON_KOREAN.fullmatch(c.encode("cp949"))) for c in letters) >= 0.75 * len(letters):
            return "cp949"
    if _decodes(data, "cp1252") and not _WORD_BEYOND_ASCII.search(data):
        return "cp1252"
    return _guessed_code_page(data)


def _guessed_code_page(data: bytes) -> str:
    """The likeliest of the code pages that can read the whole file, by the lines of it that are not ASCII."""
    from charset_normalizer import from_bytes

    lines = list(dict.fromkeys(line for line in data.splitlines() if not line.isascii()))
    sample = b"\n".join(lines[:: 1 + sum(map(len, lines)) // _SAMPLE_BYTES])
    possible = [encoding for encoding in (*_OTHER_CODE_PAGES, "cp1252") if _decodes(data, encoding)]
    guess = from_bytes(sample, cp_isolation=possible).best() if possible else None
    if guess:
        return guess.encoding
    raise InputError(f"its text encoding cannot be told. {_MEND}")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
