"""The draft clause: the text and the factors as a code would print them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calibration.codes.rule import Rule
from calibration.export.typeset import Run, formula, runs
from calibration.report.blocks import Block, Equation, Heading, Paragraph
from calibration.report.maths import of_formula, written
from calibration.report.results import Results
from calibration.report.sections.rules import SIGNS, definitions, has_relief, in_words
from calibration.report.tables import table
from calibration.report.words import factor_text, size_text
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT, names_in
from calibration.study.study import Study

_DESIGN_EFFECT = "E_{d}"


def draft_clause(results: Results) -> Iterator[Block]:
    drafted = results.drafted
    if drafted is None:
        return
    yield Heading("Draft clause", label="clause")
    if not results.has_proposal:
        yield Paragraph(runs("No clause is proposed, because some factors could not be found."))
    if not results.is_from_fit:
        yield from _of_sweep(results, drafted)
    elif results.rounded and results.rule:
        yield from _rule(results, results.rule, drafted)
        frame = pd.DataFrame({"factor": list(results.rounded), "value": map(factor_text, results.rounded.values())})
        yield table(runs("Factors, which apply to nominal values."), frame, "drafted")
        plain = _plain_rows(results.study, drafted)
        if len(plain) > 1:
            shown = plain[["resistance", "resistance_factor"]].assign(value=plain["resistance_factor_nominal"])
            yield table(runs("Resistance factors."), shown, "resistance-factors")


def _plain_rows(study: Study, drafted: pd.DataFrame) -> pd.DataFrame:
    return drafted[drafted["resistance"].isin(study.resistances)] if "resistance" in drafted else drafted.head(0)


def _rule(results: Results, rule: Rule, drafted: pd.DataFrame) -> Iterator[Block]:
    """For each kind of member in use."""
    study = rule.study
    members = [name for name in rule.kinds_in_use if name in study.members]
    plain = _plain_rows(study, drafted)
    if len(plain) == 1:
        yield Paragraph(runs("The nominal resistance R_{n} of @ shall satisfy", plain["resistance"].iloc[0]), "clause")
        text = plain["resistance_factor"].iloc[0]
        factor = of_formula(f"({text})" if "+" in text or "-" in text else text)
        yield Equation(factor + written(f"· R_{{n}} ≥ {_DESIGN_EFFECT}"), in_clause=True)
    elif len(plain):
        text = "The nominal resistance, times its factor from #{resistance-factors}, shall be at least E_{d}."
        yield Paragraph(runs(text), "clause")
    for name in members:
        yield from _member(study, name, _needs_least_size(results, rule, name))
    if len(plain) or any(DESIGN_EFFECT in names_in(study.formulas[name].design) for name in members):
        yield from _combinations(rule.code.combinations)
    if has_relief(rule):
        yield Paragraph(runs(SIGNS), "clause")
    yield Paragraph(runs("The factors are those of #{drafted}."), "clause")


def _combinations(texts: tuple[str, ...]) -> Iterator[Block]:
    which = "" if len(texts) == 1 else " the largest of"
    yield Paragraph(runs("With the nominal load effects, the design load effect E_{d} is@", which), "clause")
    yield from (Equation(written(f"{_DESIGN_EFFECT} =") + of_formula(text), in_clause=True) for text in texts)


def _needs_least_size(results: Results, rule: Rule, name: str) -> bool:
    """Whether the proposal's β rests on the lower end of the range. If not, that end only bounds a search."""
    assert results.fitted
    sizes = results.fitted.situations["size_rounded"].to_numpy()[rule.names == name]
    return bool(np.isclose(sizes, rule.study.members[name].size_range[0], rtol=1e-6, atol=0).any())


def _member(study: Study, name: str, has_least_size: bool) -> Iterator[Block]:
    member, used = study.members[name], names_in(study.formulas[name].design)
    least = f" shall be at least {size_text(member.size_range[0])} and" if has_least_size else ""
    yield Paragraph(runs("For @, @@ shall satisfy, with nominal values,", name, member.size, least), "clause")
    yield from (Equation(in_words(check, study) + written("≥ 0"), in_clause=True) for check in member.design)
    lines = definitions(member, member.design, study)
    if lines:
        yield Paragraph(runs("where"), "clause")
        yield from (Equation(line, in_clause=True) for line in lines)
    for variable, factor in study.resistance_factors.items():
        if variable in used and variable in study.variables:
            words = [*formula(variable), Run(" is its nominal value times "), *formula(factor.text), Run(".")]
            yield Paragraph(words, "clause")
    if EFFECT in used:
        yield Paragraph(runs("@ is the sum of the nominal load effects.", EFFECT), "clause")


def _of_sweep(results: Results, drafted: pd.DataFrame) -> Iterator[Block]:
    dead, live = results.study.swept_loads
    if results.has_proposal:
        yield Paragraph(runs("The nominal resistance R_{n} shall satisfy"), "clause")
        yield Equation(written("φ R_{n} ≥ γ_{D} D_{n} + γ_{L} L_{n}"), in_clause=True)
        text = "where D_{n} and L_{n} are the nominal effects of @ and @, and the factors are those of #{drafted}."
        yield Paragraph(runs(text, dead, live), "clause")
    shown = ["resistance", "load_ratio", *drafted.filter(regex="nominal|^beta"), "held_by", "status"]
    caption = "Nominal factors by the load ratio @ / @ of @ values, and the β that they achieve by @."
    first = drafted.iloc[0]
    note = runs("By the @ transform. φ is rounded down, and each γ up.", first["transform"])
    yield table(
        runs(caption, live, dead, first["load_ratio_basis"], results.method_name), drafted[shown], "drafted", note
    )
