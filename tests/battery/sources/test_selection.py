"""Which fields are meant, and what is said of the others."""

import json
import random
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.remarks import Note, Topic
from battery.sources.locating import locate
from battery.sources.selection import groups
from battery.sources.selection.groups import read_groups
from tests.battery.sources.located import emptied, lines, located

RNG = random.Random(1)
ROLLS = RNG.choices(range(1, 7), k=300)
NOISE = RNG.choices(range(8, 13), k=300)
COIN = RNG.choices(["Heads", "Tails"], k=300)
DICE = RNG.choices(["red", "blue", "dark green"], k=300)
BALLS = [sorted(RNG.sample(range(1, 50), 6)) for _ in range(300)]
HANDS = [RNG.sample([rank + suit for rank in [*"A23456789JQK", "10"] for suit in "SHDC"], 5) for _ in range(200)]


def flat(rows):
    return [each for row in rows for each in row]


def joined(row, between=","):
    return between.join(map(str, row))


def table(header, *columns):
    return lines([header, *map(joined, zip(*columns, strict=True))])


def test_every_field_that_is_left_out_is_named_with_its_reason():
    days = [f"2024-03-{1 + at % 28:02d}" for at in range(300)]
    found = located(table("n,day,seed,who,roll", range(300), days, [7] * 300, DICE, ROLLS))
    (note,) = [note for note in found.data.notes if isinstance(note, Note) and note.topic == Topic.LEFT_OUT]
    assert found.values == ROLLS
    for part in ("1 ('n')", "2 ('day'): dates or times", "3 ('seed'): only one value", "4 ('who'): words", "stuck"):
        assert part in note


@pytest.mark.parametrize(
    "source",
    [
        table("ms,random", NOISE, [512] * 300),
        table("elapsed,adc", NOISE, [512] * 300),
        table("temperature,value", NOISE, [512] * 300),
        table("age,result", NOISE, COIN),
        table("roll,die1,die2", range(300), ROLLS, [0] * 300),
        table("player,side", RNG.choices(["Ann", "Bob"], k=300), ["Heads"] * 300),
        table("value,weight", sorted(NOISE), ROLLS),
        table("die,1,2,3,4", ["red", "blue", "green"], *([50 + a, 61 - a, 55] for a in (0, 9, 3, 5))),
        lines(
            f"{at},{a} vs {b},{coin},{a}" for at, (a, b, coin) in enumerate(zip(DICE, DICE[::-1], COIN, strict=True))
        ),
        lines(f"rng={at} temp={each}" for at, each in enumerate(NOISE)),
        lines(f"user={each} session={0xABC << 100 | at:x}" for at, each in enumerate(NOISE)),
        str(list(zip(ROLLS, COIN, strict=True))),
        lines(f"t={each} adc=512" for each in NOISE),
        json.dumps([{"ms": each, "random": 512} for each in NOISE]),
        pd.DataFrame({"ms": NOISE, "random": 512}),
        lines(f"{a}+{b}={a + b}" for a, b in zip(ROLLS, ROLLS[::-1], strict=True)),
        lines(f"Lotto,{RNG.randint(1, 28)},{joined(row)}" for row in BALLS),
    ],
    ids=lambda source: str(source)[:20],
)
def test_two_plausible_choices_are_a_question(source):
    with pytest.raises(InputError, match="Choose with --column"):
        located(source)


@pytest.mark.parametrize(
    ("source", "rows"),
    [
        (table("Year,Month,N1,N2,N3,N4,N5,N6,Winners", [2000] * 300, ROLLS, map(joined, BALLS), NOISE), BALLS),
        (
            table("die 1,die 2,die 3", ROLLS, ROLLS[::-1], [4] * 300),
            list(zip(ROLLS, ROLLS[::-1], [4] * 300, strict=True)),
        ),
        (lines(joined(hand, " ") for hand in HANDS), HANDS),
        (lines(joined(hand, " ") for hand in HANDS[:12]), HANDS[:12]),
        (lines(f"Hand {at}: {joined(hand, ' ')}" for at, hand in enumerate(HANDS)), HANDS),
        (table("id,cards", range(200), (joined(hand, " ") for hand in HANDS)), HANDS),
        (table("c1,c2,c3,c4,c5", map(joined, HANDS)), HANDS),
        (json.dumps(HANDS), HANDS),
        (HANDS, HANDS),
        (np.array(HANDS), HANDS),
        (pd.DataFrame(HANDS), HANDS),
    ],
    ids=range(11),
)
def test_like_fields_are_one_record(source, rows):
    found = located(source)
    assert (found.values, found.row) == (flat(rows), len(rows[0]))


def test_a_stuck_place_belongs_to_its_record():
    orders = [[*RNG.sample(range(1, 10), 9), 10] for _ in range(100)]
    assert located(lines(joined(order, " ") for order in orders)).values == flat(orders)
    draws = [[*row, 77] for row in BALLS]
    assert located(table("n1,n2,n3,n4,n5,n6,Powerball", map(joined, draws))).values == flat(draws)


def test_the_numbers_in_a_question_are_those_that_column_takes():
    text = lines(f"Roll {at}: {a} + {b} = {a + b}" for at, (a, b) in enumerate(zip(ROLLS, NOISE, strict=True)))
    with pytest.raises(InputError, match="3, 5, 7"):
        located(text)
    assert (located(text, column=3).values, located(text, column=5).values) == (ROLLS, NOISE)


def test_rows_without_values_are_refused_or_counted():
    text = lines(["day,a,b,prize", *(f"Mon,{a},{b},5\nMon,,,7" for a, b in zip(ROLLS, NOISE, strict=True))])
    with pytest.raises(InputError, match=r"line 3: a value is missing.*--skip-other-lines"):
        located(text, column="a,b")
    found = located(text, column="a,b", skip_other_lines=True)
    assert (found.values, "Passed over 300" in found.notes) == (flat(zip(ROLLS, NOISE, strict=True)), True)


def test_what_only_looks_like_a_comment_or_two_fields_is_one_value():
    colours = [0xFFFFFF] * 9 + [RNG.getrandbits(24) for _ in range(99)]
    assert located(lines(f"#{colour:06x}" for colour in colours)).values == colours
    deck = [f"{rank} of {suit}" for rank in ("Ace", "Two", "Three", "King") for suit in ("Clubs", "Hearts", "Spades")]
    assert located(lines(deck)).values == deck


def test_a_claim_may_say_how_many_fields_make_a_draw():
    text = table("i,x,y", range(300), ROLLS, NOISE)
    assert located(text, rows_wanted=2).values == flat(zip(ROLLS, NOISE, strict=True))
    with pytest.raises(InputError, match="Choose with --column"):
        located(text, rows_wanted=3)


@pytest.mark.parametrize("make", [list, tuple, iter, np.array, pd.Series, lambda coin: pd.DataFrame({"side": coin})])
def test_strings_in_python_are_texts(make):
    assert located(make(COIN)).values == COIN


def test_passwords_keep_every_character():
    passwords = ["".join(RNG.choices("abcdefghijkLMNOP2345#,", k=12)) for _ in range(300)]
    assert located(lines(["password", *passwords])).values == passwords


COUNTS = {"3": 170, "1": 161, "2": 158, "4": 180}


@pytest.mark.parametrize(
    "source",
    [
        COUNTS,
        Counter(COUNTS),
        pd.Series(COUNTS, name="count"),
        pd.DataFrame({"face": list(map(int, COUNTS)), "count": COUNTS.values()}),
        json.dumps(COUNTS),
        lines(f"{count:7d} {face}" for face, count in COUNTS.items()),
        lines(f"{face}: {count}" for face, count in COUNTS.items()),
        ", ".join(f"{face}={count}" for face, count in COUNTS.items()),
    ],
    ids=range(8),
)
def test_numbers_come_with_their_keys(source):
    assert located(source).values == list(COUNTS.values())
    keys = locate(source.encode() if isinstance(source, str) else source, None, ReadOptions()).keys
    assert [pair[:2] for pair in keys.first] == [pair[:2] for pair in keys.pairs()] == list(COUNTS.items())


def test_a_pattern_takes_its_groups_and_counts_the_other_lines():
    text = lines(f"{at} ms <{roll}> and <{roll + 1}>" if at % 3 else "idle" for at, roll in enumerate(ROLLS))
    kept = [roll for at, roll in enumerate(ROLLS) if at % 3]
    found = located(text, pattern=r"ms <(\d)>")
    assert found.values == kept
    assert "Passed over 100 lines that --pattern does not match, beginning with line 1, 'idle'" in found.notes
    assert located(text, pattern=r"(?<=<)\d").values == flat((roll, roll + 1) for roll in kept)
    assert located(text, pattern=r"<(?P<a>\d)> and <(?P<b>\d)>", column="b").values == [roll + 1 for roll in kept]
    for pattern, message in (("(", "no regular expression"), ("volts", "matches no line")):
        with pytest.raises(InputError, match=message):
            located(text, pattern=pattern)


RECORDS = [{"i": at, "roll": roll, "die": die} for at, (die, roll) in enumerate(zip(DICE, ROLLS, strict=True))]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (table("die,roll", DICE, ROLLS), {}),
        (table("roll,die,ms", ROLLS, DICE, NOISE), {"column": "roll"}),
        (json.dumps(RECORDS), {}),
        (lines(json.dumps(each | {"note": "x" * 999}) for each in RECORDS), {}),
        (lines(f"die={die.replace(' ', '_')} roll={roll}" for die, roll in zip(DICE, ROLLS, strict=True)), {}),
        (
            lines(f"{die} gave {roll}" for die, roll in zip(DICE, ROLLS, strict=True)),
            {"pattern": r"(?P<die>.*) gave (.)"},
        ),
        (pd.DataFrame(RECORDS), {}),
    ],
    ids=range(7),
)
def test_groups_have_their_own_values(source, options):
    found = read_groups(source.encode() if isinstance(source, str) else source, None, ReadOptions(by="die", **options))
    values = {label.replace("_", " "): emptied(group).values for label, group in found.items()}
    assert values == {die: [roll for each, roll in zip(DICE, ROLLS, strict=True) if each == die] for die in DICE}


def test_groups_keep_their_lines_and_have_a_limit(monkeypatch):
    text = table("die,roll", DICE * 400, ROLLS * 400) + "red,oops\n"
    found = read_groups(text.encode(), None, ReadOptions(by=1))
    assert len(emptied(found.pop("blue")).values) == 400 * DICE.count("blue")
    found["dark green"].close()
    with pytest.raises(InputError, match="bytes, die red, line 120002: 'oops'"):
        emptied(found["red"])
    monkeypatch.setattr(groups, "MOST_GROUPS", 2)
    with pytest.raises(InputError, match="more than 2 groups"):
        read_groups(text.encode(), None, ReadOptions(by=1))


def test_bytes_that_happen_to_be_digits_are_a_question(saved):
    digits = bytes(RNG.choices(range(48, 58), k=2000))
    with pytest.raises(InputError, match=r"48\.\.57.*--format u8.*--format digits"):
        located(saved(digits, ".bin"))
    assert located(saved(digits)).values == located(saved(digits, ".bin"), format="digits").values
    assert len(located(saved(bytes(RNG.choices(b"01", k=2000)), ".bin")).values) == 2000


@pytest.mark.parametrize(
    "header",
    [
        b"P7\nWIDTH 16\nHEIGHT 16\nDEPTH 1\nMAXVAL 255\nENDHDR\n",
        b"P5\n16\n16\n255\n",
        b"P4\n# made here\n64\n32\n",
        b"Pf\n8 8\n-1.0\n",
    ],
)
def test_netpbm_headers_of_every_layout_are_named(header):
    with pytest.raises(InputError, match="is a Netpbm image"):
        located(header + RNG.randbytes(256))
