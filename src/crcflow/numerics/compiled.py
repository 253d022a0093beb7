"""How kernels are compiled, cached and given threads."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

from crcflow.numerics.kernel_cache import cache_folder, label_entries

Function = TypeVar("Function", bound=Callable[..., Any])

# Not all of fastmath: kernels use infinity for "never".
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp"}}


def helper(function: Function) -> Function:
    """Compile a small function into the kernels that call it.

    It cannot allocate arrays. In return its array arguments are not reference counted, which
    would otherwise cost more than its arithmetic.
    """
    return numba.njit(function, _nrt=False, forceinline=True, **_OPTIONS)


def adder(function: Function) -> Function:
    """A helper whose additions may be regrouped, so that a loop can sum a vector at a time."""
    options = _OPTIONS | {"fastmath": {"contract", "reassoc"}}
    return numba.njit(function, _nrt=False, forceinline=True, **options)


def routine(function: Function) -> Function:
    """Compile a function that kernels call and that allocates arrays."""
    return numba.njit(function, **_OPTIONS)


def kernel(function: Function) -> Function:
    """Compile an entry point, with threads for any `prange`, and cache it on disk if possible."""
    chosen, folder = numba.config.CACHE_DIR, cache_folder(Path(inspect.getfile(function)))
    parallel = "prange" in function.__code__.co_names and _ONLY_PRANGE.copy()
    numba.config.CACHE_DIR = str(folder or chosen)
    try:
        compiled = numba.njit(function, cache=bool(folder), parallel=parallel, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = chosen
    label_entries(compiled)
    return compiled


_ONLY_PRANGE = dict.fromkeys(
    ("comprehension", "reduction", "inplace_binop", "setitem", "numpy", "stencil", "fusion"), False
) | {"prange": True}


def use_threads(threads: int) -> None:
    """Let kernels use this many threads, or as many as the machine has. Results do not change."""
    numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
