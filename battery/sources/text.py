"""Reads text: first its encoding, then its syntax."""

import codecs

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import as_utf8
from battery.sources.channels.whole_lines import whole_lines
from battery.sources.syntax.dump import read_dump
from battery.sources.syntax.encoding import SAMPLE, text_encoding
from battery.sources.syntax.lines import Sample
from battery.sources.syntax.reading import records_of
from battery.sources.syntax.records import Records
from battery.sources.words import Words


def read_text(channel: Channel, options: ReadOptions) -> Words | Numbers | Records:
    encoding = codecs.lookup(options.encoding or text_encoding(channel.peek(SAMPLE)) or "utf-8").name
    if encoding != "utf-8" or (options.encoding and "format" not in channel.info):
        channel.notes.append(f"Read the text as {encoding}.")
        channel.info["encoding"] = encoding
    channel = whole_lines(channel if encoding == "utf-8" else as_utf8(channel, encoding))
    while channel.peek(3) == codecs.BOM_UTF8:
        channel.read(3)
    sample = Sample(channel)
    dump = read_dump(sample, options) if options.pattern is None else None
    return dump or records_of(sample, options)
