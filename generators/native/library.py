"""A user's file, compiled if need be. None of its code runs here."""

import difflib
import os
import sys
import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from generators.errors import GeneratorError
from generators.native import compiler
from generators.native.declarations import Function, declared_functions, declared_variables, read_layout
from generators.native.loading import Image
from generators.native.names import NativeName
from generators.native.wrappers import PREAMBLE

_Made = TypeVar("_Made")
_HEADERS = ("stdint.h", "stddef.h", "stdbool.h", "limits.h")  # which a pasted function often goes without
# Each seed gets its own copy of the variables anyway, and any thread may run it.
_NO_THREAD_LOCALS = ("-D__thread=", "-D_Thread_local=", "-Dthread_local=")
_MOST_LISTED = 12
_WITHOUT_ELF = {"win32": "Windows", "cygwin": "Windows", "darwin": "macOS"}
_building = threading.RLock()


def read_built(name: NativeName) -> Image:
    try:
        image = Image(name.file, name.path.read_bytes(), read_layout(name.path), name.path.absolute())
    except GeneratorError as error:
        raise GeneratorError(f"{name.file}: {error}") from None
    if name.function not in image.layout.exported:
        advice = ' In Rust, mark it #[no_mangle] pub extern "C"; in Zig, export; in C, do not make it static.'
        raise GeneratorError(_no_such_function(name, image.layout.exported, "exports") + advice)
    return image


class SourceFile:
    """A file of C or C++. It is built once plainly, to learn its declarations, and then inside our loops."""

    def __init__(self, name: NativeName) -> None:
        self._name = name
        self._command = compiler.required_compiler(name.file, name.is_cpp)
        self._flags = ["-Dmain=rng_battery_main", *_NO_THREAD_LOCALS]
        self._flags += [] if name.is_cpp else ["-std=gnu17", "-fgnu89-inline"]
        try:
            plain = self._survey()
        except compiler.CompileError:
            self._flags += [word for header in _HEADERS for word in ("-include", header)]
            plain = self._survey()
        self.functions = declared_functions(plain)
        self.functions.pop("rng_battery_main", None)
        self._outermost = [variable.name for variable in declared_variables(plain, outermost=True)]
        if name.function not in self.functions:
            raise GeneratorError(_no_such_function(name, self.functions, "defines"))
        self.function: Function = self.functions[name.function]

    def build(self, loops: str) -> tuple[Image, Path]:
        # A variable that the file never writes would otherwise be folded into a constant.
        kept = "".join(f"(void *)&{variable}, " for variable in self._outermost if variable[:2] != "__")
        text = f"{PREAMBLE}\nRNG_BATTERY_EXPORT void *rng_battery_kept[] = {{{kept}0}};\n{loops}"
        fast = ["-O3", "-fvisibility=hidden", "-Wl,-Bsymbolic"]
        try:
            path = self._compile(text, [*fast, "-march=native"])
        except compiler.CompileError:  # not every compiler knows every processor
            path = self._compile(text, fast)
        return Image(self._name.file, path.read_bytes(), read_layout(path)), path

    def _survey(self) -> Path:
        # Unused functions are wanted too: the generator is usually among them.
        clang = compiler.is_clang(tuple(self._command))
        flags = ["-O0", "-femit-all-decls" if clang else "-fkeep-inline-functions"]
        try:
            return self._compile("", [*flags, "-march=native"], last=["-O0"])
        except compiler.CompileError as error:
            if "march" not in str(error):
                raise
            return self._compile("", flags, last=["-O0"])

    def _compile(self, text: str, flags: list[str], last: Iterable[str] = ()) -> Path:
        main = compiler.scratch_file(".cpp" if self._name.is_cpp else ".c", text)
        included = ["-include", str(self._name.path)]
        words = [*self._flags, *flags, *compiler.user_flags(), *last]
        return compiler.build_library(self._name.file, self._command, main, [*words, *included])


def files_of(name: NativeName, folder: str = "") -> list[Path]:
    """All the user's files that the function's code comes from."""
    path = Path(folder, name.path)
    command = None if name.is_library or sys.platform in _WITHOUT_ELF else compiler.find_compiler(name.is_cpp)
    return compiler.included_files(command, path) if command and path.is_file() else [path.absolute()]


def check_system(name: NativeName) -> None:
    if sys.platform in _WITHOUT_ELF:
        raise GeneratorError(
            f"{name.file} cannot be loaded on {_WITHOUT_ELF[sys.platform]}: C and libraries need ELF, as on Linux. "
            "Build a program that writes the values, and give it with --command."
        )


def built_once(build: Callable[[NativeName], _Made]) -> Callable[[NativeName], _Made]:
    """Keeps what `build` makes for as long as the files and the flags stay as they are."""
    made: dict[tuple[str, ...], tuple[list[Path], list[object], _Made]] = {}

    def cached(name: NativeName) -> _Made:
        check_system(name)
        key = os.getcwd(), str(name), *(os.environ.get(each, "") for each in ("CC", "CXX", "CFLAGS"))
        with _building:
            if key not in made or _stamps(made[key][0]) != made[key][1]:
                if not name.path.is_file() or not os.access(name.path, os.R_OK):
                    raise GeneratorError(f"There is no file {name.file!r} that can be read.")
                files = files_of(name)
                try:
                    made[key] = files, _stamps(files), build(name)
                finally:
                    compiler.clear_scratch()
            return made[key][2]

    return cached


def _stamps(files: list[Path]) -> list[object]:
    statuses = (path.stat() if path.exists() else None for path in files)
    return [status and (status.st_ino, status.st_size, status.st_ctime_ns) for status in statuses]


def _no_such_function(name: NativeName, known: Iterable[str], verb: str) -> str:
    offered = [each for each in known if each.isidentifier() and not each.startswith("_")]
    close = difflib.get_close_matches(name.function, offered, _MOST_LISTED, cutoff=0)
    listed = f" It {verb} {', '.join(close)}{' and more' * (len(offered) > len(close))}." if close else ""
    if not name.function:
        return f"Name a function in {name.file}, as {name.file}:next.{listed}"
    return f"{name.file} {verb} no function {name.function!r}.{listed}"
