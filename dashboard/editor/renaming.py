"""A changed name, carried through the whole draft, whether or not that is valid."""

import copy
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import pandas as pd
from calibration.dashboard.editor.editing import Editing
from calibration.dashboard.editor.member_sheet import FORMULA_KEYS
from calibration.dashboard.editor.new_name import NAMED_SECTIONS, Renaming
from calibration.dashboard.editor.sheets import Sheets, factor_names, member_names, study_of
from calibration.dashboard.editor.situation_sheet import KIND
from calibration.dashboard.editor.statistic_sheets import SECTIONS, VALUE, names_of
from calibration.dashboard.widgets.cells import as_text

from calibration.errors import InputError
from calibration.spelling import quoted
from calibration.study.sections.members import DESIGN_EFFECT, EFFECT
from calibration.study.situations.columns import WEIGHT


def renames_between(before: pd.DataFrame, after: pd.DataFrame, section: str) -> list[Renaming]:
    """The names that were changed, if nothing else was. Rows that are pasted over others describe other things.

    An emptied cell gives the new name "".
    """
    if before is after or before.shape != after.shape:
        return []
    column = "factor" if section == "factors" else "name"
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
    change.check(_names(sheets), [*sheets["situations"], *_members_symbols(sheets)])
    renamed = _renamed(sheets, change)
    if _is_anothers(edits, change):
        sheets[change.section] = renamed[change.section]
        return
    _check_has_one_meaning(sheets, change)
    _try_on_last_valid(edits, change)
    sheets.update(renamed)


def _names(sheets: Sheets) -> dict[str, list[str]]:
    statistics = {key: names_of(sheets[key]) for key in SECTIONS}
    return statistics | {"factors": factor_names(sheets), "members": member_names(sheets)}


def _members_symbols(sheets: Sheets) -> list[str]:
    lines = [
        line for member in sheets["members"] for line in (member.size, member.time, *member.definitions.splitlines())
    ]
    return [line.partition("=")[0].strip() for line in lines if line]


def _is_anothers(edits: Editing, change: Renaming) -> bool:
    """Whether a row was added under a name that was taken. Mending it leaves the first owner's uses alone."""
    if change.old in getattr(edits.study, change.section):
        return False
    names = _names(edits.sheets)
    others = [name for key in NAMED_SECTIONS if key != change.section for name in names[key]]
    symbols = [*_members_symbols(edits.sheets), *edits.study.vocabulary.inputs, WEIGHT, EFFECT, DESIGN_EFFECT]
    return change.old in (*others, *symbols)


def _check_has_one_meaning(sheets: Sheets, change: Renaming) -> None:
    """A resistance and a load may share a name."""
    if all(change.old in names_of(sheets[key]) for key in ("resistances", "loads")):
        correlated = [name.strip() for key in ("first", "second") for name in sheets["correlations"][key].dropna()]
        in_correlations = any(change.correlated(name) != name for name in correlated)
        in_columns = any(change.column(name) != name for name in sheets["situations"] if name != change.old)
        if in_correlations or in_columns:
            raise InputError("is a resistance and a load, so a correlation or a column could mean either.")


def _try_on_last_valid(edits: Editing, change: Renaming) -> None:
    """Refuse a name that the study's own checks refuse, or that turns a label of the situations into an input."""
    before = edits.study
    if change.old not in getattr(before, change.section):
        return
    after = study_of(edits.applied | _renamed(edits.applied, change))
    if before.situations and after.situations and len(after.situations.labels) < len(before.situations.labels):
        label = next(name for name in before.situations.labels if name not in after.situations.labels)
        raise InputError(f"the situations' label {quoted(label)} would get a meaning; choose another name.")


def _renamed(sheets: Sheets, change: Renaming) -> Sheets:
    """The sheets that hold names."""

    def cells(sheet: str, **rules: Callable[..., str]) -> pd.DataFrame:
        table = sheets[sheet]
        texts = {name: table[name].str.strip().map(rule, na_action="ignore") for name, rule in rules.items()}
        return table.assign(**texts).astype(dict.fromkeys(rules, "string"))

    def statistics(key: str) -> pd.DataFrame:
        trend = {"trend": change.trend} if "trend" in sheets[key] else {}
        return cells(key, name=lambda name: change.name(name, [key]), **trend)

    situations = cells("situations", **{KIND: change.kind}).rename(columns=change.column)
    if not situations.columns.is_unique:
        raise InputError(f"the situations have a column of {change.new} already; remove it first.")
    return {
        **{key: statistics(key) for key in SECTIONS},
        "factors": cells("factors", factor=lambda name: change.name(name, ["factors"])),
        "correlations": cells("correlations", first=change.correlated, second=change.correlated),
        "combinations": cells("combinations", combination=change.formula),
        "resistance_factors": cells("resistance_factors", resistance=change.factored, factor=change.formula),
        "situations": situations,
        "survived_years": change.formula(sheets["survived_years"]),
        "swept": re.sub(r"[^\s,;]+", lambda word: change.name(word[0], ["loads"]), sheets["swept"]),
        "members": tuple(
            replace(
                member,
                name=change.name(member.name, ["members"]),
                **{key: change.formula(getattr(member, key)) for key in FORMULA_KEYS},
            )
            for member in sheets["members"]
        ),
        "not_shown": _not_shown(sheets["not_shown"], change, _has_namesake(sheets, change)),
        "vary": _vary(sheets["vary"], change),
        "cited": sheets["cited"] | {key: _keys(sheets["cited"][key], change, [key]) for key in SECTIONS},
    }


# What the page does not show may still hold the new name, from a row that has been deleted. That is dropped below,
# lest its target or its grid pass to the row that takes the name.


def _keys(table: dict[str, Any], change: Renaming, sections: Collection[str]) -> dict[str, Any]:
    if change.section not in sections:
        return table
    return {change.name(name, sections): value for name, value in table.items() if name != change.new}


def _has_namesake(sheets: Sheets, change: Renaming) -> bool:
    """Whether something else has the old or the new name, and so a claim to that entry of `[names]`."""
    others = [name for key, names in _names(sheets).items() if key != change.section for name in names]
    return bool({change.old, change.new} & {*others, *_members_symbols(sheets)})


def _not_shown(values: dict[str, Any], change: Renaming, has_namesake: bool) -> dict[str, Any]:
    values = copy.deepcopy(values)
    if "names" in values and not has_namesake:
        values["names"] = _keys(values["names"], change, NAMED_SECTIONS)
    fit, sweep = values.get("fit", {}), values.get("sweep", {})
    if "free" in fit:
        fit["free"] = list(_keys(dict.fromkeys(fit["free"]), change, ["factors"]))
    if isinstance(fit.get("target_beta"), dict):
        fit["target_beta"] = _keys(fit["target_beta"], change, ["resistances", "members"])
    if "resistances" in sweep:
        sweep["resistances"] = list(_keys(dict.fromkeys(sweep["resistances"]), change, ["resistances"]))
    chosen = sweep.get("chosen", {})
    if change.section == "resistances" and chosen.get("resistance") == change.new:
        del chosen["resistance"]
    elif "resistance" in chosen:
        chosen["resistance"] = change.name(chosen["resistance"], ["resistances"])
    return values


def _vary(inputs: list[dict[str, Any]], change: Renaming) -> list[dict[str, Any]]:
    """The cost curve of `[sweep]` is a formula too, but with names of its own."""
    back, renamed = Renaming(change.section, change.new, change.old), []
    for varied in inputs:
        path, grid = varied["path"], varied["grid"]
        if back.path(path) != path:
            continue
        if isinstance(grid, list) and (path[0] == "members" or path[:2] == ["code", "resistance_factors"]):
            grid = [change.formula(value) if isinstance(value, str) else value for value in grid]
        renamed.append({"path": change.path(path), "grid": grid})
    return renamed
