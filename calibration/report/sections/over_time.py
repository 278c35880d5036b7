"""What the report says of a study with time or survival: which β it is, what changes, and β by year."""

from collections.abc import Iterator

import pandas as pd

from calibration.codes.fit import common_target
from calibration.codes.rule import Rule
from calibration.export.lifetime_figures import beta_by_year
from calibration.export.typeset import Run, Runs, formula, runs
from calibration.report.blocks import Block, Equation, Figure, Heading, Paragraph
from calibration.report.maths import written
from calibration.report.results import Results
from calibration.report.tables import table
from calibration.report.words import joined, name_words, years
from calibration.study.contents import AGE_IN_TRENDS
from calibration.study.study import Study
from calibration.study.time import which_beta


def period_words(study: Study) -> str:
    """To follow "β in"."""
    period = years(study.reference_period)
    return f"the worst year of {period}" if study.is_annual else period


def _stood(rule: Rule) -> str:
    past = rule.members.values.past
    if past is None or not past.any():
        return ""
    least, most = past.min(), past.max()
    return years(most) if least == most else f"{least:g} to {most:g} years, by the situation"


def meaning(rule: Rule) -> Runs:
    """A sentence on the β of these situations, and on the survival that it assumes."""
    study, stood = rule.study, _stood(rule)
    known = [runs("the member has already stood for @", stood)] if stood else []
    known += [
        [*formula(text, study.symbols), *runs(" > 0 has held for the @", study.text_of(name))]
        for name in rule.kinds_in_use
        if name in study.members
        for text in study.members[name].survived
    ]
    given = [Run("given that "), *joined(known, ", and that ")] if known else runs("for a new member")
    return [*runs("β is @, ", which_beta(study)), *given, Run("." if known else ". No survival is assumed.")]


def basis_in_time(study: Study, rule: Rule | None) -> Iterator[Block]:
    """A member's own age and `survived` stand with its formulas."""
    code = study.code
    has_stood = rule and _stood(rule)
    if study.trends or has_stood:
        yield Heading("Time and survival", 2)
    if study.trends:
        rows = [(name_words(name, study), formula(trend.text, study.symbols)) for name, trend in study.trends.items()]
        caption = runs("Trends. Each multiplies the value at the age @, in years.", AGE_IN_TRENDS)
        note = runs("#{statistics} is without them, and so are the nominal values.")
        yield table(caption, pd.DataFrame(rows, columns=["variable", "trend"]), note=note)
    if has_stood and code:
        words = runs("The member has already stood for @", has_stood)
        if isinstance(code.survived_years, str):
            words = [*words, Run(" ("), *formula(code.survived_years, study.symbols), Run(")")]
        yield Paragraph([*words, *runs(". The reference period of @ starts then.", years(study.reference_period))])


def method_in_time(study: Study) -> Iterator[Block]:
    if study.is_by_years:
        text = (
            "The life is told in whole years, and in the year j the age is j. A load whose period is above a year "
            "keeps each value for so long, from the age 0. Any other variable load stands at its maximum of each year. "
            "All else is drawn once, and a trend multiplies the value in each year. "
        )
    else:
        text = "Nothing changes in time: each variable is drawn once, and the variable loads act together. "
    text += (
        "S_{n} is the probability that the member passes all that it is known to have survived, and then stands "
        "through the first n years. If a is the age at the start of the reference period T,"
    )
    yield Paragraph(runs(text))
    if study.is_annual:
        yield Equation(written(r'P_{f} = "the largest of" (1 − \frac{S_{n}}{S_{n−1}}),   n = a + 1, …, a + T'))
        yield Paragraph(runs("So every β is annual, and is for a member that has stood until that year."))
    else:
        yield Equation(written(r"P_{f} = 1 − \frac{S_{a+T}}{S_{a}}"))
    text = (
        "Given the variables that are drawn once, the loads of different periods of time are independent, and their "
        "chances multiply. That product is integrated over those variables by importance sampling with Sobol' points. "
        "The error is estimated from the scatter of eight scrambles of the points; no second method checks it."
    )
    yield Paragraph(runs(text))


def by_year(results: Results) -> Iterator[Block]:
    rows, rule = results.by_year, results.rule
    if rows is None or not rule:
        return
    yield Heading("β year by year", 2)
    text = (
        "In #{by-year} the cumulative β is that of failure at any time from the start of the reference period to the "
        "end of a year. The annual β is that of failure in that year, for a member that has stood until then. The β of "
        "this report is @."
    )
    yield Paragraph(runs(text, "the least annual one" if rule.study.is_annual else "the last cumulative one"))
    count = rows["situation"].nunique()
    some = f", for {count} of the {len(rule):,} situations, from the lowest β to the highest" * (count < len(rule))
    caption = runs("β against the age, with @ factors@.", "the proposed" if results.rounded else "today's", some)
    target = common_target(rule, results.fitted) if results.fitted else None
    yield Figure(caption, beta_by_year(rows, target), "by-year")
