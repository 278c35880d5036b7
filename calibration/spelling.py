"""Choices as people spell them, and the nearest known word for a misspelt one."""

import difflib
import unicodedata
from collections.abc import Collection, Iterable, Mapping

from calibration.errors import InputError


def fold(text: str) -> str:
    """The word without case, accents, spaces or joining marks: "Log-Normal" becomes "lognormal"."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum() or c == "+")


def quoted(value: object) -> str:
    """A user's value for a message, cut short if it is long."""
    text = str(value)[:100].replace("\n", " ")
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def unknown(what: str, given: object, known: Iterable[str]) -> InputError:
    """The error for a word that is not among `known`."""
    return InputError(f"unknown {what} {quoted(given)}.{suggestion(given, known)}")


def suggestion(given: object, known: Iterable[str]) -> str:
    """The nearest known word, and a list of them."""
    names = list(known)
    listed = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
    return f"{nearest_hint(given, names)} Known: {listed or 'none'}."


def nearest_hint(given: object, known: Iterable[str]) -> str:
    """A question that offers the nearest known word, if one is near."""
    folded = {fold(name): name for name in known}
    nearest = difflib.get_close_matches(fold(str(given)[:100]), folded, n=1)
    return f' Did you mean "{folded[nearest[0]]}"?' if nearest else ""


def choose(what: str, given: object, known: Collection[str], aliases: Mapping[str, str] | None = None) -> str:
    """The member of `known` that `given` spells."""
    if isinstance(given, str) and given in known:
        return given
    spellings = {fold(alias): name for alias, name in (aliases or {}).items()}
    spellings |= {fold(name): name for name in known}
    if isinstance(given, str) and fold(given) in spellings:
        return spellings[fold(given)]
    raise unknown(what, given, known)


_SIGNS = {"±": "+/-", "−": "-", "–": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "≈": "~", "√": "sqrt", "→": "->"}
_GREEK = {code: unicodedata.name(chr(code)).split()[-1].lower() for code in range(ord("α"), ord("ω") + 1)}
_IN_ASCII = _GREEK | str.maketrans(
    _SIGNS | {"λ": "lambda", "Ω": "Omega", "Φ": "Phi", "Θ": "Theta", "₀": "0", "²": "^2"}
)


def spelt_out(text: str) -> str:
    """The text with Greek letters and mathematical signs in ASCII: "β ≥ 3" becomes "beta >= 3"."""
    return text.translate(_IN_ASCII)
