"""The state of a long job, saved now and then so that it can go on after a kill.

A checkpoint is a NumPy archive with no pickles. Its member `record` is JSON, and holds the format's
version, a key to the job's inputs, and whatever is not an array.
"""

import json
import time
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from crcflow.files.atomic import atomically, remove_partial_files
from crcflow.messages.progress import LOG
from crcflow.schema import FORMAT

SECONDS = 10.0
_WORK_PER_SAVE = 20  # times as long as the last save took


class Checkpoint:
    """With no path, it keeps nothing."""

    def __init__(self, path: Path | None = None, key: str = "", seconds: float = SECONDS) -> None:
        self._path, self._key, self._seconds = path, key, seconds
        self._due, self._used = time.monotonic() + seconds, False
        self._carried: dict[str, Any] = {}

    def carrying(self, tally: object) -> "Checkpoint":
        """The same, but it also saves this object's plain attributes, and `load` puts them back."""
        other = Checkpoint(self._path, self._key, self._seconds)
        other._carried = vars(tally)
        return other

    def part(self, name: object) -> "Checkpoint":
        path = self._path and self._path.with_name(f"{self._path.stem}.{name}.npz")
        return Checkpoint(path, self._key, self._seconds)

    def load(self) -> dict[str, Any]:
        """Empty, unless a whole checkpoint from these same inputs is there."""
        if not (self._path and self._path.is_file()):
            return {}
        try:
            with self._path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                record = json.loads(str(archive["record"]))
                if (record["format"], record["key"]) != (FORMAT, self._key):
                    LOG.info(
                        "its checkpoint is from other inputs or other code, so it starts afresh"
                    )
                    return {}
                state = {name: archive[name] for name in archive.files if name != "record"}
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
            LOG.warning(f"{self._path} is damaged, so this job starts afresh")
            return {}
        LOG.info("going on from its checkpoint")
        self._carried.update(record.get("carried", {}))
        return state | record["state"]

    def save(self, state: Callable[[], Mapping[str, Any]], last: bool = False) -> None:
        """If one is due. The `last` of a run is always saved if an earlier one was."""
        start = time.monotonic()
        if not self._path or not (start >= self._due or (last and self._used)):
            return
        given = state()
        arrays: dict[str, Any] = {k: v for k, v in given.items() if isinstance(v, np.ndarray)}
        rest = {name: value for name, value in given.items() if name not in arrays}
        record = json.dumps(
            {"format": FORMAT, "key": self._key, "state": rest, "carried": self._carried}
        )
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with atomically(self._path) as partial:
            np.savez(partial, record=record, **arrays)
        end, self._used = time.monotonic(), True
        self._due = end + max(self._seconds, _WORK_PER_SAVE * (end - start) * bool(self._seconds))

    def clear(self) -> None:
        """With its parts."""
        if self._path:
            for path in (self._path, *self._path.parent.glob(f"{self._path.stem}.*.npz")):
                path.unlink(missing_ok=True)
                remove_partial_files(path)


NO_CHECKPOINT = Checkpoint()
