"""Digests that change when a file, a user's code or rng-battery itself does."""

import contextlib
import functools
import inspect
import modulefinder
import os
import shutil
from pathlib import Path

import xxhash

import battery
import generators
from battery import provenance
from battery.shells import words_of
from battery.sources.locating import python_object
from battery.sources.seeds import Command
from generators import registry
from generators.native.library import files_of
from generators.native.names import NativeName, is_native

_HASHED_BYTES = 2**28


@functools.cache
def build() -> dict[str, str]:
    """What computes the results. The code is hashed, since a checkout changes without changing its version."""
    digest = xxhash.xxh3_64()
    for package in (battery, generators):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_text("utf-8").encode())
    versions = provenance.versions()
    return {name: versions[name] for name in ("rng-battery", "numpy", "scipy")} | {"code": digest.hexdigest()}


def of_file(path: str | os.PathLike[str]) -> str:
    """Its content; of a large file the first 256 MiB, the size and the times of change. Empty if it cannot be read."""
    digest = xxhash.xxh3_128()
    try:
        with open(os.path.expanduser(path), "rb") as file:
            while file.tell() < _HASHED_BYTES and (piece := file.read(2**20)):
                digest.update(piece)
            status = os.fstat(file.fileno())
    except OSError:
        return ""
    if status.st_size > _HASHED_BYTES:
        digest.update(f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}".encode())
    return digest.hexdigest()


def of_code(source: str, folder: str = "") -> str:
    """The file that defines a registered generator, or a function by its path from `folder`. Empty if none."""
    if named := python_object(source):
        return _with_neighbours(Path(folder, named[0]))
    if is_native(source):
        digests = [of_file(path) for path in files_of(NativeName.parse(source), folder)]
        return digests[0] and xxhash.xxh3_128_hexdigest("".join([*digests, os.environ.get("CFLAGS", "")]).encode())
    entry = registry.entries().get(generator_name(source))
    try:
        return of_file(inspect.getfile(inspect.unwrap(entry.factory))) if entry and callable(entry.factory) else ""
    except TypeError:  # compiled code has no file
        return ""


def is_path(source: str) -> bool:
    """Whether it names code by its file, and not by a registered name."""
    return is_native(source) or python_object(source) is not None


def of_command(command: Command) -> str:
    """The files that it names, its program among them. Empty if there is none."""
    try:
        words = words_of(command) if isinstance(command, str) else [str(word) for word in command]
    except ValueError:
        return ""
    paths = [shutil.which(words[0]) or words[0], *words[1:]] if words else []
    digests = "".join(of_file(path) for path in paths if os.path.isfile(os.path.expanduser(path)))
    return digests and xxhash.xxh3_128_hexdigest(digests.encode())


def _with_neighbours(script: Path) -> str:
    """A script and the modules beside it that it imports."""
    finder = modulefinder.ModuleFinder([str(script.resolve().parent)])
    with contextlib.suppress(Exception):  # what is wrong with the code shows when it runs
        finder.run_script(str(script))
    files = (getattr(module, "__file__", None) for _, module in sorted(finder.modules.items()))
    own = of_file(script)
    return own and xxhash.xxh3_128_hexdigest("".join([own, *map(of_file, filter(None, files))]).encode())


def generator_name(spec: str) -> str:
    return spec.partition("(")[0].strip()
