"""Cutting text into tokens, as a free list or as the rows of a table."""

import numpy as np

from battery.data.interpreted import run_on_text
from battery.data.texts import Cells
from battery.sources.syntax.vectors import AHEAD, others
from generators.compiled import kernel, trailing_zeros

MOST_COLUMNS = 16384
BLANKS, WHOLE_LINE = " ", ""  # the delimiters that are no single character
LF, CR, TAB, SPACE, QUOTE, HASH, PERCENT, SLASH, COMMA, OPEN, LEFT, MINUS = b'\n\r\t "#%/,([-'
PLAIN, SEPARATOR, SPECIAL = 0, 1, 2
LINE, COMMAS, IN_COMMENT, COMMENTS, OVERFULL = range(5)  # the state that passes from one piece of text to the next


class Splitter:
    """Cuts successive pieces of a text. A `delimiter` of None makes it a list, else a table of `width` columns.

    A table gives a token, empty if need be, for each of `columns` in each row that is not blank; without `columns`,
    every cell. In a list, "1,,2" has an empty token, and `labels` are R's "[12]" at the start of each line.
    """

    def __init__(
        self,
        delimiter: str | None,
        columns: tuple[int, ...] = (),
        width: int = 0,
        *,
        line: int = 1,
        commas: bool = True,
        labels: bool = False,
    ) -> None:
        self._delimiter = delimiter
        self._labels = labels
        self._wanted = np.isin(np.arange(width), columns)
        self._state = np.array([line, -1, 0, 0, 0], np.int64)
        self._spans, self._lines = np.empty((2, 0), np.int32), np.empty(0, np.int64)
        self._classes = np.zeros(256, np.uint8)
        if delimiter is None:
            self._classes[list(b" \t\v\f;|\"'){}]")] = SEPARATOR
            self._classes[list(b"\n\r([" + (b"," if commas else b""))] = SPECIAL
        else:
            self._classes[list(b"\n\r" + (b" \t" if delimiter == BLANKS else delimiter.encode()))] = SEPARATOR

    @property
    def line(self) -> int:
        return int(self._state[LINE])

    @property
    def comments(self) -> int:
        return int(self._state[COMMENTS])

    @property
    def overfull(self) -> bool:
        """Whether it stopped before a row with more than `width` cells."""
        return bool(self._state[OVERFULL])

    def split(self, text: bytes, last: bool) -> Cells:
        """Unless it is the `last` piece, an unfinished token or row is left unused, as may be more."""
        data = np.frombuffer(
            text + b"\n" * bool(text and text[-1] != LF) if last else text.removesuffix(b"\r"), np.uint8
        )
        if len(self._lines) < (room := len(data) + 2 * MOST_COLUMNS):
            self._spans, self._lines = np.empty((2, 2 * room), np.int32), np.empty(2 * room, np.int64)
        spans, lines = self._spans, self._lines
        outputs = (self._state, spans[0], spans[1], lines)
        if self._delimiter is None:
            count, used = run_on_text(_split_list, data, self._classes, self._labels, *outputs)
        else:
            delimiter = ord(self._delimiter) if self._delimiter else -1
            count, used = run_on_text(_split_table, data, self._classes, delimiter, self._wanted, *outputs)
        return Cells(text, spans[0, :count].copy(), spans[1, :count].copy(), lines[:count].copy(), min(used, len(text)))


@kernel
def _is_base64(data: np.ndarray, at: int) -> bool:
    """Whether a dozen or more of its characters, not all small letters and slashes, stand alone from here."""
    end, mixed = at, False
    while end < len(data) and (97 <= data[end] | 32 <= 122 or SLASH <= data[end] <= 57 or data[end] in (43, 61)):
        mixed |= 48 <= data[end] <= 90
        end += 1
    return mixed and end - at >= 12 and (end == len(data) or data[end] in (LF, CR, TAB, COMMA, 59))


@kernel
def _starts_comment(data: np.ndarray, at: int) -> bool:
    """#, % and // do, but for a spreadsheet's errors such as #N/A and #DIV/0!, and for base64."""
    if data[at] == SLASH:
        return at + 1 < len(data) and data[at + 1] == SLASH and not _is_base64(data, at)
    if data[at] != HASH:
        return data[at] == PERCENT
    end = at + 1
    while end < len(data) and (65 <= data[end] <= 90 or data[end] == SLASH or data[end] == 48):
        end += 1
    if end - at == 4 and data[at + 2] == SLASH:
        return False
    return not (end - at > 3 and end < len(data) and (data[end] == 33 or data[end] == 63))


@kernel
def _split_list(
    data: np.ndarray,
    classes: np.ndarray,
    labels: bool,
    state: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    lines: np.ndarray,
) -> tuple[int, int]:
    size = len(data)
    line, commas, in_comment = state[LINE], state[COMMAS], state[IN_COMMENT]  # commas is -1 before a line's first token
    count = at = 0
    while at < size:
        byte = data[at]
        if byte in (LF, CR):
            line += byte == LF or at + 1 == size or data[at + 1] != LF
            commas, in_comment = -1, 0
        elif in_comment or classes[byte] == SEPARATOR:
            pass
        elif classes[byte] == SPECIAL and not (labels and byte == LEFT):
            commas += byte == COMMA and commas >= 0
        else:
            end = at + 1
            if end + AHEAD < size:
                end += trailing_zeros(others(data, end, MINUS))
            while end < size and classes[data[np.uintp(end)]] == PLAIN:
                end += 1
            if end == size:
                break
            if byte < 48 and _starts_comment(data, at):
                in_comment = 1
                state[COMMENTS] += 1
            elif byte != LEFT and not (data[end] == OPEN and byte >= 65):  # not R's label, nor as in array(
                if commas > 1:
                    starts[count], ends[count], lines[count] = at, at, line
                    count += 1
                starts[count], ends[count], lines[count] = at, end, line
                count += 1
                commas = 0
            at = end - 1
        at += 1
    state[LINE], state[COMMAS], state[IN_COMMENT] = line, commas, in_comment
    return count, at


@kernel
def _cell(
    data: np.ndarray, classes: np.ndarray, delimiter: int, at: int, first: bool
) -> tuple[int, int, int, int, bool]:
    """Its start (-1 for a comment) and end inside blanks and quotes, its stop, its line ends, if it is quoted."""
    size, breaks = len(data), 0
    while at < size and (data[at] == SPACE or (data[at] == TAB and delimiter != TAB)):
        at += 1
    if at < size and (first or delimiter == SPACE) and data[at] < 48 and _starts_comment(data, at):
        while at < size and data[at] != LF and data[at] != CR:
            at += 1
        return -1, at, at, 0, False
    start = closing = at
    if at < size and data[at] == QUOTE:
        at += 1
        while at < size and (data[at] != QUOTE or (at + 1 < size and data[at + 1] == QUOTE)):
            breaks += data[at] == LF
            at += 2 if data[at] == QUOTE else 1
        closing = at
    while at < size and classes[data[np.uintp(at)]] == PLAIN:
        at += 1
    end = at
    while end > start and (data[end - 1] == SPACE or data[end - 1] == TAB):
        end -= 1
    if closing > start and end == closing + 1:
        return start + 1, closing, at, breaks, True
    return start, end, at, breaks, False


@kernel
def _split_table(
    data: np.ndarray,
    classes: np.ndarray,
    delimiter: int,
    wanted: np.ndarray,
    state: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    lines: np.ndarray,
) -> tuple[int, int]:
    size, width = len(data), len(wanted)
    count = used = 0
    line = state[LINE]
    while used < size and count + width <= len(starts) - MOST_COLUMNS:
        at, first, column, breaks = used, count, 0, 0
        filled = overfull = comment = False
        while True:
            start = at
            if at + AHEAD < size:
                at += trailing_zeros(others(data, at, MINUS))
            end = at
            if at == start or classes[data[np.uintp(at)]] == PLAIN or data[np.uintp(start)] == SLASH:
                # Not just digits up to a delimiter: go over the cell again, with care.
                start, end, at, quoted_breaks, quoted = _cell(data, classes, delimiter, start, column == 0)
                if start < 0:
                    comment = True
                    break
                breaks += quoted_breaks
                filled |= quoted and width == 1  # "" is how pandas writes a missing value
            if end > start:
                filled = True
                overfull |= 0 < width <= column
            if (wanted[column] if column < width else width == 0) and column <= MOST_COLUMNS:
                starts[count], ends[count], lines[count] = start, end, line
                count += 1
            column += 1
            if at == size or data[np.uintp(at)] == LF or data[np.uintp(at)] == CR:
                break
            at += 1
        if at == size or overfull:
            state[OVERFULL] = overfull and at < size
            count = first
            break
        for missing in range(column, width):
            if wanted[missing]:
                starts[count], ends[count], lines[count] = at, at, line
                count += 1
        if not filled:
            count = first
        used = at + (2 if data[at] == CR and at + 1 < size and data[at + 1] == LF else 1)
        line += 1 + breaks
        state[COMMENTS] += comment
    state[LINE] = line
    return count, used
