"""Writes files whole or not at all."""

import contextlib
import os
import stat
from collections.abc import Iterator, Mapping
from pathlib import Path

from reports.errors import RecordError
from reports.text import printable

FilePath = str | os.PathLike[str]


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step, so that a failure leaves its earlier content whole."""
    write_together({path: content})


def write_together(contents: Mapping[FilePath, str | bytes]) -> None:
    """Replace several files, none of them until all are safely on disk."""
    drafts: dict[FilePath, Path] = {}
    try:
        for path, content in contents.items():
            data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
            with _explained(path):
                if _is_device(path):
                    Path(path).write_bytes(data)
                else:
                    drafts[path] = _draft_beside(path)
                    _fill(drafts[path], data, mode_of=path)
        for path, draft in drafts.items():
            with _explained(path):
                os.replace(draft, os.path.realpath(path))
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def check_writable(path: FilePath) -> None:
    """Raise RecordError now, before a long run, if the file could not be written afterwards."""
    with _explained(path):
        if not _is_device(path):
            draft = _draft_beside(path)
            draft.touch(exist_ok=False)
            draft.unlink()


def make_folder(path: FilePath) -> Path:
    """Create the folder if need be, and check that files can be written in it."""
    folder = Path(path)
    with _explained(folder):
        if folder.exists() and not folder.is_dir():
            raise RecordError(f"{printable(folder)} is a file, and a report needs a folder. Choose another path.")
        folder.mkdir(parents=True, exist_ok=True)
        probe = _draft_beside(folder / "probe")
        probe.touch(exist_ok=False)
        probe.unlink()
    return folder


def _is_device(path: FilePath) -> bool:
    """A pipe or /dev/stdout has to be written in place: renaming would replace the device itself."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _draft_beside(path: FilePath) -> Path:
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise RecordError(f"Cannot write {printable(path)}: it is a folder. Give the name of a file.")
    if not target.parent.is_dir():
        raise RecordError(
            f"Cannot write {printable(path)}: there is no folder {printable(target.parent)}. "
            "Create it, or choose another path."
        )
    return target.with_name(f".rng-battery-{os.urandom(6).hex()}.tmp")


def _fill(draft: Path, data: bytes, mode_of: FilePath) -> None:
    with draft.open("xb") as file:
        with contextlib.suppress(OSError):  # no earlier file, or a file system without modes
            draft.chmod(stat.S_IMODE(os.stat(mode_of).st_mode))
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


@contextlib.contextmanager
def _explained(path: FilePath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = error.strerror or error
        raise RecordError(f"Cannot write {printable(path)}: {cause}. Mend that, or choose another path.") from error
