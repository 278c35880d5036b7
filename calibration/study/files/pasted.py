"""TOML that was pasted from a document or a web page: odd spaces, curly quotes, and numbers in quotes."""

import re
from typing import Any

from calibration.errors import InputError
from calibration.spelling import quoted
from calibration.tables.numerals import INVISIBLE, readings

_LINE_BREAKS = "\x0b\x0c\x85\u2028\u2029"
_MINUS_SIGNS = "−–"
_KEPT_OR_ODD = re.compile(
    r'''
    (?P<kept>
        """(?:[^"\\]|\\.|"(?!""))*+(?:"{3,5})?
      | \'\'\'(?:[^']|'(?!''))*+(?:'{3,5})?
      | "(?:[^"\\\n]|\\.)*+"?
      | '[^'\n]*+'?
      | \#[^\n]*+
    )
    | [“”„](?P<curly>[^“”„"\\\n]*+)[“”"]
    | [‘’‚](?P<single>[^‘’‚"\\\n]*+)[‘’]
    | [^\t\n\r -~]
    ''',
    re.VERBOSE | re.DOTALL,
)


def tidied(text: str) -> str:
    """The TOML with plain spaces, minus signs and quotation marks. Strings and comments stay as they were typed."""
    return text if text.isascii() and not set(text) & set(_LINE_BREAKS) else _KEPT_OR_ODD.sub(_plain, text)


def _plain(found: re.Match[str]) -> str:
    if found.lastgroup == "kept":
        return found[0]
    if found.lastgroup:
        return f'"{found[found.lastgroup]}"'
    sign = found[0]
    if sign in _LINE_BREAKS:
        return "\n"
    if sign in _MINUS_SIGNS:
        return "-"
    if sign in INVISIBLE:
        return ""
    return " " if sign.isspace() else sign


def unquoted(value: Any) -> Any:
    """The number that a text such as "0.12", "0,12" or "12 %" spells. Anything else comes back as it is."""
    found = readings(value) if isinstance(value, str) else {}
    if not found:
        return value
    if "," in value and len(set(found.values())) > 1:
        mend = f"write {found['.']:.15g} or {found[',']:.15g}"
        raise InputError(f"{quoted(value)} could have a thousands separator or a decimal mark; {mend}.")
    return found["."] if "." in found else found[","]
