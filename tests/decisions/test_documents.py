"""Tables in Word and in LaTeX."""

import io
import re
import shutil
import subprocess

import docx
import pytest

from crcflow.report.documents import Document, Table, as_latex, as_word

TEXT = r"[a] \input{x} 50% & $5 #1 a_b ^ ~ <w:t> “é” β ő 大 ≥"
ROWS = [["Costs", TEXT, "1"], ["Costs", "*\x0b", "2"], [TEXT, "a\nb", "3"]]
DOCUMENT = Document(TEXT, [TEXT], [Table(1, TEXT, ["", TEXT, "Value"], ROWS, TEXT, grouped=True)])


def test_word_holds_each_cell_as_it_was_written():
    (table,) = docx.Document(io.BytesIO(as_word(DOCUMENT))).tables
    cells = [[cell.text for cell in row.cells] for row in table.rows]
    assert cells == [
        [TEXT, "Value"],
        ["Costs"] * 2,
        [TEXT, "1"],
        ["*", "2"],
        [TEXT] * 2,
        ["a\nb", "3"],
    ]


def test_no_text_becomes_a_latex_command():
    latex = as_latex(DOCUMENT)
    assert r"\input" not in latex
    assert latex.count(r"\textbackslash{}input\{x\} 50\% \& \$5 \#1 a\_b") == 8
    rows = [line for line in latex.splitlines() if re.search(r"\d \\\\$", line)]
    assert [len(re.findall(r"(?<!\\)&", row)) for row in rows] == [1, 1, 1]
    assert [row[0] for row in rows] == [
        "{",
        "{",
        "a",
    ]  # or the row before would take it as an option


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_latex_compiles(tmp_path):
    (tmp_path / "tables.tex").write_text(as_latex(DOCUMENT), encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "tables.tex"], cwd=tmp_path, input=b"", capture_output=True
    )
    assert done.returncode == 0, done.stdout[-2000:]
