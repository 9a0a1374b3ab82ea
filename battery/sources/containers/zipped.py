"""A zip archive: an xlsx workbook, NumPy's .npz, or any files of which one is read."""

import zipfile
from typing import TYPE_CHECKING

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.containers.members import choose_member, explaining_damage, member_channel, seekable
from battery.sources.containers.workbook import read_workbook
from battery.sources.words import Words

if TYPE_CHECKING:
    from battery.sources.syntax.records import Records


def open_container(channel: Channel, options: ReadOptions) -> "Channel | Words | Numbers | Records":
    file = channel.keep(seekable(channel, "zip"))
    with explaining_damage(channel, "zip"):
        archive = zipfile.ZipFile(file)
    if min((member.header_offset for member in archive.infolist()), default=0):  # zipfile would see only the last
        raise InputError(
            f"{channel.name} has more before its last zip archive, as if two were joined: unpack it first."
        )
    names = [member.filename for member in archive.infolist() if not member.filename.endswith("/")]
    if any(name.startswith("xl/") for name in names):
        return read_workbook(channel, file, archive, options)
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise InputError(f"{channel.name} is an office document but no xlsx workbook: save it as xlsx or CSV.")
    member = archive.getinfo(choose_member(channel, "zip", names, options.member))
    if member.flag_bits & 1:
        raise InputError(f"{channel.name} is protected by a password: unpack it first.")
    with explaining_damage(channel, "zip"):
        return member_channel(channel, "zip", archive.open(member))
