"""After a rejection: signs that the values were sorted, scaled or rounded on their way from the generator."""

import re
from typing import Any

import numpy as np

from battery.data.ranges import infer_range, is_even
from battery.data.signatures import container_of
from battery.data.wording import span

FEWEST_VALUES = 64


def diagnose_values(head: np.ndarray, low: int, size: int, info: dict[str, Any], row: int) -> list[str]:
    """`head` is the first values, less `low`, of input that was not raw words, and had `row` to a record."""
    if len(head) < FEWEST_VALUES or head.min() == head.max():
        return []
    if (low, size) == (0, 256) and (container := container_of(head.astype(np.uint8).tobytes())):
        return [f"What the bytes spell, header and all, is {container}"]
    if (head[1:] >= head[:-1]).all():
        which = " If this column only numbers the rows, choose another with --column." if "columns" in info else ""
        return [f"The values are in rising order: if they were sorted, test them in the order of their making.{which}"]
    rows = head[: len(head) // row * row].reshape(-1, row) if row > 1 else head[:0, None]
    if len(rows) >= 30 and (rows == rows[:, :1]).all():
        return [f"The {row:,} values of each row are all the same."]
    if len(rows) >= 30 and (rows[:, 1:] >= rows[:, :-1]).all():
        lottery = " If they are drawn without replacement, pass --format lottery." * bool(np.diff(rows).all())
        advice = f"if the rows were sorted, test the values in the order of their making.{lottery}"
        return [f"Each row is in rising order: {advice}"]
    if "grid" in info:
        return []
    if info.get("range_from") == "declared":
        least, most = infer_range(head, complete=True)
        if most - least + 1 < 0.95 * size and most & (most + 1) | least and is_even(head, least, most - least + 1):
            return [f"The values fill only {span(least + low, most + low)} of the stated {span(low, low + size - 1)}."]
    values = [int(value) + low for value in head[:1000]]
    further_digits = "".join(str(abs(value))[15:] for value in set(values))
    if len(further_digits) >= 12 and not further_digits.strip("0"):
        return ["Each value ends in zeros after its 15th digit, as a spreadsheet leaves it: test the original values."]
    digits = "".join(map(str, set(values)))
    if "decimal" in info and len(digits) >= 300 and "7" in digits and not re.search("[89-]", digits):
        return ["No digit 8 or 9 occurs: if the numbers are octal, as od prints them, pass --format octal."]
    if "decimal" in info and len(digits) >= 300 and set(digits) == set("123456"):
        return ["Only the digits 1 to 6 occur: if each is the roll of a die, pass --format digits --range 1:6."]
    step = int(np.gcd.reduce(head - head.min()))
    if step & (step - 1):
        steps = f"range({low + int(head.min())}, {low + int(head.max()) + 1}, {step})"
        stated = f", or pass --dist '{steps}'" * (size < 1000 * step and info.get("range_from") != "declared")
        advice = f"if they were scaled, test them as they were before{stated}"
        return [f"The values differ only by multiples of {step}: {advice}."]
    return []
