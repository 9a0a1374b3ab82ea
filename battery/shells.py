"""Command lines for this system's shell: a POSIX one, or on Windows cmd.exe, where a backslash belongs to its path."""

import os
import re
import shlex
from collections.abc import Iterable

WINDOWS = os.name == "nt"
_PLAIN = re.compile(r"[\w+=:./\\-]+")


def command_line(words: Iterable[str]) -> str:
    """The text that, when pasted, gives a program just these words."""
    if not WINDOWS:
        return shlex.join(words)
    words = list(words)
    may_expand = "".join(words).count("%") > 1
    return " ".join(_quoted_for_windows(word, may_expand) for word in words)


def words_of(line: str) -> list[str]:
    """Raises ValueError for a quote that is not closed."""
    if not WINDOWS:
        return shlex.split(line)
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.quotes, lexer.escape, lexer.commenters = True, '"', "", ""
    return list(lexer)


def _quoted_for_windows(word: str, may_expand: bool) -> str:
    """cmd.exe expands %NAME% even between quotes, and takes \\" for their end, so a quote is doubled instead."""

    def quoted(piece: str) -> str:
        if not piece or _PLAIN.fullmatch(piece):
            return piece
        return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", piece).replace('"', '""') + '"'

    return "^%".join(map(quoted, word.split("%") if may_expand else [word])) or '""'
