"""The config: which studies to run, with what seed and settings."""

from typing import Self

from pydantic import Field, model_validator

from crcflow.messages.errors import InputError
from crcflow.schema import Format, Name, Schema, merged
from crcflow.study.settings import Settings


class Config(Schema):
    format: Format = 1
    """The version of this file's format."""
    seed: int = Field(default=1, ge=0)
    """Every random number follows from this."""
    studies: list[Name] = Field(min_length=1)
    """Each names a file in config/studies."""
    settings: Settings = Settings()
    """For every study."""
    study_settings: dict[Name, Settings] = {}
    """By study: what differs from `settings`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(set(self.studies)) < len(self.studies):
            raise InputError("studies: a study is listed twice. Keep one.")
        if "report" in self.studies:
            raise InputError("studies: results/report holds the report. Rename this study.")
        return self

    def settings_of(self, study: str) -> Settings:
        changes = self.study_settings.get(study, Settings()).model_dump(exclude_unset=True)
        return Settings.parse(merged(self.settings.model_dump(), changes))
