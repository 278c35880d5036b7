"""Words for the situations that have no β, and for those whose β should not be believed at once."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.rule import Rule
from calibration.members.by_formula import ByFormula
from calibration.members.kind import Design
from calibration.members.outcome import Betas
from calibration.reliability.integration import EXACT_WITHIN
from calibration.spelling import quoted
from calibration.status import IMPRECISE, NOT_CONVERGED, UNDEFINED
from calibration.wording import listed

LOWER_END, UPPER_END = "lower end of size_range", "upper end of size_range"
NO_LOAD = "no combination is above 0"
_LOW = 1.5  # A member whose means fail has a β below this.
_MEANS_FAIL = "the mean member fails under the mean loads. That is nearly always a mistake of units, or of a sign."
_SERVES_AGAIN = (
    "some larger sizes fail the design checks, and still larger ones pass. If the smallest size "
    "passes only because a denominator is negative there, add a check that keeps it above 0."
)
_REASONS = {
    UNDEFINED: "the limit state is undefined near the design point. Check its roots, logarithms and powers, or give "
    "the variable in them a distribution or a `lower` end that keeps it in range.",
    IMPRECISE: f"the integral did not settle within {EXACT_WITHIN} in β.",
    NOT_CONVERGED: "no design point was found, or for SORM none that is smooth. The member may be unable to fail, "
    "or its units may be mixed.",
}


def about(rule: Rule, chosen: Array, reason: str | Callable[[int], str]) -> Iterator[str]:
    """One sentence for each kind of member among the chosen situations, with the reason, or that for its first row."""
    rows = np.flatnonzero(chosen)
    for at in pd.Series(rows).groupby(rule.members.values.kind[rows]).indices.values() if len(rows) else ():
        first = rows[at[0]]
        more = f" So too in situation {listed(rule.rows[rows[at[1:]]] + 1, 5)}." if len(at) > 1 else ""
        why = reason if isinstance(reason, str) else reason(first)
        yield f"In {rule.place(first)}: {why}{more}"


def under(which: str, remarks: list[str]) -> list[str]:
    """The remarks, each saying `which` factors it is about, such as "today's"."""
    return [f"Under {which} factors, {remark[0].lower()}{remark[1:]}" for remark in remarks]


def checks_of(rule: Rule, design: Design) -> Array:
    """The text of the design check that governs each member by formula, or that no size satisfies."""
    return rule.members.gathered(lambda rows, kind: np.array([*kind.checks, ""], object)[design.governing[rows]])


def held_by(rule: Rule, design: Design) -> Array:
    return np.where(design.governing >= 0, "", np.where(rule.is_plain, NO_LOAD, LOWER_END))


def on_solving(rule: Rule, status: Array) -> Iterator[str]:
    for word, reason in _REASONS.items():
        yield from about(rule, status == word, reason)


def on_slopes(rule: Rule, slope: Array) -> Iterator[str]:
    reason = "β falls as the size grows. The smallest size is taken, so choose as the size what makes a member safer."
    return about(rule, slope < 0, reason)


def on_relief(rule: Rule, size: Array) -> Iterator[str]:
    if rule.is_plain.all():
        return iter(())
    names = rule.members.relieving_loads(size)
    return about(
        rule,
        names != "",
        lambda row: (
            f"the variable load {names[row]} makes a limit state safer, and is counted at a maximum although it may "
            "be absent. Add the situation without it."
        ),
    )


def on_results(rule: Rule, factors: Mapping[str, float], design: Design, betas: Betas) -> list[str]:
    """All that is to be said of the members under one set of factors."""

    def without_size(row: int) -> str:
        member = rule.study.members[rule.names[row]]
        check = quoted(member.design[design.governing[row]])
        others = " along with the other checks" if len(member.design) > 1 else ""
        return f"no {member.size} from {member.size_range[0]:g} to {member.size_range[1]:g} satisfies {check}{others}."

    suspect = np.where(betas.beta > _LOW, np.nan, design.size)
    again = rule.members.gathered(
        lambda rows, kind: isinstance(kind, ByFormula) and kind.serves_again(factors, design.size[rows])
    )
    return [
        *about(rule, betas.unsized, without_size),
        *([] if np.isfinite(betas.beta).all() else on_solving(rule, betas.status)),
        *about(rule, rule.members.fail_at_the_means(suspect), _MEANS_FAIL),
        *on_relief(rule, design.size),
        *about(rule, again, _SERVES_AGAIN),
    ]
