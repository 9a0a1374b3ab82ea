"""Tells what a channel's bytes are, and reads them so."""

import re
from typing import TYPE_CHECKING

from battery.data.numbers import Numbers
from battery.data.options import MEANINGS, RAW_FORMATS, ReadOptions
from battery.data.signatures import container_of
from battery.errors import InputError
from battery.sources.catalogue import CONTAINERS
from battery.sources.channels.channel import Channel
from battery.sources.syntax.encoding import SAMPLE, text_encoding
from battery.sources.words import Words, raw_words

if TYPE_CHECKING:
    from battery.sources.syntax.records import Records

MOST_NESTED_ARCHIVES = 3
SHORT_LOOK = 12  # bytes: a slow source of raw words is not kept waiting for more
_DUMP = re.compile(rb"0{6,8}:? ")
_PROMISING_SUFFIXES = ("npy", "xlsx", "gz", "bz2", "xz", "zip", "wav", "csv", "tsv", "json", "jsonl")


def read_channel(channel: Channel, options: ReadOptions) -> "Words | Numbers | Records":
    for _ in range(MOST_NESTED_ARCHIVES + 1):
        head = channel.peek(SHORT_LOOK if options.format in RAW_FORMATS and channel.may_stall else SAMPLE)
        if not head:
            raise InputError(f"{channel.name} {'wrote nothing' if 'command' in channel.info else 'is empty'}.")
        container = next((row for row in CONTAINERS if re.match(row.signature, head, re.DOTALL)), None)
        if container is None:
            return _read_bare(channel, head, options)
        content = container.load().open_container(channel, options)
        if isinstance(content, Numbers) and content.info["format"] != "xlsx":
            _check_format(content, options)
        if not isinstance(content, Channel):
            return content
        channel = content
    raise InputError(f"{channel.name} has archives more than {MOST_NESTED_ARCHIVES} deep: unpack it first.")


def _check_format(numbers: Numbers, options: ReadOptions) -> None:
    if options.format not in (None, numbers.info["format"], *MEANINGS):
        raise InputError(f"{numbers.name} is {numbers.info['format']}, and not {options.format}: leave out --format.")


def _read_bare(channel: Channel, head: bytes, options: ReadOptions) -> "Words | Numbers | Records":
    if any(options.format in row.formats for row in CONTAINERS):
        raise InputError(
            f"{channel.name} is no readable {options.format} file: it lacks the header. Leave out --format."
        )
    if options.format in RAW_FORMATS:
        if not _DUMP.match(head):
            return raw_words(channel, options)
    elif (container := container_of(head)) and not (options.format and text_encoding(head)):
        raise InputError(f"{channel.name} is {container} To test these very bytes, header and all, pass --format u8.")
    elif not (options.format or options.encoding or text_encoding(head)):
        return _read_unnamed_words(channel, options)
    elif not (options.format or options.encoding) and _may_be_narrow_bytes(channel, head):
        raise InputError(
            f"{channel.name} is named as raw data, and its bytes all lie in {min(head)}..{max(head)}, which are the "
            f"characters {chr(min(head))} to {chr(max(head))}. Pass --format u8 if they are raw bytes, or "
            f"--format {'digits' if head.isdigit() else 'words'} if it is text."
        )

    from battery.sources.text import read_text

    return read_text(channel, options)


def _suffix(channel: Channel) -> str | None:
    name = channel.info.get("member", "" if "command" in channel.info else channel.name)
    suffix = re.search(r"\.(\w+?)(\.gz|\.bz2|\.xz)?$", name.lower())
    return suffix[1] if suffix else None


def _may_be_narrow_bytes(channel: Channel, head: bytes) -> bool:
    """Bytes that keep to one short range may happen to be digits or letters. Bits are often kept as text."""
    is_one_range = 2 < len(set(head)) > 0.9 * (max(head) - min(head) + 1) and min(head) > ord(" ")
    return is_one_range and len(head) >= 64 and _suffix(channel) in ("bin", "raw", *RAW_FORMATS)


def _read_unnamed_words(channel: Channel, options: ReadOptions) -> Words:
    if options.column is not None or options.pattern or options.decimal or options.sheet:
        raise InputError(f"{channel.name} is not text, so it has no columns. If it is text, name its --encoding.")
    kind = _suffix(channel)
    if kind in _PROMISING_SUFFIXES and "compression" not in channel.info:
        raise InputError(f"{channel.name} is not the {kind} file that its name says. If it is raw, pass --format u8.")
    return raw_words(channel, options, kind if kind in RAW_FORMATS else None)
