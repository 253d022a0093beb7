"""A file's bytes and its text, however it was packed and encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path

from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKINGS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh\d1AY&SY": bz2.BZ2File,
    rb"\xfd7zXZ\x00": lzma.LZMAFile,
}
LARGEST_TABLE = 256 << 20  # bytes
LARGEST_UNPACKED = 4 * LARGEST_TABLE  # of a format that is not plain text
MOST_CELLS, MOST_ROWS = 10**8, 10**7


def read_bytes(path: Path, largest: int) -> bytes:
    try:
        with path.open("rb") as file:
            if path.stat().st_size > largest or len(data := file.read(largest + 1)) > largest:
                raise InputError(f"it is over {largest >> 20} MB, the limit for such a file.")
    except OSError as error:
        raise InputError(f"cannot read this file ({error.strerror}). Check its path.") from None
    return data


def unpacked(data: bytes, largest: int) -> bytes:
    """What gzip, bzip2 or xz packed, or else the bytes as they are."""
    for start, opened in _PACKINGS.items():
        if re.match(start, data):
            try:
                with opened(io.BytesIO(data)) as file:
                    data = file.read(largest + 1)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"cannot unpack it ({error}). Copy or download it anew.") from None
            if len(data) > largest:
                raise InputError(f"it unpacks to over {largest >> 20} MB, the limit.")
            break
    return data


def require_unpacked_size(size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise InputError(f"it unpacks to over {LARGEST_UNPACKED >> 20} MB, the limit.")


def require_shape(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise InputError(f"it has over {MOST_ROWS:,} rows or {MOST_CELLS:,} cells, the limit.")


def decoded(data: bytes, path: Path) -> str:
    """UTF-8, or what a byte-order mark says, or else the Western European Windows code page."""
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    if not marked and data[:200].count(0) > len(data[:200]) // 3:  # UTF-16 with no mark
        marked = ["utf-16-le" if data[0] else "utf-16-be"]
    for encoding in marked or ("utf-8-sig", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            continue
        if encoding == "cp1252":
            LOG.warning(
                f"{path} is not UTF-8, so it is read as Western European (Windows-1252). "
                "If it has letters of another alphabet, save it as UTF-8."
            )
        return text
    raise InputError("cannot tell its format, or how its text is encoded. Save it as UTF-8.")
