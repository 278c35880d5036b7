"""Where in a study a finding goes, and the places in which it would mean something else."""

import unicodedata
from typing import NamedTuple

import numpy as np

from calibration.errors import InputError
from calibration.spelling import fold, quoted, unknown
from calibration.study.editing.finding import Finding
from calibration.study.sections.statistics import Load, MemberVariable, Resistance
from calibration.study.situations.columns import StatisticColumn
from calibration.study.study import Study

STATISTIC_SECTIONS = ("resistances", "variables", "loads")


class Place(NamedTuple):
    """Where statistics go in a study."""

    section: str
    name: str
    part: str | None = None
    """Its "model" or "companion", if not the resistance or the load itself."""

    def __str__(self) -> str:
        return ".".join(filter(None, self))

    def owner(self, study: Study) -> Resistance | MemberVariable | Load | None:
        """The resistance, the variable or the load, unless it is a new one."""
        return getattr(study, self.section).get(self.name)

    def columns(self, study: Study) -> list[StatisticColumn]:
        """The columns that give some situations other statistics here. A nominal value is no statistic."""
        if not study.situations or not self.owner(study):
            return []
        own, frame = ".".join(filter(None, (self.name, self.part))), study.situations.frame
        columns = [column for column in study.situations.statistics if column.owner == own and column.key != "nominal"]
        return [column for column in columns if not np.isnan(frame[str(column)]).all()]


def place_of(study: Study, key: str) -> Place:
    """The place that a key such as "resistances.flexure.model" names."""
    section, _, name = unicodedata.normalize("NFC", key).partition(".")
    if section not in STATISTIC_SECTIONS or not name:
        mend = "write resistances.NAME, variables.NAME or loads.NAME."
        raise InputError(f"{quoted(key)} is no place for statistics; {mend}")
    known = getattr(study, section)
    owner, _, part = name.rpartition(".")
    if name in known or fold(part) not in ("model", "companion"):
        return Place(section, name)
    if section == "variables":
        raise InputError(f"a variable has no `{fold(part)}`. A model uncertainty is a variable of its own.", key)
    if owner not in known:
        raise unknown(section.removesuffix("s"), owner, known)
    return Place(section, owner, fold(part))


def check_place(study: Study, place: Place, finding: Finding) -> None:
    """Refuse a place in which the numbers would mean something else."""
    owner, main = place.owner(study), place._replace(part=None)
    if place.section == "resistances" and place.name in study.members:
        raise InputError("is a member by formula; write the statistics to one of its variables.NAME.", str(place))
    if place.section != "variables" and place.name in study.variables:
        raise InputError(f"{place.name} is a variable of this study; write variables.{place.name}.", str(place))
    if isinstance(owner, MemberVariable) and not owner.is_relative:
        _check_given_by_mean(study, place, owner)
    if finding.includes_material and place.part == "model":
        reason = f"a model uncertainty multiplies {main}, so the material would count twice."
        raise InputError(f"{reason} Write all the factors to {main}, or the professional one alone here.", str(place))
    if finding.zero_share and place.part == "companion":
        reason = "a companion cannot have periods without the load (`zero_share`)."
        raise InputError(f"{reason} Write to {main}, whose companion follows from its `period`.", str(place))
    if finding.period is None and not finding.zero_share:
        return
    if place.part == "model":
        what = "a model uncertainty"
    elif place.section == "resistances":
        what = "a resistance"
    elif place.section == "variables":
        what = "a member's variable"
    elif isinstance(owner, Load) and owner.kind == "permanent":
        what = "a permanent load"
    else:
        return
    raise InputError(f"is {what}, and maxima in a period describe a variable load; name one as loads.NAME.", str(place))


def _check_given_by_mean(study: Study, place: Place, variable: MemberVariable) -> None:
    """It becomes a multiple of its nominal value, and nothing may go on giving it in its own units."""
    if variable.nominal_value == 0:
        raise InputError("has the mean 0, of which a bias and a COV say nothing; type its `std` in.", str(place))
    for column in place.columns(study):
        if column.key != "cov":
            mend = f"name it {place.name}" if column.key == "mean" else "remove it"
            reason = f"the column {column} of the situations is in the variable's units, which a bias is not"
            raise InputError(f"{reason}; {mend} first.", str(place))
