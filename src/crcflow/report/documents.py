"""Tables of text as a document, in Word or in LaTeX. A user's text stays text in both."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

_PAGE, _MARGIN = (29.7, 21.0), 2.0  # A4 on its side, in centimetres
_LONGEST = 45  # characters, beyond which a column gets no wider
_UNBROKEN = 12  # rows, up to which a table stays on one page
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}", "\n": r"\newline{}"},
    **{
        "\N{MINUS SIGN}": "$-$",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
        "≈": r"$\approx$",
        "€": r"\texteuro{}",
    },
    **{"“": "``", "”": "''", "\N{RIGHT SINGLE QUOTATION MARK}": "'", "\N{EN DASH}": "--"},
    **{"\N{LEFT SINGLE QUOTATION MARK}": "`", "\N{EM DASH}": "---", "\N{NO-BREAK SPACE}": "~"},
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


class Table(NamedTuple):
    number: int
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    grouped: bool = False
    """Whether the first column is a heading over the rows that share it."""

    def lines(self) -> Iterator[Sequence[str]]:
        """The header and then the rows. A heading is a line of one cell."""
        yield self.header[self.grouped :]
        for before, row in zip([[None], *self.rows], self.rows, strict=False):
            if self.grouped and row[0] != before[0]:
                yield row[:1]
            yield row[self.grouped :]

    def shares(self) -> list[float]:
        """Of the page's width, by column."""
        header, *rows = ([*row[self.grouped :]] for row in (self.header, *self.rows))
        needs = [
            6 + max(*map(len, title.split() or [""]), min(max(map(len, cells)), _LONGEST))
            for title, *cells in zip(header, *rows, strict=True)
        ]
        return [need / sum(needs) for need in needs]


class Document(NamedTuple):
    title: str
    paragraphs: Sequence[str]
    tables: Sequence[Table]


def as_word(document: Document) -> bytes:
    import docx  # only this job needs it
    from docx.enum.section import WD_ORIENT
    from docx.shared import Cm, Pt, RGBColor

    word = docx.Document()
    page, facts = word.sections[0], word.core_properties
    page.orientation, (page.page_width, page.page_height) = WD_ORIENT.LANDSCAPE, map(Cm, _PAGE)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(_MARGIN)
    facts.title, facts.author, facts.comments = _printable(document.title)[:255], "", ""
    word.styles["Normal"].font.size = Pt(9)
    word.styles["Normal"].paragraph_format.space_after = Pt(4)
    caption = word.styles["Caption"]
    caption.font.color.rgb, caption.font.size = RGBColor(0, 0, 0), Pt(10)
    caption.paragraph_format.keep_with_next, caption.paragraph_format.space_before = True, Pt(14)
    word.add_heading(_printable(document.title), 1)
    for text in document.paragraphs:
        word.add_paragraph(_printable(text))
    for table in document.tables:
        word.add_paragraph(_printable(f"Table {table.number}. {table.title}"), "Caption")
        widths = [Cm(share * (_PAGE[0] - 2 * _MARGIN)) for share in table.shares()]
        _fill(word.add_table(0, len(widths), "Table Grid"), table, widths)
        word.add_paragraph(_printable(table.note))
    word.save(saved := io.BytesIO())
    return _undated(saved)


def _fill(grid: Any, table: Table, widths: Sequence[int]) -> None:
    from docx.oxml import OxmlElement

    grid.autofit, is_short = False, len(table.rows) <= _UNBROKEN
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = width
    for number, line in enumerate(table.lines()):
        row = grid.add_row()
        for name in ["w:cantSplit", *["w:tblHeader"] * (number == 0)]:  # that repeats on each page
            row._tr.get_or_add_trPr().append(OxmlElement(name))
        cells, is_heading = row.cells, not number or len(line) < len(widths)
        if len(line) < len(widths):
            cells[0].merge(cells[-1])
        for cell, text in zip(cells, line, strict=False):
            cell.paragraphs[0].add_run(_printable(text)).bold = is_heading or None
            cell.paragraphs[0].paragraph_format.keep_with_next = is_heading or is_short or None


def _undated(saved: io.BytesIO) -> bytes:
    """So that the same tables give the same file."""
    copy = io.BytesIO()
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            new.writestr(zipfile.ZipInfo(name), old.read(name), zipfile.ZIP_DEFLATED)
    return copy.getvalue()


def as_latex(document: Document) -> str:
    """A whole document. Each table needs only array, booktabs and longtable, if it is cut out."""
    body = [rf"\section*{{{_escaped(' '.join(document.title.split()))}}}"]
    body += [*map(_escaped, document.paragraphs), *map(_longtable, document.tables)]
    text = "\n\n".join(body)
    unknown = sorted({ord(character) for character in text if ord(character) > 0xFF})
    lines = [
        r"\documentclass[10pt]{article}",
        rf"\usepackage[a4paper,landscape,margin={_MARGIN}cm]{{geometry}}",
        r"\usepackage{array,booktabs,iftex,longtable,parskip}",
        r"\ifPDFTeX % whose fonts lack some letters. For those, use LuaLaTeX and another font.",
        r"\usepackage[T1]{fontenc} \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}",
        *(rf"\DeclareUnicodeCharacter{{{code:04X}}}{{{_nearest(chr(code))}}}" for code in unknown),
        r"\fi",
        *(r"\begin{document}", r"\small", "", text, "", r"\end{document}", ""),
    ]
    return "\n".join(lines)


def _longtable(table: Table) -> str:
    header, *rows = table.lines()
    columns = "".join(
        rf">{{\raggedright\arraybackslash}}p{{\dimexpr {0.999 * share:.4f}\linewidth-2\tabcolsep}}"
        for share in table.shares()
    )
    head = r"\toprule " + " & ".join(map(_escaped, header)) + r" \\ \midrule"
    lines = [
        rf"\begin{{longtable}}{{{columns}}}",
        rf"\caption{{{_escaped(table.title)}}}\\",
        *(head + r" \endfirsthead", head + r" \endhead", r"\bottomrule \endlastfoot"),
    ]
    across = rf"\multicolumn{{{len(header)}}}{{p{{0.95\linewidth}}}}"
    for row in rows:
        heading = rf"{across}{{\bfseries {_escaped(row[0])}}} \\*"
        lines.append(heading if len(row) < len(header) else " & ".join(map(_escaped, row)) + r" \\")
    return "\n".join([*lines, r"\end{longtable}", _escaped(table.note)])


def _printable(text: str) -> str:
    return _CONTROLS.sub("", text).strip()


def _escaped(text: str) -> str:
    return "".join(_LATEX.get(character) or _greek(character) for character in _printable(text))


def _greek(character: str) -> str:
    if character not in _GREEK:
        return character
    name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
    return f"$\\{name.lower() if character.islower() else name.capitalize()}$"


def _nearest(character: str) -> str:
    """The letter without its accent, or else its code."""
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return plain if plain.isalnum() else f"(U+{ord(character):04X})"
