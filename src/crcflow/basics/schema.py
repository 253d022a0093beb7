"""The base of every config object: unknown keys are refused, and errors read as sentences."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, model_validator

from crcflow.basics.errors import InputError, unknown


def _plain_name(name: str) -> str:
    if not (name.isascii() and name.isidentifier() and name == name.lower()):
        raise InputError(
            f"'{name}' becomes part of file names, so use only lower-case letters, digits and "
            "underscores, and start with a letter."
        )
    return name


def _known_format(version: int) -> int:
    if version != FORMAT:
        raise InputError(f"this crcflow reads format {FORMAT}, not {version}. Upgrade crcflow.")
    return version


FORMAT = 1
Name = Annotated[str, AfterValidator(_plain_name)]
Format = Annotated[int, AfterValidator(_known_format)]


class Schema(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )
    free_text: ClassVar[tuple[str, ...]] = ()
    """As a table's row: the columns whose letter case is kept."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            for key, value in data.items():
                if key not in cls.model_fields:
                    raise InputError(unknown("key", key, cls.model_fields))
                if isinstance(value, bool) and cls.model_fields[key].annotation in (int, float):
                    raise InputError(f"{key} must be a number, not {value}.")
        return data

    @classmethod
    def parse(cls, data: object) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError("\n".join(map(_sentence, error.errors()))) from None


def _sentence(error: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in error["loc"] if not str(part).startswith("["))
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        cause = "this is required; add it."
    elif error["type"] in ("model_type", "dict_type"):
        cause = f"expected lines of 'key: value', found {error['input']!r}."
    else:
        cause = f"{error['msg'].removeprefix('Input ')}, found {error['input']!r}."
    return f"{key}: {cause}" if key else cause


def merged(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    """`overlay` laid over `base`, mapping within mapping."""
    result = dict(base)
    for key, value in overlay.items():
        nested = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if nested else value
    return result
