"""The SHA-256 of an input, as `sha256sum` gives it: of a file as it lies on disk, or of the bytes that a pipe gave."""

import hashlib
import io
import os
import stat
from typing import Any

MOST_BYTES = 2**28  # a fifth of a second; hashing gigabytes would slow their audit
MOST_OF_A_FILE = 2**24  # which, unlike a pipe, can be hashed whole afterwards if a client needs it
_PIECE = 2**20


class Checksum:
    """Keeps `sha256` and `sha256_of` in `info` up to date, so that they are right whenever reading ends."""

    def __init__(self, name: str, info: dict[str, Any], file: io.FileIO | None = None) -> None:
        self._name, self._info, self._hash = name, info, hashlib.sha256()
        self._covered = self._read = 0
        self._size: int | None = None
        self._most = MOST_BYTES
        if file is not None and stat.S_ISREG((status := os.fstat(file.fileno())).st_mode) and status.st_size:
            self._read_ahead(file, status.st_size)

    def _read_ahead(self, file: io.FileIO, size: int) -> None:
        """The audit may stop early, or open an archive by itself."""
        self._most = min(MOST_BYTES, MOST_OF_A_FILE) if os.path.isfile(self._name) else MOST_BYTES
        try:
            start = file.tell()
            try:
                while self._covered < self._most and (piece := file.read(min(_PIECE, self._most - self._covered))):
                    self._hash.update(piece)
                    self._covered += len(piece)
            finally:
                file.seek(start)
        except OSError:  # the reader will meet the same error, and name it
            return
        self._size = size - start if self._covered == self._most else self._covered
        self._publish(self._covered == self._size)

    def add(self, received: memoryview) -> None:
        """The next bytes that were read; none at the end."""
        new = received[max(self._covered - self._read, 0) :][: self._most - self._covered]
        self._hash.update(new)
        self._covered += len(new)
        self._read += len(received)
        if self._size is None or self._read > self._size:  # a pipe, or a file that has grown
            self._size = None
            self._publish(not received and self._covered == self._read)

    def _publish(self, whole: bool) -> None:
        covers = {"name": self._name, "bytes": self._covered, "whole": whole}
        covers |= {"read": self._read} if self._size is None else {"size": self._size}
        self._info.update(sha256=self._hash.hexdigest(), sha256_of=covers)


def over_the_whole_file(info: dict[str, Any]) -> dict[str, Any]:
    """`info` with the digest of all of a large file, provided that its start and size are still those tested."""
    covers = info.get("sha256_of", {})
    if covers.get("whole", True) or "size" not in covers or not os.path.isfile(covers["name"]):
        return info
    digest, covered = hashlib.sha256(), 0
    try:
        with open(covers["name"], "rb") as file:
            while covered < covers["bytes"] and (piece := file.read(min(_PIECE, covers["bytes"] - covered))):
                digest.update(piece)
                covered += len(piece)
            if digest.hexdigest() != info["sha256"]:
                return info
            while piece := file.read(_PIECE):
                digest.update(piece)
                covered += len(piece)
    except OSError:
        return info
    if covered != covers["size"]:
        return info
    return info | {"sha256": digest.hexdigest(), "sha256_of": covers | {"bytes": covered, "whole": True}}
