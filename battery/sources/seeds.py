"""`{seed}` in a command, and the refusal of a seed that would change nothing."""

import os
import re
from collections.abc import Sequence
from typing import Any

from battery.data.stream import Stream
from battery.errors import InputError
from battery.shells import command_line

Command = str | Sequence[str]
_MARK = re.compile(r"(?<!\$)\{seed\}")  # ${seed} is the shell's


def command_text(command: Command) -> str:
    return command if isinstance(command, str) else command_line(map(str, command))


def takes_seed(command: Command) -> bool:
    return any(_MARK.search(str(word)) for word in ([command] if isinstance(command, str) else command))


def with_seed(command: Command, seed: int) -> Command:
    if isinstance(command, str):
        return _MARK.sub(str(seed), command)
    return [_MARK.sub(str(seed), str(word)) for word in command]


def check_command_takes_seed(command: Command | None, seed: int | None) -> None:
    if seed is not None and command is not None and not takes_seed(command):
        raise InputError("--seed cannot reach the command. Write {seed} where it goes: --command './my_rng {seed}'.")


def check_seed_taken(source: Any, seed: int | None, stream: Stream) -> None:
    """Closes the stream if it raises. Objects in Python are exempt, as is `os`, which is run beside seeded controls."""
    if seed is None or stream.seed == seed or not isinstance(source, str | os.PathLike) or source in ("os", "os()"):
        return
    if stream.info:  # else it was stopped before it showed what it is
        stream.close()
        raise InputError(seed_has_no_effect(stream.name, getattr(stream.generator, "notes", [])[:1]))


def seed_has_no_effect(name: str, reasons: Sequence[str] = ()) -> str:
    return " ".join([f"--seed has no effect on {name}.", *reasons, "Leave it out."])
