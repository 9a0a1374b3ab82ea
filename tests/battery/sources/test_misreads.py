import io

import numpy as np
import pytest

RNG = np.random.default_rng(1)
WORDS = RNG.integers(0, 2**32, 20_000, np.uint32)
WIDE = RNG.integers(0, 2**64, 20_000, np.uint64)


def findings(read, source, **options):
    found = read(source, **options)
    return " ".join(found.stream.diagnose(found.offsets))


@pytest.mark.parametrize(
    ("content", "word", "advice"),
    [
        ("".join(map(str, WORDS % 2)).encode(), "u8", "--format bits"),
        ("\n".join(map(str, WORDS)).encode(), "u32", "is text"),
        ("\r\n".join(map(str, WORDS)).encode("utf-16"), "u32", "is text"),
        (RNG.random(9000).tobytes(), "u64", "--format f64"),
        (RNG.random(9000, np.float32).astype(">f4").tobytes(), "u32", "--format f32 --byte-order big"),
        ((WORDS >> 1).tobytes(), "u64", "--format u32 --bits 31"),
        ((WORDS >> 1).tobytes(), "u8", "--format u32 --bits 31"),
        ((WORDS >> 1).astype(">u4").tobytes(), "u32", "--format u32 --byte-order big --bits 31"),
        (WORDS.astype("u8").tobytes(), "u32", "--format u64 --bits 32"),
        (WORDS.view("i4").astype("i8").tobytes(), "u64", "--format i64 --range -2^31:2^31-1"),
        ((WIDE >> 1).tobytes(), "u32", "--format u64 --bits 63"),
        ((WORDS % 10**6).tobytes(), "u32", "--range 0:999999"),
        ((WORDS % 6 + 1).astype("u1").tobytes(), "u32", "--format u8 --range 1:6"),
        ((WORDS % 2).astype("u1").tobytes(), "u32", "--format u8 --bits 1"),
        ((WIDE << 11).tobytes(), "u64", "right by 11"),
        (WORDS.tobytes().replace(b"\n", b"\r\n"), "u32", "text mode"),
        (WORDS.tobytes().decode("latin-1").encode(), "u8", "UTF-8"),
        (b"\x93NUMPY" + WORDS.tobytes(), "u32", ".npy"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_misreading_of_raw_words_is_named(read, content, word, advice):
    assert advice in findings(read, content, format=word)


@pytest.mark.parametrize(
    "words",
    [WORDS, WORDS >> 1, WORDS | 1, WORDS * 0, WORDS | WORDS[::-1], WORDS // 2 + WORDS[::-1] // 2],
    ids=["sound", "top bit, which the bit test names", "low bit", "constant", "biased", "triangular"],
)
def test_real_flaws_get_no_excuse(read, words):
    assert findings(read, words.tobytes(), format="u32") == ""


@pytest.mark.parametrize(
    ("values", "options", "advice"),
    [
        (np.sort(WORDS), {}, "rising order"),
        (WORDS % 1000 * 15, {}, "multiples of 15"),
        ([f"{str(word)[:15]:0<{len(str(word))}}" for word in WIDE >> 1], {}, "spreadsheet"),
        (WORDS % 100, {"bits": 8}, "fill only 0..99"),
        ((WORDS >> 1) / 2**32, {}, "to 0.5, not from 0 to 1"),
    ],
    ids=["sorted", "scaled", "spreadsheet", "too wide", "wrong divisor"],
)
def test_changes_on_the_way_are_named(read, values, options, advice):
    assert advice in findings(read, io.StringIO("\n".join(map(str, values))), **options)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ((WORDS % 100).astype("u1").tobytes(), {"format": "u8", "range": "0:200"}),
        ((WORDS % 2).astype("u1").tobytes(), {"format": "u32", "bits": 32}),
        ((WIDE << 11).tobytes(), {"format": "u64", "bits": 64}),
    ],
    ids=["short of the top", "a bit to a byte", "padded"],
)
def test_a_stated_range_is_never_to_be_narrowed(read, content, options):
    assert "--" in findings(read, content, format=options["format"])
    assert "--" not in findings(read, content, **options)
