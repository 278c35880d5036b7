"""A warning as a record. Code that sorts or picks warnings asks for their kind or level, and never reads their text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

Level = Literal["stop", "warning", "note"]
STOP: Level = "stop"
"""The proposal should not be adopted as it stands. It comes first in every output."""
WARNING: Level = "warning"
"""It bears on a decision, and stands on a report's first page."""
NOTE: Level = "note"
"""It explains one result, and stands beside that."""


@dataclass(frozen=True)
class NoticeKind:
    """One kind of warning. Calling it with the values of its text gives a `Notice`."""

    name: str
    level: Level
    text: str
    """For `str.format`. A key of a file stands in `backticks`."""
    in_report: str = ""
    """The same for a reader who has never seen the study's file, if `text` will not do."""

    def __call__(self, situations: Iterable[int] = (), **values: Any) -> Notice:
        return Notice(self, values, tuple(map(int, situations)))


class Notice(str):
    """To the user it is its sentence, so the public `warnings` stay strings."""

    kind: NoticeKind
    values: Mapping[str, Any]
    situations: tuple[int, ...]
    """Those that it is about, counted from 1."""
    context: tuple[str, ...]
    """Where it arose, the widest first, such as "Under today's factors"."""
    afterword: str

    def __new__(
        cls,
        kind: NoticeKind,
        values: Mapping[str, Any],
        situations: tuple[int, ...] = (),
        context: tuple[str, ...] = (),
        afterword: str = "",
    ) -> Notice:
        notice = super().__new__(cls, _sentence(kind.level, context, kind.text.format(**values)) + afterword)
        notice.kind, notice.values, notice.situations, notice.context = kind, values, situations, context
        notice.afterword = afterword
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        """For the copies that pandas makes of a table's warnings, and for the way back from a worker."""
        return Notice, (self.kind, self.values, self.situations, self.context, self.afterword)

    @property
    def level(self) -> Level:
        return self.kind.level

    @property
    def in_report(self) -> str:
        return _sentence(self.level, self.context, self.wording_in_report)

    @property
    def wording(self) -> str:
        """The sentence without its level and its context."""
        return self.kind.text.format(**self.values) + self.afterword

    @property
    def wording_in_report(self) -> str:
        return (self.kind.in_report or self.kind.text).format(**self.values) + self.afterword

    def within(self, context: str) -> Notice:
        """The same warning, which begins by saying where it arose."""
        return Notice(self.kind, self.values, self.situations, (context, *self.context), self.afterword)

    def says_the_same_as(self, other: Notice) -> bool:
        """Wherever each arose."""
        return (self.kind, self.situations, self.values) == (other.kind, other.situations, other.values)


def _sentence(level: Level, context: tuple[str, ...], text: str) -> str:
    """A stop says that it is one, so that no output can show it as just another warning."""
    return ": ".join([*(["Stop"] if level == STOP else []), *context, text])


def is_stop(warning: str) -> bool:
    return isinstance(warning, Notice) and warning.level == STOP


def stops_first(warnings: Iterable[Notice]) -> tuple[Notice, ...]:
    """Each once, and otherwise in their order."""
    return tuple(sorted(dict.fromkeys(warnings), key=lambda warning: not is_stop(warning)))


def kinds_of_stops(warnings: Iterable[Notice]) -> str:
    """For a cell of a table."""
    return ", ".join(dict.fromkeys(warning.kind.name for warning in warnings if is_stop(warning)))
