"""Lotteries, from the file to the verdict."""

import json

import numpy as np
import pytest

import battery
from battery.errors import InputError


def draws(count=1000, width=6, size=49, seed=1, weights=None):
    keys = np.random.default_rng(seed).exponential(size=(count, size)) / (1 if weights is None else weights)
    return np.argsort(keys)[:, :width] + 1


def table(rows, header=True, between=","):
    names = [between.join(["date", *(f"n{place + 1}" for place in range(rows.shape[1]))])] * header
    dated = (
        between.join([f"{2000 + i // 300}-{1 + i // 25 % 12:02d}-{1 + i % 25:02d}", *map(str, row)])
        for i, row in enumerate(rows)
    )
    return "\n".join([*names, *dated])


def in_one_cell(rows, between=" "):
    cells = (
        f"01/{1 + i % 28:02d}/2020,{between.join(f'{ball:02d}' for ball in row)},{2 + i * i % 3}"
        for i, row in enumerate(rows)
    )
    return "\n".join(["Draw Date,Winning Numbers,Multiplier", *cells])


def audit(text, **options):
    return battery.audit(text.encode() if isinstance(text, str) else text, "quick", threads=1, **options)


FORMS = {
    "columns": table,
    "no header": lambda rows: table(rows, header=False, between="\t"),
    "bare rows": lambda rows: "\n".join(" ".join(map(str, row)) for row in rows),
    "one cell": in_one_cell,
    "dashes": lambda rows: in_one_cell(rows, "-"),
    "nested lists": lambda rows: json.dumps(rows.tolist()),
    "indented records": lambda rows: json.dumps(
        [{"n": i, "balls": row} for i, row in enumerate(rows.tolist())], indent=1
    ),
    "strings in json": lambda rows: json.dumps([{"numbers": " ".join(map(str, row))} for row in rows]),
    "an array": lambda rows: rows,
}
HEAVY = np.where(np.arange(1, 50) == 17, 2.0, 1.0)


@pytest.mark.parametrize("order", [np.sort, np.asarray])
@pytest.mark.parametrize("form", FORMS)
def test_a_fair_lottery_passes_and_a_heavy_ball_is_named(form, order):
    fair, rigged = audit(FORMS[form](order(draws()))), audit(FORMS[form](order(heavy := draws(weights=HEAVY))))
    assert (fair.verdict, fair.values, fair.input["lottery"]) == ("pass", 6000, ["6 of 1..49"])
    assert ("is sorted and has no repeat" if order is np.sort else "row has no repeat") in " ".join(fair.notes)
    assert rigged.findings == [
        f"Ball 17 was drawn {(heavy == 17).sum()} times in 1,000 draws, where 122 would be expected."
    ]


def with_bonus(count, bonus):
    return np.hstack([np.sort(draws(count, 5, 69)), bonus])


GAMES = {
    "bonus from the same pool": (
        lambda n: np.hstack([np.sort(draws(n, 7)[:, :6]), draws(n, 7)[:, 6:]]),
        ["7 of 1..49"],
    ),
    "powerball": (lambda n: with_bonus(n, draws(n, 1, 26, 2)), ["5 of 1..69", "1 of 1..26"]),
    "bonus first": (lambda n: np.roll(with_bonus(n, draws(n, 1, 26, 2)), 1, axis=1), ["1 of 1..26", "5 of 1..69"]),
    "two stars": (lambda n: with_bonus(n, np.sort(draws(n, 2, 12, 2))), ["5 of 1..69", "2 of 1..12"]),
    "keno": (lambda n: np.sort(draws(n, 20, 80)), ["20 of 1..80"]),
    "from zero, downwards": (lambda n: np.sort(draws(n, 5, 40) - 1)[:, ::-1], ["5 of 0..39"]),
    "shuffled cards": (lambda n: draws(n, 52, 52), ["52 of 1..52"]),
}


@pytest.mark.parametrize("game", GAMES)
def test_fair_games_pass_at_any_length(game):
    make, pools = GAMES[game]
    assert audit(table(make(3000)), column="all").input["lottery"] == pools
    for count in (12, 40, 150, 3000):
        assert audit(table(make(count)), column="all").verdict == "pass"
    assert audit(in_one_cell(make(500))).verdict == "pass"


def changed(rows, where, values):
    rows = rows.copy()
    rows[where] = values
    return rows


def sticky(rows):
    for before, row in zip(rows[::4], rows[1::4], strict=True):
        row[0] = before[1] if before[1] not in row else row[0]
    return rows


def paired(rows):
    return changed(rows, ((rows == 5).any(axis=1) & ~(rows == 30).any(axis=1) & (rows[:, 0] != 5), 0), 30)


@pytest.mark.parametrize(
    ("rows", "options", "finding"),
    [
        (with_bonus(2000, draws(2000, 1, 26, 2, HEAVY[:26] ** 1.3)), {}, "Bonus ball 17 was drawn"),
        (draws(size=48), {"range": "1:49"}, "Ball 49 was never drawn"),
        (draws(3000, weights=np.linspace(1.2, 0.8, 49)), {}, "The balls from 1 to 24 were drawn"),
        (sticky(draws(2000)), {}, "A ball of one draw came again in the next"),
        (np.sort(paired(draws(300))), {}, "Balls 5 and 30 were drawn together"),
        (changed(draws(), np.s_[900:910], draws(10)), {}, "the draws on lines 2 and 902 are the same"),
        (
            changed(draws(), np.s_[::2, :2], np.sort(draws()[::2, :2])),
            {},
            "The ball in place 1 was lower than the next",
        ),
        (np.vstack([draws(500, size=45), draws(500, seed=2)]), {}, "If the game's balls were changed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_rigged_game_is_told_in_its_own_terms(rows, options, finding):
    run = audit(table(rows), column="all", **options)
    assert run.verdict == "fail"
    assert finding in " ".join(run.findings[:2])


def test_independent_rows_and_a_declared_list_go_to_the_suite():
    rolls = np.random.default_rng(1).integers(1, 50, (1000, 6))
    assert "lottery" not in audit(table(rolls), column="all").input
    assert "Each row is in rising order" in audit(table(np.sort(rolls)), column="all").findings[0]
    run = audit(table(np.sort(draws())), column="all", format="text")
    assert (run.verdict, "lottery" in run.input) == ("fail", False)
    assert audit(table(draws(300, 2, 10)), format="lottery").input["lottery"] == ["2 of 1..10"]


def test_a_bonus_ball_is_told_from_a_multiplier_by_its_heading():
    rows = np.hstack([with_bonus(900, draws(900, 1, 26, 2)), draws(900, 1, 4, 3, np.array([9, 3, 2, 1])) + 1])
    latest_first = [f"{900 - i},{' '.join(map(str, row[:5]))},{row[5]},{row[6]}" for i, row in enumerate(rows)]
    for text in (
        "\n".join(["Draw,Numbers,Powerball,Power Play", *latest_first]),
        "\n".join(["Draw,a,b,c,d,e,Bonus", *(row.replace(" ", ",")[:-2] for row in latest_first)]),
    ):
        run = audit(text)
        assert (run.verdict, run.input["lottery"]) == ("pass", ["5 of 1..69", "1 of 1..26"])


def test_the_columns_of_the_balls_are_pointed_out():
    text = "\n".join(
        f"Lotto,{1 + i % 12},{1 + i * 3 % 28},{2000 + i // 99},{','.join(map(str, row))}"
        for i, row in enumerate(draws())
    )
    with pytest.raises(InputError, match="--column 5-10"):
        audit(text)
    assert audit(text, column="5-10").verdict == "pass"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table(changed(draws(), np.s_[700, :2], 9)), {"column": "all"}, r"line 702: \[9, 9, .* a repeated item"),
        (table(draws()), {"range": "1:45"}, r"line \d+: .* 4\d.* cannot come from a lottery of 6 from 1..45"),
        (FORMS["bare rows"](draws(3000)) + "\n1 2 3 4 5\n" + FORMS["bare rows"](draws(9)), {}, "line 3001"),
        ("1\n2\n3\n", {"format": "lottery"}, "is no lottery"),
    ],
    ids=["twice", "outside", "short row", "no rows"],
)
def test_bad_rows(text, options, message):
    with pytest.raises(InputError, match=message):
        audit(text, **options)


SETS = {
    "lines": lambda sets: "\n".join(map(str, sets)),
    "a list of sets": str,
    "made into lists": lambda sets: "\n".join(str(list(each)) for each in sets),
    "labelled": lambda sets: "\n".join(f"Draw {number}: {each}" for number, each in enumerate(sets, 1)),
    "in a cell": lambda sets: "\n".join(["draw,balls", *(f'{number},"{each}"' for number, each in enumerate(sets, 1))]),
}


@pytest.mark.parametrize("form", SETS)
def test_the_order_of_a_set_is_not_blamed(form):
    for count, width, size in ((1000, 6, 49), (40, 6, 49), (500, 4, 30), (500, 3, 20), (500, 5, 90), (500, 6, 33)):
        run = audit(SETS[form]([set(row) for row in draws(count, width, size).tolist()]))
        assert (run.verdict, run.input["lottery"]) == ("pass", [f"{width} of 1..{size}"])
    weighted = draws(weights=np.where(np.arange(49) == 6, 2, 1))
    assert "Ball 7 was drawn" in " ".join(audit(SETS[form]([set(row) for row in weighted.tolist()])).findings)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("blank", [range(30), range(270, 300)])
def test_a_bonus_ball_that_joins_or_leaves_is_left_out(header, blank):
    rows = draws(300, 7).astype(str)
    rows[blank, 6] = ""
    for column in (None, "all"):
        run = audit(table(rows, header), column=column)
        assert (run.verdict, run.values, run.input["lottery"]) == ("pass", 1800, ["6 of 1..49"])
        assert "Left out column 8" in " ".join(run.notes)
