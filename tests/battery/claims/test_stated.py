"""One claim serves samplers, arrays, files and tallies, in `audit`, `fit` and `compare`."""

import itertools
import json
from collections import Counter

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import battery
from battery.cli.main import build_app
from battery.errors import InputError
from battery.fit.laws.from_text import parse_target
from battery.fit.subjects.weights import chances_of

LOOT = {"common": 0.7, "rare": 0.25, "epic": 0.045, "legendary": 0.005}
CARDS = [rank + suit for suit in "SHDC" for rank in "A23456789TJQK"]


def rng(seed=1):
    return np.random.default_rng(seed)


def text(draws):
    return "".join(f"{','.join(map(str, np.ravel(draw)))}\n" for draw in draws)


def loot(count, chances=LOOT):
    return rng().choice(list(chances), count, p=list(chances.values()))


def shuffled(items, count):
    return rng().permuted(np.tile(items, (count, 1)), axis=1)


def strings(alphabet, count, length=12):
    return np.array(["".join(row) for row in rng().choice(list(alphabet), (count, length))])


def run_of(*words):
    result = CliRunner().invoke(build_app(), [*map(str, words), "--json", "-"], catch_exceptions=False)
    return result.exit_code, json.loads(result.stdout)["runs"]


CLAIMS = {  # sound draws, and draws of something else
    "range(1, 7)": (rng().integers(1, 7, 600), rng().integers(1, 8, 600)),
    "uniform(-0.5, 1)": ((rng().random(600) - 0.5).round(6), rng().normal(0, 0.3, 600).round(6)),
    "gamma(a=2)": (rng().gamma(2, size=600), rng().gamma(3, size=600)),
    "multivariate_normal(mean=[0, 5, 10])": (
        rng().normal([0, 5, 10], 1, (600, 3)),
        rng().normal([0, 5, 9], 1, (600, 3)),
    ),
    "2d6": (rng().integers(1, 7, (600, 2)).sum(1), rng().integers(2, 13, 600)),
    json.dumps(LOOT): (loot(600), loot(600, dict.fromkeys(LOOT, 0.25))),
    "Permutations(52)": (shuffled(CARDS, 60), rng().choice(CARDS, (60, 52))),
    "Subsets(49, 6)": (shuffled(range(1, 50), 600)[:, :6], shuffled(range(1, 46), 600)[:, :6]),
    'Tokens("hex")': (strings("0123456789abcdef", 600), strings("0123456789abcdefg", 600)),
}


@pytest.mark.parametrize("dist", CLAIMS)
def test_each_claim_passes_its_draws_in_their_order_and_no_others(saved, dist):
    sound, other = CLAIMS[dist]
    replayed = np.concatenate([sound[: len(sound) // 2]] * 2)
    for draws, code, verdict in ((sound, 0, "pass"), (other, 1, "fail"), (replayed, 1, "fail")):
        path = saved(text(draws))
        for command in (["audit", "--suite", "quick", "--threads", "1"], ["fit"]):
            found, (run,) = run_of(*command, path, "--dist", dist)
            assert (found, run["verdict"], run["claim"]["stated"]) == (code, verdict, True), command
        assert battery.audit(draws, "quick", dist=dist, threads=1).verdict == verdict


def test_compare_keeps_a_saved_run_only_under_its_own_weights(saved, tmp_path):
    drops, weights = saved(text(loot(2000))), tmp_path / "weights.csv"
    for legendary, verdict in ((5, "pass"), (200, "fail")):
        weights.write_text(f"item,weight\ncommon,700\nrare,250\nepic,45\nlegendary,{legendary}\n")
        assert [run.verdict for run in battery.compare([drops], dist=weights, out=tmp_path / "report").runs] == [
            verdict
        ]


def test_an_item_too_rare_to_have_come_up_passes_and_is_named():
    table = LOOT | {"mythic": 1e-5}
    for source in (loot(4000), json.dumps(Counter(loot(4000).tolist())).encode()):
        run = battery.audit(source, dist=table)
        assert run.verdict == "pass"
        assert "Too rare to judge in 4,000 draws: 'mythic' (0 seen, 0.04 expected)" in " ".join(run.notes)
        assert "CDF" not in " ".join(run.notes)
    findings = battery.audit(loot(4000), dist=LOOT | {"zircon": 0.02}).findings
    assert "'zircon' is too rare" in findings[0]
    assert not any("tail" in finding or "CDF" in finding for finding in findings)


def test_the_stated_power_for_weights_holds():
    run = battery.audit(loot(3000), dist=LOOT, alpha=0.01)
    (note,) = (note for note in run.notes if "would have been caught" in note)
    item, excess = note.split("'")[1], float(note.split("% too likely")[0].split()[-1]) / 100
    heavy = LOOT[item] * (1 + excess)
    chances = [heavy if each == item else chance * (1 - heavy) / (1 - LOOT[item]) for each, chance in LOOT.items()]
    samples = (rng(seed).choice(list(LOOT), 3000, p=chances) for seed in range(40))
    assert sum(battery.check_sampler(each, LOOT, alpha=0.01).verdict == "fail" for each in samples) >= 32


def test_a_pity_timer_is_named_though_the_rate_is_right():
    waits = np.minimum(rng().geometric(0.02, 300), 60)
    drops = np.where(np.isin(np.arange(waits.sum()), waits.cumsum() - 1), "legendary", "common")
    run = battery.audit(drops, dist=Counter(drops.tolist()))
    assert "never stayed away for more than 59, as with a pity timer" in " ".join(run.findings)


def naive_shuffle(source):
    items = list("ABC")
    for place, other in enumerate(source.integers(0, 3, 3)):
        items[place], items[other] = items[other], items[place]
    return "".join(items)


SOURCE = rng(2)
TALLIES = {
    "2d6": (CLAIMS["2d6"][0].tolist(), CLAIMS["2d6"][1].tolist()),
    "poisson(3)": (rng().poisson(3, 3000).tolist(), rng().poisson(3.4, 3000).tolist()),
    "range(1, 7)": (rng().integers(1, 7, 3000).tolist(), rng().integers(1, 6, 3000).tolist()),
    json.dumps(LOOT): (loot(3000).tolist(), [*loot(3000).tolist(), "junk"]),
    "Permutations(3)": (list(map("".join, shuffled(list("ABC"), 9000))), [naive_shuffle(SOURCE) for _ in range(9000)]),
    "Subsets(5, 2)": tuple(
        ["-".join(map(str, sorted(row))) for row in rows]
        for rows in (shuffled(range(5), 3000)[:, :2], (rng().integers(0, 5, (3000, 1)) + np.arange(2)) % 5)
    ),
}


@pytest.mark.parametrize("dist", TALLIES)
def test_a_tally_may_be_of_any_discrete_claim(saved, dist):
    for draws, code in zip(TALLIES[dist], (0, 1), strict=True):
        path = saved("outcome,count\n" + "".join(f"{face},{count}\n" for face, count in Counter(draws).items()))
        for command in ("audit", "fit"):
            found, (run,) = run_of(command, path, "--dist", dist)
            assert (found, run["values"]) == (code, len(draws))
            assert "tally" in run["claim"]["text"]


def test_a_tally_of_weights_has_scipys_p_values():
    counts = dict(zip(LOOT, [2750, 1020, 195, 35], strict=True))
    found = {
        result.test: result for result in battery.audit(json.dumps(counts).encode(), dist=LOOT, format="tally").results
    }
    assert found["faces-each"].p_value == pytest.approx(4 * 2 * stats.binom.sf(34, 4000, 0.005))
    exact = stats.power_divergence(list(counts.values()), 4000 * np.array(list(LOOT.values())), lambda_=0)
    assert found["faces-spread"].statistic == pytest.approx(exact.statistic)


def test_sums_of_dice_match_enumeration():
    ways = Counter(sum(rolls) - 2 for rolls in itertools.product(range(1, 5), repeat=3))
    law = parse_target("3d4-2")
    assert dict(zip(law.values.tolist(), chances_of(law) * 64, strict=True)) == pytest.approx(ways)
    assert parse_target("d20") == range(1, 21)
    assert parse_target('{"x^2": 2^3, "y": 1}') == {"x^2": 8, "y": 1}


def test_tokens_are_a_target_for_a_sampler():
    target = battery.fit.Tokens("base62")
    alphabet = np.array(list(target._alphabet))

    def draw(rng, size, modulus=62):
        return ["sk_" + "".join(row) for row in alphabet[rng.integers(0, modulus, (size, 16)) % 62]]

    assert battery.check_sampler(draw, target, 4000).verdict == "pass"
    run = battery.check_sampler(lambda rng, size: draw(rng, size, 256), target, 4000)
    assert "reduced modulo 62" in run.findings[0]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("pcg64", {"dist": "2d6"}, "is a generator, and states its own range"),
        (b"1 2 3", {"dist": "2d6", "range": "1:6"}, "leave out --bits, --range"),
        (b"1 2 3", {"dist": "missing.csv"}, "there is none"),
        (b"1 2 3", {"dist": "Subsets(49)"}, r"as in Subsets\(49, 6\)"),
        (b"1 2 3", {"dist": "0d6"}, "one or more dice"),
        (b"1 2 3", {"dist": 'Tokens("hexadecimal")'}, "different ASCII characters, or one of"),
        (b"1 2 3", {"dist": '{"a": 1, "a": 2}'}, "lists 'a' twice"),
        (text(loot(99)).encode(), {"dist": "norm"}, "but the claim is of numbers"),
        (text(shuffled(range(9), 50)[:, :4]).encode(), {"dist": "Subsets(9, 5)", "column": "all"}, "4 values to a row"),
        (b"face,count\n1,50\n2,60\n", {"dist": "norm"}, "only a discrete claim"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_claim_that_cannot_apply_is_refused(source, options, message):
    with pytest.raises(InputError, match=message):
        battery.audit(source, **options)


def test_an_endless_source_under_a_claim_stops_at_the_limit():
    source = rng()
    run = battery.audit(lambda size: source.poisson(3, size), dist="poisson(3)", max_bytes=80_000)
    assert (run.verdict, run.values, run.stopped) == ("pass", 10_000, "size limit")


@pytest.fixture(scope="module")
def dice(saved):
    source, loaded = rng(), [0.3, 0.14, 0.14, 0.14, 0.14, 0.14]
    names = source.choice(["red", "blue", "green"], 3000)
    return saved(
        "die,roll\n" + text((die, source.choice(6, p=loaded if die == "red" else None) + 1) for die in names), ".csv"
    )


@pytest.mark.parametrize("command", [["audit", "--suite", "quick"], ["fit", "--dist", "d6"]])
def test_groups_share_alpha_and_the_worst_gives_the_exit_code(dice, command):
    code, runs = run_of(*command, dice, "--by", "die", "--alpha", "0.003")
    verdicts = {run["input"]["group"]["value"]: run["verdict"] for run in runs}
    assert (code, verdicts) == (1, {"red": "fail", "blue": "pass", "green": "pass"})
    assert (sum(run["values"] for run in runs), sum(run["alpha"] for run in runs)) == (3000, pytest.approx(0.003))


def test_groups_in_the_terminal_and_in_python(dice):
    shown = CliRunner().invoke(build_app(), ["audit", str(dice), "--by", "die", "--suite", "quick"]).stdout.splitlines()
    assert shown[-2:] == ["Tested as independent integers, uniform on 1..6 (inferred from the data).", "Verdict: fail"]
    for record in (battery.audit(dice, "quick", by="die"), battery.compare([dice], by="die")):
        assert sorted(run.verdict for run in record.runs) == ["fail", "pass", "pass"]
