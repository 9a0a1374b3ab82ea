"""Walks through JSON of any size, a piece at a time, and gives each plain value with the keys that lead to it.

The standard library needs a whole document in memory. This also takes Python's way of printing a dictionary.
"""

import contextlib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.tokens import LONGEST_TOKEN

DEEPEST = 100
_STRING = rb""""((?:[^"\\\n]++|\\.)*+)"|'((?:[^'\\\n]++|\\.)*+)'"""
_PART = re.compile(rb"""[\s,]*+(?:(?:%s|([^\s,:\[\]{}()"']++)(?!\())(\s*+:)?|([\w.]*+[\[{(])|([\]})]))""" % _STRING)
_NUMBERS = re.compile(rb"[\s,]*+(-?\d[-+\d.eE,\s]*[,\s])")
_STRING_START = re.compile(rb'"(?:[^"\\\n]++|\\.)*+')
_ANY_VALUE = rb'(?:"[^"\\\n]*+"|[\w.+-]++)'
_WORD, _COLON, _OPEN, _CLOSE = 3, 4, 5, 6  # the groups of _PART


class Leaf(NamedTuple):
    """`path` is its keys, parted by dots. Keys that begin with a digit only number things, and are left out of it."""

    path: str
    parent_path: str
    key: str | None  # None in an array
    parent: int  # tells one array or object from another
    place: int
    text: bytes  # in an array, this may be a run of numbers
    is_string: bool
    line: int
    goes_on: bool = False  # a long string comes in parts


@dataclass(slots=True)
class _Container:
    path: str
    is_object: bool
    number: int
    place: int = 0


class Uniform(NamedTuple):
    """Lines that are written like the first but for their values. A `run` of them gives one `leaf` for all."""

    line: re.Pattern[bytes]  # its group is the value that is wanted
    run: re.Pattern[bytes]
    leaf: Leaf


def uniform_lines(start: bytes, path: str) -> Uniform | None:
    """If the text's first line is a record that has one value under that key."""
    line = start.partition(b"\n")[0].strip()
    if not re.fullmatch(rb"\{[^\\]{1,4000}\}", line):
        return None
    try:
        json.loads(line)
        seen = list(leaves("", [line], lambda: False, one_by_one=True))
    except (ValueError, RecursionError, InputError):
        return None
    wanted = [leaf for leaf in seen if leaf.path == path]
    values = [found for found in re.finditer(rb'"[^"]*"(\s*:)?|[\w.+-]+', line) if not found[1]]
    if len(wanted) != 1 or not wanted[0].key or len(values) != len(seen):
        return None
    if any(leaf.parent_path == wanted[0].parent_path and leaf.parent != wanted[0].parent for leaf in seen):
        return None
    pattern, at = b"", 0
    for leaf, value in zip(seen, values, strict=True):
        kept = rb'"([\w+/=.-]++)"' if leaf.is_string else rb"([\w.+-]++)"
        pattern += re.escape(line[at : value.start()]) + (kept if leaf.path == path else _ANY_VALUE)
        at = value.end()
    pattern += re.escape(line[at:]) + rb"[ \t\r]*+\n"
    return Uniform(re.compile(pattern), re.compile(rb"\s*+(?P<lines>(?:%s)++)" % pattern), wanted[0])


def is_numbering(key: str) -> bool:
    """Whether it is a number, a hash or a time, which tells records apart, and no name such as "1st"."""
    return key[0].isdigit() and not re.search("[g-su-wy]", key, re.IGNORECASE)


def leaves(
    name: str,
    pieces: Iterable[bytes],
    is_cut: Callable[[], bool],
    one_by_one: bool = False,
    uniform: Uniform | None = None,
) -> Iterator[Leaf]:
    """If it `is_cut` when the pieces end, what is unfinished is no error."""
    walk = _Walk(name, one_by_one, uniform)
    for piece in pieces:
        yield from walk.through(walk.rest + piece, is_last=False)
    if is_cut():
        yield from walk.through(re.sub(rb"""[^\s,\]}]*\Z""", b"", walk.rest), is_last=True)
        return
    yield from walk.through(walk.rest, is_last=True)
    if (left := walk.rest.strip(b" \t\r\n,\x1a")) or walk.open:
        fault = f"{quoted(decoded(left))} is not JSON" if left else "the JSON ends before its brackets are closed"
        raise walk.error(f"{fault}. If it was cut short, write it again.")


class _Walk:
    def __init__(self, name: str, one_by_one: bool, uniform: Uniform | None) -> None:
        self.name, self.one_by_one, self.uniform = name, one_by_one, uniform
        self.open: list[_Container] = []
        self.key: str | None = None
        self.line = 1
        self.containers = 0
        self.rest = b""  # to be put before the next piece

    def error(self, complaint: str) -> InputError:
        return InputError(f"{self.name}, line {self.line}: {complaint}")

    def through(self, text: bytes, is_last: bool) -> Iterator[Leaf]:
        at = counted = 0
        # What comes so near the end may go on in the next piece, or prove to be a key.
        safe = len(text) if is_last else len(text.rstrip()) - 1
        while True:
            if self.uniform and not self.open and self.key is None and (run := self.uniform.run.match(text, at)):
                self.line += text.count(b"\n", counted, run.start("lines"))
                counted, at = run.span("lines")
                self.containers += 1
                values = b" \n".join(self.uniform.line.findall(text, counted, at))
                yield self.uniform.leaf._replace(parent=self.containers, text=values, is_string=False, line=self.line)
            in_array = self.open and not self.open[-1].is_object and not self.one_by_one
            part = (in_array and _NUMBERS.match(text, at)) or _PART.match(text, at)
            if not part or (part.re is _PART and part.end() > safe):
                break
            kind = part.lastindex or 0
            self.line += text.count(b"\n", counted, part.start(kind))
            at, counted = part.end(), part.start(kind)
            if part.re is _NUMBERS:
                yield self._leaf(part[1], False)
            elif kind == _OPEN:
                self._enter(part[kind])
            elif kind == _CLOSE:
                self._leave(part[kind])
            elif kind == _COLON:
                self.key = decoded(part[_WORD] or _unescaped(part[1] or part[2] or b""))
            else:
                yield self._leaf(part[kind] if kind == _WORD else _unescaped(part[kind]), kind != _WORD)
        self.rest = text[at:].lstrip(b" \t\r\n,")
        self.line += text.count(b"\n", counted, len(text) - len(self.rest))
        if len(self.rest) > LONGEST_TOKEN:
            yield self._part_of_string()

    def _part_of_string(self) -> Leaf:
        string = _STRING_START.match(self.rest)
        if string is None or len(self.rest) - string.end() > LONGEST_TOKEN // 2:
            raise self.error(
                f"{quoted(decoded(self.rest))} is not JSON, or does not end within {LONGEST_TOKEN:,} bytes."
            )
        end = max(len(self.rest[: string.end() - 1].rstrip(b"\\")), 3)  # not within an escape
        text, self.rest = self.rest[1:end], b'"' + self.rest[end:]
        return self._leaf(_unescaped(text), True, goes_on=True)

    def _path(self) -> str:
        path = self.open[-1].path if self.open else ""
        if not self.key or is_numbering(self.key):
            return path
        return f"{path}.{self.key}" if path else self.key

    def _leaf(self, text: bytes, is_string: bool, goes_on: bool = False) -> Leaf:
        if not self.open or (self.open[-1].is_object and self.key is None):
            advice = "" if self.open else " To pass over status lines, pass --skip-other-lines."
            raise self.error(f"{quoted(decoded(text))} is not JSON.{advice}")
        parent = self.open[-1]
        leaf = Leaf(
            self._path(), parent.path, self.key, parent.number, parent.place, text, is_string, self.line, goes_on
        )
        if not goes_on:
            parent.place, self.key = parent.place + 1, None
        return leaf

    def _enter(self, bracket: bytes) -> None:
        if len(self.open) == DEEPEST:
            raise self.error(f"the JSON is nested more than {DEEPEST} deep.")
        self.containers += 1
        self.open.append(_Container(self._path(), bracket.endswith(b"{"), self.containers))
        self.key = None

    def _leave(self, bracket: bytes) -> None:
        if not self.open or self.open.pop().is_object != (bracket == b"}") or self.key is not None:
            raise self.error(f"{quoted(decoded(bracket))} is out of place in the JSON.")


def _unescaped(text: bytes) -> bytes:
    if b"\\" in text:
        with contextlib.suppress(ValueError):
            return re.sub(r"[\r\n]", "", json.loads(b'"%s"' % text)).encode(errors="replace")
    return text
