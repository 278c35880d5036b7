"""What each column of a table of situations means."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from calibration.errors import InputError
from calibration.spelling import quoted
from calibration.tables.table import Table, matches

RESISTANCE, MEMBER, WEIGHT = "resistance", "member", "weight"
_UNIT = re.compile(r"\s*(\[[^\]%]*\]|\([^)%]*\))$")


class StatisticColumn(NamedTuple):
    """A column such as `fy.cov` or `S.model.bias`."""

    owner: str
    key: str

    def __str__(self) -> str:
        return f"{self.owner}.{self.key}"


@dataclass(frozen=True)
class Vocabulary:
    """The names of a study that its situations may use."""

    resistances: tuple[str, ...]
    members: tuple[str, ...]
    loads: tuple[str, ...]
    permanent_loads: tuple[str, ...]
    """Any other load is left out where its effect is negative."""
    variables: tuple[str, ...]
    statistics: Mapping[str, tuple[str, ...]]
    """The numeric keys of each statistic, such as "fy" or "S.model"."""
    inputs: tuple[str, ...]
    """The names in formulas that a column may give."""

    @property
    def kind_columns(self) -> tuple[str, ...]:
        """In a study without members, `member` is a label like any other."""
        return (MEMBER, RESISTANCE) if self.members else (RESISTANCE,)

    @property
    def has_formulas(self) -> bool:
        """If not, the study may be from before columns had meanings, and any header must pass as a label."""
        return bool(self.members or self.variables)

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.kind_columns, WEIGHT, *self.loads, *self.variables, *self.inputs)

    def statistic(self, header: str) -> StatisticColumn | None:
        """The statistic that a header names, in any letter case."""
        owner, _, key = header.rpartition(".")
        if not owner and self.has_formulas and header not in self.names:  # As in fy_cov.
            owner, _, key = header.replace(" ", "_").rpartition("_")
        owners = matches(owner, list(self.statistics))
        keys = matches(key, self.statistics[owners[0]]) if len(owners) == 1 and "%" not in key else []
        return StatisticColumn(owners[0], keys[0]) if keys else None

    def is_misspelt_statistic(self, header: str) -> bool:
        """Whether only one half of a header such as `fy.cov` is known."""
        owner, _, key = header.rpartition(".")
        known_keys = [key for keys in self.statistics.values() for key in keys]
        half_known = matches(owner, list(self.statistics)) or matches(key, list(dict.fromkeys(known_keys)))
        return bool(owner and key and half_known and not self.statistic(header))

    def _other_names(self, table: Table, header: str) -> list[str]:
        without_unit = [_UNIT.sub("", header)] if self.has_formulas and not self.statistic(header) else []
        return [*table.other_names.get(header, ()), *without_unit]

    def meanings(self, table: Table) -> dict[str, str]:
        """The name that each header stands for; the labels have none. An exact spelling goes before any other."""
        found = {header: header for header in table.columns if header in self.names}
        for header in table.columns:
            statistic = self.statistic(header)
            if statistic:
                if str(statistic) in found.values():
                    raise InputError(f"two columns give {statistic}; keep one.")
                found[header] = str(statistic)
        rest = [header for header in table.columns if header not in found]
        for name in [name for name in self.names if name not in found]:
            headers = matches(name, rest) or [h for h in rest if matches(name, self._other_names(table, h))]
            if len(headers) > 1:
                raise InputError(f"{quoted(name)} could be the column {' or '.join(map(quoted, headers))}.")
            if headers and headers[0] in found:
                reason = f"the column {quoted(headers[0])} could mean {found[headers[0]]} or {name}"
                raise InputError(f"{reason}, which differ in letter case alone; each needs its own column.")
            found |= dict.fromkeys(headers, name)
        return found


@dataclass(frozen=True)
class Constant:
    """The same cell in every row, for a column that a table lacks."""

    cell: str

    def __str__(self) -> str:
        return f"({self.cell} in every row)"


def with_columns_named(table: Table, choices: Mapping[str, str | Constant]) -> Table:
    """The table with a chosen column under each of these names. One that had such a name before becomes a label."""
    if not choices:
        return table
    new_names: dict[str, str] = {}
    for name, header in choices.items():
        if isinstance(header, str) and new_names.setdefault(header, name) != name:
            raise InputError(f"the column {quoted(header)} is chosen for both {new_names[header]} and {name}.")
    for header in table.columns:
        if header not in new_names:
            new_names[header] = header
            while new_names[header] in choices or (new_names[header] != header and new_names[header] in table.columns):
                new_names[header] += " label"
    constants = {name: [one.cell] * len(table) for name, one in choices.items() if isinstance(one, Constant)}
    return replace(
        table,
        columns={**constants, **{new_names[header]: cells for header, cells in table.columns.items()}},
        other_names={header: others for header, others in table.other_names.items() if new_names.get(header) == header},
        settled_marks={new_names[header]: mark for header, mark in table.marks.items()},
    )
