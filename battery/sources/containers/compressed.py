"""gzip, bzip2 and xz: any number of streams, one after another, with or without null padding.

The standard library's readers of the last two take whatever does not unpack after a first stream for the end.
"""

import bz2
import lzma
import re
import zlib
from collections.abc import Iterator
from typing import Any

from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.sources.catalogue import COMPRESSIONS
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import PIECE, ConvertedChannel

PACKED_PIECE = 2**16
_UNPACKERS: dict[str, Any] = {
    "gzip": lambda: zlib.decompressobj(wbits=31),
    "bzip2": bz2.BZ2Decompressor,
    "xz": lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ),
}


def open_container(channel: Channel, options: ReadOptions) -> Channel:
    kind = next(kind for kind, signature in COMPRESSIONS.items() if re.match(signature, channel.peek(10)))
    channel.notes.append(f"Unpacked {kind}.")
    channel.info["compression"] = kind
    return ConvertedChannel(channel, _streams(channel, kind))


def _streams(channel: Channel, kind: str) -> Iterator[bytes]:
    packed, whole = b"", 0
    while packed or (packed := channel.read(PACKED_PIECE)):
        if not (packed := packed.lstrip(b"\0")):
            continue
        unpacker = _UNPACKERS[kind]()
        where = f" after {whole:,} whole stream{'s' * (whole > 1)}" if whole else ""
        try:
            yield from _stream(channel, unpacker, packed)
        except (OSError, zlib.error, lzma.LZMAError) as error:
            complaint = f"is damaged{where} ({error})"
            raise InputError(f"The {kind} archive {channel.name} {complaint}: copy or write it again.") from None
        if not unpacker.eof:
            if channel.cut:
                return
            raise InputError(f"The {kind} archive {channel.name} is truncated{where}: copy or write it again.")
        packed, whole = unpacker.unused_data, whole + 1


def _stream(channel: Channel, unpacker: Any, packed: bytes) -> Iterator[bytes]:
    while True:
        yield (piece := unpacker.decompress(packed, PIECE))
        if unpacker.eof:
            return
        packed = getattr(unpacker, "unconsumed_tail", b"")  # the other two keep theirs
        if len(piece) < PIECE and not packed and not (packed := channel.read(PACKED_PIECE)):
            return
