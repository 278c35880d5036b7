"""A table as printed cells, in columns that fit the width of a page.

A browser sizes its own columns. The widths are estimated here for the formats that cannot: LaTeX without packages and
Excel have no such means, and Typst shares a full line equally, so that a long name runs into the next column's number.
No format picks a type size or cuts a wide table into panels by itself.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from unicodedata import east_asian_width

import pandas as pd

from calibration.export.typeset import Run, Runs, is_numeric, symbol, typeset_rows

A4_TEXT_WIDTH = 482.0
"""In points, as every length here: 17 cm."""
PADDING = 4.0
"""On each side of a cell."""
KEPT_ROWS = 16
"""A table of up to so many rows stays on one page."""
_TYPE_SIZES = (9.0, 8.5, 8.0, 7.5, 7.0)
_PANEL_TYPE_SIZE = 8.0  # A table that is cut anyway need not be in the smallest type.
_LONGEST_WORD = 13.0  # In ems, about 22 letters. A longer word may break.
_SHORT_CELL = 8.0  # In ems, about two words. A cell up to this long stays on one line.
_SENTENCE = 12.0  # In ems. A longer cell asks for the room to wrap in four lines, but for no more than this.
_BOLD = 1.08  # How much wider a heading is.
_NUMBER = re.compile(r"[-+−±<>≤≥ ]*\d[\d.,]*(e[-+−]?\d+)?\s?%?|[–—-]?")


def ems(text: str) -> float:
    """The width of a text as a multiple of its type size, a little more than most fonts need."""

    def of_letter(letter: str) -> float:
        if east_asian_width(letter) in "WF" or letter in "mwMW%@":
            return 1.0
        if letter in " .,:;'iljtfr()":
            return 0.34
        return 0.76 if letter.isupper() else 0.59

    return sum(map(of_letter, text))


def _letters(text: Runs) -> str:
    return "".join(run.text for run in text)


@dataclass(frozen=True)
class Column:
    head: Runs
    cells: Sequence[Runs]
    is_number: bool

    @cached_property
    def full_ems(self) -> float:
        """The width at which nothing wraps."""
        return max([_BOLD * ems(_letters(self.head)), *(ems(_letters(cell)) for cell in self.cells)])

    @cached_property
    def least_ems(self) -> float:
        """The width at which no number, short cell or word of usual length breaks."""
        texts = [_letters(cell) for cell in self.cells]
        words = [ems(word) for text in texts for word in text.split()]
        words += [_BOLD * ems(word) for word in _letters(self.head).split()]
        for_words = min(max([1, *words]), _LONGEST_WORD)
        longest = max(map(ems, texts), default=0)
        if self.is_number or longest <= _SHORT_CELL:
            return max(for_words, longest)
        return max(for_words, _SHORT_CELL, min(longest / 4, _SENTENCE))


@dataclass(frozen=True)
class Panel:
    """The columns of a table that stand side by side."""

    columns: Sequence[Column]
    type_size: float
    widths: Sequence[float]
    """With their padding."""

    @property
    def rows(self) -> list[tuple[Runs, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def columns_of(frame: pd.DataFrame, header: Sequence[Runs] | None = None) -> list[Column]:
    rows, columns = typeset_rows(frame), []
    heads = header or [symbol(str(name)) for name in frame.columns]
    for index, (head, is_number) in enumerate(zip(heads, is_numeric(frame), strict=True)):
        cells = [row[index] for row in rows]
        columns.append(Column(head, cells, is_number or all(_NUMBER.fullmatch(_letters(cell)) for cell in cells)))
    return columns


def panels(columns: Sequence[Column], page_width: float = A4_TEXT_WIDTH) -> list[Panel]:
    """The table in the largest type that fits. If none does, it is cut into panels, which number their rows."""
    if not columns:
        return []
    for size in _TYPE_SIZES:
        if _least_width(columns, size) <= page_width:
            return [_panel(columns, size, page_width)]
    size = _PANEL_TYPE_SIZE
    numbers = Column([Run("row")], [[Run(str(row + 1))] for row in range(len(columns[0].cells))], True)
    groups = [[numbers]]
    for column in columns:
        if _least_width([*groups[-1], column], size) > page_width:
            groups.append([numbers])
        groups[-1].append(column)
    return [_panel(group, size, page_width) for group in groups]


def _least_width(columns: Sequence[Column], size: float) -> float:
    return sum(column.least_ems * size + 2 * PADDING for column in columns)


def _panel(columns: Sequence[Column], size: float, page_width: float) -> Panel:
    """The spare room goes to the columns that wrap."""
    wishes = [max(column.full_ems - column.least_ems, 0) * size + PADDING for column in columns]
    granted = min(1, max(page_width - _least_width(columns, size), 0) / sum(wishes))
    widths = [_least_width([column], size) + granted * wish for column, wish in zip(columns, wishes, strict=True)]
    return Panel(columns, size, widths)
