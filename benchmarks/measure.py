"""Timing and memory, and the rows that report them."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from crcflow.numerics.compiled import use_threads


class Row(NamedTuple):
    what: str
    ratio: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        goal = ""
        if self.at_least:
            goal = f"at least {self.at_least:g}: {_verdict(self.ratio >= self.at_least)}"
        if self.at_most:
            goal = f"at most {self.at_most:g}: {_verdict(self.ratio <= self.at_most)}"
        return f"{self.what:<58}{self.ratio:>8.2f}x  {goal:<22}{self.detail}"


def seconds(*tasks: Callable[[], object], turns: int = 15) -> list[float]:
    """Each task's fastest time. Tasks take turns, so that a busy spell slows them alike."""
    rounds = [[_timed(task) for task in tasks] for _ in range(turns)]
    return [min(times) for times in zip(*rounds, strict=True)]


def peak_megabytes(task: Callable[[int], object], size: int) -> float:
    """The peak resident memory of a new process that runs the task."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_after, task, size).result()


def memory_row(name: str, task: Callable[[int], object], small: int, large: int, unit: str) -> Row:
    before, after = peak_megabytes(task, small), peak_megabytes(task, large)
    detail = f"{after:.0f} MB for {large:,} {unit}, {before:.0f} MB for {small:,}"
    return Row(f"peak memory with {name}", after / before, detail, at_most=1.1)


def on_threads(threads: int, task: Callable[[], object]) -> None:
    use_threads(threads)
    task()


def _timed(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def _peak_after(task: Callable[[int], object], size: int) -> float:
    task(size)
    if sys.platform == "linux":  # where getrusage would include the parent's peak
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def _verdict(met: bool) -> str:
    return "met" if met else "MISSED"
