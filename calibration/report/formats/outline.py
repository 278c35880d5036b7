"""The numbers of a document's headings, tables and figures, which are the same in every format."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from string import ascii_uppercase

from calibration.export.charts import chart_text
from calibration.export.columns import Panel, columns_of, panels
from calibration.export.typeset import Run, Runs
from calibration.report.blocks import Block, Equation, Figure, Heading, Items, Paragraph, Table, Title

_FOOTER_LETTERS = 90  # So many fit beside the page number.


@dataclass(frozen=True)
class Place:
    """Where a block stands."""

    anchor: str
    """A name for links to it."""
    word: str = ""
    """Table, Figure, Section or Annex."""
    number: str = ""
    in_annex: bool = False

    @property
    def name(self) -> str:
        return f"{self.word}\u00a0{self.number}"

    @property
    def heading_number(self) -> str:
        return self.name if self.word == "Annex" else self.number


class Outline:
    def __init__(self, blocks: Sequence[Block]) -> None:
        self.placed = list(zip(blocks, _places(blocks), strict=True))
        self.title = next((block for block in blocks if isinstance(block, Title)), Title(""))
        self.labelled = {b.label: p for b, p in self.placed if isinstance(b, Heading | Table | Figure) and b.label}
        self.leading_in = {
            place
            for (block, place), (following, _) in pairwise(self.placed)
            if isinstance(block, Paragraph) and isinstance(following, Equation | Items)
        }
        """The paragraphs that stay on one page with the equation or the list that they announce."""

    @property
    def contents(self) -> list[tuple[Heading, Place]]:
        return [(block, place) for block, place in self.placed if isinstance(block, Heading) and block.level <= 2]

    @property
    def footer(self) -> str:
        text = " · ".join(filter(None, [self.title.number, self.title.text]))
        return text if len(text) <= _FOOTER_LETTERS else text[:_FOOTER_LETTERS] + "…"

    def panels(self, table: Table) -> list[Panel]:
        columns = columns_of(table.frame, table.header)
        return panels([replace(c, head=self._named(c.head), cells=[*map(self._named, c.cells)]) for c in columns])

    def _named(self, text: Runs) -> Runs:
        return [Run(self.labelled[run.text].name) if run.script == "ref" else run for run in text]


def byline(title: Title) -> list[str]:
    """The lines under the title."""
    issue = " · ".join(filter(None, [title.committee, title.number, title.date]))
    return [line for line in (issue, ", ".join(title.authors)) if line]


def text_of_figures(blocks: Sequence[Block]) -> str:
    return "".join(chart_text(block.chart) for block in blocks if isinstance(block, Figure))


def _places(blocks: Sequence[Block]) -> Iterator[Place]:
    counts: Counter[str] = Counter()
    section: list[int] = []
    in_annex = False
    for index, block in enumerate(blocks):
        anchor = f"_Ref{index:06d}"
        if isinstance(block, Table | Figure):
            word = "Table" if isinstance(block, Table) else "Figure"
            counts[word] += 1
            yield Place(anchor, word, str(counts[word]))
        elif isinstance(block, Heading) and block.numbered:
            if block.annex and not in_annex:
                section, in_annex = [], True
            section = [*section, 0, 0, 0][: block.level]
            section[-1] += 1
            first = ascii_uppercase[section[0] - 1] if in_annex else section[0]
            word = "Annex" if in_annex and block.level == 1 else "Section"
            yield Place(anchor, word, ".".join(map(str, [first, *section[1:]])), in_annex)
        else:
            yield Place(anchor)
