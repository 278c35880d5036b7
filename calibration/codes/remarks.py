"""Words for the situations that have no β, and for those whose β should not be believed at once."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from calibration.arrays import Array
from calibration.codes.rule import Rule
from calibration.errors import InputError
from calibration.members.kind import Design
from calibration.members.outcome import Betas
from calibration.notices import code as say
from calibration.notices import time
from calibration.notices.notice import Notice, NoticeKind
from calibration.probability.normal import pf_of
from calibration.reliability.histories.integral import ALL_BUT_IMPOSSIBLE, HIGHEST
from calibration.reliability.integration import EXACT_WITHIN
from calibration.spelling import quoted
from calibration.status import IMPRECISE, NOT_CONVERGED, UNDEFINED
from calibration.wording import listed

LOWER_END, UPPER_END = "lower end of size_range", "upper end of size_range"
NO_LOAD = "no combination is above 0"
_LOW = 1.5  # A member whose means fail has a β below this.
_UNLIKELY = 0.5  # Of a survival. Below it, the evidence says more than the statistics.
_DECIDING_SHARE = 0.2  # Of P_f. It is worth about 0.05 in β.
_BY_STATUS = {UNDEFINED: say.UNDEFINED, IMPRECISE: say.IMPRECISE, NOT_CONVERGED: say.NO_DESIGN_POINT}


def about(
    rule: Rule, chosen: Array, kind: NoticeKind, values: Callable[[int], Mapping[str, Any]] | None = None
) -> Iterator[Notice]:
    """One warning for each kind of member among the chosen situations, with the `values` of its first row."""
    rows = np.flatnonzero(chosen)
    for at in pd.Series(rows).groupby(rule.members.values.kind[rows]).indices.values() if len(rows) else ():
        first, numbers = rows[at[0]], rule.rows[rows[at]] + 1
        more = f" So too in situation {listed(numbers[1:], 5)}." if len(at) > 1 else ""
        yield Notice(kind, values(first) if values else {}, tuple(numbers.tolist()), (f"In {rule.place(first)}",), more)


def under(which: str, remarks: list[Notice]) -> list[Notice]:
    """Warnings of `about`, each saying `which` factors it is about, such as "today's"."""

    def placed(notice: Notice) -> Notice:
        (place,) = notice.context
        context = f"Under {which} factors, {place[0].lower()}{place[1:]}"
        return Notice(notice.kind, notice.values, notice.situations, (context,), notice.afterword)

    return [placed(notice) for notice in remarks]


def checks_of(rule: Rule, design: Design) -> Array:
    """The text of the design check that governs each member by formula, or that no size satisfies."""
    return rule.members.gathered(lambda rows, kind: np.array([*kind.checks, ""], object)[design.governing[rows]])


def held_by(rule: Rule, design: Design) -> Array:
    return np.where(design.governing >= 0, "", np.where(rule.is_plain, NO_LOAD, LOWER_END))


def on_solving(rule: Rule, status: Array) -> Iterator[Notice]:
    kinds = _BY_STATUS | ({NOT_CONVERGED: time.NO_FAILURE_IN_TIME} if rule.members.has_history else {})
    for word, kind in kinds.items():
        yield from about(rule, status == word, kind, lambda _: {"within": EXACT_WITHIN, "highest": HIGHEST})


def on_survival(rule: Rule, survival: Array) -> Iterator[Notice]:
    return about(rule, survival < _UNLIKELY, time.UNLIKELY_SURVIVAL, lambda row: {"survival": survival[row]})


def _refuse_impossible(rule: Rule, survival: Array) -> None:
    for row in np.flatnonzero(survival < ALL_BUT_IMPOSSIBLE)[:1]:
        raise InputError(
            f"in {rule.place(row)}, the survival that is assumed is all but impossible: its probability is below "
            f"{ALL_BUT_IMPOSSIBLE:g}. Check `survived`, `survived_years` and the units."
        )


def on_slopes(rule: Rule, slope: Array) -> Iterator[Notice]:
    has_survived = any(member.survived for member in rule.study.members.values()) or rule.study.past.any()
    return about(rule, slope < 0, time.LUCKIER_WHEN_WEAKER if has_survived else say.BETA_FALLS)


def on_relief(rule: Rule, size: Array) -> Iterator[Notice]:
    if rule.is_plain.all():
        return iter(())
    names = rule.members.relieving_loads(size)
    return about(rule, names != "", say.LOAD_RELIEVES, lambda row: {"load": names[row]})


def on_hazard_curves(rule: Rule, size: Array, beta: Array) -> Iterator[Notice]:
    """Where much of P_f comes from beyond a curve's last point.

    That share is at most P(beyond)/P_f. Among failures, the load's normal image scatters about the design point's by
    √(1 − α²), which gives the share itself. Without a design point the bound decides.
    """
    for name, load in rule.study.loads.items():
        if not load.values:
            continue
        largest = rule.study.acting(name)
        end = largest.to_normal(np.array(load.values[-1]))
        suspect = (rule.members.values.loads[name] > 0) & (pf_of(end) > _DECIDING_SHARE * pf_of(beta))
        if suspect.any():
            _, details = rule.members.with_details(np.where(suspect, size, np.nan))
            value, alpha = details.design_values.get(name, np.nan), details.alphas.get(name, np.nan)
            with np.errstate(all="ignore"):
                share = pf_of((end - largest.to_normal(np.asarray(value))) / np.sqrt(np.maximum(1 - alpha**2, 0)))
            decides = suspect & (alpha != 0) & ~(share < _DECIDING_SHARE)
            words = {"load": name, "last": load.values[-1]}
            yield from about(rule, decides, say.BEYOND_HAZARD_CURVE, lambda _, words=words: words)  # type: ignore[misc]


def on_results(rule: Rule, factors: Mapping[str, float], design: Design, betas: Betas) -> list[Notice]:
    """All that is to be said of the members under one set of factors."""

    def without_size(row: int) -> dict[str, Any]:
        member = rule.study.members[rule.names[row]]
        lower, upper = member.size_range
        check = quoted(member.design[design.governing[row]])
        others = " along with the other checks" if len(member.design) > 1 else ""
        return {"size": member.size, "lower": lower, "upper": upper, "check": check, "others": others}

    _refuse_impossible(rule, betas.survival)
    # A member that has aged may well fail at its means, and still stand for years.
    suspect = np.where(betas.beta > (0 if rule.members.has_history else _LOW), np.nan, design.size)
    again = rule.members.gathered(lambda rows, kind: kind.serves_again(factors, design.size[rows]))
    return [
        *about(rule, betas.unsized, say.NO_SIZE, without_size),
        *([] if np.isfinite(betas.beta).all() else on_solving(rule, betas.status)),
        *about(rule, rule.members.fail_at_the_means(suspect), say.MEANS_FAIL),
        *on_relief(rule, design.size),
        *on_survival(rule, betas.survival),
        *on_hazard_curves(rule, design.size, betas.beta),
        *about(rule, again, say.SERVES_AGAIN),
    ]
