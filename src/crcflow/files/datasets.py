"""Tables whose columns have types: Stata, SPSS, SAS, R and Parquet files, and data frames."""

import io
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crcflow.files.columns import Column
from crcflow.files.text_files import (
    LARGEST_UNPACKED,
    MOST_CELLS,
    MOST_ROWS,
    require_shape,
    require_unpacked_size,
)
from crcflow.files.workbooks import as_cell
from crcflow.messages.errors import InputError

_DATE_FORMAT = re.compile(r"%-?t?d.*|(DATE|(DDMMYY|MMDDYY|YYMMDD)[A-Z]?|[BE]8601DA)\d*\.?")
"""Stata's and SAS's ways to show a date, of which pyreadstat knows only the usual ones."""


class Dataset(NamedTuple):
    names: list[str]
    rows: int
    column: Callable[[int], Column]


def open_dataset(data: bytes) -> Dataset | None:
    """None if the bytes are of no such format."""
    for start, (name, read) in _FORMATS.items():
        if re.match(start, data, re.DOTALL):
            dataset = _guarded(name, read, data)
            return dataset._replace(column=partial(_guarded, name, dataset.column))
    return None


def of_frame(frame: Any, labels: Mapping[str, Mapping[Any, str]] = {}) -> Dataset:
    """`labels` gives the value labels of any column, by its name."""

    def column(position: int) -> Column:
        named = labels.get(frame.columns[position], {})
        codes = sorted(named, key=lambda code: (isinstance(code, str), code))
        found = {as_cell(code): " ".join(str(named[code]).split()) for code in codes}
        return replace(_column(frame.iloc[:, position]), labels=found)

    return Dataset(list(map(str, frame.columns)), len(frame), column)


def _guarded(name: str, read: Callable[[Any], Any], source: object) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return read(source)
    except InputError:
        raise
    except Exception as error:  # a damaged file can raise any kind inside these libraries
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"cannot read this {name} file ({cause}). Export it as CSV.") from None


def _column(series: Any) -> Column:
    if series.dtype.kind == "m":  # lengths of time, in days
        series = series.dt.total_seconds() / 86_400
    codes, distinct = series.factorize()  # -1 where it is missing
    if stored := series.dtype.kind in "iuf":
        texts = _as_text(pa.array(distinct.to_numpy()))
    else:
        texts = pa.array(list(map(as_cell, distinct)), pa.string())
    levels = list(map(as_cell, series.cat.categories)) if series.dtype == "category" else []
    whole = Column.of(pa.concat_arrays([texts, pa.array([""])]), stored=stored, levels=levels)
    return whole.only(codes)


def _as_text(numbers: pa.Array) -> pa.Array:
    """Whole numbers, such as ids, are written out in full."""
    if pa.types.is_integer(numbers.type):
        return numbers.cast(pa.string())
    values = numbers.to_numpy().astype(float)
    whole = (values == np.floor(values)) & (np.abs(values) < 1e18)
    integers = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(pa.string())
    return pc.if_else(whole, integers, pa.array(values).cast(pa.string()))


def _statistical(function: str, data: bytes) -> Dataset:
    """Values that the file declares missing, such as Stata's .a, are read as missing."""
    import pyreadstat

    def read(**options: Any) -> tuple[Any, Any]:
        try:
            return getattr(pyreadstat, function)(io.BytesIO(data), **options)
        except (UnicodeDecodeError, pyreadstat.ReadstatError):  # older files name no encoding
            return getattr(pyreadstat, function)(io.BytesIO(data), encoding="CP1252", **options)

    _, about = read(metadataonly=True)
    columns, width = about.number_columns, sum(about.variable_storage_width.values())
    rows = about.number_rows
    if not rows:  # it does not say, so look for a row beyond the limits
        most = min(MOST_ROWS, MOST_CELLS // max(columns, 1), LARGEST_UNPACKED // max(width, 1))
        rows = (most + 1) * len(read(row_offset=most, row_limit=1)[0])
    require_shape(rows, columns)
    require_unpacked_size(rows * width)
    formats = {kind for kind in about.original_variable_types.values() if kind}
    frame, about = read(extra_date_formats=list(filter(_DATE_FORMAT.fullmatch, formats)))
    return of_frame(frame, about.variable_value_labels)


def _parquet(data: bytes) -> Dataset:
    """Only the columns that are used are unpacked, and repeated text is not written out."""
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(data))
    about, schema = file.metadata, file.schema_arrow
    require_shape(about.num_rows, len(schema))
    groups = map(about.row_group, range(about.num_row_groups))
    require_unpacked_size(sum(group.total_byte_size for group in groups))
    flat = [field for field in schema if not pa.types.is_nested(field.type)]
    file = parquet.ParquetFile(
        pa.BufferReader(data), read_dictionary=[field.name for field in flat]
    )

    def column(position: int) -> Column:
        name, kind = flat[position].name, flat[position].type
        found = _column(file.read([name], use_threads=False).column(0).to_pandas())
        return found if pa.types.is_dictionary(kind) else replace(found, levels=())

    return Dataset([field.name for field in flat], about.num_rows, column)


def _r_data(data: bytes) -> Dataset:
    """An RDS file, or an RData file that holds one data frame."""
    import pandas as pd
    import rdata

    lengths = []

    def bounded(expand: Callable[[Any], Any], state: Any) -> Any:
        """R stores 1:n as three numbers."""
        lengths.append(int(state.value[0]))
        require_shape(max(lengths), len(lengths))
        return expand(state)

    def dates(unit: str, values: Any, attributes: Any) -> Any:
        numbers: Any = np.ma.filled(np.ma.asarray(values, float), np.nan)
        zone = next(iter(attributes.get("tzone", ())), "") or "UTC"
        return pd.to_datetime(numbers, unit=unit, utc=True).tz_convert(zone).tz_localize(None)

    def factor(codes: Any, attributes: Any) -> Any:
        levels = ["" if level is None else level for level in attributes["levels"]]
        return pd.Categorical.from_codes(np.ma.filled(codes, 0) - 1, levels)

    def frame(columns: Mapping[str, Any], attributes: Any) -> Dataset:
        coded = {name: column for name, column in columns.items() if isinstance(column, _Labelled)}
        plain = {**columns, **{name: column.values for name, column in coded.items()}}
        plain = {name: column for name, column in plain.items() if _is_vector(column)}
        table = pd.DataFrame({name: pd.Series(column) for name, column in plain.items()})
        require_shape(*table.shape)
        return of_frame(table, {name: column.labels for name, column in coded.items()})

    altrep = {
        name: partial(bounded, expand) if name.startswith(b"compact") else expand
        for name, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
    }
    classes = {"data.frame": frame, "factor": factor, "haven_labelled": _Labelled.of}
    classes |= {"Date": partial(dates, "D"), "POSIXct": partial(dates, "s")}
    saved = data.startswith(b"RD")
    parsed = rdata.parser.parse_data(
        data, altrep_constructor_dict=altrep, extension=".rda" if saved else ".rds"
    )
    found = rdata.conversion.convert(parsed, classes, default_encoding="utf_8")
    tables = [item for item in (found.values() if saved else [found]) if isinstance(item, Dataset)]
    if len(tables) != 1:
        raise InputError(f"it holds {len(tables)} data frames. Save one, with saveRDS.")
    return tables[0]


def _is_vector(column: object) -> bool:
    return getattr(column, "ndim", 0) == 1


class _Labelled(NamedTuple):
    """A column that R's haven brought from Stata or SPSS."""

    values: Any
    labels: Mapping[Any, str]

    @classmethod
    def of(cls, values: Any, attributes: Mapping[str, Any]) -> "_Labelled":
        named: Any = attributes.get("labels")
        if not hasattr(named, "to_series"):
            return cls(values, {})
        return cls(values, {code: label for label, code in named.to_series().items()})


_FORMATS: dict[bytes, tuple[str, Callable[[bytes], Dataset]]] = {
    rb"<stata_dta>|[h-s][\x01\x02]\x01\x00": ("Stata", partial(_statistical, "read_dta")),
    rb"\$FL[23]": ("SPSS", partial(_statistical, "read_sav")),
    rb"HEADER RECORD\*{7}LIB": ("SAS transport", partial(_statistical, "read_xport")),
    rb"\x00{12}\xc2\xea\x81\x60": ("SAS", partial(_statistical, "read_sas7bdat")),
    rb"(RD[XA][23]\n)?(X\n\x00{3}[\x02\x03]|A\r?\n[23]\r?\n\d{6})": ("R", _r_data),
    rb"PAR1.*PAR1\Z": ("Parquet", _parquet),
}
