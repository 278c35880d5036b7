"""Rows that sum up other rows, and are no data: totals, subtotals, means, spreads and counts.

A row is judged by how unlikely its numbers are to agree with a statistic by chance, and by how it looks.
It is left out where that is sure, refused where it could be either, and counted with a warning where chance is likely.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from calibration.arrays import Array
from calibration.errors import InputError
from calibration.notices import tables as notices
from calibration.notices.notice import Notice
from calibration.spelling import quoted
from calibration.tables import summary_looks as look
from calibration.tables.numerals import last_digit, stands_for_number
from calibration.tables.summary_search import LONGEST_GROUP, Finding, Search
from calibration.tables.table import Table
from calibration.wording import listed

# Evidence in powers of ten.
_SURE = 6.0
_EITHER = 4.0
_WORTH_A_WORD = 2.0
_LEAST_FROM_VALUES = 0.5
_MOST_REMARKS = 5
_LEAST_SUMMED = 4
_AMONG_SUMMARIES = "stands beside a summary of the rows above, and could be one."
_MEND = "Delete it if it is one. If it is data, label it like the rows above, or move it up."


@dataclass
class Summaries:
    left_out: set[int] = field(default_factory=set)
    warnings: list[Notice] = field(default_factory=list)


@dataclass
class _Notes:
    """By the index of a row that is not surely a summary: why it is refused, or why it gets a warning."""

    doubts: dict[int, str] = field(default_factory=dict)
    remarks: dict[int, str] = field(default_factory=dict)


class _Verdict(Enum):
    SUMMARY = auto()
    EITHER = auto()
    LIKELY_DATA = auto()
    DATA = auto()


def find_summaries(table: Table, known: Collection[int], exclude: Collection[int]) -> Summaries:
    """`known` rows are summaries by the sheet's own word. No doubt is raised about the rows in `exclude`."""
    with np.errstate(all="ignore"):
        search, notes = Search(table, known), _Notes()
        for judge in (_judge_by_values, _judge_by_labels, _judge_neighbours, _judge_first_row):
            judge(search, notes)
    found = Summaries({table.rows[row] for row in _indices(search.is_summary)})
    settled = found.left_out | set(exclude)
    for row, reason in sorted(notes.doubts.items()):
        if table.rows[row] not in settled:
            label = "" if stands_for_number(first := search.first_cell(row)) else f" ({quoted(first)})"
            raise InputError(f"row {table.rows[row]}{label} {reason} {_MEND}")
    if found.left_out:
        rows = listed(sorted(found.left_out))
        found.warnings.append(notices.SUMMARY_ROWS_LEFT_OUT(rows=rows))
    found.warnings += [
        notices.POSSIBLE_SUMMARY_COUNTED(reason=remark, rows=table.rows[row])
        for row, remark in notes.remarks.items()
        if table.rows[row] not in settled
    ][:_MOST_REMARKS]
    return found


def _judge_by_values(search: Search, notes: _Notes) -> None:
    """One pass down the table. `start` is the first row after the last summary."""
    is_candidate = search.candidates()
    start = row = 0
    while is_candidate[row:].any():
        row += int(is_candidate[row:].argmax())
        count = 1 if search.is_known[row] else _count_summaries(search, notes, row, start)
        search.is_summary[row : row + count] = True
        row += count or 1
        if count:
            start = row
            is_candidate[search.running_matches(start)] = True


def _count_summaries(search: Search, notes: _Notes, row: int, start: int) -> int:
    """How many rows from this one on are surely summaries."""
    run = search.run_from(row, start)
    match _verdict(search, run, start) if run else _Verdict.DATA:
        case _Verdict.SUMMARY:
            if search.looks[row - 1] > 0 and row - 1 > run[0].block.rows[-1]:
                notes.doubts[row - 1] = _AMONG_SUMMARIES
            return len(run)
        case _Verdict.EITHER:
            for one in run:
                notes.doubts[one.row] = f"equals the {one.match.statistic} of rows above, and could be a summary."
        case _Verdict.LIKELY_DATA:
            notes.remarks[row] = f"equals the {run[0].match.statistic} of rows above"
    return 0


def _verdict(search: Search, run: list[Finding], start: int) -> _Verdict:
    row, match, is_last = run[0].row, run[0].match, run[-1].row == search.size - 1
    # A row that looks like data must not be carried off by real summaries under it.
    is_weak = match.evidence < _WORTH_A_WORD or any(search.is_apart(one.row) for one in run)
    is_doubtful = is_weak and match.could_be_data and not search.is_apart(row)
    if is_doubtful and len(run) > 1 and _from_values(search.run_from(row + 1, start)) >= _from_values(run[1:]) - 1:
        return _Verdict.LIKELY_DATA
    from_looks = _from_looks(search, run, start)
    evidence = _from_values(run) + from_looks - _from_trying(search, run[-1].row, from_looks > 0)
    values_speak = _from_values(run) >= _LEAST_FROM_VALUES
    if evidence >= _SURE and values_speak and from_looks >= 0 and not is_doubtful:
        return _Verdict.SUMMARY
    if evidence >= _EITHER and values_speak and not (match.could_be_data and from_looks < 0):
        return _Verdict.EITHER
    # Round numbers prove little, but an odd last row that is their sum or mean cannot just be counted.
    if is_last and match.is_complete and match.statistic in ("sum", "mean") and search.look_of(row) >= look.VERY_ODD:
        return _Verdict.EITHER
    return _Verdict.LIKELY_DATA if evidence >= _WORTH_A_WORD and (values_speak or is_last) else _Verdict.DATA


def _from_values(run: list[Finding]) -> float:
    return sum(max(finding.match.evidence, 0) for finding in run)


def _from_looks(search: Search, run: list[Finding], start: int) -> float:
    """To follow another summary is as telling as to follow an empty row, except at the head of the next group."""
    row, oddest = run[0].row, max(search.look_of(one.row) for one in run)
    follows_summary = row == start and (search.is_apart(row) or row >= search.closing)
    return max(oddest, look.AFTER_EMPTY_ROW) if follows_summary and oddest >= 0 else oddest


def _from_trying(search: Search, row: int, stands_apart: bool) -> float:
    """Among many rows, one will agree by chance. The last row is the one that is looked at first."""
    if stands_apart:
        return 0.0 if row >= search.closing else float(np.log10(max(search.count_apart, 1)))
    return 0.0 if row == search.size - 1 else float(np.log10(min(search.size, LONGEST_GROUP)))


def _judge_by_labels(search: Search, notes: _Notes) -> None:
    """A row with the label of a summary is one, though its numbers prove nothing, as in a group of one test."""
    looks = search.looks
    labels = {search.own_label(row) for row in _indices(search.is_summary & (looks > 0))} - {""}
    first_words = {label.split()[0] for label in labels}
    for row in _indices(looks > 0) if labels else ():
        if (label := search.own_label(row)) in labels:
            search.is_summary[row] = True
        elif label and label.split()[0] in first_words:
            notes.doubts[row] = "is labelled like a summary of the rows above, and could be one."
    for row in _indices(looks == look.NAMED):
        notes.doubts[row] = "looks like a summary of the rows above."
    row = search.size - 1
    while row > search.closing and looks[row] >= look.VERY_ODD and looks[row - 1] > 0:
        row -= 1
    if row > 1 and looks[row] >= (look.VERY_ODD if looks[row - 2 : row].max() < 0 else look.WORDED):
        notes.remarks.setdefault(row, "closes the table and is not labelled like the rows above")


def _judge_neighbours(search: Search, notes: _Notes) -> None:
    """Rows that agree with nothing known, such as a fractile or a footnote, but keep company with summaries."""
    looks, is_summary = search.looks, search.is_summary
    for row in _indices(~is_summary[:-1] & is_summary[1:] & (looks[:-1] > 0)):
        is_summary[row] = not search.has_numbers(row)
    for row in range(1, search.size) if is_summary.any() else ():
        if is_summary[row - 1] and not is_summary[row]:
            is_at_end = row >= search.closing and looks[row:].min() >= 0
            is_no_group = looks[row] > 0 or search.size - row <= 2
            if is_at_end and not search.has_numbers(row):
                is_summary[row] = True
            elif looks[row] >= look.VERY_ODD or (is_at_end and is_no_group):
                notes.doubts[row] = _AMONG_SUMMARIES


def _judge_first_row(search: Search, notes: _Notes) -> None:
    """Some tables have their total on top, where it stays in view."""
    below = np.flatnonzero(~search.is_summary[1:]) + 1
    if len(below) < _LEAST_SUMMED:
        return

    def is_sum(name: str) -> bool:
        first, others = search.values[name][0], search.values[name][below]
        return bool(abs(np.nansum(others) - first) <= last_digit(search.table.columns[name][0], first))

    filled = [name for name, values in search.values.items() if values[0] > 0]
    # In a single column, a weight of 0.5 above others that add up to 0.5 is ordinary.
    if len(filled) > 1 and all(map(is_sum, filled)):
        notes.remarks[0] = "equals the sum of the rows below"
    elif search.is_apart(0) and look.is_summary_word(search.first_cell(0)):
        notes.remarks[0] = "is labelled like a summary of the rows below"


def _indices(holds: Array) -> list[int]:
    return np.flatnonzero(holds).tolist()
