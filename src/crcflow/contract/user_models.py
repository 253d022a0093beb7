"""A user's model: a Python file that defines MODEL."""

import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from crcflow.contract.model import Model
from crcflow.digests import file_digest, require_unchanged
from crcflow.messages.errors import InputError, located
from crcflow.numerics.arrays import Array

_RESERVED = ("set", "weight")  # columns of a file of parameter sets


def is_own(name: str) -> bool:
    return name.endswith(".py")


def load_own(path: Path, name: str) -> Model:
    """`name` is the path as the study gives it."""
    require_unchanged([path])
    with located(path):
        if not path.is_file():
            raise InputError(
                "there is no such file. Give its path from the folder that holds config/."
            )
        spec = spec_from_file_location(f"crcflow_model_{file_digest(path)[:12]}", path)
        assert spec
        module = sys.modules[spec.name] = module_from_spec(spec)
        with blamed_on(path):  # compiled here, since cached bytecode can miss a quick edit
            exec(compile(path.read_bytes(), path, "exec"), module.__dict__)
        model = getattr(module, "MODEL", None)
        if not isinstance(model, Model):
            raise InputError("it must define MODEL, a crcflow.model.Model.")
        _check(model)
    engines = {kind: getattr(model, kind) for kind in ("expected", "individual")}
    engines = {kind: _naming_values(own, path) for kind, own in engines.items() if own}
    return replace(model, name=name, check=partial(_check_values, model, path), **engines)


def _naming_values(engine: Callable[..., Any], path: Path) -> Callable[..., Any]:
    """An engine whose exceptions say which parameter set raised them.

    Unless the engine says which, the batch is halved until one set is left.
    """

    def run(sets: Array, design: Any, *simulated: Any) -> Any:
        def attempt(rows: slice) -> Any:
            return engine(sets[rows], design, *simulated[:1], *(s[rows] for s in simulated[1:]))

        try:
            return attempt(slice(None))
        except Exception as error:
            number = getattr(error, "set_number", None)
            first, last = (0, len(sets)) if number is None else (number, number + 1)
            found, alone = error, last - first == 1
            while not alone:
                middle = (first + last + 1) // 2
                try:
                    attempt(slice(first, middle))
                except Exception as again:
                    found, last, alone = again, middle, middle - first == 1
                    continue
                if (first := middle) == last:
                    cause = f"{_cause(error, path)}\nNo set raises this alone: a batch does."
                    raise InputError(f"{path}: {cause}") from None
            values = dict(zip(sets.dtype.names or (), sets[first].item(), strict=True))
            raise _raised_at(values, found, path) from None

    return run


def _check_values(model: Model, path: Path, values: Mapping[str, float]) -> None:
    try:
        model.check(values)
    except InputError:
        raise
    except Exception as error:
        raise _raised_at(values, error, path) from None


def _raised_at(values: Mapping[str, float], error: Exception, path: Path) -> InputError:
    """With every digit, so that the values raise it again."""
    given = ", ".join(f"{name}={float(value)!r}" for name, value in values.items())
    return InputError(f"{path}: {_cause(error, path)} (at {given})")


def _cause(error: Exception, path: Path) -> str:
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
    line = f"line {frames[-1].lineno}: " if frames else ""
    return f"{line}{type(error).__name__}: {error}"


@contextmanager
def blamed_on(path: Path) -> Iterator[None]:
    """An error in a user's code becomes a message with its line."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(_cause(error, path)) from None


def _check(model: Model) -> None:
    if not (model.expected or model.individual):
        raise InputError("give the model an expected engine, an individual engine, or both.")
    for names in ([own.name for own in model.parameters], [own.name for own in model.outcomes]):
        for name in names:
            if not (name.isidentifier() and name == name.lower()) or name in _RESERVED:
                raise InputError(
                    f"rename '{name}'. Use lower case and underscores, and not set or weight."
                )
            if names.count(name) > 1:
                raise InputError(f"{name} is declared twice. Keep one.")
    earlier: list[str] = []
    for outcome in model.outcomes:
        if later := [n for n in (outcome.within, *outcome.outside) if n and n not in earlier]:
            raise InputError(
                f"{outcome.name} refers to {later[0]}. Declare that outcome before it."
            )
        earlier.append(outcome.name)
