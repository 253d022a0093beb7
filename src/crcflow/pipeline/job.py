"""What every rule's script does around its work."""

import hashlib
import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from crcflow.digests import file_digest
from crcflow.files.checkpoint import SECONDS, Checkpoint
from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG

_SAMPLING = ("numpy", "scipy", "emcee", "optuna", "cmaes", "pyabc")  # an upgrade may change a path


@contextmanager
def job(snakemake: Any) -> Iterator[Any]:
    """Gives kernels the rule's threads, and sends progress and errors to its log. Yields params."""
    if "numba" in sys.modules:  # which has then read its environment
        from crcflow.numerics.compiled import use_threads

        use_threads(snakemake.threads)
    else:
        os.environ["NUMBA_NUM_THREADS"] = str(snakemake.threads)
    name = " ".join([snakemake.rule, *snakemake.wildcards])
    screen, file = logging.StreamHandler(), logging.FileHandler(snakemake.log[0], "w", "utf-8")
    screen.setFormatter(logging.Formatter(f"{name}: %(message)s"))
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    LOG.handlers, LOG.propagate = [screen, file], False
    LOG.setLevel(logging.INFO)
    logging.captureWarnings(True)
    logging.getLogger("py.warnings").handlers = LOG.handlers
    try:
        yield snakemake.params
    except InputError as error:
        LOG.error(error)
        sys.exit(2)
    except Exception:
        LOG.exception("failed")
        sys.exit(1)


@contextmanager
def resumable(snakemake: Any) -> Iterator[Checkpoint]:
    """The job's checkpoint, removed if it ends well. Snakemake would delete an output too soon."""
    inputs = [
        *snakemake.params,
        *map(file_digest, map(Path, snakemake.input)),
        *map(version, _SAMPLING),
    ]
    path = Path("checkpoints", *Path(snakemake.log[0]).parts[1:]).with_suffix(".npz")
    seconds = float(os.environ.get("CRCFLOW_CHECKPOINT_SECONDS", SECONDS))
    checkpoint = Checkpoint(path, hashlib.sha256(json.dumps(inputs).encode()).hexdigest(), seconds)
    yield checkpoint
    checkpoint.clear()
