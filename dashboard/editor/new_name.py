"""What a new name for a resistance, a load, a variable, a member or a factor makes of each sort of text."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from calibration.errors import InputError
from calibration.formula.parser import NAME, tokens
from calibration.spelling import quoted
from calibration.study.contents import AGE_IN_TRENDS
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT
from calibration.study.sections.statistics import Load, MemberVariable

NAMED_SECTIONS = ("resistances", "loads", "variables", "members", "factors")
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
        return with_symbol_renamed(text, self.old, self.new) if self.section in _IN_FORMULAS else text

    def trend(self, text: str) -> str:
        """Its age is no variable, though one may have that name."""
        return text if self.old == AGE_IN_TRENDS else self.formula(text)

    def column(self, header: str) -> str:
        """A column of the situations, such as fy, fy.cov or S.model.bias."""
        owner, _, key = header.rpartition(".")
        own = (self.old, f"{self.old}.model", f"{self.old}.companion")
        if self.section in _RANDOM and key in _STATISTIC_KEYS and owner in own:
            return self.new + header.removeprefix(self.old)
        return self.name(header, ("loads", "variables"))

    def path(self, path: Sequence[str]) -> list[str]:
        """The steps of a key of `[vary]`."""
        match path:
            case ("correlations", first, second, key):
                return ["correlations", self.correlated(first), self.correlated(second), key]
            case ("code", "factors", name):
                return ["code", "factors", self.name(name, ["factors"])]
            case ("code", "resistance_factors", name):
                return ["code", "resistance_factors", self.factored(name)]
            case ("fit", "target_beta", name):
                return ["fit", "target_beta", self.kind(name)]
            case (section, name, *rest):
                return [section, self.name(name, [section]), *rest]
        return list(path)

    def check(self, names: Mapping[str, Collection[str]], symbols: Collection[str]) -> None:
        """Refuse a name that is taken. `names` are each section's, and `symbols` the others that formulas know."""
        is_symbol = self.section in _IN_FORMULAS
        if is_symbol and not NAME.fullmatch(self.new):
            raise InputError(
                f"{quoted(self.new)} cannot stand in a formula; use letters, digits and _, a letter first."
            )
        rivals = {key for group in (_IN_FORMULAS, _RANDOM, _KINDS) if self.section in group for key in group}
        taken = {name for key in rivals for name in names[key]}
        if is_symbol:
            taken |= {*symbols, EFFECT, DESIGN_EFFECT, "pi", "π"}
        if self.new in taken:
            raise InputError(f"the name {quoted(self.new)} means something else already; choose another.")


def with_symbol_renamed(formula: str, old: str, new: str) -> str:
    """Whole names only, and no function. 1.2D becomes 1.2*E, since 1.2E+2L would hold the number 120.

    Each line is a formula of its own: a name at the end of one is no function of a bracket that opens the next.
    """
    return "\n".join(_in_line(line, old, new) for line in formula.split("\n"))


def _in_line(text: str, old: str, new: str) -> str:
    found = tokens(text)
    after_number = {token.position for before, token in pairwise(found) if before.kind == "number"}
    for token, following in reversed(list(pairwise(found))):
        if token.kind == "name" and token.text == old and following.text != "(":
            times = "*" if token.position in after_number and new[0] in "eE" else ""
            text = text[: token.position] + times + new + text[token.position + len(old) :]
    return text
