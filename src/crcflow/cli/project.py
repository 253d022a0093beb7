"""`crcflow init` and `crcflow run`."""

import argparse
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any

import platformdirs

from crcflow.files.home import HOME
from crcflow.files.yaml_files import require_utf_8
from crcflow.messages.errors import InputError

_SYNONYMS = {"-c": "--cores", "-C": "--config", "--configfiles": "--configfile"}
_SYNONYMS |= {"-j": "--jobs", "-d": "--directory", "-R": "--forcerun", "-U": "--until"}
_COPIED = ("config", "data")
_REPORT, _PROFILES = Path("results/report/index.html"), HOME / "workflow/profiles"


def add_to(commands: Any) -> None:
    init = commands.add_parser("init", help="make a working copy of the config and data")
    init.set_defaults(command=_init)
    init.add_argument("folder", type=Path, metavar="DIR")
    commands.add_parser("run", help="run the workflow in this folder; arguments go to Snakemake")


def _init(options: argparse.Namespace) -> None:
    folder = options.folder
    if taken := [name for name in _COPIED if (folder / name).exists()]:
        raise InputError(
            f"{folder / taken[0]} is already there, and is left alone. Name a new folder."
        )
    try:
        for name in _COPIED:
            skipped = shutil.ignore_patterns("__pycache__")
            shutil.copytree(
                HOME / name, folder / name, ignore=skipped, copy_function=shutil.copyfile
            )
    except OSError as error:
        raise InputError(f"cannot write to {folder} ({error.strerror or error}).") from None
    print(f"Made {folder}. In it, run: crcflow run --cores 2", file=sys.stderr)


def run(arguments: Sequence[str]) -> int:
    """A profile that ships with crcflow may be given by its name. The user's own lies over it."""
    asks_for_help = {"-h", "--help"} & set(arguments)
    if not (
        asks_for_help
        or Path("config/config.yaml").is_file()
        or _has(arguments, "--directory", "-d")
    ):
        raise InputError("there is no config/config.yaml here. Make one with `crcflow init DIR`.")
    _check_flags(arguments)
    passed_on: list[str] = []
    for part in (part for argument in arguments for part in _split_profile(argument)):
        passed_on += _profiles(part) if passed_on[-1:] == ["--profile"] else [part]
    cores = [] if _has(passed_on, "--cores", "-c", "--profile") else ["--cores", "all"]
    before = _REPORT.is_file() and _REPORT.stat().st_mtime_ns
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *cores,
        "--snakefile",
        HOME / "workflow/Snakefile",
    ]
    with subprocess.Popen([*map(str, command), *passed_on]) as snakemake:
        while snakemake.returncode is None:
            with suppress(KeyboardInterrupt):  # Snakemake gets it too, and cleans up
                snakemake.wait()
    if not snakemake.returncode and _REPORT.is_file() and _REPORT.stat().st_mtime_ns != before:
        print(f"Report: {_REPORT.resolve()}", file=sys.stderr)
    return snakemake.returncode


def _check_flags(arguments: Sequence[str]) -> None:
    """Snakemake keeps only the last of a repeated flag, and opens config files itself."""
    uses: list[list[str]] = [[""]]
    for argument in takewhile(lambda word: word != "--", arguments):
        if found := re.fullmatch(r"(--[\w-]+|-[a-zA-Z])=?(.*)", argument, re.DOTALL):
            uses.append([_SYNONYMS.get(found[1], found[1]), *filter(None, [found[2]])])
        else:
            uses[-1].append(argument)
    given: dict[str, list[str]] = {}
    for flag, *values in uses:
        if flag != "--profile" and given.setdefault(flag, values) != values:
            raise InputError(f"{flag} is given twice, and only the last would count. Give it once.")
    for path in map(Path, ["config/config.yaml", *given.get("--configfile", [])]):
        if path.is_file():
            require_utf_8(path)


def _profiles(name: str) -> list[str]:
    """What stands for this name after --profile."""
    if Path(name).exists() or not (_PROFILES / name).is_dir():
        return [name]
    places = platformdirs.AppDirs("snakemake", "snakemake")  # where Snakemake looks
    for folder in (places.user_config_path / name, places.site_config_path / name):
        if folder.is_file() or any(folder.glob("*.yaml")):
            print(f"crcflow: your profile {folder} lies over crcflow's.", file=sys.stderr)
            return [str(_PROFILES / name), "--profile", str(folder)]
    return [str(_PROFILES / name)]


def _split_profile(argument: str) -> list[str]:
    return argument.split("=", 1) if argument.startswith("--profile=") else [argument]


def _has(arguments: Sequence[str], *flags: str) -> bool:
    return any(argument.startswith(flags) for argument in arguments)
