"""A member as the texts that the Study page edits, and back."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from calibration.dashboard.editor.new_name import with_symbol_renamed
from calibration.dashboard.widgets.rows import number_text

from calibration.errors import InputError, located
from calibration.formula.parser import NAME, names_in_text
from calibration.spelling import quoted
from calibration.study.files.documents import plain
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT, Member

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
FORMULA_KEYS = ("definitions", "design", "limit_state", "survived", "price")


@dataclass(frozen=True, kw_only=True)
class MemberSheet:
    """What is typed, valid or not. Lists of formulas have one to a line."""

    number: int
    """Tells its fields from those of the other members, whatever it is named."""
    name: str
    size: str
    lower: str
    upper: str
    definitions: str
    design: str
    limit_state: str
    time: str = ""
    survived: str = ""
    price: str = ""
    source: str = ""
    other_keys: Mapping[str, Any] = field(default_factory=dict)
    """Those that the page does not show."""


def member_sheet(number: int, name: str, member: Member) -> MemberSheet:
    shown = ("size", "size_range", "definitions", "design", "limit_state", "time", "survived", "price", "source")
    return MemberSheet(
        number=number,
        name=name,
        size=member.size,
        lower=number_text(member.size_range[0]),
        upper=number_text(member.size_range[1]),
        definitions="\n".join(f"{key} = {_definition_text(value)}" for key, value in member.definitions.items()),
        design="\n".join(map(_one_line, member.design)),
        limit_state="\n".join(map(_one_line, member.limit_state)),
        time=member.time or "",
        survived="\n".join(map(_one_line, member.survived)),
        price=_one_line(member.price or ""),
        source=member.source,
        other_keys={key: value for key, value in plain(member).items() if key not in shown},
    )


def template(others: Sequence[MemberSheet], strength: str, taken: Collection[str]) -> MemberSheet:
    """A tie of area A, which is valid as it stands. `taken` are the names that the study has already."""
    size, capacity = fresh_name("A", taken), fresh_name("capacity", taken)
    return MemberSheet(
        number=1 + max((other.number for other in others), default=0),
        name=fresh_name("tie", [*taken, *(other.name for other in others)]),
        size=size,
        lower="0",
        upper="1000",
        definitions=f"{capacity} = {size}*{strength}",
        design=f"{capacity} - {DESIGN_EFFECT}",
        limit_state=f"{capacity} - {EFFECT}",
    )


def with_size_named(sheet: MemberSheet, new: str, taken: Collection[str]) -> MemberSheet:
    """The formulas follow, unless either name means something else too. `taken` are the study's own names."""
    old, new = sheet.size.strip(), new.strip()
    texts = {key: getattr(sheet, key) for key in FORMULA_KEYS}
    in_use = {name for text in texts.values() for line in _lines(text) for name in names_in_text(line)}
    others = {*taken, *sheet.time.split(), *(line.partition("=")[0].strip() for line in _lines(sheet.definitions))}
    if not NAME.fullmatch(new) or new in in_use or {old, new} & others:
        return replace(sheet, size=new)
    followed: dict[str, Any] = {key: with_symbol_renamed(text, old, new) for key, text in texts.items()}
    return replace(sheet, size=new, **followed)


def fresh_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name}_{number}" for number in count(2))
    return next(one for one in numbered if one not in taken) if name in taken else name


def members_of(sheets: Sequence[MemberSheet]) -> dict[str, dict[str, Any]]:
    members: dict[str, dict[str, Any]] = {}
    for sheet in sheets:
        with located(sheet.name):
            if not sheet.name:
                raise InputError("give the member a name.", "name")
            if sheet.name in members:
                raise InputError("another member has this name too; rename one of them.", "name")
            members[sheet.name] = _keys(sheet)
    return members


def _keys(sheet: MemberSheet) -> dict[str, Any]:
    with located("definitions"):
        definitions = _definitions(sheet.definitions)
    optional = {
        "definitions": definitions,
        "design": _lines(sheet.design),
        "time": sheet.time.strip(),
        "survived": _lines(sheet.survived),
        "price": sheet.price.strip(),
        "source": sheet.source,
    }
    return {
        **sheet.other_keys,
        "size": sheet.size.strip(),
        "size_range": [sheet.lower, sheet.upper],
        "limit_state": _lines(sheet.limit_state),
        **{key: value for key, value in optional.items() if value},
    }


def _definitions(text: str) -> dict[str, str | float]:
    """A plain number is a constant, which a column may replace. In quotes, as a file has it, it is a formula."""
    definitions: dict[str, str | float] = {}
    for line in _lines(text):
        name, _, value = (part.strip() for part in line.partition("="))
        if not name or not value:
            raise InputError(f"write each on one line, as area = b*h, and not as {quoted(line)}.")
        if name in definitions:
            raise InputError("is defined twice; keep one.", name)
        definitions[name] = float(value) if _NUMBER.fullmatch(value) else value.strip('"')
    return definitions


def _definition_text(value: str | float) -> str:
    if not isinstance(value, str):
        return number_text(value)
    return f'"{value}"' if _NUMBER.fullmatch(value.strip()) else _one_line(value)


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def _one_line(formula: str) -> str:
    return " ".join(_lines(formula))
