"""The tables and records that the workflow writes and reads back."""

import json
import math
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from crcflow.files.atomic import atomically

# A spreadsheet would run a cell that starts with one of these; an apostrophe keeps it text.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


class Exact(NamedTuple):
    """A table that is written with all its digits."""

    table: pd.DataFrame

    def write(self, path: Path) -> None:
        write_table(self.table, path, exact=True)


def store(value: Any, path: Path) -> None:
    """Whatever a job gives, in the form that its kind and the file's name call for."""
    if isinstance(value, pd.DataFrame):
        (write_parquet if path.suffix == ".parquet" else write_table)(value, path)
    elif isinstance(value, Path):
        with atomically(path) as partial:
            shutil.copyfile(value, partial)
    elif isinstance(value, str):
        write_text(value, path)
    elif isinstance(value, bytes):
        with atomically(path) as partial:
            partial.write_bytes(value)
    elif path.suffix == ".json":
        write_json(value, path)
    elif isinstance(value, Mapping):
        path.mkdir(exist_ok=True)
        for name, table in value.items():
            write_table(table, path / f"{name}.csv")
    else:
        value.write(path)


def write_table(table: pd.DataFrame, path: str | Path, exact: bool = False) -> None:
    """Numbers get eight significant digits, or all of them if `exact`."""
    text = table.select_dtypes(exclude="number").columns
    table = table.assign(**{name: table[name].map(_as_text) for name in text})
    with atomically(path) as partial:
        table.to_csv(
            partial, index=False, float_format=None if exact else "%.8g", lineterminator="\n"
        )


def write_parquet(table: pd.DataFrame, path: str | Path) -> None:
    with atomically(path) as partial:
        table.to_parquet(partial)


def write_text(text: str, path: str | Path) -> None:
    with atomically(path) as partial:
        partial.write_text(text, encoding="utf-8")


def read_table(path: str | Path) -> pd.DataFrame:
    table = pd.read_csv(path, keep_default_na=False, na_values=[""])
    text = table.select_dtypes(include="str").columns
    return table.assign(**{name: table[name].str.removeprefix("'") for name in text})


def read_shards(paths: Iterable[Path]) -> pd.DataFrame:
    return pd.concat(map(pd.read_parquet, paths))


def stack(tables: Mapping[Any, pd.DataFrame], *keys: str) -> pd.DataFrame:
    """One table from many, with their keys as its first columns."""
    if not tables:
        return pd.DataFrame(columns=keys)
    return pd.concat(tables, names=keys).reset_index(list(keys)).reset_index(drop=True)


def write_json(record: object, path: str | Path) -> None:
    write_text(json.dumps(record, indent=2, allow_nan=False) + "\n", path)


def plain(record: Any) -> Any:
    """For JSON, which has no NaN or infinity: they become null, "inf" and "-inf"."""
    if isinstance(record, Mapping):
        return {key: plain(value) for key, value in record.items()}
    if isinstance(record, list | tuple):
        return [plain(value) for value in record]
    if isinstance(record, float) and not math.isfinite(record):
        return None if math.isnan(record) else str(record)
    return record


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def _as_text(cell: object) -> object:
    if isinstance(cell, bool):
        return str(cell).lower()
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
