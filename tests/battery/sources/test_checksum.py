"""The SHA-256 of an input is that of its bytes, however they are packed or cut short."""

import gzip
import hashlib
import io
import sys
import zipfile

import numpy as np
import pytest

import battery
from battery.sources.channels import checksum
from battery.sources.handover import for_client

DATA = np.random.default_rng(0).bytes(300_000)


def audited(source=None, **options):
    return battery.audit(source, "quick", tests="bit-frequency", **options)


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("noise.bin", data)
    return packed.getvalue()


def digest(run):
    return run.input["sha256"], run.input["sha256_of"]["bytes"], run.input["sha256_of"]["whole"]


def of(data, whole):
    return hashlib.sha256(data).hexdigest(), len(data), whole


@pytest.mark.parametrize(("name", "pack"), [("a.bin", bytes), ("a.gz", gzip.compress), ("a.zip", zipped)])
def test_a_file_is_hashed_whole_as_it_lies_though_little_is_tested(tmp_path, name, pack):
    (path := tmp_path / name).write_bytes(pack(DATA))
    run = audited(path, max_bytes=4096)
    assert digest(run) == of(path.read_bytes(), True)
    assert run.input["digest"] == audited(DATA, max_bytes=4096).input["digest"]


def test_a_pipe_is_hashed_as_far_as_it_was_read(tmp_path):
    (path := tmp_path / "a.bin").write_bytes(DATA * 40)
    command = [sys.executable, "-c", f"import sys; sys.stdout.buffer.write(open({str(path)!r}, 'rb').read())"]
    assert digest(audited(command=command)) == of(DATA * 40, True)
    run = audited(command=command, max_bytes=4096)
    assert digest(run) == of((DATA * 40)[: run.input["sha256_of"]["bytes"]], False)


def test_a_large_file_is_hashed_to_its_end_only_for_a_client_and_if_unchanged(tmp_path, monkeypatch):
    monkeypatch.setattr(checksum, "MOST_BYTES", 100_000)
    (path := tmp_path / "a.bin").write_bytes(DATA)
    assert digest(audited(DATA)) == of(DATA[:100_000], False)
    first, second = audited(path), audited(path)
    assert digest(for_client(first, None, None, None)) == of(DATA[:100_000], False)
    assert digest(for_client(first, "Title", None, None)) == of(DATA, True)
    path.write_bytes(DATA[::-1])
    assert digest(for_client(second, "Title", None, None)) == of(DATA[:100_000], False)
