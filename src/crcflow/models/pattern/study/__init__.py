"""What a PATTERN study adds: its population, and any registry."""

from pathlib import Path

from crcflow.models.pattern.study.keys import Keys
from crcflow.models.pattern.study.population import read_population
from crcflow.study.extras import StudyExtras
from crcflow.study.record_files import with_records
from crcflow.study.study import Study


def _load(study: Study, root: Path) -> Study:
    keys: Keys = study.keys
    path = root / keys.population
    study = study.with_design({"population": read_population(path)}, [path])
    return with_records(study, keys.records, root)


EXTRAS = StudyExtras(keys=Keys, load=_load)
