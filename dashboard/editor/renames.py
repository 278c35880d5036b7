"""A name that is changed on the Study page, carried into all its tables and texts, whether or not they are valid."""

import re
from collections.abc import Callable
from dataclasses import replace

import pandas as pd
from calibration.dashboard.editor.editing import Editing
from calibration.dashboard.editor.sheets import Sheets, factor_names, member_names
from calibration.dashboard.editor.situation_sheet import KIND
from calibration.dashboard.editor.statistic_sheets import SECTIONS, VALUE, names_of
from calibration.dashboard.widgets.cells import as_text

from calibration.errors import InputError
from calibration.study.editing.renaming import Renaming, names_in_section, rename
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT
from calibration.study.situations.columns import WEIGHT
from calibration.study.study import Study

_MEMBER_TEXTS = ("definitions", "design", "limit_state", "price")


def name_column(section: str) -> str:
    return "factor" if section == "factors" else "name"


def renames_between(before: pd.DataFrame, after: pd.DataFrame, section: str) -> list[Renaming]:
    """The names that were changed, if nothing else was. Rows that are pasted over others describe other things.

    An emptied cell gives the new name "".
    """
    if before is after or before.shape != after.shape:
        return []
    column = name_column(section)
    old, new = (as_text(table).fillna("").reset_index(drop=True) for table in (before, after))
    if not old.drop(columns=column).equals(new.drop(columns=column)):
        return []
    owners = old["part"].isin([VALUE, ""]) if "part" in old else old.index
    pairs = list(zip(old.loc[owners, column].str.strip(), new.loc[owners, column].str.strip(), strict=True))
    names = [was for was, _ in pairs]
    return [Renaming(section, was, now) for was, now in pairs if was and was != now and names.count(was) == 1]


def carry(edits: Editing, change: Renaming) -> None:
    """The sheets have the old name still. Nothing changes if the new one is refused."""
    sheets = edits.sheets
    _check(sheets, change)
    renamed = _renamed_sheets(sheets, change)
    if _is_anothers(edits, change):
        sheets[change.section] = renamed[change.section]
    else:
        edits.origin = _renamed_origin(edits, change)
        sheets |= renamed


def _is_anothers(edits: Editing, change: Renaming) -> bool:
    """Whether a row was added under a name that was taken. Mending it leaves the first owner's uses alone."""
    sheets, study = edits.sheets, edits.study
    if change.old in names_in_section(study, change.section):
        return False
    names = {key: names_of(sheets[key]) for key in SECTIONS}
    names |= {"factors": factor_names(sheets), "members": member_names(sheets)}
    others = [name for key in names.keys() - {change.section} for name in names[key]]
    return change.old in (*others, *_members_symbols(sheets), *study.vocabulary.inputs, WEIGHT, EFFECT, DESIGN_EFFECT)


def _members_symbols(sheets: Sheets) -> list[str]:
    lines = [line for member in sheets["members"] for line in (member.size, *member.definitions.splitlines())]
    return [line.partition("=")[0].strip() for line in lines]


def _check(sheets: Sheets, change: Renaming) -> None:
    rivals = [*names_of(sheets["resistances"]), *member_names(sheets)]
    symbols = [*names_of(sheets["loads"]), *names_of(sheets["variables"]), *factor_names(sheets), *sheets["situations"]]
    change.check(rivals if change.section in ("resistances", "members") else [], [*symbols, *_members_symbols(sheets)])


def _renamed_origin(edits: Editing, change: Renaming) -> Study:
    """It has what the page does not show, such as each member's target. It may have names that are deleted by now."""

    def renamed(study: Study) -> Study:
        is_known = change.old in names_in_section(study, change.section)
        return rename(study, change.section, change.old, change.new) if is_known else study

    try:
        return renamed(edits.origin)
    except InputError:
        return renamed(edits.study)


def _renamed_sheets(sheets: Sheets, change: Renaming) -> Sheets:
    def cells(sheet: str, **rules: Callable[..., str]) -> pd.DataFrame:
        table = sheets[sheet]
        texts = {name: table[name].str.strip().map(rule, na_action="ignore") for name, rule in rules.items()}
        return table.assign(**texts).astype(dict.fromkeys(rules, "string"))

    situations = cells("situations", **{KIND: change.kind}).rename(columns=change.column)
    if not situations.columns.is_unique:
        raise InputError(f"the situations have a column of {change.new} already; remove it first.")
    return {
        **{key: cells(key, name=lambda name, key=key: change.name(name, [key])) for key in SECTIONS},
        "factors": cells("factors", factor=lambda name: change.name(name, ["factors"])),
        "correlations": cells("correlations", first=change.correlated, second=change.correlated),
        "combinations": cells("combinations", combination=change.formula),
        "resistance_factors": cells("resistance_factors", resistance=change.factored, factor=change.formula),
        "situations": situations,
        "swept": re.sub(r"[^\s,;]+", lambda word: change.name(word[0], ["loads"]), sheets["swept"]),
        "members": tuple(
            replace(
                member,
                name=change.name(member.name, ["members"]),
                **{key: _lines(getattr(member, key), change) for key in _MEMBER_TEXTS},
            )
            for member in sheets["members"]
        ),
    }


def _lines(text: str, change: Renaming) -> str:
    """Each is a formula of its own: a name at the end of one is no function of a bracket that opens the next."""
    return "\n".join(map(change.formula, text.split("\n")))
