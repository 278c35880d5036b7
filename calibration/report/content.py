"""What the committee's document says, for whichever sections the study has."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from calibration.export.charts import can_draw
from calibration.export.typeset import runs
from calibration.notices.documents import CANNOT_DRAW
from calibration.notices.notice import Notice
from calibration.progress import Progress
from calibration.report.blocks import Block, Contents, Figure, Heading, PageBreak, Paragraph
from calibration.report.cautions import Cautions
from calibration.report.results import Results
from calibration.report.sections.annexes import provenance, the_study
from calibration.report.sections.basis import basis
from calibration.report.sections.by_load_ratio import chosen_case, grid_annex
from calibration.report.sections.clause import draft_clause
from calibration.report.sections.method import method
from calibration.report.sections.outcome import check_annex, on_the_code
from calibration.report.sections.sensitivity import sensitivity
from calibration.report.sections.summary import page_one
from calibration.status import OK
from calibration.study.study import Study


@dataclass
class Content:
    """`blocks` computes the report, and sets its `warnings` and whether every row was `ok`."""

    study: Study
    progress: Progress
    asked_method: str | None = None
    warnings: list[Notice] = field(default_factory=list)
    ok: bool = True

    @cached_property
    def results(self) -> Results:
        return Results(self.study, self.asked_method, self.progress)

    def blocks(self) -> list[Block]:
        cautions = Cautions.of(self.results)
        blocks = list(_sections(self.results, cautions))
        self.warnings = cautions.all
        self.ok = all((table["status"] == OK).all() for table in _tables(self.results))
        if not can_draw():
            self.warnings.append(CANNOT_DRAW())
            blocks = [block for block in blocks if not isinstance(block, Figure)]
            blocks.insert(blocks.index(Contents()) + 1, Paragraph(runs("@", CANNOT_DRAW()), "note"))
        self.progress(1.0)
        return blocks


def _sections(results: Results, cautions: Cautions) -> Iterator[Block]:
    yield from page_one(results, cautions)
    yield from (PageBreak(), Contents())
    yield from _clause(results, cautions)
    yield from basis(results)
    yield from method(results)
    if results.today or results.swept:
        yield Heading("Results")
        yield from on_the_code(results, cautions)
        yield from chosen_case(results, cautions)
    yield from sensitivity(results, cautions)
    yield PageBreak()
    yield from check_annex(results)
    yield from grid_annex(results)
    yield from provenance(results)
    yield from the_study(results)


def _clause(results: Results, cautions: Cautions) -> list[Block]:
    """Its page may be circulated alone, so the stops are named under its heading."""
    blocks = list(draft_clause(results))
    if cautions.stops:
        text = runs("*{Do not adopt this clause as it stands.} Page 1 says why.")
        blocks.insert(1, Paragraph(text, "stop"))
    return blocks


def _tables(results: Results) -> Iterator[pd.DataFrame]:
    """Those whose rows decide whether the report is ok."""
    if results.today:
        yield from (results.today.situations, results.today.check)
    if results.fitted:
        yield from (results.fitted.factors, results.fitted.summary)
    if results.swept:
        yield from (results.swept.table, results.swept.case)
    if results.varied:
        yield from results.varied.tables.values()
    yield from (table for table in (results.drafted, results.rounded_check) if table is not None)
