"""The members' formulas as mathematics, for the basis and for the clause."""

import re
from collections.abc import Iterable, Iterator

from calibration.codes.rule import Rule
from calibration.export.typeset import Run, formula, runs
from calibration.formula.parser import names_in_text
from calibration.report.blocks import Block, Equation, Heading, Paragraph
from calibration.report.maths import Maths, of_formula, written
from calibration.report.words import name_words, size_text
from calibration.study.sections.members import DESIGN_EFFECT, Member
from calibration.study.study import Study

SIGNS = "A load effect that relieves the member is negative. A variable load that relieves it is left out."


def has_relief(rule: Rule) -> bool:
    return bool((rule.table[list(rule.study.loads)] < 0).any(axis=None))


def with_design_effect(text: str, study: Study) -> str:
    """A formula with E_d for the design effect, unless the study has a use of its own for that name."""
    texts = [text for member in study.members.values() for text in member.texts]
    is_taken = any("E_d" in names_in_text(one) for one in texts)
    return re.sub(rf"\b{DESIGN_EFFECT}\b", DESIGN_EFFECT if is_taken else "E_d", text)


def in_words(text: str, study: Study) -> Maths:
    return of_formula(with_design_effect(text, study), study.symbols)


def member_formulas(name: str, study: Study) -> Iterator[Block]:
    member = study.members[name]
    yield Heading(f"Member: {study.text_of(name)}", 2)
    lower, upper = map(size_text, member.size_range)
    yield Paragraph(
        [Run("Its size is "), *name_words(member.size, study), *runs(", from @ to @. @", lower, upper, member.source)]
    )
    if member.time:
        yield Paragraph([Run("Its age in years is "), *formula(member.time, study.symbols), Run(".")])
    fails = "It fails when" if len(member.limit_state) == 1 else "It fails when any of these holds:"
    groups = {
        "The code asks that": [in_words(check, study) + written("≥ 0") for check in member.design],
        fails: [in_words(mode, study) + written("≤ 0") for mode in member.limit_state],
        "It is known to have survived, in that": [in_words(known, study) + written("> 0") for known in member.survived],
        "Its price is": [in_words(member.price, study)] if member.price else [],
        "In these formulas": definitions(member, member.texts, study),
    }
    for lead, lines in groups.items():
        if lines:
            yield Paragraph(runs(lead))
            yield from map(Equation, lines)


def definitions(member: Member, formulas: Iterable[str], study: Study) -> list[Maths]:
    return [
        of_formula(name, study.symbols) + written("=") + in_words(text, study)
        for name, text in definitions_in(member, formulas).items()
    ]


def definitions_in(member: Member, formulas: Iterable[str]) -> dict[str, str]:
    """Those that the formulas use, directly or through another."""
    used: set[str] = set()
    unread = list(formulas)
    while unread:
        found = set(names_in_text(unread.pop())) & set(member.definitions) - used
        used |= found
        unread += [str(member.definitions[name]) for name in found]
    return {name: str(value) for name, value in member.definitions.items() if name in used}
