"""A table as the text of a grid's cells, and back.

A grid's own columns of numbers and of choices read pasted text by the browser's rules: 0,5 becomes 5, and "Frechet"
is dropped. So every cell is text, and is read here as the cells of a file are.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from calibration.dashboard.widgets.rows import number_text

from calibration.errors import InputError
from calibration.spelling import choose, fold, quoted, unknown
from calibration.tables.marks import Certainty, Mark, reads_two_ways
from calibration.tables.numerals import plain_signs, readings
from calibration.tables.table import Table, matches
from calibration.tables.table_files import parse_table

YES, NO = "yes", "no"
_ANSWERS = dict.fromkeys(("true", "wahr", "vrai", "y", "ja", "oui", "예", "1"), YES) | dict.fromkeys(
    ("false", "falsch", "faux", "n", "nein", "non", "아니오", "아니요", "0"), NO
)
PASTED = "the pasted table"


@dataclass(frozen=True)
class Unread:
    """A cell that could not be read. It stays as it was typed, and no study takes it."""

    text: str
    reason: str

    def __str__(self) -> str:
        return self.text


class Choice(NamedTuple):
    """A column of words, each of which `spell` turns into the study's own spelling."""

    options: tuple[str, ...]
    spell: Callable[[str], str]
    default: str | None = None


def yes_or_no(text: str) -> str:
    return choose("answer", text, (YES, NO), _ANSWERS)


def holds_numbers(column: pd.Series) -> bool:
    """A column of text has a string type. One of numbers has the type object while a cell is `Unread`."""
    return column.dtype.kind == "f" or column.dtype == object


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    def text(cell: Any) -> str:
        return number_text(cell) if isinstance(cell, float) else str(cell)

    columns = {
        name: cells.map(text, na_action="ignore") if holds_numbers(cells) else cells for name, cells in table.items()
    }
    return pd.DataFrame(columns, table.index).astype("string")


def read_cells(
    typed: pd.DataFrame, first: pd.DataFrame, shown: pd.DataFrame, columns: Mapping[str, Any]
) -> pd.DataFrame:
    """The table that a grid holds. It began as `first`, whose text is `shown`; a cell that is unchanged is not read."""
    table, texts = first.reindex(typed.index), typed.astype("string").fillna("")
    changed = texts != shown.reindex(typed.index).fillna("")
    numeric = [name for name in first if holds_numbers(first[name])]
    entered = {name: texts.loc[changed[name], name].str.strip() for name in numeric}
    marks = Table({name: cells.tolist() for name, cells in entered.items()}, (), separator="\t").marks
    for name in first:
        if name not in numeric:
            table[name] = _spelt(typed[name].astype("string"), columns.get(name))
        elif len(entered[name]) or table[name].dtype == object:
            cells = table[name].astype(object)
            cells.loc[entered[name].index] = [_number(text, marks[name]) for text in entered[name]]
            table[name] = cells if any(isinstance(cell, Unread) for cell in cells) else cells.astype(float)
    return table


def read_number(text: str) -> float | Unread:
    """One that stands alone, with no other cell to show its decimal mark. NaN if the text is empty."""
    return _number(text, Table({"number": [text]}, (), separator="\t").marks["number"])


def _number(text: str, mark: Mark) -> float | Unread:
    """A grid is filled bit by bit, perhaps from several sheets, so no other cell can prove that 1,250 is a thousand."""
    found = readings(text)
    if not found:
        return Unread(text, "is not a number.") if text else np.nan
    if not reads_two_ways(text):
        return found.get(".", found.get(",", np.nan))
    if mark.certainty is Certainty.PLAIN and mark.decimal in plain_signs(text):
        return found[mark.decimal]
    decimal, thousands = sorted(found.values(), key=abs)
    return Unread(text, f"could have a decimal mark or a thousands separator; write {decimal:.6f} or {thousands:g}.")


def _spelt(cells: pd.Series, column: Any) -> pd.Series:
    """A word that is none of the choices stays, for the study to refuse."""
    spellings = {}
    for text in cells.dropna().unique() if isinstance(column, Choice) else ():
        with suppress(InputError):
            spellings[text] = column.spell(text)
    return cells.replace(spellings) if spellings else cells


def require_read(table: pd.DataFrame) -> None:
    for name, cells in table.items():
        for number, cell in enumerate(cells if cells.dtype == object else (), 1):
            if isinstance(cell, Unread):
                reason = f"row {number}, column {quoted(name)}: {quoted(cell)} {cell.reason}"
                if any(matches(cell.text, [str(header)]) for header in table):
                    reason += ' For a block with its header, delete these rows and use "Paste a table".'
                raise InputError(reason)


def pasted_table(text: str, wanted: tuple[str, ...]) -> Table:
    """A block from a spreadsheet, whose cells are always separated by tabs."""
    return parse_table(f"sep=\t\n{text}".encode(), PASTED, wanted)


def read_block(text: str, like: pd.DataFrame, columns: Mapping[str, Any]) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """A block with its header, in any order, as a table with the columns of `like`; and the reader's warnings."""
    names = [str(name) for name in like]
    block = pasted_table(text, (names[0],))
    headers: dict[str, str] = {}
    for header in block.columns:
        found = matches(header, names) or [name for name in names if fold(header) == fold(_label(name, columns))]
        if not found or "%" in header:
            reason = unknown("column", header, names).reason
            raise InputError(f"{reason} The first row names the columns; a percentage has its sign in each cell.")
        if found[0] in headers:
            raise InputError(f"two columns give {found[0]}; keep one.", file=PASTED)
        headers[found[0]] = header
    if names[0] not in headers:
        raise InputError(f"has no column {quoted(names[0])}.", file=PASTED)
    table = pd.DataFrame(index=range(len(block)))
    for name in names:
        if holds_numbers(like[name]):
            table[name] = block.numbers(headers[name], empty=np.nan) if name in headers else np.nan
        else:
            words = pd.Series(block.text(headers[name]) if name in headers else "", table.index, "string")
            table[name] = _spelt(words, columns.get(name))
    return table, block.warnings


def _label(name: str, columns: Mapping[str, Any]) -> str:
    column = columns.get(name)
    return (column.get("label") if isinstance(column, dict) else None) or name
