"""What the jobs that fit patient records are told. See `plan.py`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from crcflow.digests import code_digest, file_digest
from crcflow.pipeline import files
from crcflow.study.record_files import EstimatingDefinition
from crcflow.study.study import Study

Wildcards = Mapping[str, str]
_FITS_PER_SHARD = 20  # times fewer than in a three-state study, whose fits are that much quicker


class RecordsPlan:
    def __init__(self, studies: Mapping[str, Study], scripts: Path) -> None:
        self._studies, self._scripts = studies, scripts

    def of_model(self, model: str) -> list[str]:
        return [name for name, study in self._studies.items() if study.model.name == model]

    def code(self, script: str, module: str) -> Callable[[Wildcards], str]:
        """`module` has {} for the model's name."""
        return lambda wildcards: code_digest(
            [module.format(self._study(wildcards).model.name)], [self._scripts / f"{script}.py"]
        )

    def records(self, wildcards: Wildcards) -> dict[str, Any]:
        study, records = self._study(wildcards), self._definition(wildcards).records
        assert records
        given = records.model_dump(mode="json", exclude={name: {"label"} for name in records.given})
        return {
            "model": study.model.name,
            "records": given,
            "files": [own.file for own in records.given.values()],
            "checksums": [file_digest(Path(own.file)) for own in records.given.values()],
            "stated": study.stated if "symptoms" in records.given else {},
        }

    def synthetic(self, wildcards: Wildcards) -> bool:
        records = self._definition(wildcards).records
        return bool(records and any(own.synthetic for own in records.given.values()))

    def replicates(self, wildcards: Wildcards) -> dict[str, Any]:
        study, people = self._study(wildcards), int(wildcards["size"])
        return {
            "model": study.model.name,
            "stated": study.stated,
            "design": dict(study.shared_design),
            "numbers": self._shards(wildcards, people)[int(wildcards["shard"])],
        }

    def shards(self, wildcards: Wildcards) -> list[str]:
        return [
            f"{files.folder(self._study(wildcards))}/replicates/{people}/{number}.parquet"
            for people in self._sizes(wildcards)
            for number in range(len(self._shards(wildcards, people)))
        ]

    def _shards(self, wildcards: Wildcards, people: int) -> list[tuple[int, int]]:
        """A larger size gets fewer replicates, by the square root of its ratio to the smallest."""
        settings = self._study(wildcards).settings.simulation
        count = max(round(settings.replicates * (min(self._sizes(wildcards)) / people) ** 0.5), 2)
        size = max(settings.shard // _FITS_PER_SHARD, 1)
        return [(start, min(start + size, count)) for start in range(0, count, size)]

    def _sizes(self, wildcards: Wildcards) -> list[int]:
        recovery = self._definition(wildcards).recovery
        return sorted(set(recovery.people)) if recovery else []

    def _study(self, wildcards: Wildcards) -> Study:
        return self._studies[files.study_name(wildcards)]

    def _definition(self, wildcards: Wildcards) -> EstimatingDefinition:
        definition = self._study(wildcards).definition
        assert isinstance(definition, EstimatingDefinition)
        return definition
