"""The versions that a record names."""

import functools
import platform
from importlib import metadata

import battery


def versions() -> dict[str, str]:
    libraries = {name: _installed(name) for name in ("numpy", "scipy", "numba")}
    return {"rng-battery": battery.__version__, "python": platform.python_version(), **libraries}


_installed = functools.cache(metadata.version)
