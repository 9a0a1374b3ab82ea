"""Linear relations written as a reader would write them."""

from collections.abc import Iterable


def modulus_text(modulus: int) -> str:
    power = round(modulus.bit_length() - (modulus * modulus).bit_length() % 2)
    offset = modulus - 2**power
    if modulus < 2**10 or abs(offset) > 2 ** (power // 2):
        return str(modulus)
    return f"2^{power}" if offset == 0 else f"(2^{power} {'+' if offset > 0 else '-'} {abs(offset)})"


def sum_text(terms: Iterable[tuple[int, int]]) -> str:
    """(coefficient, offset) pairs as in `9x[n] - 6x[n+1] + x[n+2]`."""
    text = ""
    for coefficient, offset in terms:
        if coefficient:
            sign = (" - " if text else "-") if coefficient < 0 else " + " if text else ""
            text += f"{sign}{abs(coefficient) if abs(coefficient) != 1 else ''}x[n{f'{offset:+d}' if offset else ''}]"
    return text


def centred(residue: int, modulus: int) -> int:
    """The residue nearest to zero."""
    return (residue + modulus // 2) % modulus - modulus // 2
