"""`crcflow check`."""

import argparse
import logging
import sys
from pathlib import Path
from typing import Any

from crcflow.messages.progress import UNDERSTOOD
from crcflow.messages.wording import counted
from crcflow.study.project import DEFAULT_CONFIG, load_project, read_config
from crcflow.study.study import Study


def add_to(commands: Any) -> None:
    check = commands.add_parser("check", help="validate config and data without running anything")
    check.set_defaults(command=_check)
    check.add_argument(
        "--configfile", type=Path, action="append", default=[], help="lies over the default config"
    )


def _check(options: argparse.Namespace) -> None:
    UNDERSTOOD.setLevel(logging.INFO)
    UNDERSTOOD.addHandler(printer := logging.StreamHandler())
    try:
        project = load_project(read_config([DEFAULT_CONFIG, *options.configfile]))
    finally:
        UNDERSTOOD.removeHandler(printer)
    for name, study in project.studies.items():
        for line in (study.extras.describe or _counts)(study):
            print(f"{name}: {line}", file=sys.stderr)


def _counts(study: Study) -> list[str]:
    return [
        f"valid. {counted(len(study.definition.arms), 'arm')}, "
        f"{counted(len(study.priors), 'calibrated parameter')}, "
        f"{counted(len(study.target_rows), 'target')}."
    ]
