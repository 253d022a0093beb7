"""A workbook's sheets as rows of text. A cell that has no value says so, and is never blank."""

import datetime
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from crcflow.files.grids import Record
from crcflow.files.text_files import MOST_CELLS, require_unpacked_size
from crcflow.messages.errors import InputError, located, require_known

STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MERGED = "#Merged with its neighbour in cell"
_ERROR = re.compile(rb"""<(?:\w+:)?c\s([^>]*\bt=["']e["'][^>]*)>.*?<(?:\w+:)?v>([^<]*)<""", re.S)
_UNCALCULATED = re.compile(
    rb"<(?:\w+:)?c\s([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*"
    rb"(<(?:\w+:)?v\s*/>|<(?:\w+:)?v>\s*</(?:\w+:)?v>)?\s*</"
)
_ADDRESS = re.compile(rb"""\br=["']([A-Z]{1,3})(\d+)["']""")
_NOTHING = ("", "na", "n/a", "-")
Place = tuple[int, int]
"""A row and a column, from 0."""


def worksheets(data: bytes, wanted: str | None = None) -> dict[str, list[Record]]:
    """The one that is wanted, or else all that are visible; each with its rows that hold a cell."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(STARTS[0]) else None
        require_unpacked_size(
            sum(member.file_size for member in archive.infolist()) if archive else 0
        )
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
            if wanted is not None:
                names = [n for n in book.sheet_names if n.strip().lower() == wanted.strip().lower()]
                require_known("sheet", names[0] if names else wanted, book.sheet_names)
            parts, sheets = _parts(archive) if archive else {}, {}
            for name in names:
                with located(f"the sheet {name}"):
                    xml = archive.read(parts[name]) if archive and name in parts else b""
                    _require_span(xml)
                    sheets[name] = _records(book.get_sheet_by_name(name), dict(_faults(xml)))
            return sheets
    except (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError) as error:
        raise InputError(
            f"cannot open this as a workbook ({error}). Save it as xlsx or CSV, or unzip it."
        ) from None


def as_cell(value: object) -> str:
    """A whole number has no decimals, though a column with a gap holds floats."""
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _records(sheet: Any, faults: dict[Place, str]) -> list[Record]:
    _require_cells(sheet.height * sheet.width)
    top, left = sheet.start or (0, 0)
    rows = {
        number: [""] * left + [" ".join(as_cell(cell).split()) for cell in row]
        for number, row in enumerate(sheet.to_python(), top)
    }
    for (number, column), fault in faults.items():
        row = rows.setdefault(number, [])
        row += [""] * (column + 1 - len(row))
        row[column] = fault
    _spread_merged(rows, sheet.merged_cell_ranges or [], top + sheet.height)
    first = min([left, *(column for _, column in faults)])
    return [(number + 1, row[first:]) for number, row in sorted(rows.items()) if any(row)]


def _spread_merged(rows: dict[int, list[str]], ranges: list[tuple[Place, Place]], end: int) -> None:
    """A cell stands for each row that it spans. It can stand for only one of several columns."""
    spanned = 0
    for (top, left), (bottom, right) in ranges:
        first = rows.get(top, [])
        if left >= len(first) or first[left].lower() in _NOTHING:
            continue
        numbers = range(top, min(bottom + 1, end))
        others = range(left + 1, min(right + 1, len(first)))
        _require_cells(spanned := spanned + len(numbers) * (1 + len(others)))
        if others and sum(map(bool, first)) == 1:  # a title or a footnote
            continue
        for number in numbers:
            rows[number][left] = first[left]
            for column in others:
                rows[number][column] = f"{MERGED} {_address(top, left)}"


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """By sheet of an xlsx file: where its XML is."""
    book, links, names = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", archive.namelist()
    if book not in names or links not in names:
        return {}
    targets = {
        link.get("Id"): posixpath.join("xl", link.get("Target", "")).lstrip("/")
        for link in ElementTree.fromstring(archive.read(links))
    }
    return {
        sheet.get("name", ""): targets[link]
        for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and targets.get(link) in names
    }


def _faults(xml: bytes) -> Iterator[tuple[Place, str]]:
    """Errors, and formulas with no stored value. calamine gives both as empty cells."""
    found = [(match[1], match[2].decode()) for match in _ERROR.finditer(xml)]
    found += [
        (match[1], "#Formula with no stored value")
        for match in _UNCALCULATED.finditer(xml)
        if not (
            match[2] and re.search(rb"""\bt=["']str["']""", match[1])
        )  # its value is empty text
    ]
    for attributes, fault in found:
        if not (address := _ADDRESS.search(attributes)):
            raise InputError(f"a cell holds {fault}. Mend it, and save the workbook again.")
        place = int(address[2]) - 1, _column(address[1])
        yield place, fault if fault == "#NULL!" else f"{fault} in cell {_address(*place)}"


def _require_span(xml: bytes) -> None:
    """Before calamine makes room for every cell between two that are far apart."""
    far = re.findall(rb"""\br=["']([A-Z]{2,3})\d+["'][^>/]*>""", xml)
    if width := max(map(_column, set(far)), default=0):
        filled = re.findall(rb"""\br=["'][A-Z]{1,3}(\d{4,})["'][^>/]*>""", xml)
        _require_cells(width * max(map(int, set(filled)), default=0))


def _require_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"it spans over {MOST_CELLS:,} cells, the limit.")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"
