"""Every format, as a module and a row. Input is read in three steps, and in each the first row that fits is taken.

1. A container's `open_container(channel, options)` gives its values, or a channel that is looked into afresh.
2. Text has a shape, whose `find(sample, options)` gives its `Fields`, or None. A shape may instead give the values
   themselves, or a channel of tidier text for the shapes after it.
3. Fields have a notation, whose `claim(cells, options)` gives a `Reading`, or None.
"""

import importlib
from dataclasses import dataclass
from types import ModuleType


@dataclass(frozen=True)
class Reader:
    """`formats` are the names that --format has for it. Random bytes match a `signature` under once in 10^8 times."""

    module: str
    formats: tuple[str, ...] = ()
    signature: bytes = b""

    def load(self) -> ModuleType:
        return importlib.import_module(f"battery.sources.{self.module}")


COMPRESSIONS = {"gzip": rb"\x1f\x8b\x08[\x00-\x1f]", "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ\x00"}
CONTAINERS = (
    Reader("containers.compressed", (), b"|".join(COMPRESSIONS.values())),
    Reader("containers.zipped", ("xlsx",), rb"PK\x03\x04|PK\x05\x06\x00{8}"),
    Reader("containers.tarred", (), rb".{257}ustar"),
    Reader("containers.npy", ("npy",), rb"\x93NUMPY[\x01-\x03]\x00"),
    Reader("containers.wav", ("wav",), rb"(RIFF|RIFX|RF64)....WAVE"),
)
SHAPES = (
    Reader("syntax.shapes.dieharder", ("dieharder",)),
    Reader("syntax.shapes.dump", ("dump",)),
    Reader("syntax.shapes.decorations"),
    Reader("syntax.shapes.counted_line"),
    Reader("syntax.shapes.labelled"),
    Reader("syntax.shapes.status_lines"),
    Reader("syntax.shapes.json_keys", ("json",)),
    Reader("syntax.shapes.passwords"),
    Reader("syntax.shapes.printed"),
    Reader("syntax.shapes.armour"),
    Reader("syntax.shapes.run_on"),
    Reader("syntax.shapes.tally", ("tally",)),
    Reader("syntax.shapes.columns", ("csv", "tsv")),
    Reader("syntax.shapes.sentences"),
)
NOTATIONS = (
    Reader("syntax.notations.words", ("words",)),
    Reader("syntax.notations.several"),
    Reader("syntax.notations.identifiers", ("tokens",)),
    Reader("syntax.notations.symbols", ("bits", "digits", "base64")),
    Reader("syntax.notations.numerals", ("text", "hex", "octal")),
)
