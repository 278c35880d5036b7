"""A new name for a resistance, a load, a variable, a member or a factor, wherever the study uses it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pandas as pd

from calibration.errors import InputError, located
from calibration.formula.parser import NAME, tokens
from calibration.spelling import choose, quoted, unknown
from calibration.study.inputs import inputs_named
from calibration.study.sections.code import Code, Fit
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT, Member
from calibration.study.sections.statistics import Load, MemberVariable
from calibration.study.sections.sweep import Sweep
from calibration.study.situations.table import Situations
from calibration.study.study import Study

SECTIONS = ("resistances", "loads", "variables", "members", "factors")
_IN_FORMULAS = ("loads", "variables", "factors")
_RANDOM = ("resistances", "loads", "variables")
_KINDS = ("resistances", "members")
_FACTORED = ("resistances", "variables")
_STATISTIC_KEYS = {*Load.numeric_keys, *MemberVariable.numeric_keys}


@dataclass(frozen=True)
class Renaming:
    """What becomes of each sort of text. A member and a load may have the same name, so the section counts."""

    section: str
    old: str
    new: str

    def name(self, name: str, sections: Collection[str]) -> str:
        """One that stands where a name of these sections is meant."""
        return self.new if name == self.old and self.section in sections else name

    def kind(self, name: str) -> str:
        """The member or the resistance of a situation or of a target."""
        return self.name(name, _KINDS)

    def correlated(self, name: str) -> str:
        return self.name(name, _RANDOM)

    def factored(self, name: str) -> str:
        """What a resistance factor multiplies."""
        return self.name(name, _FACTORED)

    def formula(self, text: str) -> str:
        """Whole names only. 1.2D becomes 1.2*E, since 1.2E+2L would hold the number 120."""
        if self.section not in _IN_FORMULAS:
            return text
        found = tokens(text)
        after_number = {token.position for before, token in pairwise(found) if before.kind == "number"}
        for token, following in reversed(list(pairwise(found))):
            if token.kind == "name" and token.text == self.old and following.text != "(":
                times = "*" if token.position in after_number and self.new[0] in "eE" else ""
                text = text[: token.position] + times + self.new + text[token.position + len(self.old) :]
        return text

    def column(self, header: str) -> str:
        """A column of the situations, such as fy, fy.cov or S.model.bias."""
        owner, _, key = header.rpartition(".")
        own = (self.old, f"{self.old}.model", f"{self.old}.companion")
        if self.section in _RANDOM and key in _STATISTIC_KEYS and owner in own:
            return self.new + header.removeprefix(self.old)
        return self.name(header, ("loads", "variables"))

    def check(self, names: Collection[str], symbols: Collection[str]) -> None:
        """Refuse a new name that is among the section's `names`, or among the `symbols` that formulas know."""
        is_symbol = self.section in _IN_FORMULAS
        if is_symbol and not NAME.fullmatch(self.new):
            raise InputError(
                f"{quoted(self.new)} cannot stand in a formula; use letters, digits and _, a letter first."
            )
        if self.new in names or (is_symbol and self.new in (*symbols, EFFECT, DESIGN_EFFECT, "pi", "π")):
            raise InputError(f"the name {quoted(self.new)} means something else already; choose another.")


def names_in_section(study: Study, section: str) -> Collection[str]:
    return getattr(study, section).keys()


def rename(study: Study, section: str, old: str, new: str) -> Study:
    """A copy of the study in which one of its "resistances", "loads", "variables", "members" or "factors" is renamed.

    Its results stay the same. A name that would give a formula or a column another meaning is refused.
    """
    section = choose("section", section, SECTIONS)
    if old not in names_in_section(study, section):
        raise unknown(section.removesuffix("s"), old, names_in_section(study, section))
    if new == old:
        return study
    change = Renaming(section, old, new)
    with located(section, old):
        _check(study, change)
    renamed = study.replace(
        **{key: _keys(getattr(study, key), change, key) for key in _RANDOM},
        members={change.name(name, ["members"]): _member(one, change) for name, one in study.members.items()},
        correlations=[one.replace(between=tuple(map(change.correlated, one.between))) for one in study.correlations],
        code=study.code and _code(study.code, change),
        sweep=study.sweep and _sweep(study.sweep, change),
        fit=study.fit and _fit(study.fit, change),
        vary=_vary(study, change) or None,
    )
    if study.situations and renamed.situations:
        for label in set(study.situations.labels) - set(renamed.situations.labels):
            reason = f"the situations' label {quoted(label)} would get a meaning; choose another name."
            raise InputError(reason, section, old)
    return renamed


def _check(study: Study, change: Renaming) -> None:
    local = [name for member in study.members.values() for name in (member.size, *member.definitions)]
    columns = list(study.situations.frame) if study.situations else []
    symbols = [*study.loads, *study.variables, *study.factors, *local, *columns]
    rivals = [key for group in (_RANDOM, _KINDS) if change.section in group for key in group]
    change.check([name for key in rivals for name in names_in_section(study, key)], symbols)
    if change.section in _RANDOM and change.old in study.resistances and change.old in study.loads:
        in_columns = any(change.column(name) != name for name in columns if name != change.old)
        if in_columns or any(change.old in one.between for one in study.correlations):
            raise InputError("is a resistance and a load, so a correlation or a column could mean either.")


def _keys(items: Mapping[str, Any], change: Renaming, section: str) -> dict[str, Any]:
    return {change.name(name, [section]): item for name, item in items.items()}


def _where_given(section: Any, **values: Any) -> Any:
    """A key that a file left out stays out."""
    return section.replace(**{key: value for key, value in values.items() if key in section.own_keys})


def _formulas(value: Any, change: Renaming) -> Any:
    """Text, alone or in a list or a table. Numbers and ranges stay."""
    if isinstance(value, dict):
        return {key: _formulas(item, change) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(_formulas(item, change) for item in value)
    return change.formula(value) if isinstance(value, str) else value


def _member(member: Member, change: Renaming) -> Member:
    keys = ("definitions", "design", "limit_state", "price")
    return _where_given(member, **{key: _formulas(getattr(member, key), change) for key in keys})


def _code(code: Code, change: Renaming) -> Code:
    return _where_given(
        code,
        combinations=_formulas(code.combinations, change),
        resistance_factors={
            change.factored(name): change.formula(phi) for name, phi in code.resistance_factors.items()
        },
        factors=_keys(code.factors, change, "factors"),
        situations=code.situations and _situations(code.situations, change),
    )


def _situations(situations: Situations, change: Renaming) -> pd.DataFrame:
    frame = situations.frame.assign(
        **{name: situations.frame[name].map(change.kind) for name in situations.kind_columns}
    )
    labels = situations.labels
    return frame.rename(columns={name: change.column(name) for name in frame if name not in labels})


def _sweep(sweep: Sweep, change: Renaming) -> Sweep:
    """Its cost curve has names of its own, which are not the code's factors."""
    chosen = sweep.chosen
    if chosen and chosen.resistance:
        chosen = chosen.replace(resistance=change.name(chosen.resistance, ["resistances"]))
    return _where_given(
        sweep,
        chosen=chosen,
        resistances=sweep.resistances and [change.name(name, ["resistances"]) for name in sweep.resistances],
        loads=sweep.loads and [change.name(name, ["loads"]) for name in sweep.loads],
    )


def _fit(fit: Fit, change: Renaming) -> Fit:
    target = fit.target_beta
    return _where_given(
        fit,
        free=[change.name(name, ["factors"]) for name in fit.free],
        bounds=_keys(fit.bounds, change, "factors"),
        target_beta={change.kind(name): beta for name, beta in target.items()} if isinstance(target, dict) else target,
    )


def _vary(study: Study, change: Renaming) -> dict[str, Any]:
    varied = {}
    for key, one in inputs_named(study, study.vary or {}).items():
        has_formulas = one.takes_formulas and one.path[0] != "sweep"
        path, grid = _path(one.path, change), study.vary[key]
        varied[key if path == one.path else ".".join(path)] = _formulas(grid, change) if has_formulas else grid
    return varied


def _path(path: tuple[str, ...], change: Renaming) -> tuple[str, ...]:
    match path:
        case ("correlations", first, second, key):
            return "correlations", change.correlated(first), change.correlated(second), key
        case ("code", "factors", name):
            return "code", "factors", change.name(name, ["factors"])
        case ("code", "resistance_factors", name):
            return "code", "resistance_factors", change.factored(name)
        case ("fit", "target_beta", name):
            return "fit", "target_beta", change.kind(name)
        case (section, name, *rest):
            return section, change.name(name, [section]), *rest
    return path
