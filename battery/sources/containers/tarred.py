"""A tar archive, of which one member is read."""

import itertools
import tarfile
from typing import IO, cast

from battery.data.options import ReadOptions
from battery.sources.channels.channel import Channel
from battery.sources.containers.members import MOST_MEMBERS, choose_member, explaining_damage, member_channel, seekable


def open_container(channel: Channel, options: ReadOptions) -> Channel:
    file = channel.keep(seekable(channel, "tar"))
    with explaining_damage(channel, "tar"):
        archive = tarfile.TarFile(fileobj=file)
        members = list(itertools.islice(archive, MOST_MEMBERS + 1))
        file.seek(archive.offset)
        # tarfile takes a damaged header for the end.
        if len(members) <= MOST_MEMBERS and any(file.read(tarfile.BLOCKSIZE)):
            raise tarfile.ReadError("a member's header cannot be read")
    files = {member.name: member for member in members if member.isfile() or len(members) > MOST_MEMBERS}
    member = files[choose_member(channel, "tar", list(files), options.member)]
    return member_channel(channel, "tar", cast(IO[bytes], archive.extractfile(member)))
