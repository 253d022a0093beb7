"""`make bench` is too slow for the tests, so they check only that it can start."""

import subprocess
import sys

from support import ROOT


def test_every_benchmark_can_be_imported():
    command = [sys.executable, "-m", "benchmarks", "none"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "cores" in done.stdout
