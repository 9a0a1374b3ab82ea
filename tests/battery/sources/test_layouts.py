"""Known values in layouts that no reader was written for. Each reads back exactly, or is refused."""

import contextlib
import random
import string
import time
from collections import Counter

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from battery.errors import InputError
from tests.battery.sources.located import lines, located

KINDS = {
    "dice": (lambda rng: rng.randint(1, 6), str),
    "bytes": (lambda rng: rng.randrange(256), str),
    "signed": (lambda rng: rng.randint(-5000, 5000), str),
    "words": (lambda rng: rng.getrandbits(32), str),
    "hex": (lambda rng: rng.getrandbits(32), "0x{:08X}".format),
    "floats": (lambda rng: rng.random(), repr),
    "coin": (lambda rng: rng.choice(["Heads", "Tails"]), str),
    "tokens": (lambda rng: "".join(rng.choices(string.ascii_letters + string.digits, k=20)), str),
}
TIMES = [
    "",
    "",
    "",
    "{h} ",
    "[{h}] ",
    "{h}.{m:03d} -> ",
    "2024-03-02T{h}Z ",
    "[{s:10.3f}] ",
    "2024-03-02 {h},{m:03d} - ",
]
INDICES = ["", "", "", "{i}", "[{i}]", "({i})", "#{i}", "{i}.", "{i})", "Draw {i}", "i={i}", "x[{i}]", "no. {i}"]
GAPS = [" ", ", ", ",", "\t", ": ", " = ", " -> ", "; ", " | ", " - "]
LABELS = ["", "", "", "value: ", "v=", "Random number = ", "got ", "Würfel:", "INFO rng: "]
BRACKETS = ["{}", "{}", "{}", "[{}]", "({})", "<{}>", '"{}"', "{{{}}}"]
ENDINGS = ["", "", "", " ", ";", ",", " ok", " (raw)", " # checked"]
HEADERS = ["", "", "Results\n", "My generator, second run\n\n", "# seed 42\n", "Started at 10:00:00\nReady.\n"]

layouts = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(sorted(KINDS)),
        "time": st.sampled_from(TIMES),
        "index": st.sampled_from(INDICES),
        "first": st.sampled_from([0, 1, 500]),
        "gap": st.sampled_from(GAPS),
        "label": st.sampled_from(LABELS),
        "each": st.sampled_from([1, 1, 1, 4, 7]),
        "between": st.sampled_from([" ", ", ", ",", "\t"]),
        "brackets": st.sampled_from(BRACKETS),
        "around": st.sampled_from(["{}"] * 6 + ["({})", "[{}]"]),
        "ending": st.sampled_from(ENDINGS),
        "header": st.sampled_from(HEADERS),
        "blank": st.sampled_from([0, 0, 1, 9]),
        "newline": st.sampled_from(["\n", "\r\n"]),
        "count": st.sampled_from([30, 60]),
        "seed": st.integers(0, 999),
    }
)


def written(layout):
    rng, (draw, spell) = random.Random(layout["seed"]), KINDS[layout["kind"]]
    rows = [[draw(rng) for _ in range(layout["each"])] for _ in range(layout["count"])]
    text = layout["header"]
    for at, row in enumerate(rows):
        clock = layout["time"].format(h=f"10:{at // 20:02d}:{at * 3 % 60:02d}", m=at * 377 % 1000, s=at * 1.37)
        index = layout["index"].format(i=at + layout["first"]) + layout["gap"] * bool(layout["index"])
        values = layout["brackets"].format(layout["between"].join(map(spell, row)))
        text += clock + layout["around"].format(index + layout["label"] + values) + layout["ending"] + "\n"
        text += "\n" * bool(layout["blank"] and at % layout["blank"] == 0)
    return text.replace("\n", layout["newline"]), [value for row in rows for value in row]


def test_random_layouts_read_back_exactly_and_few_are_refused():
    outcomes = Counter()

    @settings(max_examples=250, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
    @given(layouts)
    def check(layout):
        text, values = written(layout)
        try:
            found = located(text).values
        except InputError:
            outcomes["refused"] += 1
        else:
            assert found == values, text[:300]
            outcomes["read"] += 1

    check()
    assert outcomes["refused"] < 0.05 * outcomes.total()


ROLLS = random.Random(1).choices(range(1, 7), k=300)


def test_a_layout_holds_past_the_first_lines():
    rolls = ROLLS * 100
    text = lines(f"[{at}] {roll}" for at, roll in enumerate(rolls))
    assert located(text).values == rolls
    for odd in ("[30000]", "[30000] 4 5", "4 [30000]", "[] 30000 4"):
        with pytest.raises(InputError, match=r"line 30001: .* is not written like the other lines"):
            located(f"{text}{odd}\n{text}")


def test_inner_lists_may_not_slip():
    with pytest.raises(InputError, match="line 9001: a list lacks the 2 values"):
        located(lines([*enumerate(ROLLS * 30), (9000, 1, 2), (9001,), (9002, 4)]))


@pytest.mark.parametrize("opening", ["[", '{"a": ['])
def test_nesting_is_refused_at_its_limit(opening):
    def nested(depth):
        return opening + "[" * (depth - 2) + str(ROLLS) + "]" * (depth - 1) + "}" * (len(opening) > 1)

    assert located(nested(99)).values == ROLLS
    with pytest.raises(InputError, match="nested more than 100 deep"):
        located(nested(500))


PADDINGS = {
    "blank lines": "\n",
    "blanks": " ",
    "lines of blanks": " \t\r\n",
    "comments": "# a\n",
    "one long comment": "#",
    "dashes": "-",
    "a long word": "a",
    "words": "ab ",
    "brackets": "[",
    "quotes": ' "',
    "commas": ",",
    "labels": "a:",
    "points": "1.",
}


@pytest.mark.parametrize("kind", PADDINGS)
def test_time_is_not_quadratic_in_what_holds_no_values(kind):
    """The work of a regular expression cannot be counted, so processor time stands in, with a wide margin."""
    began = time.process_time()
    try:
        values = located(PADDINGS[kind] * 80_000 + "\n" + lines(ROLLS)).values
    except InputError:
        assert "blank" not in kind
        assert "comment" not in kind
    else:
        assert values == ROLLS
    with contextlib.suppress(InputError):
        located('{"a": [1, 2], ' + PADDINGS[kind] * 160_000 + '"b": 3}')
    assert time.process_time() - began < 15
