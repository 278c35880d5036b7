"""What the calibration rests on: the statistics with their sources, today's code, and the design situations."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from calibration.codes.rule import Rule
from calibration.export.typeset import Run, Runs, runs
from calibration.probability.extremes import GEV
from calibration.probability.student import LOG_T, STUDENT_T
from calibration.probability.truncation import Truncated
from calibration.report.blocks import Block, Equation, Heading, Items, Paragraph
from calibration.report.maths import of_formula
from calibration.report.results import Results
from calibration.report.sections.annexes import MOST_SITUATIONS
from calibration.report.sections.method import has_key
from calibration.report.sections.over_time import basis_in_time
from calibration.report.sections.rules import member_formulas
from calibration.report.tables import FEW, numbered, significant, table
from calibration.report.words import KEYS, column_words, factor_text, name_words, statistic_words
from calibration.study.library.use import reference, taken
from calibration.study.listing import statistics_table, with_roles
from calibration.study.sections.code import Code
from calibration.study.study import Study

_MOST_COLUMNS = 12
_DIGITS = 4  # No statistic or load is known better. The annex has the study with every digit.
_ROLES = {"permanent": "permanent load", "variable": "variable load", "companion": "companion value"}
_FAMILIES = {"gumbel": "Gumbel", "weibull": "Weibull", "frechet": "Fréchet", GEV: "GEV", STUDENT_T: "Student t"}


def basis(results: Results) -> Iterator[Block]:
    study = results.study
    yield Heading("Basis", label="basis")
    yield from statistics(study)
    if study.code and results.rule:
        yield from _code(study, study.code, has_clause=bool(results.rounded))
        yield from _situations(results.rule)
    yield from basis_in_time(study, results.rule)
    for name in study.members:
        yield from member_formulas(name, study)


def statistics(study: Study) -> Iterator[Block]:
    yield Heading("Statistics and their sources", 2)
    yield Paragraph(
        runs("#{statistics} lists the random variables. @", study.source or "The study names no general source.")
    )
    frame = statistics_table(study).drop(columns="source")
    frame = frame.replace({"role": _ROLES, "distribution": _FAMILIES})
    frame["variable"] = [name_words(name, study) for name in frame["variable"]]
    ratios = {name: frame[name].map(_ratio_text) for name in ("bias", "cov")}
    frame = frame.assign(**significant(frame.drop(columns="fractile"), _DIGITS)).assign(**ratios)
    caption = runs("Statistics of value / nominal value. The bias is the mean, and COV the coefficient of variation.")
    yield table(caption, frame, "statistics", runs("@", " ".join(_notes(study))))
    for name, load in study.loads.items():
        if load.values and load.rates:
            curve = pd.DataFrame({"value": [f"{x:g}" for x in load.values], "rate": [f"{x:g}" for x in load.rates]})
            caption = runs("The hazard curve of @: how often in a year each value is exceeded.", study.text_of(name))
            yield table(caption, curve, note=runs("It is straight on logarithmic axes, and keeps its last slope."))
    sources = list(_sources(study))
    if sources:
        yield Paragraph(runs("These have a source of their own:"))
        yield Items(sources)
    if study.correlations:
        pairs = [(*correlation.between, correlation.rho) for correlation in study.correlations]
        caption = runs("Correlations of the variables themselves. All other pairs are independent.")
        yield table(caption, pd.DataFrame(pairs, columns=["variable", "with", "correlation"]), study=study)


def _ratio_text(value: float) -> str:
    """With three decimals, unless they would leave less than two digits."""
    return "" if pd.isna(value) else f"{value:.2g}" if 0 < abs(value) < 0.01 else f"{value:.3f}"


def _notes(study: Study) -> Iterator[str]:
    if any(not variable.is_relative for variable in study.variables.values()):
        yield "A variable without a bias or a location is in its own units. Its uncut mean is its nominal value."
    if any(statistic.fractile for statistic in study.statistics.values()):
        yield "A fractile is the probability of a value below the nominal one; the bias follows from it."
    if any(statistic.distribution == GEV for statistic in study.statistics.values()):
        yield "A GEV (generalised extreme value distribution) with a shape ξ > 0 has a long upper tail."
    if any(statistic.distribution in (STUDENT_T, LOG_T) for statistic in study.statistics.values()):
        yield "A Student t variable is location + scale × T; a log-t variable has that as its logarithm."
    if any(statistic.origin is not None for statistic in study.statistics.values()):
        yield "A lognormal variable with an origin starts there; its mean and spread are those of the whole."
    if has_key(study, "period"):
        yield "Those of a load with a period describe its maximum in so many years."
    if has_key(study, "zero_share"):
        yield (
            "Where a share z of all periods have no load, the distribution is z + (1 − z) F. The other statistics "
            "describe F, but a fractile counts all periods."
        )
    for name, statistic in study.statistics.items():
        if isinstance(statistic.built(), Truncated):
            given = {key: getattr(statistic, key, None) for key in ("bias", "mean", "cov", "std", "location", "scale")}
            before = " and ".join(
                f"{KEYS.get(key, key)} {value:g}" for key, value in given.items() if value is not None
            )
            yield f"{statistic_words(name, study)} is cut at its limits."
            yield f"The table has its moments after the cut; before it, it has {before}."


def _sources(study: Study) -> Iterator[Runs]:
    """The library's citations, and the study's own words, such as those on the tests behind a statistic."""
    for name, statistic in taken(study):
        assert statistic.entry
        texts = reference(study, name, statistic), replace(statistic.entry, seen_in="").description, statistic.source
        second_hand = " Read at second hand; see #{provenance}." if statistic.entry.seen_in else ""
        yield runs("*{@}: @" + second_hand, statistic_words(name, study), " ".join(texts).strip())
    own: dict[str, list[str]] = {}
    for name, role, statistic in with_roles(study):
        if statistic.source and not statistic.entry:
            part = f" ({role})" if role in ("model uncertainty", "companion") else ""
            own.setdefault(statistic.source, []).append(study.text_of(name) + part)
    yield from (runs("*{@}: @", ", ".join(names), source) for source, names in own.items())


def _code(study: Study, code: Code, has_clause: bool) -> Iterator[Block]:
    """The resistance factors are the same formulas in a clause from the fit, and are not printed again."""
    if code.source or code.combinations or code.factors or code.resistance_factors:
        yield Heading("Today's code", 2)
    if code.source:
        yield Paragraph(runs("@", code.source))
    if code.combinations:
        which = "" if len(code.combinations) == 1 else " the largest of"
        yield Paragraph(runs("The design load effect E_{d} is@", which))
        yield from (Equation(of_formula(text, study.symbols)) for text in code.combinations)
    if code.factors:
        frame = pd.DataFrame({"factor": list(code.factors), "value": map(factor_text, code.factors.values())})
        yield table(runs("Today's nominal factors."), frame, study=study)
    if code.resistance_factors and has_clause:
        yield Paragraph(runs("The resistance factors are formed as in #{clause}."))
    elif code.resistance_factors:
        frame = pd.DataFrame(code.resistance_factors.items(), columns=["applies_to", "resistance_factor"])
        yield table(runs("Resistance factors, each of which multiplies a nominal value."), frame, study=study)


def _situations(rule: Rule) -> Iterator[Block]:
    study = rule.study
    yield Heading("Design situations", 2)
    text = (
        "The code is judged over @ design situations. Each is a member with its nominal load effects, and has a weight "
        "for its share of practice. They are numbered from 1, in the order of the study."
    )
    one = "The code is judged by one design situation, a member with its nominal load effects."
    yield Paragraph(runs(text, f"{len(rule):,}") if len(rule) > 1 else runs(one))
    kinds = rule.situations.kind_columns
    frame = rule.table[list(dict.fromkeys([*kinds, *rule.table]))]
    named = {
        str(column): f"{KEYS.get(column.key, column.key)} of {statistic_words(column.owner, study)}"
        for column in rule.situations.statistics
    }
    if len(frame) <= FEW and frame.shape[1] <= _MOST_COLUMNS:
        own: dict[str, Runs] = {
            name: [Run(named[name])] if name in named else column_words(name, study)
            for name in frame
            if name not in (*kinds, "weight", "situation")
        }
        yield table(
            runs("Design situations, with nominal load effects."),
            numbered(significant(frame, _DIGITS)),
            own=own,
            study=study,
        )
    else:
        groups = pd.Series(100 * rule.weights).groupby(rule.names, sort=False).agg(["size", "sum"])
        shown = pd.DataFrame({"group": groups.index, "situations": groups["size"], "weight, %": groups["sum"].round(1)})
        where = "#{study} lists the single ones."
        if len(frame) > MOST_SITUATIONS:
            where = "The single ones are too many to print; their table is circulated with this report."
        yield table(runs(f"Design situations by member. {where}"), shown, study=study)
    constants = {name for member in study.members.values() for name in member.constants}
    columns = [named.get(name, study.text_of(name)) for name in frame if name in {*study.variables, *constants, *named}]
    if columns:
        text = "A situation with its own @ takes that in place of the study's nominal value or statistic."
        yield Paragraph(runs(text, ", ".join(columns)))
