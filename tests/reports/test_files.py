import errno
import os

import pytest

from reports import RecordError
from reports.files import check_writable, make_folder, write_atomically, write_together


def test_a_full_disk_leaves_every_earlier_file_whole(tmp_path, monkeypatch):
    first, second = tmp_path / "a", tmp_path / "b"
    write_together({first: "old a", second: "old b"})
    room = iter([True, False])

    def fsync(descriptor):
        if not next(room):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(RecordError, match="No space left"):
        write_together({first: "new a", second: "new b"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old a", "b": "old b"}


def test_links_and_modes_survive_a_rewrite(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_pipe_is_written_in_place(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", "through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)


def test_paths_are_checked_without_leaving_a_trace(tmp_path):
    check_writable(tmp_path / "fine.json")
    with pytest.raises(RecordError, match="no folder"):
        check_writable(tmp_path / "absent" / "run.json")
    with pytest.raises(RecordError, match="is a folder"):
        check_writable(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_folder_is_made_unless_a_file_is_in_the_way(tmp_path):
    assert not list(make_folder(tmp_path / "a" / "b").iterdir())
    (tmp_path / "file").touch()
    with pytest.raises(RecordError, match="is a file"):
        make_folder(tmp_path / "file")
