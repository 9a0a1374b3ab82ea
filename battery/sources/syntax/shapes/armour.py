"""The BEGIN and END lines around base64, as PEM and certutil write them."""

import re

from battery.data.options import ReadOptions
from battery.sources.channels.channel import Channel
from battery.sources.syntax.lines import Sample
from battery.sources.syntax.rewriting import rewritten

_ARMOUR = re.compile(rb"-----(BEGIN|END) |=[\w+/]{4}$")  # the last is PGP's checksum


def find(sample: Sample, options: ReadOptions) -> Channel | None:
    if not sample.start.lstrip().startswith(b"-----BEGIN "):
        return None
    sample.channel.notes.append("Passed over the lines that say BEGIN and END.")
    return rewritten(sample.channel, lambda _, line: b"" if _ARMOUR.match(line) else line)
