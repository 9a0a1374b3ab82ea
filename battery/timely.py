"""Opens a source under a stop, which may come before the source has shown what it is."""

import os
from typing import Any

from battery.data.options import ReadOptions
from battery.data.stream import Stream, Unarrived
from battery.errors import InputError
from battery.opening import open_stream
from battery.sources.seeds import command_text
from battery.stopping import Stop

ENOUGH_TO_BLAME = 256  # bytes or items: a complaint about fewer is more likely about the stop than about the source


def open_in_time(source: Any, seed: int | None, options: ReadOptions, look_ahead: int | None) -> Stream:
    """`open_stream`, inside `with Stop(...)`."""
    stop = Stop.current()
    try:
        return open_stream(source, seed, options, look_ahead)
    except InputError as error:
        if not stop.cut:
            raise
        if stop.arrived < ENOUGH_TO_BLAME:
            return Unarrived(_name(source, options))
        raise InputError(f"{error} Reading had stopped before the input's end ({stop.reason}).") from None


def _name(source: Any, options: ReadOptions) -> str:
    if options.command is not None:
        return command_text(options.command)
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    return getattr(source, "__qualname__", type(source).__name__)
