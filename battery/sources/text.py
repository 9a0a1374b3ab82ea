"""Reads text: first its encoding, then its shape, then the notation of its fields."""

import codecs
from typing import Any

from battery.data.numbers import Numbers
from battery.data.options import RAW_FORMATS, ReadOptions
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.catalogue import NOTATIONS, SHAPES
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import as_utf8
from battery.sources.channels.whole_lines import whole_lines
from battery.sources.syntax.encoding import SAMPLE, text_encoding
from battery.sources.syntax.fields import Fields, reading_of
from battery.sources.syntax.lines import MOST_WORDS, Sample
from battery.sources.syntax.notations.numerals import Numerals
from battery.sources.words import Words


def read_text(channel: Channel, options: ReadOptions) -> Words | Numbers:
    encoding = codecs.lookup(options.encoding or text_encoding(channel.peek(SAMPLE)) or "utf-8").name
    if encoding != "utf-8" or (options.encoding and "format" not in channel.info):
        channel.notes.append(f"Read the text as {encoding}.")
        channel.info["encoding"] = encoding
    channel = whole_lines(channel if encoding == "utf-8" else as_utf8(channel, encoding))
    while channel.peek(3) == codecs.BOM_UTF8:
        channel.read(3)
    sample = Sample(channel)
    for shape in SHAPES:
        if options.format in RAW_FORMATS and "dump" not in shape.formats:
            continue
        found = shape.load().find(sample, options)
        if isinstance(found, Channel):
            sample = Sample(found)
        elif isinstance(found, Fields):
            return _read_fields(found, options)
        elif found is not None:
            return found
    raise sample.no_values(options)


def _read_fields(fields: Fields, options: ReadOptions) -> Any:
    if not fields.cells and fields.reading is None:
        raise InputError(f"{fields.channel.name} holds no values.")
    reading = fields.reading or reading_of(fields.cells, options)
    if reading is None and options.notation not in (None, *NOTATIONS[-1].formats):
        wanted = f"2 to {MOST_WORDS} different words" if options.notation == "words" else options.notation
        raise InputError(
            f"{fields.channel.name} has values such as {quoted(fields.cells[-1])}, which are not {wanted}. "
            "Leave out --format."
        )
    # If no notation fits, reading them as numbers names the first that is none.
    return (reading or Numerals(options, 10)).read(fields)
