"""No model is special."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT, copy_project

from crcflow.contract.registry import SHIPPED

PACKAGE = ROOT / "src/crcflow"
PUBLIC_FITS = {"fit.py", "cli/fit.py", "cli/printing.py"}


def test_no_shared_file_names_a_model():
    assert len(SHIPPED) >= 5
    words = "|".join(SHIPPED)  # two are plain English too, and count only where they are names
    names = re.compile(rf"""["'/.]({words})["'/.]|PATTERN|(?i:ascca|ccsure|three.state)""")
    files = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.html"), *ROOT.glob("workflow/rules/*")]
    shared = [path for path in files if PACKAGE / "models" not in path.parents]
    naming = {os.path.relpath(path, PACKAGE) for path in shared if names.search(path.read_text())}
    assert naming == PUBLIC_FITS


def test_there_is_one_set_of_rules():
    rules = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    names = re.findall(r"^ *rule\b ?(\w*)", rules, re.MULTILINE)
    assert 15 < len(names) < 28
    assert all(f'plan.params("{name}")' in rules for name in names)


@pytest.mark.parametrize("kept", SHIPPED)
def test_a_study_is_planned_with_every_other_model_deleted(tmp_path, kept):
    copy_project(tmp_path, "Snakefile", "environment.yml", "workflow", "config", "data", "src")
    for name in SHIPPED.keys() - {kept}:
        shutil.rmtree(tmp_path / "src/crcflow/models" / name)
        shutil.rmtree(tmp_path / "data" / name)
        (tmp_path / f"config/studies/{name}.yaml").unlink()
    (tmp_path / "config/config.yaml").write_text(f"studies: [{kept}]")
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "--dry-run"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "src")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    assert f"results/{kept}/claims.csv" in done.stdout + done.stderr
