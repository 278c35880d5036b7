"""Page one: what is proposed, for which target, with what effect, and what the committee must know."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calibration.codes.draft import step_of
from calibration.export.typeset import Run, Runs, formula, runs
from calibration.notices.notice import Notice
from calibration.report.blocks import Block, Heading, Items, Paragraph, Table, Title
from calibration.report.results import Results
from calibration.report.sections import target
from calibration.report.tables import table
from calibration.report.words import STATUSES, beta_text, factor_text, joined, percent, warning_words, years
from calibration.status import OK
from calibration.study.sections.report import Report
from calibration.wording import counted

_MOST_FACTORS, _MOST_ROWS = 6, 8
_LONGEST_SOURCE = 700  # A longer one stands in the basis alone.
_FAR_BELOW = 0.5  # In β: the step between the reliability classes of EN 1990, which are 3.3, 3.8 and 4.3.


def page_one(results: Results, warnings: list[Notice]) -> Iterator[Block]:
    study, about = results.study, results.study.report or Report()
    yield Title(study.title or "Calibration report", about.committee, about.authors, about.number, about.date)
    yield Heading("Summary", numbered=False)
    if results.is_from_fit:
        yield from _of_fit(results) if results.rounded else _of_failed_fit(results)
    elif results.drafted is not None:
        yield from _of_sweep(results, results.drafted)
    else:
        yield from _of_assessment(results)
    if 0 < len(study.source) <= _LONGEST_SOURCE:
        yield Paragraph(runs("*{Basis.} @", study.source))
    if warnings:
        yield Paragraph(runs("*{Before deciding, note:}"))
        yield Items([warning_words(text, study) for text in warnings])
    else:
        yield Paragraph(runs("*{Warnings.} The calculation gives none that bears on the decision."))


def _of_fit(results: Results) -> Iterator[Block]:
    today, proposed = results.study.factors, results.rounded
    assert proposed
    changes = [
        [*formula(name), *runs(" from @ to @", factor_text(today[name]), factor_text(value))]
        for name, value in proposed.items()
        if abs(value - today[name]) > 1e-9
    ]
    if not changes:
        yield Paragraph(runs("*{Proposal.} Keep today's factors: the search found no better set on this step."))
    elif len(changes) > _MOST_FACTORS:
        yield Paragraph(runs("*{Proposal.} Change @ as in #{proposal}.", counted(len(changes), "factor")))
    else:
        yield Paragraph([*runs("*{Proposal.} Change "), *joined(changes), *runs(". #{clause} gives the draft clause.")])
    yield _target(results, target.of_fit(results))
    before, after = results.summary("current"), results.summary("rounded")
    text = "*{Effect.} The mean β is @ today and @ as proposed; the least β is @ today and @ as proposed. @@"
    betas = (beta_text(row[column]) for column in ("beta_mean", "beta_min") for row in (before, after))
    yield Paragraph(runs(text, *betas, _shortfall(results), _material(results, after)))
    yield _factors(results, proposed)
    yield _reliability(results, {"Today": before, "Proposed": after})


def _target(results: Results, aim: str) -> Paragraph:
    return Paragraph(runs("*{The target} is @ @", aim, target.reason(results)))


def _shortfall(results: Results) -> str:
    """A mean on the target can hide situations far below it."""
    assert results.fitted
    rows = results.fitted.situations
    count = int((rows["beta_rounded"] < rows["beta_target"] - _FAR_BELOW).sum())
    return (
        f"As proposed, β is more than {_FAR_BELOW} below the target in {count:,} of the {len(rows):,} situations. "
        if count
        else ""
    )


def _material(results: Results, after: pd.Series) -> str:
    subject = _measure(results)
    mean, least, most = (after[f"resistance_change_{which}"] for which in ("mean", "min", "max"))
    if not np.isfinite(mean):
        return f"{subject} cannot be compared, since some member has no size today."
    if percent(least) == percent(most):
        return f"{subject} changes by {percent(mean)}."
    spread = f"{percent(least)} to {percent(most)}"
    return f"{subject} changes by {percent(mean)} on average, and by {spread} in single situations."


def _factors(results: Results, proposed: dict[str, float]) -> Table:
    study = results.study
    assert study.fit
    names = list(proposed if len(proposed) <= _MOST_FACTORS else study.fit.free)
    frame = pd.DataFrame(
        {
            "factor": names,
            "today": [factor_text(study.factors[name]) for name in names],
            "proposed": [factor_text(proposed[name]) for name in names],
            "remark": ["" if name in study.fit.free else "held fixed" for name in names],
        }
    )
    others = "" if len(names) == len(proposed) else " The code's other factors stay as they are."
    return table(
        runs("Nominal factors, in steps of @.@", f"{study.fit.step:g}", others), frame, "proposal", _above_one(results)
    )


def _above_one(results: Results) -> Runs:
    """A code seldom prints such a factor, so a committee must not overlook it."""
    rows = results.drafted
    if rows is None or "resistance_factor_nominal" not in rows:
        return []
    names = ", ".join(rows["resistance"][rows["resistance_factor_nominal"] > 1 + 1e-9])
    text = "The resistance factor of @ is above 1: the design resistance exceeds the nominal one."
    return runs(text, names) if names else []


def _reliability(results: Results, sets: dict[str, pd.Series]) -> Table:
    """With a column for each set of factors."""
    assert results.rule
    rows = {f"Mean β, by {results.method_name}": "beta_mean", f"Least β, by {results.method_name}": "beta_min"}
    note = f"The mean is weighted over {counted(len(results.rule), 'design situation')}."
    if results.is_approximate and results.today:
        rows |= {"Mean β, exact": "beta_mean_integration", "Least β, exact": "beta_min_integration"}
        sample = "" if len(results.today.check) == len(results.rule) else ", estimated from a sample of the situations"
        note += f" {results.method_name} is approximate; the exact values are by numerical integration{sample}."
    cells = {name: [beta_text(row[column]) for column in rows.values()] for name, row in sets.items()}
    frame = pd.DataFrame({"result": list(rows), **cells})
    if "Proposed" in sets:
        frame.loc[len(frame)] = [
            f"{_measure(results)}, mean change",
            "",
            percent(sets["Proposed"]["resistance_change_mean"]),
        ]
        note += (
            " Material use is taken as proportional to the nominal resistance." if results.rule.is_plain.all() else ""
        )
    caption = runs("The reliability index β in @.", years(results.study.reference_period))
    return table(caption, frame, "effect", runs("@", note))


def _measure(results: Results) -> str:
    """A member's size need not be an amount of material, so it goes by its own name."""
    assert results.rule
    if results.rule.is_plain.all():
        return "Material use"
    members = results.study.members
    sizes = (members[kind].size if kind in members else "nominal resistance" for kind in results.rule.kinds_in_use)
    return f"The required size ({', '.join(dict.fromkeys(sizes))})"


def _of_failed_fit(results: Results) -> Iterator[Block]:
    assert results.fitted
    why = STATUSES[results.fitted.factors["status"].iloc[0]]
    yield Paragraph(runs("*{No factors are proposed.} The fit failed: @. The notes below say more.", why))
    yield _target(results, target.of_fit(results))
    yield from _today(results)


def _of_assessment(results: Results) -> Iterator[Block]:
    if results.today:
        yield Paragraph(runs("*{No factors are proposed.} This report assesses today's code, and sets no target."))
        yield from _today(results)
    else:
        text = "*{No factors are proposed, and no β is computed.} This report only sets out the basis, in #{basis}."
        yield Paragraph(runs(text))


def _todays_factors(results: Results) -> Runs:
    factors = joined([*formula(name), Run(f" = {factor_text(value)}")] for name, value in results.study.factors.items())
    return [Run(" ("), *factors, Run(")")] if factors else []


def _today(results: Results) -> Iterator[Block]:
    row = results.summary("current")
    betas = runs(" the mean β is @ and the least β is @.", beta_text(row["beta_mean"]), beta_text(row["beta_min"]))
    yield Paragraph([*runs("*{Today.} With today's factors"), *_todays_factors(results), *betas])
    yield _reliability(results, {"Today": row})


def _of_sweep(results: Results, drafted: pd.DataFrame) -> Iterator[Block]:
    if results.has_proposal:
        text = (
            "*{Proposal.} Factors that depend on the load ratio, as in #{proposal}. #{clause} gives the draft clause."
        )
    else:
        text = "*{No clause is proposed,} since the factors were not found for every load ratio; see #{proposal}."
    yield Paragraph(runs(text))
    yield _target(results, target.of_sweep(results))
    solved = drafted["beta_achieved"][drafted["status"] == OK]
    if solved.size:
        text = "*{Effect.} By @, the rounded factors achieve β = @ to @. The change in material use is not computed@."
        why = (
            ", as these factors are for single load ratios"
            if results.today
            else ", as there is no code to compare with"
        )
        yield Paragraph(runs(text, results.method_name, beta_text(solved.min()), beta_text(solved.max()), why))
    shown = drafted[["resistance", "load_ratio", "phi_nominal", "gamma_D_nominal", "gamma_L_nominal"]]
    shown = shown.join(drafted[["beta_target", "beta_achieved", "status"]])
    note = runs("The first @ of @ rows; #{drafted} has all.", _MOST_ROWS, len(shown)) if len(shown) > _MOST_ROWS else ()
    dead, live = results.study.swept_loads
    caption = "Nominal factors in steps of @, for the load ratio @ / @ of @ values."
    values = (f"{step_of(results.study):g}", live, dead, drafted["load_ratio_basis"].iloc[0])
    yield table(runs(caption, *values), shown.head(_MOST_ROWS), "proposal", note)
    if results.today:
        yield from _today(results)
