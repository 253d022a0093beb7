"""Pieces of sentences that messages and the report share."""

from collections.abc import Iterable


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def in_sentence(label: str) -> str:
    """An abbreviation keeps its capitals."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label
