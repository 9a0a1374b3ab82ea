"""What zip and tar archives share: they are read from a file, and one member is chosen."""

import contextlib
import os
import re
import tempfile
from collections.abc import Iterator
from typing import IO

from battery.data.wording import listed, quoted
from battery.errors import InputError
from battery.sources.channels.channel import Channel, FileChannel
from battery.sources.channels.converted import PIECE, ConvertedChannel

MOST_MEMBERS = 2**16
_CLUTTER = re.compile(r"(.*/)?(__MACOSX/.*|\.[^/]+|Thumbs\.db|desktop\.ini)")
_PAPERS = re.compile(r"(.*/)?((readme|licen[cs]e|copying|\w*sums)[^/]*|[^/]*\.(md|pdf|md5|sha256))", re.IGNORECASE)


def seekable(channel: Channel, kind: str) -> IO[bytes]:
    """The file itself, or a temporary copy of what cannot be read out of order."""
    try:
        if type(channel) is FileChannel and channel.name != "standard input" and os.path.isfile(channel.name):
            return open(channel.name, "rb")
        copy = tempfile.TemporaryFile()  # noqa: SIM115
        while piece := channel.read(PIECE):
            copy.write(piece)
        copy.seek(0)
    except OSError as error:
        raise InputError(f"Cannot keep a copy of {channel.name}: {error.strerror}. Unpack it first.") from None
    if channel.cut:
        copy.close()
        raise InputError(f"{channel.name} is a {kind} archive, which can be read only whole.")
    return copy


def choose_member(channel: Channel, kind: str, names: list[str], wanted: str | None) -> str:
    if len(names) > MOST_MEMBERS:
        raise InputError(f"{channel.name} has more than {MOST_MEMBERS:,} members: unpack the one to be tested.")
    names = [name for name in names if not _CLUTTER.fullmatch(name)] or names
    if wanted is None or "member" in channel.info:  # the flag is for the outermost archive
        chosen = [name for name in names if not _PAPERS.fullmatch(name)] or names
    else:
        chosen = [name for name in names if name == wanted] or [name for name in names if wanted in _short_names(name)]
    if not names:
        raise InputError(f"{channel.name} is an empty {kind} archive.")
    if len(chosen) != 1:
        fault = f"has no member {quoted(wanted or '')}" if not chosen else f"holds {len(chosen):,} files"
        choices = listed([quoted(name) for name in chosen or names])
        remedy = "unpack it first" if "member" in channel.info else f"choose one with --member, from {choices}"
        raise InputError(f"{channel.name} {fault}: {remedy}.")
    others = f", and none of the other {len(names) - 1:,}" if len(names) > 1 else ""
    channel.notes.append(f"Read the member {quoted(chosen[0])} of the {kind} archive{others}.")
    channel.info |= {"compression": kind, "member": chosen[0]}
    return chosen[0]


def _short_names(name: str) -> Iterator[str]:
    yield (last := name.rpartition("/")[2])
    yield last.rpartition(".")[0]


def member_channel(channel: Channel, kind: str, member: IO[bytes]) -> Channel:
    def pieces() -> Iterator[bytes]:
        with explaining_damage(channel, kind):
            while piece := member.read(PIECE):
                yield piece

    return ConvertedChannel(channel, pieces())


@contextlib.contextmanager
def explaining_damage(channel: Channel, kind: str) -> Iterator[None]:
    archive = f"The {kind} archive {channel.name}"
    try:
        yield
    except NotImplementedError as error:
        raise InputError(f"{archive} cannot be unpacked here ({error}): unpack it first.") from None
    except Exception as error:  # the libraries pass on whatever their decompressors raise
        raise InputError(f"{archive} is damaged or truncated ({error}): copy or write it again.") from None
