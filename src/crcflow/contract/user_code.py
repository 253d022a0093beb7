"""Runs a user's Python file, finds the modules of theirs that it imports, and names its errors."""

import ast
import importlib
import sys
import sysconfig
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from crcflow.digests import PACKAGE, file_digest
from crcflow.messages.errors import InputError

_OURS = [Path(sysconfig.get_path("stdlib")).resolve(), PACKAGE.resolve()]
_added_folders: list[str] = []
_added_modules: list[str] = []


def run_file(path: Path, root: Path) -> tuple[ModuleType, list[Path]]:
    """The module, and the user's files that it imports, now or within a function.

    It can import from its own folder and from the project's, however crcflow was started.
    """
    folders = list(dict.fromkeys([path.parent.resolve(), root.resolve()]))
    _forget_last_model()
    _added_folders.extend(map(str, folders))
    sys.path.extend(_added_folders)  # last, so that no file of theirs hides a library from crcflow
    with blamed_on([path]):
        named = _named_modules(path, folders)
    for name, file in named.items():
        _require_unhidden(name, file)
    spec, before = spec_from_file_location(f"model_{file_digest(path)[:12]}", path), {*sys.modules}
    assert spec
    sys.dont_write_bytecode |= bool(named)  # cached bytecode can miss a quick edit
    module = sys.modules[spec.name] = module_from_spec(spec)
    try:
        with blamed_on([path, *named.values()]):
            exec(compile(path.read_bytes(), path, "exec"), module.__dict__)
    finally:
        new = {name: _users_file(name) for name in sys.modules.keys() - before - {spec.name}}
        found = named | {name: file for name, file in new.items() if file}
        _added_modules.extend(found)
    return module, sorted(set(found.values()))


def _forget_last_model() -> None:
    """Two models may each have a module of one name."""
    while _added_modules:
        sys.modules.pop(_added_modules.pop(), None)
    while _added_folders:
        with suppress(ValueError):
            del sys.path[-1 - sys.path[::-1].index(_added_folders.pop())]
    importlib.invalidate_caches()


def _users_file(module: str) -> Path | None:
    file = Path(vars(sys.modules[module]).get("__file__") or "").resolve()
    return file if file.suffix == ".py" and not _is_installed(file) else None


def _is_installed(path: Path) -> bool:
    packaged = {"site-packages", "dist-packages"}.intersection(path.parts)
    return bool(packaged) or any(map(path.is_relative_to, _OURS))


def _named_modules(path: Path, folders: list[Path]) -> dict[str, Path]:
    found: dict[str, Path] = {}
    pending = [(path, "")]
    while pending:
        for name in _imports(*pending.pop()):
            stems = [folder.joinpath(*name.split(".")) for folder in folders]
            files = [f for stem in stems for f in (stem / "__init__.py", stem.with_suffix(".py"))]
            if name not in found and (file := next(filter(Path.is_file, files), None)):
                found[name] = file
                pending.append((file, name if file.stem == "__init__" else name.rpartition(".")[0]))
    return found


def _imports(path: Path, package: str) -> Iterator[str]:
    """Every name that may be a module, with the packages that hold it."""
    for node in ast.walk(ast.parse(path.read_bytes(), path)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            origin: list[str | None] = []
            if isinstance(node, ast.ImportFrom):
                above = package.rsplit(".", node.level - 1)[0] if node.level else None
                origin = [above, node.module]
            for alias in node.names:
                parts = ".".join(filter(None, [*origin, alias.name])).split(".")
                yield from (".".join(parts[: end + 1]) for end in range(len(parts)))


def _require_unhidden(name: str, file: Path) -> None:
    """Python started in the project's folder would find this file, and a job would not."""
    elsewhere = [folder for folder in sys.path if _is_installed(Path(folder).resolve())]
    finder = importlib.machinery.PathFinder
    if "." not in name and (name in sys.stdlib_module_names or finder.find_spec(name, elsewhere)):
        raise InputError(f"{file.name} has the name of the installed module {name}. Rename it.")


def cause(error: Exception, files: Collection[str | Path]) -> str:
    """With the last line of the user's that it passed through. The first file needs no naming."""
    paths = [Path(file).resolve() for file in files]
    place = ""
    for frame in traceback.extract_tb(error.__traceback__):
        if (path := Path(frame.filename).resolve()) in paths:
            place = f"{path.name}, " * (path != paths[0]) + f"line {frame.lineno}: "
    return f"{place}{type(error).__name__}: {error}"


@contextmanager
def blamed_on(files: Collection[str | Path]) -> Iterator[None]:
    """An error in a user's code becomes a message with its line."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(cause(error, files)) from None
