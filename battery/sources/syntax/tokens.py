"""One token as a number, in every spelling. The compiled parser takes the plain ones and leaves the rest to this."""

import re
from dataclasses import dataclass

LONGEST_TOKEN = 4096
MISSING = re.compile(r"na|n/a|<na>|null|none|missing|#n/a|#[a-z/0]+[!?]|\?|\.|-+|\.\.\.|…", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_IN_BASE = {
    16: re.compile(r"(?:0x)?([0-9a-f]+)(?:u?l{0,2})", re.IGNORECASE),
    8: re.compile(r"(?:0o)?([0-7]+)", re.IGNORECASE),
    2: re.compile(r"(?:0b)?([01]+)", re.IGNORECASE),
}
_WRAPPED = re.compile(r"(?:np|numpy)\.\w+\((.*)\)|=?\"(.*)\"|'(.*?)'?")  # NumPy's repr; Excel's ways to keep digits
_TYPED = re.compile(r"(?<=\d)(U?LL?|U|n)$")  # as R, C and JavaScript mark integers
_SPACES = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_PLAIN = _INVISIBLE | {ord("\N{MINUS SIGN}"): "-", ord("\N{RIGHT SINGLE QUOTATION MARK}"): "'"}
_PLAIN |= dict.fromkeys(map(ord, _SPACES), " ") | {0xFEE0 + code: chr(code) for code in b"+,-.0123456789"}  # full width
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other} '_])\d{{3}}(\1\d{{3}})*(\{mark}\d*)?")
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Notation:
    base: int = 10
    mark: str = "."  # before the fraction; the other of . and , may group thousands

    def parse(self, token: str) -> int | float | None:
        """None if it is no number in this notation."""
        if len(token) > LONGEST_TOKEN:
            return None
        if self is POINT and token.isascii() and token.replace(".", "", 1).isdigit():
            return float(token) if "." in token else int(token)
        token = cleaned(token)
        base = {"0x": 16, "0o": 8, "0b": 2}.get(token[:2].lower(), 10) if self.base == 10 else self.base
        if base != 10:
            digits = _IN_BASE[base].fullmatch(token)
            return int(digits[1], base) if digits else None
        if _NOT_FINITE.fullmatch(token):
            return float(token)
        if token.endswith("%"):
            percent = self._plain(token[:-1].strip())
            return float(f"{percent}e-2") if percent and "e" not in percent.lower() else None
        if (plain := self._plain(token)) is None:
            return None
        return int(plain) if plain.lstrip("+-").isdigit() else float(plain)

    def _plain(self, token: str) -> str | None:
        if grouped := _GROUPED[self.mark].fullmatch(token):
            token = token.replace(grouped[1], "")
        if self.mark == "," and "." in token:
            return None
        token = _TYPED.sub("", token).replace(self.mark, ".").replace("D", "e")  # Fortran's exponent
        return token if _DECIMAL.fullmatch(token) else None


POINT, COMMA, HEX = Notation(), Notation(mark=","), Notation(16)


def cleaned(token: str) -> str:
    if token.isascii() and token.replace(".", "").isdigit():
        return token
    token = token.translate(_PLAIN).partition(" #")[0].partition("\t#")[0].strip()
    wrapped = _WRAPPED.fullmatch(token)
    return wrapped[wrapped.lastindex or 0] if wrapped else token


def is_decimal(token: str) -> bool:
    if len(token) < LONGEST_TOKEN and token.isascii() and token.replace(".", "", 1).isdigit():
        return True
    return POINT.parse(token) is not None or COMMA.parse(token) is not None


def is_damaged_number(token: str) -> bool:
    """Whether a token that did not parse is more likely a value gone wrong than a heading."""
    token = cleaned(token)
    if MISSING.fullmatch(token):
        return token.strip("-") != ""  # dashes underline headings
    digits = sum(map(str.isdigit, token))
    return bool(re.fullmatch(r"[+-]?\.?\d[^\s/:]*", token)) and 2 * digits >= len(token) and token.count("-") < 2
