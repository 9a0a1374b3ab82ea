"""Numba's disk cache, made quicker to load and sure of a folder to write to. Importing this imports Numba."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import config
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys


class KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any], on_miss: Callable[[], None]) -> None:
        super().__init__(function)
        self._on_miss = on_miss

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # Numba would first load every implementation that it could compile, which takes a third of a second.
        # Code that is already compiled needs only the runtime.
        rtsys.initialize(target_context)
        try:
            loaded = self._load_overload(signature, target_context)
        except OSError:
            loaded = None
        # Two processes that compile at once can file their code under each other's signatures.
        if loaded is None or tuple(loaded.signature.args) != tuple(signature):
            self._on_miss()
            return None
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:  # a full disk costs the next run its compilation, not this one its result
            return


def open_cache(function: Callable[..., Any], on_miss: Callable[[], None]) -> Any:
    """A cache beside the source, else in the user's cache folder, else in a private temporary one, else none."""
    try:
        return KernelCache(function, on_miss)
    except RuntimeError:
        pass
    configured = config.CACHE_DIR
    try:
        config.CACHE_DIR = _private_folder()
        return KernelCache(function, on_miss)
    except (OSError, RuntimeError):
        return NullCache()
    finally:
        config.CACHE_DIR = configured


def _private_folder() -> str:
    if not hasattr(os, "getuid"):  # on Windows the temporary folder is the user's own
        return str(Path(tempfile.gettempdir(), "rng-battery"))
    folder = Path(tempfile.gettempdir(), f"rng-battery-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:  # what is in it gets run
        raise PermissionError(f"{folder} is not private")
    return str(folder)
