"""Kinds of argument that commands share."""

import argparse
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from crcflow.messages.errors import InputError

GIVEN = "given"  # among the options: the flags with one value that the user typed
Value = TypeVar("Value")


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        digits = text.replace("_", "")
        if not (digits.isdecimal() and low <= int(digits) <= high):
            raise argparse.ArgumentTypeError(
                f"expected a whole number from {low} to {high}, found '{text}'."
            )
        return int(digits)

    return parse


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def pairs(text: str) -> list[tuple[str, str]]:
    parts = [pair.rpartition("=") for pair in names(text)]
    if not all(name and value for name, _, value in parts):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE,NAME=VALUE, found '{text}'.")
    return [(name.strip(), value.strip()) for name, _, value in parts]


class Parser(argparse.ArgumentParser):
    """Refuses a flag that is given twice, where argparse would keep only the last."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.register("action", None, _Once)


class _Once(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        given = vars(namespace).setdefault(GIVEN, {})
        if given.setdefault(self.dest, value) != value:
            raise InputError(f"{flag} is given twice, as {given[self.dest]} and {value}. Keep one.")
        setattr(namespace, self.dest, value)


def mapping(flag: str, given: Iterable[tuple[str, Value]]) -> dict[str, Value]:
    found: dict[str, Value] = {}
    for name, value in given:
        if found.setdefault(name, value) != value:
            raise InputError(
                f"{flag}: {name} is given twice, as {found[name]} and {value}. Keep one."
            )
    return found


def refuse_idle(options: argparse.Namespace, flags: Iterable[str], needed: str) -> None:
    """For flags that have no effect without what is needed."""
    for flag in flags:
        if flag in getattr(options, GIVEN, ()):
            raise InputError(f"--{flag} has no effect without {needed}. Add that, or remove it.")
