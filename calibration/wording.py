"""Phrases that the messages of several packages share."""

from collections.abc import Iterable


def listed(items: Iterable[object], most: int = 20) -> str:
    """Row numbers or names for a message."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def counted(count: float, noun: str) -> str:
    """ "1 row", "2 rows"."""
    return f"{count:,.10g} {noun}" if count == 1 else f"{count:,.10g} {noun}s"


def numbered(noun: str, numbers: Iterable[object], most: int = 5) -> str:
    """ "row 2", "rows 2, 8"."""
    items = list(numbers)
    return f"{noun}{'s' * (len(items) > 1)} {listed(items, most)}"
