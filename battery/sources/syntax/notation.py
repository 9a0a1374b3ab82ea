"""Works out how numbers are spelled: in which base, and what a comma or a point means."""

import itertools
import re
import statistics

from battery.data.majority import most
from battery.data.options import ReadOptions
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.syntax.tokens import COMMA, HEX, POINT, Notation, is_decimal

LONGEST_DECIMAL_INTEGER = 40  # 128 bits; anything longer is a string of digits
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+|\d{1,3}(\.\d{3})+)(,\d+)?([eE][+-]?\d+)? ?%?")


def base_of(tokens: list[str], options: ReadOptions) -> int | None:
    """The base in which most of `tokens` are numbers, if any."""
    if options.format == "hex":
        return 16 if most([HEX.parse(token) is not None for token in tokens], 0.5) else None
    if options.format == "octal":
        return 8 if most([Notation(8).parse(token) is not None for token in tokens], 0.5) else None
    if most([token[:2].lower() == "0x" for token in tokens]):
        return 16
    if options.notation is None and len(tokens) > 1 and _is_unpadded_binary(tokens):
        return 2
    decimal = [is_decimal(token) for token in tokens]
    if len(tokens) - sum(decimal) >= max(2, 0.1 * len(tokens)) or not any(decimal):
        digits = [token for token in tokens if re.fullmatch(r"[0-9a-fA-F]+", token)]
        if options.format != "text" and len(digits) >= 0.9 * len(tokens) and re.search(r"\d", "".join(digits)):
            return 16
    return 10 if most(decimal, 0.5) else None


def _is_unpadded_binary(tokens: list[str]) -> bool:
    """As bin() prints: read as one string of bits, every value's leading 1 would be a bias."""
    if all(re.fullmatch(r"0b[01]+", token) for token in tokens):
        return True
    lengths = {len(token) for token in tokens[:-1]}
    is_binary = all(re.fullmatch(r"0|1[01]{0,63}", token) for token in tokens)
    return is_binary and len(tokens) >= 10 and len(lengths) > 1


def digit_string_base(tokens: list[str], options: ReadOptions) -> int | None:
    """The base, if the text is one long string of digits and its breaks mean nothing."""
    if options.format in ("bits", "digits"):
        return 2 if options.format == "bits" else 10
    if options.notation not in (None, "hex") or not tokens:
        return None
    length, letters = statistics.median_high(map(len, tokens)), "".join(tokens)

    def written_in(digits: str) -> bool:
        return len(re.findall(f"[^{digits}]", letters)) <= len(letters) // 200

    if options.notation is None and written_in("01") and length > 1 and not _is_unpadded_binary(tokens):
        return 2 if len(letters) >= 8 else None
    if options.notation is None and written_in("0-9"):
        return 10 if length > LONGEST_DECIMAL_INTEGER else None
    is_long = length > (18 if tokens[-1][:2].lower() == "0x" else 16)
    has_letters = len(re.findall("[a-fA-F]", letters)) > 0.1 * len(letters)
    return 16 if is_long and written_in("0-9a-fA-FxX") and (has_letters or options.format == "hex") else None


def commas_separate(name: str, lines: list[str], heading: str, options: ReadOptions) -> bool:
    """Whether commas part the values of `lines`, which have no other delimiter, or belong inside them."""
    words = [word for line in lines for word in line.split()]
    fractions = most([bool(_DECIMAL_COMMA.fullmatch(word)) for word in words])
    thousands = most([_is_grouped(word, ",") for word in words])
    is_table = options.column is not None or options.format in ("tally", "lottery")
    if options.decimal:
        return not (fractions if options.decimal == "comma" else thousands and options.column is None)
    if not (fractions or thousands) or is_table or len(heading.rstrip(",").split(",")) > 1:
        return True
    marked = [word for word in words if "," in word]
    firsts = [int(first) for word in marked if (first := word.partition(",")[0]).isdecimal()]
    if len(firsts) == len(lines) > 2 and most([b == a + 1 for a, b in itertools.pairwise(firsts)]):  # row numbers
        return True
    if len(marked) >= 3 and fractions and all(re.match(r"[+-]?0,|.*[eE]", word) for word in marked):
        return False
    padded = any(re.search(r",0\d", word) for word in marked) and not any(re.match(r"[+-]?0\d", w) for w in words)
    if padded and fractions != thousands:
        return False
    readings = ["--column all (or a column's number) if commas part values"]
    readings += ["--decimal comma if it has a decimal comma"] if fractions else []
    readings += ["--decimal point if commas group thousands"] if thousands else []
    raise InputError(f"Is {quoted(marked[0])} in {name} one value or more? Pass {', or '.join(readings)}.")


def commas_are_inside(words: list[str], options: ReadOptions) -> bool | None:
    """The same for the runs of digits and commas in a log. None if they may as well group thousands as not."""
    marked = [word for word in words if "," in word]
    if not marked or not all(map(is_decimal, marked)):
        return False
    is_padded = any(re.search(r",0\d", word) for word in marked) and not any(
        re.match(r"-?0\d", word) for word in marked
    )
    if options.decimal or is_padded or most([word.lstrip("-").startswith("0,") for word in marked]):
        return True
    return None if all(_is_grouped(word, ",") for word in marked) and options.column != "all" else False


def are_one_number_each(cells: list[str], options: ReadOptions) -> bool:
    """As 0,25 and 1,034,567 are. Lists of values from 100 to 999 have that shape, but no group that begins with 0."""
    parted = [cell for cell in cells if re.search(r"\d[, ']\d", cell)]
    if not parted or not most(list(map(is_decimal, parted))):
        return False
    groups = [group for cell in parted for group in re.findall(r"(?<=\d[, '])\d+", cell)]
    return bool(options.decimal) or len(groups) < 100 or not all(re.fullmatch(r"[1-9]\d\d", each) for each in groups)


def spaces_group_thousands(lines: list[str]) -> bool:
    """As in 1 034 567. A list of small numbers would not pad just those after the first with zeros."""
    return all(_is_grouped(line, " ") for line in lines) and any(re.search(r" 0\d", line) for line in lines)


def _is_grouped(word: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[+-]?(0|[1-9]\d{{0,2}}({mark}\d{{3}}){{0,6}})([.,]\d+)?", word)) and (
        (POINT if mark == "," else COMMA).parse(word) is not None or POINT.parse(word) is not None
    )


def notation_of(name: str, tokens: list[str], base: int, delimiter: str | None, options: ReadOptions) -> Notation:
    if base != 10:
        return Notation(base)
    if options.decimal:
        return COMMA if options.decimal == "comma" else POINT
    if not any(re.search(r",|\.\d{3}(?!\d)", token) for token in tokens):
        return POINT
    readings = [(token, POINT.parse(token), COMMA.parse(token)) for token in tokens]
    for_point = sum(point is not None and comma is None for _, point, comma in readings)
    for_comma = sum(point is None and comma is not None for _, point, comma in readings)
    if for_point or for_comma:
        return POINT if for_point >= for_comma else COMMA
    # A point is a decimal point, unless semicolons, or whole numbers among the others, speak of other customs.
    foreign = delimiter == ";" or (len(tokens) >= 10 and any(token.isdigit() for token in tokens))
    doubtful = [token for token, point, _ in readings if point and ("," in token or ("." in token and foreign))]
    if doubtful:
        token = doubtful[0]
        raise InputError(
            f"{quoted(token)} in {name} may be {POINT.parse(token)} or {COMMA.parse(token)}. "
            "Pass --decimal point for the first, or --decimal comma for the second."
        )
    return POINT
