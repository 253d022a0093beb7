"""How a study names a table, and the part of it to read."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Tag, model_validator

from crcflow.schema import Schema, merged

SEXES = ("men", "women")


class TableFile(Schema):
    file: str
    sheet: str | None = None
    """Of a workbook."""
    columns: dict[str, str] = {}
    """For any of our column names, the file's own."""
    where: dict[str, str | int | list[str | int]] = {}
    """Keep only the rows that have this value, or one of these, in this column."""

    @property
    def wanted(self) -> dict[str, list[str | int]]:
        return {
            name: kept if isinstance(kept, list) else [kept] for name, kept in self.where.items()
        }

    @property
    def files(self) -> list[str]:
        return [self.file]


def _as_file(value: object) -> object:
    return {"file": value} if isinstance(value, str) else value


Table = Annotated[TableFile, BeforeValidator(_as_file, json_schema_input_type=str | TableFile)]


class FilesBySex(Schema):
    men: Table
    women: Table
    sheet: str | None = None
    columns: dict[str, str] = {}
    where: dict[str, str | int | list[str | int]] = {}
    """These three lie under each file's own."""

    @model_validator(mode="before")
    @classmethod
    def _lay_under(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        shared = {key: data[key] for key in ("sheet", "columns", "where") if key in data}
        files = {sex: _as_file(data.get(sex)) for sex in SEXES}
        return {
            **data,
            **{s: merged(shared, f) for s, f in files.items() if isinstance(f, Mapping)},
        }

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys((self.men.file, self.women.file)))


def _form(value: object) -> str:
    by_sex = isinstance(value, Mapping) and any(sex in value for sex in SEXES)
    return "[by sex]" if by_sex or isinstance(value, FilesBySex) else "[one file]"


Source = Annotated[
    Annotated[Table, Tag("[one file]")] | Annotated[FilesBySex, Tag("[by sex]")],
    Discriminator(_form),
]
