"""The warnings of all results, sorted by where a reader needs them. Each stands once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from calibration.export.typeset import runs
from calibration.notices import report as say
from calibration.notices.code import ON_THE_METHOD
from calibration.notices.notice import Notice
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
    """Those that bear on the `decision` are for page one. The others are about one section's own numbers."""

    decision: list[Notice]
    fit: list[Notice]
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
        decision = [*_of_draft(results), *on_members, *([] if has_own_check else on_method), *_of_study(results)]
        decision.sort(key=lambda notice: notice.kind != CAUTION)
        return cls(
            decision=unsaid(decision),
            fit=unsaid(results.fitted.warnings if results.fitted else ()),
            sweep=unsaid(_of_sweep(results)),
            check=unsaid(notice.within("With today's factors") for notice in on_method if has_own_check),
            vary=unsaid(warnings_of(next(iter(results.varied.tables.values()))) if results.varied else ()),
        )

    @property
    def all(self) -> list[Notice]:
        return [*self.decision, *self.fit, *self.sweep, *self.check, *self.vary]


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
    given = [*on_method, *(results.fitted.warnings if results.fitted and results.is_from_fit else ())]
    others = [notice for notice in results.today.warnings if not any(map(notice.says_the_same_as, given))]
    return on_method, [*others, *failures(results.today.situations, "situation", "today's code")]


def _of_study(results: Results) -> Iterator[Notice]:
    study = results.study
    if study.members_without_checks:
        yield say.NOT_ASSESSED(members=", ".join(study.members_without_checks))
    yield from results.rule.warnings() if results.rule else oversights.of_statistics(study)
    if study.fit and results.given.fit and study.fit.step != results.given.fit.step:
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
