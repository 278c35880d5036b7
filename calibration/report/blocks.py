"""The parts of a document, apart from the format that it is written in.

Text is `Runs`, from `typeset.runs`: our own words with _{sub}, ^{sup} and *{bold}, and an @ for each piece of a user's
text. A table, figure or heading may have a `label`. Then #{label} in any text prints as "Table 3", "Figure 1",
"Section 2.1" or "Annex A", and is a link. To refer to a label that no block has is an error.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from calibration.export.charts import Chart
from calibration.export.typeset import Runs
from calibration.report.maths import Maths


@dataclass(frozen=True)
class Title:
    """The head of the first page. It takes a few lines, not a page; empty fields are left out."""

    text: str
    committee: str = ""
    authors: Sequence[str] = ()
    number: str = ""
    date: str = ""


@dataclass(frozen=True)
class Contents:
    """The list of the headings of levels 1 and 2, with their pages, under the word "Contents"."""


@dataclass(frozen=True)
class Heading:
    """Numbered 1, 1.1, 1.1.1 by its level, or "Annex A", A.1 from the first annex on."""

    text: str
    level: int = 1
    """1 to 3."""
    annex: bool = False
    """On a heading of level 1. The headings under it follow."""
    numbered: bool = True
    label: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: Runs
    style: str = "text"
    """Or "clause" (text for the code, with a bar beside it), "note" (small) or "stop" (in a red box)."""


@dataclass(frozen=True)
class Items:
    """A compact list in smaller type, as for warnings."""

    items: Sequence[Runs]


@dataclass(frozen=True)
class Equation:
    """On a line of its own. `maths.written` makes it from our own notation, and `maths.of_formula` from a user's."""

    maths: Maths
    in_clause: bool = False


@dataclass(frozen=True)
class Table:
    """Numbered, with the caption above. Numbers are printed by `typeset.printed`, and text as it is.

    A cell may also be `Runs` (a list of `Run`). A column of text that is all numbers, such as "+4.1 %", is set right.
    """

    caption: Runs
    frame: pd.DataFrame
    label: str = ""
    header: Sequence[Runs] | None = None
    """One for each column. By default `typeset.symbol` of the columns' names."""
    note: Runs = ()
    """In small type under the table."""


@dataclass(frozen=True)
class Figure:
    """Numbered, with the caption below."""

    caption: Runs
    chart: Chart
    label: str = ""


@dataclass(frozen=True)
class Verbatim:
    """Text as it is, in small type of fixed width, such as a study file. Long lines wrap."""

    text: str


@dataclass(frozen=True)
class PageBreak:
    """What follows starts a page."""


Block = Title | Contents | Heading | Paragraph | Items | Equation | Table | Figure | Verbatim | PageBreak
