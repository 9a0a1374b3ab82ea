"""Telling text from raw bytes, and one encoding from another."""

import codecs
import re

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f\x7f]")
_NOT_WRITTEN = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\ufffd]")
_NUMERIC = re.compile(r"[0-9.,;\s-]", re.ASCII)
SAMPLE = 4096


def text_encoding(head: bytes) -> str | None:
    """The encoding of text that begins so, with "utf-8" for all that extend ASCII; None if it is not text."""
    head = head[:SAMPLE]
    for mark, encoding in _MARKS.items():
        # One random file in 32,768 begins with a byte-order mark, so the rest has to agree.
        if head.startswith(mark) and _is_mostly_ascii_text(head.decode(encoding, "replace"), 0.2):
            return encoding
    for encoding in ("utf-16-le", "utf-16-be"):
        text = head.decode(encoding, "replace")
        if _is_mostly_ascii_text(text, 0.8) and re.search(r"[0-9]", text) and re.search(r"[\n\r ,]", text):
            return encoding
    if len(head) >= 64 and not _NOT_WRITTEN.search(head.decode(errors="replace")[:-1]):  # words of any script
        return "utf-8"
    return "utf-8" if _is_text(head.removeprefix(codecs.BOM_UTF8).decode("latin-1")) else None


def _is_mostly_ascii_text(text: str, share: float) -> bool:
    return len(text.encode("ascii", "ignore")) >= share * len(text) and _is_text(text)


def _is_text(text: str) -> bool:
    """One random byte in ten is a control character. A few among digits are damaged text, not raw words."""
    numeric = len(_NUMERIC.findall(text))
    if numeric >= 0.6 * len(text):
        return True
    if len(_CONTROLS.findall(text)) > 0.01 * len(text):
        return False
    return text.isascii() or (numeric >= 0.02 * len(text) and bool(re.search(r"[\n\r]", text)))


def decoded(data: bytes) -> str:
    """Bytes that are not UTF-8 are taken as Windows' western code page. Digits are the same in every code page."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
