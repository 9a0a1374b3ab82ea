"""Each flag that a message suggests leads to a result, and each limit's message names the limit."""

import base64
import gzip
import io
import json
import re
import tracemalloc
import zipfile
from unittest.mock import patch

import numpy as np
import pytest
from typer.testing import CliRunner

from battery.claims import tallies as tally
from battery.cli.main import build_app
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.opening import open_stream
from battery.sources.containers import members, npy, workbook

RNG = np.random.default_rng(1)
WORDS = RNG.integers(0, 2**32, 900).tolist()
DICE = RNG.integers(1, 7, 900).tolist()
BALLS = np.argsort(RNG.random((200, 49)))[:, :6] + 1
DATA = RNG.bytes(3000)


def lines(items):
    return "".join(f"{item}\n" for item in items).encode()


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def saved_array(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


ADVISED = {
    "two columns": (lines(["a,b", *(f"{a},{b}" for a, b in zip(DICE, DICE[::-1], strict=True))]), []),
    "doubtful commas": (lines(f"{1 + word % 9},{100 + word % 900}" for word in WORDS), []),
    "two keys": (json.dumps({"a": WORDS, "b": DICE}).encode(), []),
    "two labels": (lines(f"a={a} b={b}" for a, b in zip(WORDS, DICE, strict=True)), []),
    "two members": (zipped(a=lines(WORDS), b=DATA), []),
    "status lines": (
        lines(f"{word % 16:X}" if i % 25 else "rate = 120 per minute" for i, word in enumerate(WORDS)),
        [],
    ),
    "mostly status lines": (lines(f"{word}\nwaiting for entropy\nstill waiting" for word in WORDS), []),
    "status in a log": (lines(f"v:{word}" if i % 50 else "battery low" for i, word in enumerate(WORDS)), []),
    "status among tokens": (lines(DATA[i : i + 16].hex() if i % 800 else "rekeyed" for i in range(0, 2976, 16)), []),
    "status in a table": (lines(f"{i},{word}" if i % 99 != 50 else "restart,1,2" for i, word in enumerate(WORDS)), []),
    "status in base64": (base64.encodebytes(DATA) + b"[done]: 3000 bytes.\n", []),
    "a lottery beside dates": (
        lines(f"Lotto,{1 + i * 5 % 12},{','.join(map(str, r))},{i * i % 9}" for i, r in enumerate(BALLS)),
        [],
    ),
    "cards": (
        lines(["2", "3", "4", "5", "6", "7", "8", "9", "10", "J", "Q", "K", "A"][word % 13] for word in WORDS),
        ["--format", "text"],
    ),
    "counts or draws": (lines(["n count", "1 160", "2 171", "3 158", "4 180", "5 166", "6 165"]), []),
    "an image": (b"BM" + np.array([3054, 0, 54, 40], "<u4").tobytes() + DATA, []),
    "a wrong format": (lines(WORDS), ["--format", "words"]),
    "a column of a list": (str(WORDS).encode(), ["--column", "2"]),
    "prose": (b"Some words of prose, that go on\nfor two lines, and hold no value at all.\n", []),
    "octal": (lines(f"{word >> 16:o}" for word in WORDS), []),
    "a bit to a byte": ((RNG.random(4000) < 0.02).astype("u1").tobytes(), []),
    "text read as bytes": (lines("".join(str(word % 2) for word in WORDS) for _ in "a"), ["--format", "u8"]),
}
_FLAG = re.compile(r"--skip-other-lines|--(?:format|decimal|column) (?!or|and|takes)[\w-]+(?: --bits \d+)?")


def suggestions(message, flags):
    """Each as the flags of a next try."""
    if "eave out --" in message:
        yield []
    yield from (flags + found.split() for found in _FLAG.findall(message))
    if chosen := re.search(r"with (--column|--member)", message):
        yield from ([*flags, chosen[1], name] for name in re.findall(r"'(\w+)'", message))


@pytest.mark.parametrize("case", ADVISED)
def test_each_suggested_flag_gives_a_result(saved, case):
    content, flags = ADVISED[case]
    path, app = saved(content, ".dat"), build_app()

    def tried(flags):
        words = ["audit", str(path), "--suite", "quick", "--tests", "equidistribution,bit-frequency", "--json", "-"]
        result = CliRunner().invoke(app, [*words, *flags])
        if isinstance(result.exception, InputError) or result.exit_code == 2:
            return None, f"{result.exception} {result.stderr}"
        (run,) = json.loads(result.stdout)["runs"]
        return run["verdict"], " ".join(run["findings"][:1])

    followed = list(suggestions(tried(flags)[1], flags))
    assert followed
    for advice in followed:
        verdict, message = tried(advice)
        if "--range LO:HI" in message:
            verdict, message = tried([*advice, "--range", "1:10"])
        assert verdict, (advice, message)


@pytest.mark.parametrize(
    ("content", "options", "limit", "message"),
    [
        (b"v:1\nv:2\n" * 9999 + b"7" * 2**21, {}, None, "does not end within 1,048,576 bytes"),
        (b'{"a": [1, 2, ' + b"x" * 2**20, {}, None, "does not end within 4,096 bytes"),
        (b"0000000 0102\n0000002 0304\n*\nfffffffffff\n", {}, None, "1,099,511,627,776 bytes at most"),
        (b"face,count\n1,5\n2,6\n3,7\n4,8\n", {}, (tally, "MOST_FACES", 3), "3 faces at most"),
        (b"5\n6\n7\n8\n", {"format": "tally"}, (tally, "MOST_FACES", 3), "3 faces at most"),
        (lines(["1 2 3000"] * 9), {"format": "lottery"}, None, "numbered up to 1,000"),
        (lines(f"w{word % 200}x" for word in WORDS), {"format": "words"}, None, "128"),
        (zipped(a="1", b="2", c="3"), {}, (members, "MOST_MEMBERS", 2), "more than 2 members"),
        (zipped(**{"xl/styles.xml": "x" * 2**21}), {}, (workbook, "MOST_SHARED_BYTES", 2**20), "over 1 MiB"),
        (saved_array(np.zeros((2**9, 2**9), order="F")), {}, (npy, "LARGEST_REORDERED_ARRAY", 2**20), "than 1 MiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_limit_is_named(read, content, options, limit, message):
    with patch.object(*limit or (tally, "MOST_FACES", tally.MOST_FACES)), pytest.raises(InputError, match=message):
        read(content, **options)


class Endless:
    def __init__(self, start, repeated):
        self.data, self.repeated = start, repeated * (2**16 // len(repeated) + 1)

    def read(self, count):
        self.data = self.data or self.repeated
        piece, self.data = self.data[:count], self.data[count:]
        return piece


WAV = b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\1\0\1\0" + bytes(8) + b"\2\0\x10\0data\xff\xff\xff\xff"
ENDLESS = {
    "json array": (b'{"v": [', "".join(f"{word}, " for word in WORDS).encode(), 32, 2**19),
    "json string": (b'{"v": "', DATA.hex().encode(), 8, 2**21),
    "log": (b"", lines(f"v:{word}" for word in WORDS), 32, 2**19),
    "base64": (b"", base64.b64encode(DATA), 8, 2**22),
    "wav": (WAV, DATA, None, 2**21),
    "gzip streams": (b"", gzip.compress(bytes(2**20)), 8, 2**23),
    "a star in a dump": (b"0000000 0102\n0000002 0304\n*\nffffffff\n", b"\n", 8, 2**23),
}


@pytest.mark.parametrize("kind", ENDLESS)
def test_memory_stays_flat(kind):
    start, repeated, bits, count = ENDLESS[kind]
    options = ReadOptions(bits=bits, format="u8" if "gzip" in kind else None)
    with open_stream(Endless(start, repeated), options=options, look_ahead=1) as stream:
        out = np.empty(count, stream.dtype)
        tracemalloc.start()
        try:
            held = [tracemalloc.get_traced_memory()[0] for _ in range(8) if stream.fill(out) == count]
        finally:
            tracemalloc.stop()
    assert len(held) == 8
    assert max(held[4:]) < max(held[:4]) + 2**21
