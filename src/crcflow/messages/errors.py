"""The error that a user can mend, and the wording that its messages share."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the remedy."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a row, a key) in front of each line of an InputError inside."""
    try:
        yield
    except InputError as error:
        lines = [f"{place}: {line}" for line in str(error).split("\n")]
        raise InputError("\n".join(lines)) from None


def unknown(kind: str, name: object, valid: Collection[str]) -> str:
    close = get_close_matches(str(name), valid, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    choices = f"Choose from: {', '.join(valid)}." if valid else "None is defined."
    return f"unknown {kind} '{name}'.{hint} {choices}"


def require_known(kind: str, name: str, valid: Collection[str]) -> None:
    if name not in valid:
        raise InputError(unknown(kind, name, valid))
