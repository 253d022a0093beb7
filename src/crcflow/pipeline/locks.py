"""Lets a run that was killed be started again with the same command."""

import os
import shutil
import socket
import sys
from contextlib import suppress
from pathlib import Path

_FOLDER = Path(".snakemake")
_RUNNING = _FOLDER / "crcflow.lock"


def clear_stale_locks() -> None:
    """Every run holds a shared lock on one file, which the system releases if it dies.

    Such a lock may not be seen from another machine, so a run that was last on one is left alone.
    """
    if sys.platform == "win32":
        return
    import fcntl

    with suppress(OSError):  # some file systems have no locks
        _FOLDER.mkdir(exist_ok=True)
        held = os.open(_RUNNING, os.O_RDWR | os.O_CREAT, 0o666)
        host = socket.gethostname().encode()
        with suppress(BlockingIOError):
            fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if os.read(held, 1024) == host:
                shutil.rmtree(_FOLDER / "locks", ignore_errors=True)
            if not any(_FOLDER.glob("locks/*")):
                os.ftruncate(held, 0)
                os.pwrite(held, host, 0)
        fcntl.flock(held, fcntl.LOCK_SH)


def keep_locks_if_killed() -> None:
    """For a run whose jobs may outlive it, and cannot be found by the next."""
    with suppress(OSError):
        os.truncate(_RUNNING, 0)
