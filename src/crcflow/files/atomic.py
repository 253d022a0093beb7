"""Files that appear whole or not at all."""

import glob
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_ABANDONED = 600  # seconds without a write


@contextmanager
def atomically(path: str | Path) -> Iterator[Path]:
    """Yields a path to write to, with the same suffix. If all goes well, it takes the real name.

    Each writer has its own, so two at once cannot mix their bytes.
    """
    final = Path(path)
    partial = final.with_name(f".partial.{secrets.token_hex(4)}.{final.name}")
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(final)
    finally:
        partial.unlink(missing_ok=True)
    remove_partial_files(final, _ABANDONED)


def remove_partial_files(final: Path, older_than: float = -float("inf")) -> None:
    """Those that writers of this file left when they were killed. The age is in seconds."""
    for partial in final.parent.glob(f".partial.{'?' * 8}.{glob.escape(final.name)}"):
        with suppress(OSError):
            if time.time() - partial.stat().st_mtime > older_than:
                partial.unlink()
