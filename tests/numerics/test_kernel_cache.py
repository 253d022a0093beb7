"""Compiled code is never stale, and never another processor's, wherever it has to be kept."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, edit

HELPER = """
from crcflow.numerics.compiled import helper

@helper
def factor():
    return 2
"""
KERNEL = """
from crcflow.numerics.compiled import kernel
from crcflow.factor import factor

@kernel
def scaled(x):
    return factor() * x
"""


@pytest.fixture
def install(tmp_path):
    """A file where a folder should be cannot be written into, even by root."""
    package = tmp_path / "site/crcflow"
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "src/crcflow/numerics", package / "numerics", ignore=unwanted)
    shutil.copytree(ROOT / "src/crcflow/messages", package / "messages", ignore=unwanted)
    shutil.copy(ROOT / "src/crcflow/digests.py", package)
    for name, text in {"__init__.py": "", "factor.py": HELPER, "scaled.py": KERNEL}.items():
        (package / name).write_text(text)
    (package / "__pycache__").touch()
    return package


def run(install, argument="3", **environment):
    """Returns the result, and whether it came from the cache."""
    code = f"from crcflow.scaled import scaled as f; print(f({argument}), len(f.stats.cache_hits))"
    home = install.parents[1] / "home"
    places = {"PYTHONPATH": install.parent, "HOME": home, "XDG_CACHE_HOME": home / "cache"}
    given = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | environment
    done = subprocess.run(
        [sys.executable, "-B", "-c", code], env=given | places, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    value, hits = done.stdout.split()
    return float(value), hits != "0"


def test_a_read_only_install_is_cached_at_home_and_notices_an_upgrade(install):
    assert [run(install), run(install)] == [(6, False), (6, True)]
    edit(install / "factor.py", "return 2", "return 5")
    assert run(install) == (15, False)


def test_with_a_read_only_home_too_it_compiles_each_time(install):
    (install.parents[1] / "home").touch()
    assert run(install) == (6, False)


def test_each_processor_has_files_of_its_own(install):
    run(install)
    assert run(install, NUMBA_CPU_NAME="generic") == (6, False)
    assert len({path.parent for path in install.parents[1].glob("home/**/*.nbc")}) == 2


def test_code_that_another_process_wrote_over_an_entry_is_not_loaded(install):
    run(install), run(install, "0.25")
    for_integers, for_floats = sorted(install.parents[1].glob("home/**/*.nbc"))
    shutil.copy(for_integers, for_floats)
    assert [run(install, "0.25"), run(install, "0.25")] == [(0.5, False), (0.5, True)]
