"""A result of the evidence, written into a study with the meaning that it had."""

import copy
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from calibration import limits
from calibration.disk import PathLike, read_bytes, write_bytes
from calibration.errors import InputError, check_positive, located
from calibration.spelling import fold, quoted, unknown
from calibration.study.editing.toml_edits import edited
from calibration.study.files.documents import parse_toml, plain, tidied
from calibration.study.files.studies import study_beside
from calibration.study.sections.statistics import Load, MemberVariable, Resistance, Statistic
from calibration.study.sections.variables import GEV_KEYS
from calibration.study.situations.columns import StatisticColumn
from calibration.study.study import Study
from calibration.tables.decode import decode, encode_like

_SECTIONS = ("resistances", "variables", "loads")
_KEPT = ("kind", "nominal", "model", "companion")
"""Every other key describes the numbers that are replaced, and goes with them."""
_NUMBERS = ("bias", "cov", *GEV_KEYS, "zero_share")


@dataclass(frozen=True, kw_only=True)
class Finding:
    """Statistics of value / nominal value, and what they cover. A GEV has its three parameters for `bias` and `cov`."""

    bias: float | None = None
    cov: float | None = None
    location: float | None = None
    scale: float | None = None
    xi: float | None = None
    distribution: str
    source: str = ""
    period: float | None = None
    """The years whose maximum they describe, if they are those of a load's maxima."""
    zero_share: float | None = None
    """The share of the periods without the load. The other numbers describe the periods that have it."""
    includes_model: bool | None = None
    """Whether they hold the error of the design formula. None if the evidence cannot tell."""
    includes_material: bool = False

    def numbers(self) -> dict[str, float]:
        """Those that it has, by their keys."""
        given = {key: float(value) for key in _NUMBERS if (value := getattr(self, key)) is not None}
        return {key: value for key, value in given.items() if value or key != "zero_share"}

    def rounded(self) -> Self:
        """To the six digits that a file gets."""
        digits: dict[str, Any] = {key: float(f"{value:.6g}") for key, value in self.numbers().items()}
        return replace(self, **digits)

    def entries(self) -> dict[str, Any]:
        """The keys of a study that say this."""
        values: dict[str, Any] = {**self.numbers(), "distribution": self.distribution}
        if self.period is not None:
            values["period"] = int(self.period) if self.period % 1 == 0 else float(self.period)
        return values | {"source": unicodedata.normalize("NFC", self.source)}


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
    if section not in _SECTIONS or not name:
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


def adopt(
    path: PathLike,
    key: str,
    *,
    bias: float | None = None,
    cov: float | None = None,
    distribution: str,
    source: str,
    period: float | None = None,
    location: float | None = None,
    scale: float | None = None,
    xi: float | None = None,
    zero_share: float | None = None,
) -> tuple[str, ...]:
    """Write statistics into a study file, and leave the rest of it, its comments and its encoding as they are.

    `key` is "resistances.NAME" or "loads.NAME", new or not, or the ".model" or ".companion" of one; or it is
    "variables.NAME", which keeps its nominal value. `source` says where the numbers came from. `period` is the
    years whose maximum the statistics of a variable load describe; without it they describe the maximum in the
    study's reference period. `zero_share` is the share of those periods without the load, and the other numbers
    then describe the periods that have it. A "gev" takes `location` and `scale`, both over the nominal value, and
    `xi`, in place of `bias` and `cov`.

    Nothing is written unless the study is valid afterwards. The result is the warnings.
    """
    check_positive(bias=bias, period=period, scale=scale)
    check_positive(cov=cov, zero_share=zero_share, zero_allowed=True)
    for name, value in {"location": location, "xi": xi}.items():
        if value is not None and not np.isfinite(value):
            raise InputError(f"must be a number, not {value:g}.", name)
    finding = Finding(
        bias=bias,
        cov=cov,
        location=location,
        scale=scale,
        xi=xi,
        distribution=distribution,
        source=source,
        period=period,
        zero_share=zero_share,
    )
    content, warnings = adopted(path, key, finding)
    write_bytes(path, content)
    return warnings


def adopted(path: PathLike, key: str, finding: Finding) -> tuple[bytes, tuple[str, ...]]:
    """The content of the file after `adopt`, and the warnings."""
    with located(file=str(path)):
        data = read_bytes(path, limits.TOML_BYTES)
        study, before = study_beside(data, Path(path)), parse_toml(data)
        finding = finding.rounded()
        after = _with_entries(before, study, key, finding)
        text = tidied(decode(data, exact=True))
        # The file's code page may lack a letter of the note, and TOML can spell any letter in ASCII.
        for ascii_only in (False, True):
            content = encode_like(edited(text, before, after, ascii_only=ascii_only), data)
            if content and parse_toml(content) == after:
                study_beside(content, Path(path))
                return content, adoption_warnings(study, key, finding)
        raise InputError("cannot be changed without harm to the rest of it; save it as UTF-8, or type the numbers in.")


def with_statistic(study: Study, key: str, finding: Finding) -> Study:
    """A copy of the study with these statistics under `key`."""
    values = {name: plain(getattr(study, name)) for name in (*_SECTIONS, "sweep") if getattr(study, name)}
    return study.replace(**_with_entries(values, study, key, finding))


def _with_entries(document: dict[str, Any], study: Study, key: str, finding: Finding) -> dict[str, Any]:
    """A copy of the study's keys with the finding in its place."""
    place, document, entries = place_of(study, key), copy.deepcopy(document), finding.entries()
    _check_place(study, place, finding)
    if place.section == "loads" and place.name not in study.loads:
        entries = {"kind": "variable", **entries}
        if study.sweep and not study.sweep.loads:  # A third load must not unsettle which two are swept.
            document["sweep"]["loads"] = list(study.swept_loads)
    if isinstance(owner := place.owner(study), MemberVariable) and not owner.is_relative:
        entries = {"nominal": float(owner.nominal_value), **entries}
    if isinstance(owner, Load) and owner.entry and not place.part:  # Its kind may have come with `from`, which goes.
        entries = {"kind": owner.kind, **entries}
    table = document.setdefault(place.section, {}).setdefault(place.name, {})
    if place.part:
        table = table.setdefault(place.part, {})
        entries.pop("period", None)
    for name in [name for name in table if name not in (*entries, *_KEPT)]:
        del table[name]
    if finding.includes_model:
        table.pop("model", None)
    table.update(entries)
    return document


def _check_place(study: Study, place: Place, finding: Finding) -> None:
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


def adoption_warnings(study: Study, key: str, finding: Finding) -> tuple[str, ...]:
    """What the user must hear when the finding goes into this study, which does not hold it yet."""
    place = place_of(study, key)
    owner = place.owner(study)
    if owner is None:
        alike = [name for name in getattr(study, place.section) if fold(name) == fold(place.name)]
        beside = [f"{place} is added beside {place.section}.{name}, which stays as it is." for name in alike]
        return (*beside, *_of_new_variable(study, place), *_of_upper_end(place, finding))
    old = getattr(owner, place.part) if place.part else owner
    if isinstance(owner, MemberVariable):
        notes = [_of_mean(owner, place, finding), _of_professional_factor(study, place, finding)]
    else:
        notes = [_of_model(owner, place, finding), _of_companion(owner, place, finding)]
    notes += [_of_period(old, place, finding), _of_zero_share(old, place, finding), _of_columns(study, place)]
    notes += _of_upper_end(place, finding)
    if old and (old.lower, old.upper) != (None, None):
        notes.append(f"The `lower` and `upper` of {place} are removed: they would cut the new distribution short.")
    if place.section == "loads" and place.part == "model" and study.load_effect:
        notes.append(f"`load_effect` multiplies {place} too. If both describe the same error, remove one of them.")
    return tuple(filter(None, notes))


def _of_new_variable(study: Study, place: Place) -> list[str]:
    if place.section != "variables" or place.name in study.vocabulary.inputs:
        return []
    return [f"{place} is new, and no formula uses it yet. Its nominal value is 1 until you give it `nominal`."]


def _of_mean(variable: MemberVariable, place: Place, finding: Finding) -> str | None:
    if variable.is_relative or (nominal := float(variable.nominal_value)) == 1:
        return None
    if finding.bias is None:
        return f"The mean of {place} stays as `nominal = {nominal:g}`, which multiplies the GEV."
    return (
        f"The mean of {place} stays as `nominal = {nominal:g}`, so its new mean is {nominal * finding.bias:.4g}. If "
        f"the bias {finding.bias:.4g} is itself the mean, as that of a model uncertainty is, set `nominal = 1`, "
        "which changes the design too if a `design` check has the variable."
    )


def _of_professional_factor(study: Study, place: Place, finding: Finding) -> str | None:
    if not finding.includes_model or len(study.variables) == 1:
        return None
    return f"{place} takes the professional factor. If another variable is the error of the model, it counts twice."


def _of_columns(study: Study, place: Place) -> str | None:
    if not (columns := ", ".join(map(str, place.columns(study)))):
        return None
    return (
        f"Situations with a value in the column {columns} keep it, whatever {place} says. Empty the cell to end that."
    )


def _of_model(owner: Resistance | Load, place: Place, finding: Finding) -> str | None:
    main = place._replace(part=None)
    if place.part == "model":
        return (
            f"{place} multiplies {main} ({_described(owner)}). "
            "If those statistics hold the error of the model already, it counts twice."
        )
    if owner.model is None or finding.includes_model is False:
        return None
    model = f"{main}.model ({_described(owner.model)})"
    if finding.includes_model and not place.part:
        return f"{model} is removed: the professional factor is the model uncertainty, and would count twice."
    return (
        f"{model} stays, and multiplies the new statistics. If they hold the error of the model already, as tests "
        f"over a design formula do, it counts twice: remove `model`, or write them to {main}.model instead."
    )


def _of_companion(owner: Resistance | Load, place: Place, finding: Finding) -> str | None:
    if place.part == "companion" and finding.period is not None:
        return (
            f"{place} takes the maximum in {finding.period:g} year(s), whichever load leads. A companion is the "
            "maximum while the leading load lasts, so that is too low beside a load that lasts longer, and too high "
            "beside a shorter one."
        )
    if not place.part and isinstance(owner, Load) and owner.companion:
        return f"{place}.companion ({_described(owner.companion)}) stays; check that it suits the new statistics."
    return None


def _of_period(old: Statistic | None, place: Place, finding: Finding) -> str | None:
    if isinstance(old, Load) and old.period and finding.period is None:
        return (
            f"`period = {old.period:g}` is removed from {place}, so the new statistics are read as those of the "
            "maximum in the reference period. If they are not, give the load its `period` again."
        )
    return None


def _of_zero_share(old: Statistic | None, place: Place, finding: Finding) -> str | None:
    if isinstance(old, Load) and old.zero_share and not finding.zero_share:
        return f"`zero_share = {old.zero_share:g}` is removed from {place}, so every period has the load."
    return None


def _of_upper_end(place: Place, finding: Finding) -> list[str]:
    if finding.location is None or finding.scale is None or finding.xi is None:
        return []
    if finding.xi >= 0 or place.section != "loads":
        return []
    return [
        f"With ξ = {finding.xi:.3g}, {place} can never exceed {finding.location - finding.scale / finding.xi:.3g} "
        "times its nominal value. If it has no such limit, β comes out too high; compare with a Gumbel fit."
    ]


def _described(statistic: Statistic) -> str:
    if statistic.cov is None:
        return f"a GEV with location {statistic.location:.4g}, scale {statistic.scale:.4g}, ξ {statistic.xi:.4g}"
    return f"bias {float(statistic.marginal.mean):.4g}, COV {statistic.cov:.4g}"
