"""Raw words, arrays on disk, archives, workbooks, pipes and programs."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import threading
import time
import zipfile

import numpy as np
import openpyxl
import psutil
import pytest

from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.opening import open_stream

WORDS = np.random.default_rng(1).integers(0, 2**32, 5000, np.uint32)
DOUBLES = np.random.default_rng(2).random(5000)
STEPS = (DOUBLES * 2**53).astype(np.int64).tolist()
posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell and named pipes")


def npy(array, **options):
    buffer = io.BytesIO()
    np.save(buffer, array, **options)
    return buffer.getvalue()


def xlsx(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def test_raw_bytes_are_words_of_32_bits_unless_something_says_otherwise(read, saved):
    found = read(saved(WORDS.tobytes(), ".bin"))
    assert found.values == WORDS.tolist()
    assert "u32 words, by default" in found.notes
    assert read(saved(WORDS.tobytes(), ".u64")).size == 2**64
    for code, bits in (("u1", 1), ("u2", 15), ("u4", 15), ("u8", 31), ("u8", 40)):
        values = (WORDS >> max(32 - bits, 0)).astype(code)
        assert read(values.tobytes(), bits=bits).values == values.tolist()


def test_the_range_of_raw_words_is_never_inferred(read):
    assert read((WORDS >> 1).tobytes()).size == 2**32


@pytest.mark.parametrize("mark", [b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf", b"\x1f\x8b", b"BZh", b"PK"])
def test_random_bytes_may_begin_like_something_else(read, mark):
    assert read(mark + WORDS.tobytes()).info["format"] == "u32"


@pytest.mark.parametrize("order", "<>")
def test_raw_floats_are_detected(read, order):
    assert read(DOUBLES.astype(f"{order}f8").tobytes()).values == STEPS
    assert read(((WORDS >> 8) / 2**24).astype(f"{order}f4").tobytes()).values == (WORDS >> 8).tolist()


def test_a_partial_last_word_is_reported(read):
    found = read(WORDS.tobytes() + b"abc", format="u32")
    assert (len(found.values), found.info["partial_bytes"]) == (5000, 3)
    assert "partial word: 3 bytes" in read(DOUBLES.tobytes() + b"abc", format="f64").notes


def test_a_raw_value_out_of_range_is_an_error(read):
    dice = (WORDS % 6 + 1).astype(np.uint8)
    assert read(dice.tobytes(), format="u8", range="1:6").values == dice.tolist()
    dice[4000] = 0
    with pytest.raises(InputError, match=r"value 4,001 \(at byte 4,000\): 0 is outside 1\.\.6"):
        read(dice.tobytes(), format="u8", range="1:6", block=1024)
    with pytest.raises(InputError, match="--byte-order big --bits 31"):
        read((WORDS >> 1).astype(">u4").tobytes(), format="u32", bits=31)
    with pytest.raises(InputError, match="does not fit"):
        read(WORDS.tobytes(), format="u16", bits=31)


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_archives(read, library):
    text = "\n".join(map(str, WORDS)).encode()
    for content in (WORDS.tobytes(), text, npy(WORDS)):
        assert read(library.compress(content)).values == WORDS.tolist()
    assert read(library.compress(text + b"\n") * 2).values == 2 * WORDS.tolist()
    with pytest.raises(InputError, match="is truncated"):
        read(library.compress(text)[:-20])
    with pytest.raises(InputError, match=r"is damaged|is truncated"):
        read(library.compress(text)[:2000] + bytes(30_000))


def test_npy(read):
    table = WORDS.reshape(-1, 4)
    for array in (WORDS, WORDS.astype(">i8"), table, np.asfortranarray(table)):
        assert read(npy(array)).values == WORDS.tolist()
    assert read(npy(table), column=3).values == table[:, 2].tolist()
    assert read(npy(DOUBLES)).values == STEPS
    assert read(npy(WORDS % 2 == 1)).values == (WORDS % 2).tolist()


def zipped(name):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, "1")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "suffix", "message"),
    [
        (npy(np.array([1, None]), allow_pickle=True), ".npy", "never unpickled"),
        (npy(WORDS)[:-8], ".npy", "truncated: it holds 4,998 of its 5,000"),
        (npy(WORDS)[:30], ".npy", "no readable .npy"),
        (npy(np.zeros(3, complex)), ".npy", "complex128"),
        (npy(WORDS[:0]), ".npy", "holds no values"),
        (WORDS.tobytes(), ".gz", "not the gz file that its name says"),
        (zipped("mimetype"), ".ods", "no xlsx workbook"),
        (zipped("xl/workbook.xml"), ".xlsx", "no readable xlsx"),
        (b"\x28\xb5\x2f\xfd" + WORDS.tobytes(), ".zst", "zstd archive"),
        (b"\x7fELF" + WORDS.tobytes(), "", "--command"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(read, saved, content, suffix, message):
    with pytest.raises(InputError, match=message):
        read(saved(content, suffix))


def test_xlsx_gives_the_values_of_the_raw_file(read):
    rows = [
        ["Lab 3, random numbers"],
        [],
        ["n", "u", "note"],
        *([i, x, "ok"] for i, x in enumerate(DOUBLES[:500].tolist())),
    ]
    found = read(xlsx(data=rows, about=[["made in class"]]))
    assert (found.values, found.info["format"], found.info["sheet"]) == (STEPS[:500], "xlsx", "data")
    rows[40][1] = "#N/A"
    with pytest.raises(InputError, match="line 41: '#N/A'"):
        read(xlsx(data=rows))


def test_several_sheets_are_a_doubt(read):
    book = xlsx(first=[[1], [2]], second=[[3], [4]])
    with pytest.raises(InputError, match=r"'first', 'second' with --sheet"):
        read(book)
    assert read(book, sheet="second").values == [3, 4]


@posix
def test_named_pipes_and_devices(read, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(InputError, match="--timeout"):
        read(pipe, timeout=0.1)
    writer = threading.Thread(target=pipe.write_bytes, args=[WORDS.tobytes()])
    writer.start()
    assert read(pipe).values == WORDS.tolist()
    writer.join()
    assert len(read("/dev/urandom", limit=1000, format="u64").values) == 1000


def test_standard_input(read, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(WORDS.tobytes())))
    assert read("-").values == WORDS.tolist()


@posix
def test_commands(read, saved):
    path = saved(WORDS.tobytes())
    assert (
        read(None, command=f"cat {path} | cat").values
        == read(None, command=["cat", str(path)]).values
        == WORDS.tolist()
    )


@posix
@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("seq 200000; echo out of entropy >&2; exit 3", r"(?s)status 3.*out of entropy"),
        ("head -c 300000 /dev/zero >&2; exit 1", "status 1"),
        ("no-such-program-here", "(?s)status 127.*not found"),
        (["no-such-program-here"], "Cannot run"),
        ("kill -9 $$", "signal 9"),
        ("true", "wrote nothing"),
    ],
)
def test_failing_commands(read, command, message):
    with pytest.raises(InputError, match=message):
        read(None, command=command)


def has_ended(pid_file):
    for _ in range(500):
        try:
            if psutil.Process(int(pid_file.read_text())).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.02)
    return False


@posix
def test_a_stalled_command_meets_the_timeout_and_is_ended(read, tmp_path):
    with pytest.raises(InputError, match=r"wrote nothing for 1 s.*--timeout"):
        read(None, command=f"trap '' TERM; sleep 60 & echo $! > {tmp_path}/pid; wait", timeout=1)
    assert has_ended(tmp_path / "pid")


@posix
def test_an_endless_command_is_ended_with_the_run(read, tmp_path):
    read(None, command=f"sleep 60 & echo $! > {tmp_path}/pid; cat /dev/urandom", limit=100)
    assert has_ended(tmp_path / "pid")


@posix
def test_a_command_is_ended_even_if_we_are_not_let_to_close_it(tmp_path):
    script = (
        "import os, sys; from battery.sources.channels.command import CommandChannel\n"
        "channel = CommandChannel(sys.argv[1], 30); channel.read(1); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, f"sleep 60 & echo $! > {tmp_path}/pid; echo; wait"], check=True)
    assert has_ended(tmp_path / "pid")


@posix
def test_closing_ends_a_read_that_waits():
    stream = open_stream(None, options=ReadOptions(command="head -c 16 /dev/urandom; sleep 60", format="u8"))
    threading.Timer(0.1, stream.close).start()
    assert stream.fill(np.empty(100, np.uint8)) == 16
