"""Progress as occasional log lines, which stay readable when jobs share a terminal or a log."""

import logging
import time

LOG = logging.getLogger("crcflow")
UNDERSTOOD = logging.getLogger("crcflow_check")
"""What was made of each table. Only `crcflow check` listens."""
UNDERSTOOD.propagate = False
SECONDS_BETWEEN_LINES = 5.0


class Progress:
    def __init__(self, total: int, unit: str) -> None:
        self.total = total
        self.unit = unit
        self.done = 0
        self._shown = time.monotonic()

    def advance(self, steps: int = 1) -> None:
        self.done += steps
        now = time.monotonic()
        if now - self._shown >= SECONDS_BETWEEN_LINES or self.done == self.total:
            self._shown = now
            LOG.info(f"{self.done:,} of {self.total:,} {self.unit}")
