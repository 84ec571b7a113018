"""How kernels are compiled, and a cache of them that many jobs can share.

numba's own cache misses edits to callees in other files, and its writers share an index. Here a
cache folder is named after all that its machine code depends on, is filled in private, and is
published by one rename. Nobody writes to it afterwards.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding

from awarenet.hashing import PACKAGE, digest, file_digest

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def compiled(function: Function) -> Function:
    """Compile a part of a kernel. It does without numba's reference counting, which is slow.

    So it cannot allocate, and must not return an array to an entry point.
    """
    return cast(Function, numba.njit(_nrt=False, forceinline=True, **_OPTIONS)(function))


def hot_loop(function: Function) -> Function:
    """Like `compiled`, but not forced inline, so that the loop has the registers to itself."""
    return cast(Function, numba.njit(_nrt=False, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, always with the same types, and cache it on disk."""
    loaded: list[Any] = []

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not loaded:
            loaded.append(_load(function, tuple(numba.typeof(value) for value in arguments)))
        return loaded[0](*arguments)

    return cast(Function, call)


def cache_root() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    return Path(chosen or Path.home() / ".cache") / "awarenet"


def _load(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    folder = cache_root() / f"{function.__name__}-{_cache_key(function, signature)}"
    if folder.is_dir():
        try:
            return _compile(function, signature, folder)
        except Exception:  # a damaged pickle can raise anything; a true fault recurs below
            shutil.rmtree(folder, ignore_errors=True)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as private:
            kernel = _compile(function, signature, Path(private) / "cache")
            with suppress(OSError):  # another job was first, with the same code
                (Path(private) / "cache").rename(folder)
            return kernel
    except OSError:  # a read-only or full disk costs time, not the run
        return _compile(function, signature, None)


def _compile(function: Callable[..., Any], signature: tuple[Any, ...], folder: Path | None) -> Any:
    # numba reads its cache folder once, as it wraps the function.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return numba.njit([signature], cache=folder is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder


def _cache_key(function: Callable[..., Any], signature: tuple[Any, ...]) -> str:
    own = Path(function.__code__.co_filename)
    shared = [*sorted(PACKAGE.glob("models/*.py")), PACKAGE / "compiling.py", PACKAGE / "rng.py"]
    sources = [file_digest(path) for path in [*sorted(own.parent.glob("*.py")), *shared]]
    # numba files its entries by the source's path, and some versions by its time as well.
    return digest([sources, str(own), own.stat().st_mtime, str(signature), _machine()], 20)


@cache
def _machine() -> list[str]:
    cpu = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES or binding.get_host_cpu_features().flatten()
    return [cpu, features, numba.__version__, sys.version, str(numba.config.BOUNDSCHECK)]
