"""Changes to the text of a TOML file that leave every other line, and the comments, as they are.

A key may stand under its own header, behind dots, or inside an inline table, and the tables may come in any order.
tomlkit moves keys into the wrong table in several of those layouts, so the lines are edited here.
"""

import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple

from calibration.study.files.documents import toml_key, toml_value

Keys = tuple[str, ...]
Spelling = Callable[[str], str]

_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
_TOKEN = re.compile(rf"""{_STRING}|#[^\n]*|[\[\]{{}}=\n]|[^\s"'#\[\]{{}}=]+""", re.DOTALL)


class Statement(NamedTuple):
    """A header such as [loads.L], or a key with its value. The slices are places in the text."""

    table: Keys
    key: Keys
    """Empty for a header."""
    lines: slice
    value: slice

    @property
    def path(self) -> Keys:
        return self.table + self.key


def edited(text: str, before: Mapping[str, Any], after: Mapping[str, Any], *, ascii_only: bool = False) -> str:
    """The text, which reads as `before`, changed so that it reads as `after`.

    With `ascii_only`, what is written spells other letters by their numbers.
    """
    spell = _escaped if ascii_only else str
    text = text if text.endswith("\n") else text + "\n"
    written, removed = _changes(before, after)
    for path in written:
        text = _with_key(text, path, after, spell)
    for path in removed:
        text = _without_key(text, path, after, spell)
    return text


def _changes(before: Mapping[str, Any], after: Mapping[str, Any], at: Keys = ()) -> tuple[list[Keys], list[Keys]]:
    """The keys that are new or have another value, and those that are gone."""
    written, removed = [], [(*at, key) for key in before if key not in after]
    for key, value in after.items():
        if isinstance(value, dict) and isinstance(before.get(key), dict):
            inner_written, inner_removed = _changes(before[key], value, (*at, key))
            written += inner_written
            removed += inner_removed
        elif before.get(key) != value:
            written.append((*at, key))
    return written, removed


def _with_key(text: str, path: Keys, values: Mapping[str, Any], spell: Spelling) -> str:
    statements, parent, value = list(_statements(text)), path[:-1], reduce(getitem, path, values)
    for statement in statements:
        if statement.key and _within(path, statement.path):
            return _rewritten(text, statement, values, spell)
    siblings = [s for s in statements if _within(s.path, parent) and _within(parent, s.table)]
    if any(s.key for s in siblings) or (siblings and not isinstance(value, dict)):
        last = siblings[-1]
        return _inserted(text, last, spell(_line(path[len(last.table) :], value)))
    table, keys = (path, value) if isinstance(value, dict) else (parent, {path[-1]: value})
    lines = f"\n[{_dotted(table)}]\n" + "".join(_line((key,), item) for key, item in keys.items())
    section = [s for s in statements if s.table[:1] == path[:1]] or statements
    return _inserted(text, section[-1], spell(lines))


def _without_key(text: str, path: Keys, values: Mapping[str, Any], spell: Spelling) -> str:
    for statement in reversed(list(_statements(text))):
        if _within(statement.path, path):
            text = text[: statement.lines.start] + text[statement.lines.stop :]
        elif statement.key and _within(path, statement.path):
            text = _rewritten(text, statement, values, spell)
    return text


def _within(path: Keys, outer: Keys) -> bool:
    return path[: len(outer)] == outer


def _rewritten(text: str, statement: Statement, values: Mapping[str, Any], spell: Spelling) -> str:
    value = spell(toml_value(reduce(getitem, statement.path, values)))
    return text[: statement.value.start] + value + text[statement.value.stop :]


def _inserted(text: str, above: Statement, lines: str) -> str:
    return text[: above.lines.stop] + lines + text[above.lines.stop :]


def _line(key: Keys, value: Any) -> str:
    return f"{_dotted(key)} = {toml_value(value)}\n"


def _dotted(keys: Keys) -> str:
    return ".".join(map(toml_key, keys))


def _escaped(text: str) -> str:
    return "".join(c if c.isascii() else f"\\U{ord(c):08x}" for c in text)


def _statements(text: str) -> Iterator[Statement]:
    """Those of a valid file that ends with a line end. A statement goes on while a bracket is open."""
    table: Keys = ()
    tokens: list[re.Match[str]] = []
    start = depth = 0
    for token in _TOKEN.finditer(text):
        if token[0] != "\n" or depth:
            depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
            if not token[0].startswith("#"):
                tokens.append(token)
            continue
        lines = slice(start, token.end())
        if tokens and tokens[0][0] == "[":
            table = _keys(text[lines])
            yield Statement(table, (), lines, slice(0))
        elif tokens:
            equals = [word[0] for word in tokens].index("=")
            value = slice(tokens[equals + 1].start(), tokens[-1].end())
            yield Statement(table, _keys(text[start : tokens[equals].end()] + "0"), lines, value)
        start, tokens = token.end(), []


def _keys(line: str) -> Keys:
    """The steps of the one header or key in this line."""
    keys, inner = [], tomllib.loads(line)
    while isinstance(inner, dict) and inner:
        ((key, inner),) = inner.items()
        keys.append(unicodedata.normalize("NFC", key))
    return tuple(keys)
