"""After a rejection: signs that the input was misread, or was changed on its way from the generator."""

import re

import numpy as np

from battery.data.ranges import infer_range, is_even
from battery.data.signatures import container_of
from battery.data.wording import compact, span
from battery.sources.syntax.encoding import text_encoding

FEWEST_VALUES = 64


def word_flags(word: np.dtype) -> str:
    order = " --byte-order big" if word.itemsize > 1 and word.str[0] == ">" else ""
    return f"--format {word.kind}{8 * word.itemsize}{order}"


def as_words(data: bytes, word: np.dtype | str) -> np.ndarray:
    word = np.dtype(word)
    return np.frombuffer(data, word, len(data) // word.itemsize).astype(word.newbyteorder("="))


def unit_float_type(data: bytes, orders: str = "<>") -> np.dtype | None:
    """The type, if the bytes are floats spread over [0, 1]. Integers taken for floats are nearly all tiny or huge."""
    for word in (np.dtype(f"{order}f{size}") for order in orders for size in (8, 4)):
        with np.errstate(invalid="ignore"):
            values = as_words(data, word)
            if len(values) >= 4 and np.mean((values >= 0) & (values <= 1)) >= 0.9 and np.mean(values > 0.02) > 0.7:
                return word
    return None


def diagnose_words(data: bytes, word: np.dtype, size: int, is_stated: bool) -> list[str]:
    """`data` is the start of input that was read as `word`, with `size` possible values.

    If that range `is_stated`, values that fall short of it are a flaw, and no narrower one is advised.
    """
    if container := container_of(data):
        return [f"What was read as raw words, header and all, is {container}"]
    if (encoding := text_encoding(data)) and len(set(data)) > 1:
        if re.fullmatch(r"[01\s]+", data.decode(encoding, "ignore")):
            return ["The input is text made of the characters 0 and 1, but was read as raw bytes: pass --format bits."]
        return ["The input is text, but was read as raw bytes: leave out --format, or pass --format text or hex."]
    if floats := unit_float_type(data):
        return [f"The input is floats from 0 to 1, but was read as integers: pass {word_flags(floats)}."]
    if data.count(b"\n") >= 8 and data.count(b"\r\n") == data.count(b"\n") and len(set(data)) > 200:
        return ["Every byte 10 follows a byte 13: the program wrote in Windows' text mode. Make its output binary."]
    if data.count(b"\xc2") + data.count(b"\xc3") > len(data) / 4 and "\ufffd" not in data.decode(errors="replace")[:-1]:
        return ["The bytes were encoded as UTF-8 text on their way, as by print(chr(b)). Write them as binary."]
    if is_stated:
        return _other_reading(data, word, size, is_stated)
    return _padded_words(data, word) or _other_reading(data, word, size, is_stated) or _narrower_words(data, word)


def _other_reading(data: bytes, word: np.dtype, size: int, is_stated: bool) -> list[str]:
    """Another word or range under which the values are evenly spread, if that says more than a stuck top bit would."""
    for code in ("u1", "i1", *(f"{order}{kind}{width}" for width in (2, 4, 8) for order in "<>" for kind in "ui")):
        other = np.dtype(code)
        values = as_words(data, other)
        if len(values) < FEWEST_VALUES or values.min() == values.max():
            continue
        low, high = infer_range(values, complete=True)
        count = high - low + 1
        if count > 0.95 * 2 ** (8 * other.itemsize) or not is_even(values, low, count):
            continue
        is_bits = low == 0 and count & high == 0
        if other == word and (is_bits or count > 0.95 * size):
            return []
        if is_stated and count <= 0.95 * size:
            return [f"The values fill only {span(low, high)}, and not the stated range."] * (other == word)
        flag = f"--bits {high.bit_length()}" if is_bits else f"--range {compact(low)}:{compact(high)}"
        if other == word:
            return [f"The values fill only {span(low, high)}: if that is the source's range, pass {flag}."]
        return [f"Read another way, the values fill {span(low, high)} evenly: try {word_flags(other)} {flag}."]
    return []


def _narrower_words(data: bytes, word: np.dtype) -> list[str]:
    """Words whose every byte, or pair of bytes, has the same unused top bits, however unevenly it fills the others."""
    for size in (size for size in (1, 2) if size < word.itemsize):
        values = as_words(data[: len(data) // word.itemsize * word.itemsize], f"<u{size}")
        tops = {int(top).bit_length() for top in values.reshape(-1, word.itemsize // size).max(axis=0, initial=0)}
        if len(values) >= FEWEST_VALUES and len(tops) == 1 and 0 < (bits := tops.pop()) < 8 * size:
            unit, flags = "byte" if size == 1 else "pair of bytes", f"--format u{8 * size} --bits {bits}"
            return [f"Each {unit} lies in {span(0, 2**bits - 1)}: if each is a value by itself, pass {flags}."]
    return []


def _padded_words(data: bytes, word: np.dtype) -> list[str]:
    """Words whose random bits are at the top."""
    for other in (word, np.dtype("<u8"), np.dtype("<u4")):
        values = as_words(data, other.str.replace("i", "u"))
        used = int(np.bitwise_or.reduce(values)) if len(values) >= FEWEST_VALUES else 0
        spare, width = (used & -used).bit_length() - 1, 8 * other.itemsize
        # Whole bytes of zeros are more often narrow values of the other byte order.
        if spare >= 4 and spare % 8 and used == 2**width - 2**spare:
            return [
                f"The lowest {spare} bits of each {width}-bit word are 0: if they are padding, "
                f"shift the values right by {spare} and pass {word_flags(other)} --bits {width - spare}."
            ]
    return []
