"""Runs the system's C compiler. `CC`, `CXX` and `CFLAGS` mean what they do to make."""

import atexit
import functools
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from generators.errors import GeneratorError

# Published generators often let signed integers wrap and read one type as another.
_ALWAYS = ("-shared", "-fPIC", "-g", "-w", "-fwrapv", "-fno-strict-aliasing", "-U_FORTIFY_SOURCE")
_MOST_LINES = 20


class CompileError(GeneratorError):
    def __init__(self, name: str, output: str) -> None:
        lines = output.strip().splitlines()
        shown = "".join(f"\n  {line}" for line in lines[:_MOST_LINES])
        super().__init__(f"{name} does not compile:{shown}" + "\n  ..." * (len(lines) > _MOST_LINES))


def find_compiler(cpp: bool = False) -> list[str] | None:
    variable, usual = ("CXX", ("c++", "g++", "clang++")) if cpp else ("CC", ("cc", "gcc", "clang"))
    candidates = [_words(variable)] if _words(variable) else [[name] for name in usual]
    return next((command for command in candidates if shutil.which(command[0])), None)


def required_compiler(name: str, cpp: bool = False) -> list[str]:
    if command := find_compiler(cpp):
        return command
    language, variable = ("C++", "CXX") if cpp else ("C", "CC")
    cause = f"{variable} is {os.environ[variable]!r}, which was not found" if _words(variable) else "none was found"
    raise GeneratorError(
        f"{name} needs a {language} compiler, and {cause}. Install gcc or clang, name one in {variable}, "
        "or give a built library, as lib.so:next."
    )


@functools.cache
def is_clang(program: tuple[str, ...]) -> bool:
    return "clang" in _run([*program, "--version"]).stdout


def user_flags() -> list[str]:
    return _words("CFLAGS")


def build_library(name: str, command: Sequence[str], source: Path, flags: Sequence[str]) -> Path:
    target = scratch_file(".so")
    done = _run([*command, *_ALWAYS, str(source), *flags, "-o", str(target), "-lm"])
    if done.returncode:
        own = re.escape(str(target.parent))
        raise CompileError(name, re.sub(rf"(?m)^In file included from ({own}|<command).*\n", "", done.stderr))
    return target


def included_files(command: Sequence[str], source: Path) -> list[Path]:
    """The source and the headers of the user's own that it includes."""
    rule = _run([*command, "-MM", "-MG", "-MT", "it", str(source.absolute()), *user_flags()]).stdout
    words = re.findall(r"(?:\\[ #]|\S)+", rule.replace("\\\n", " "))
    named = (Path(re.sub(r"\\([ #])", r"\1", word).replace("$$", "$")) for word in words if word != "it:")
    return list(dict.fromkeys([source.absolute(), *(path.absolute() for path in named)]))


def scratch_file(suffix: str, text: str = "") -> Path:
    descriptor, path = tempfile.mkstemp(suffix, dir=_scratch_folder())
    with open(descriptor, "w", encoding="utf-8") as file:
        file.write(text)
    return Path(path)


def clear_scratch() -> None:
    """Once all is read, so that a process that is killed leaves nothing behind."""
    if _scratch_folder.cache_info().currsize:
        shutil.rmtree(_scratch_folder(), ignore_errors=True)
        _scratch_folder.cache_clear()


@functools.cache
def _scratch_folder() -> str:
    return tempfile.mkdtemp(prefix="rng-battery-")


def _words(variable: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, ""))
    except ValueError as error:
        raise GeneratorError(f"Cannot read the variable {variable}: {error}.") from None


def _run(command: list[str]) -> "subprocess.CompletedProcess[str]":
    try:
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise GeneratorError(f"Cannot run the compiler {command[0]}: {error.strerror}.") from None


atexit.register(clear_scratch)
