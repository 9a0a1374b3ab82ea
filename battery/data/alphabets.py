"""The alphabets in which bytes and tokens are written."""

import string

import numpy as np

BITS, DIGITS, HEX = "01", string.digits, "0123456789abcdef"
BASE32 = string.ascii_uppercase + "234567"
BASE32_HEX = string.digits + string.ascii_uppercase[:22]
BASE64 = string.ascii_uppercase + string.ascii_lowercase + string.digits + "+/"
URL_BASE64 = BASE64[:62] + "-_"
FOREIGN = 255


def spellings(alphabet: str) -> tuple[str, ...]:
    return {HEX: (HEX, HEX.upper()), BASE64: (BASE64, URL_BASE64)}.get(alphabet, (alphabet,))


def symbol_values(alphabet: str) -> np.ndarray:
    """The value of each byte as a character of the alphabet, or FOREIGN."""
    values = np.full(256, FOREIGN, np.uint8)
    for spelling in spellings(alphabet):
        values[list(spelling.encode())] = range(len(alphabet))
    return values


def packed_bits(alphabet: str) -> int:
    """How many bits a character adds to a byte; 0 if each is a value by itself."""
    return len(alphabet).bit_length() - 1 if len(alphabet) in (16, 32, 64) else 0
