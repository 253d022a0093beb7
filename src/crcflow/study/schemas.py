"""Writes the JSON schemas that editors use to check a config or a study as it is typed."""

import sys
from pathlib import Path

import yaml

from crcflow.models.ascca.study.definition import ScreeningDefinition
from crcflow.models.three_state.study.definition import VisitStudyDefinition
from crcflow.schema import Schema
from crcflow.study.config import Config
from crcflow.study.definition import StudyDefinition
from crcflow.study.project import DEFINITIONS


def schema_files() -> dict[str, str]:
    classes: dict[str, type[Schema]] = {
        "config": Config,
        "study": StudyDefinition,
        "three_state": VisitStudyDefinition,
        "ascca": ScreeningDefinition,
        **DEFINITIONS,
    }
    schemas = {name: own.model_json_schema() for name, own in classes.items()}
    return {
        f"{name}.schema.yaml": "# Written by `make schemas`.\n" + yaml.dump(schema, sort_keys=False)
        for name, schema in schemas.items()
    }


if __name__ == "__main__":
    for name, text in schema_files().items():
        Path(sys.argv[1], name).write_text(text, encoding="utf-8")
