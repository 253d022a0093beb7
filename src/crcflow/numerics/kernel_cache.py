"""Where compiled kernels are kept, so that none is loaded for other code or another processor."""

import hashlib
import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from llvmlite import binding

from crcflow.digests import code_digest


def cache_folder(source: Path) -> Path | None:
    """The first that can be written to, or None.

    Numba only notices edits to a kernel's own file, so the folder is named after everything that
    the file imports. Left to itself, Numba would fall back on a folder without that name.
    """
    homes = [
        *filter(None, [numba.config.CACHE_DIR]),
        source.parent / "__pycache__",
        platformdirs.user_cache_dir("crcflow"),
    ]
    for home in homes:
        with suppress(OSError):
            folder = Path(home, f"{code_digest(files=[source])}-{_processor()}")
            folder.mkdir(parents=True, exist_ok=True)
            for place in (folder, *filter(Path.is_dir, folder.iterdir())):
                tempfile.TemporaryFile(dir=place).close()
            return folder
    return None


def label_entries(kernel: Any) -> None:
    """Numba takes no lock, so two processes can give one file to two argument types.

    If its private parts have moved, the cache is left as it is.
    """
    with suppress(AttributeError):
        kernel._cache._cache_file = _Labelled(kernel._cache._cache_file)


class _Labelled:
    """A cache whose entries hold their own keys. One that is not what was asked for is a miss."""

    def __init__(self, files: Any) -> None:
        self._save, self._load, self.flush = files.save, files.load, files.flush

    def save(self, key: object, code: object) -> None:
        with suppress(OSError):  # as on a full disk; the kernel still runs
            self._save(key, (key, code))

    def load(self, key: object) -> object:
        label, code = self._load(key) or (None, None)
        return code if label == key else None


@cache
def _processor() -> str:
    """The nodes of a cluster may differ, and share a file system."""
    traits = [binding.get_process_triple(), binding.get_host_cpu_name()]
    with suppress(RuntimeError):  # LLVM cannot always tell
        traits.append(binding.get_host_cpu_features().flatten())
    traits += [os.environ.get(f"NUMBA_{name}", "") for name in ("CPU_NAME", "CPU_FEATURES")]
    return hashlib.sha256(" ".join(traits).encode()).hexdigest()[:8]
