"""Where a sheet keeps its visits: a row a visit, or a row a person as in the paper's Table 2."""

import re
from collections.abc import Sequence

from crcflow.files.sheets import Sheet, column_name
from crcflow.messages.errors import InputError
from crcflow.models.three_state.study.options import VisitReading
from crcflow.study.options import VisitColumns

_VISIT = "v|visit|\N{GREEK SMALL LETTER NU}"


def lacking(names: VisitColumns, header: Sequence[str]) -> list[str]:
    columns = list(map(column_name, header))
    wanted = [column_name(name) for name in (names.id, names.time, names.state)]
    numbered = _numbered(columns, f"{re.escape(wanted[2])}|{_VISIT}")
    if numbered and wanted[2] not in columns:
        return [] if _id_column(names, columns) in columns else wanted[:1]
    return [name for name in (_id_column(names, columns), *wanted[1:]) if name not in columns]


class Layout:
    def __init__(self, sheet: Sheet, reading: VisitReading) -> None:
        names = reading.columns
        self.id = sheet.position(_id_column(names, sheet.columns))
        self.wide = not {column_name(names.time), column_name(names.state)} <= set(sheet.columns)
        times, states = _wide_columns(sheet, names) if self.wide else ([names.time], [names.state])
        self.times = [sheet.position(name) for name in times]
        self.states = [sheet.position(name) for name in states]
        if reading.visit_times and self.times:
            raise InputError(f"{sheet.place}: it has its own times, so leave out the visit times.")
        if len(reading.visit_times or self.times) != len(self.states):
            raise InputError(
                f"{sheet.place}: it has {len(self.states)} columns of states and "
                f"{len(reading.visit_times or self.times)} times. Give each a column such as "
                f"{names.time}_1, or give the visit times that everyone shares."
            )


def _id_column(names: VisitColumns, columns: Sequence[str]) -> str:
    wanted = column_name(names.id)
    return (
        "individual"
        if wanted == "id" and wanted not in columns and "individual" in columns
        else wanted
    )


def _wide_columns(sheet: Sheet, names: VisitColumns) -> tuple[list[str], list[str]]:
    """Columns v1, v2 and so on hold states as in Table 2, or times if others hold the states."""
    times = _numbered(sheet.columns, f"{re.escape(column_name(names.time))}|t")
    states = _numbered(sheet.columns, re.escape(column_name(names.state)))
    visits = _numbered(sheet.columns, _VISIT)
    for key, stem in names.model_dump(exclude={"id"}, exclude_defaults=True).items():
        if not _numbered(sheet.columns, re.escape(column_name(stem))):
            raise InputError(f"{sheet.place}: no column is named like {stem}_1, for the {key}.")
    times, states = (times or visits, states) if states else (times, visits)
    if times and (unpaired := sorted(times.keys() ^ states.keys())):
        raise InputError(
            f"{sheet.place}: visit {unpaired[0]} needs both a time and a state column."
        )
    return [times[n] for n in sorted(times)], [states[n] for n in sorted(states)]


def _numbered(columns: Sequence[str], stem: str) -> dict[int, str]:
    matches = (re.fullmatch(rf"(?:{stem})[_.]?(\d{{1,4}})", column) for column in columns)
    return {int(match[1]): match[0] for match in matches if match}
