"""Lets a user's `generators.py` or `reports.py` live beside our packages of those names.

Whichever came first keeps the name in `sys.modules`. The other is loaded under a private one, and the import
statements of its own side are led there. Nothing is installed unless there is such a clash.
"""

import builtins
import functools
import importlib
import importlib.util
import os
import sys
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_HOME = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
_OURS = {name: os.path.join(_HOME, name) for name in ("battery", "generators", "reports")}
_real_path = functools.cache(os.path.realpath)  # asked at every import


@dataclass(frozen=True)
class _Detour:
    name: str
    found: ModuleSpec
    is_for: Callable[[str], bool]  # given the file that imports

    @property
    def folders(self) -> list[str]:
        return list(self.found.submodule_search_locations or [])


class _Detours:
    """By private name. It stands in for `__import__`, and is the finder of those names."""

    def __init__(self) -> None:
        self._detours: dict[str, _Detour] = {}
        self._plain_import: Any = None

    def add(self, folder: str, detour: _Detour) -> None:
        self._detours.setdefault(f"_{detour.name}_{zlib.crc32(os.fsencode(folder)):08x}", detour)
        if self._plain_import is None:
            self._plain_import, builtins.__import__ = builtins.__import__, self._import
            sys.meta_path.append(self)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if (detour := self._detours.get(name)) is None:
            return None
        if detour.found.origin:
            return importlib.util.spec_from_file_location(name, detour.found.origin)
        spec = ModuleSpec(name, None)  # a folder with no __init__.py
        spec.submodule_search_locations = detour.folders
        return spec

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        top, dot, rest = name.partition(".")
        if top in _OURS and not level and globals and (file := globals.get("__file__")):
            for private, detour in list(self._detours.items()):
                if detour.name == top and detour.is_for(_real_path(file)):
                    if not rest or PathFinder.find_spec(rest.partition(".")[0], detour.folders):
                        if not _is_ours(detour.found):
                            _fall_back_on_ours(importlib.import_module(private), detour)
                        name = private + dot + rest
                    break
        return self._plain_import(name, globals, locals, fromlist, level)


_DETOURS = _Detours()


def keep_ours() -> None:
    """Where a user's module holds one of our names, or would get it, our own code imports ours nonetheless."""
    for name in ("generators", "reports"):
        holder = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else importlib.util.find_spec(name)
        if not _is_ours(holder) and (ours := PathFinder.find_spec(name, [_HOME])):
            _DETOURS.add(_HOME, _Detour(name, ours, _is_our_file))


def admit_neighbours(folder: str) -> None:
    """Code in a user's folder imports the modules beside it, though we hold their names."""
    for name in _OURS:
        found = PathFinder.find_spec(name, [folder])
        holder = getattr(sys.modules.get(name), "__spec__", None)
        if not found or _is_ours(found) or (holder and holder.origin == found.origin):
            continue
        # Frozen, since a folder with no __init__.py would follow sys.path.
        found.submodule_search_locations = [os.path.join(folder, name)] if found.submodule_search_locations else None
        alone = None if found.submodule_search_locations else found.origin  # which means ours by its own name

        def is_for(file: str, alone: str | None = alone) -> bool:
            installed = "-packages" in file.removeprefix(folder)  # in a virtual environment within the folder
            return _is_within(file, folder) and file != alone and not installed and not _is_our_file(file)

        _DETOURS.add(folder, _Detour(name, found, is_for))


def _fall_back_on_ours(module: ModuleType, detour: _Detour) -> None:
    """`from generators import register` goes on working beside a generators.py."""

    def ours(attribute: str) -> Any:
        if not attribute.startswith("_") and not PathFinder.find_spec(attribute, detour.folders):
            package = __import__(detour.name, globals(), None, [attribute])
            if hasattr(package, attribute):
                return getattr(package, attribute)
        raise AttributeError(f"module {detour.name!r} has no attribute {attribute!r}")

    vars(module).setdefault("__getattr__", ours)


def _is_ours(spec: ModuleSpec | None) -> bool:
    return bool(spec and spec.origin and _is_our_file(os.path.realpath(spec.origin)))


def _is_our_file(file: str) -> bool:
    return any(_is_within(file, folder) for folder in _OURS.values())


def _is_within(file: str, folder: str) -> bool:
    return file.startswith(os.path.join(folder, ""))
