"""The warnings of all results, sorted by where a reader needs them. Each stands once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from calibration.export.typeset import runs
from calibration.notices import report as say
from calibration.notices.code import METHOD_DIFFERS, ON_THE_METHOD
from calibration.notices.notice import Notice, is_stop, stops_first
from calibration.notices.review import OBJECTIONS
from calibration.notices.study import CAUTION
from calibration.optimum.choice import choice_warnings
from calibration.report.blocks import Block, Items, Paragraph
from calibration.report.results import Results
from calibration.report.words import STATUSES, warning_words
from calibration.status import OK
from calibration.study import oversights
from calibration.study.listing import statistics_table
from calibration.study.study import Study
from calibration.warned import warnings_of
from calibration.wording import counted


@dataclass(frozen=True)
class Cautions:
    """The `stops` and those that bear on the `decision` are for page one. The others are about one section."""

    stops: list[Notice]
    decision: list[Notice]
    differences: list[Notice]
    """Of FORM or SORM from the exact β. Page one has them in a line, and `sweep` or `check` in full."""
    sweep: list[Notice]
    check: list[Notice]
    vary: list[Notice]

    @classmethod
    def of(cls, results: Results) -> Cautions:
        said: set[Notice] = set()

        def unsaid(notices: Iterable[Notice]) -> list[Notice]:
            fresh = [notice for notice in dict.fromkeys(notices) if notice not in said]
            said.update(fresh)
            return fresh

        on_method, on_members = _of_today(results)
        has_own_check = results.drafted is not None
        found = [*_of_draft(results), *results.review_notes, *on_members, *_of_study(results)]
        found += [] if has_own_check else on_method
        found.sort(key=lambda notice: (notice.kind != CAUTION, notice.kind not in OBJECTIONS))
        differences = [notice for notice in found if notice.kind == METHOD_DIFFERS]
        of_today = [notice.within("With today's factors") for notice in on_method if has_own_check]
        return cls(
            stops=unsaid(filter(is_stop, found)),
            decision=unsaid(notice for notice in found if notice not in differences),
            differences=differences,
            sweep=unsaid([*_of_sweep(results), *differences] if results.swept else ()),
            check=unsaid([*differences, *of_today]),
            vary=unsaid(warnings_of(next(iter(results.varied.tables.values()))) if results.varied else ()),
        )

    @property
    def all(self) -> list[Notice]:
        return list(stops_first([*self.stops, *self.decision, *self.vary, *self.sweep, *self.check]))


def listed(warnings: list[Notice], study: Study) -> Iterator[Block]:
    """A section's own warnings."""
    if warnings:
        yield Paragraph(runs("*{Warnings on this section}"))
        yield Items([warning_words(text, study) for text in warnings])


def failures(table: pd.DataFrame, noun: str, where: str) -> Iterator[Notice]:
    for word, count in table["status"].astype(str).value_counts(sort=False).items():
        if word != OK:
            yield say.ROWS_WITHOUT_RESULT(rows=counted(count, noun), where=where, why=STATUSES[str(word)])


def _of_draft(results: Results) -> Iterator[Notice]:
    if results.drafted is not None:
        yield from warnings_of(results.drafted)
        if not results.is_from_fit:
            yield from oversights.of_sweep(results.study)
            yield from failures(results.drafted, "row", "the draft")


def _of_today(results: Results) -> tuple[list[Notice], list[Notice]]:
    """Those on the error of the method, and all others that the fit has not given in its own words."""
    if not results.today or not results.rule:
        return [], []
    on_method = [notice for notice in results.today.warnings if notice.kind in ON_THE_METHOD]
    given = [*on_method, *(results.fitted.warnings if results.fitted else ())]
    others = [notice for notice in results.today.warnings if not any(map(notice.says_the_same_as, given))]
    return on_method, [*others, *failures(results.today.situations, "situation", "today's code")]


def _of_study(results: Results) -> Iterator[Notice]:
    study = results.study
    if study.members_without_checks:
        yield say.NOT_ASSESSED(members=", ".join(study.members_without_checks))
    yield from results.rule.warnings() if results.rule else oversights.of_statistics(study)
    if results.fitted and study.fit and results.given.fit and study.fit.step != results.given.fit.step:
        yield say.DRAFT_STEP_TAKEN(draft=study.fit.step, fit=results.given.fit.step)
    if not study.reference_period:
        yield say.NO_PERIOD()
    table = statistics_table(study)
    unsourced = table.loc[table["source"] == "", "variable"].unique()
    if len(unsourced) and not study.source:
        yield say.NO_SOURCE(names=", ".join(unsourced))


def _of_sweep(results: Results) -> Iterator[Notice]:
    swept = results.swept
    if swept:
        yield from warnings_of(swept.table)
        yield from choice_warnings(results.study)
        yield from (
            t.within("In the chosen case") for t in warnings_of(swept.case) if t not in warnings_of(swept.table)
        )
        yield from failures(swept.table, "row", "the tables by load ratio")
