"""An inferred claim is shown, and does not hide the flaw that it was inferred from."""

import re
import shlex
import string
import uuid
from collections import Counter

import numpy as np
import pytest
from typer.testing import CliRunner

import battery
from battery.cli.main import build_app
from battery.errors import InputError

CARDS = [rank + suit for suit in "SHDC" for rank in "A23456789TJQK"]


def rng(seed=1):
    return np.random.default_rng(seed)


def text(items):
    lines = (" ".join(map(str, item)) if isinstance(item, np.ndarray) else item for item in items)
    return "".join(f"{line}\n" for line in lines).encode()


def tokens(alphabet, length=24, count=400):
    return ["".join(row) for row in rng().choice(list(alphabet), (count, length))]


def without_repeats(items, width, count=600):
    return rng().permuted(np.tile(items, (count, 1)), axis=1)[:, :width]


def audit(items, **options):
    return battery.audit(text(items), "quick", threads=1, **options)


HIDDEN = {
    "never 100": (rng().integers(1, 100, 5000), "1..99, though 1..100 would fail"),
    "never a six": (rng().integers(1, 6, 200), "1..5, though 1..6 would fail"),
    "never 0": (rng().integers(1, 256, 12_000), "1..255, though 0..255 would fail"),
    "a tally without a six": (["face,count", "1,1010", "2,985", "3,1021", "4,990", "5,994"], "1..6 would fail"),
    "one roll for two dice": (rng().integers(2, 13, 900), "the sum of 2 dice would fail"),
    "dice that never match": (without_repeats(range(1, 7), 3), "3 independent values of 1..6 would fail"),
    "digits that never match": (without_repeats(range(10), 4), "4 independent values of 0..9 would fail"),
    "halves": (rng().integers(0, 2, 2000) / 2, "uniform floats would fail"),
    "sixteenths": (rng().integers(0, 16, 2000) / 16, "uniform floats would fail"),
    "hexadecimal without d, e and f": (tokens("0123456789abc"), "hexadecimal would fail"),
    "letters up to t": (tokens(string.ascii_lowercase[:20]), "small letters would fail"),
    "zeros at the end": ([f"{each}000" for each in tokens("0123456789abcdef", 29)], "every place varies would fail"),
    "a card is lost": (without_repeats(CARDS[1:], 5), "52 cards would fail"),
    "no aces": (without_repeats([card for card in CARDS if card[0] != "A"], 5), "52 cards would fail"),
    "few different codes": (rng().choice(tokens(string.ascii_lowercase, 8, 40), 2000), "tokens would fail"),
}


@pytest.mark.parametrize("case", HIDDEN)
def test_a_more_usual_claim_that_fails_withholds_the_pass_and_each_flag_does_as_it_says(saved, case):
    items, words = HIDDEN[case]
    path, app = saved(text(items)), build_app()

    def command(*flags):
        result = CliRunner().invoke(app, ["audit", str(path), "--suite", "quick", "--threads", "1", *flags])
        return result.exit_code, result.stdout.splitlines()

    code, (*_, advice, claim, verdict) = command()
    assert (code, verdict) == (3, "Verdict: inconclusive")
    assert re.fullmatch(rf"Tested as .*{re.escape(words)} \(inferred from the data\)\.", claim)
    usual, own = re.search(r"Pass (--.*?) for .*, or (--.*?) for the claim", advice).groups()
    assert [command(*shlex.split(flag))[0] for flag in (usual, own)] == [1, 0]


def uuid7(count, counter_bits, per_millisecond):
    """RFC 9562, section 6.2, method 1: the counter starts afresh each millisecond, with its top bit clear."""
    source = rng()
    for number in range(count):
        if number % per_millisecond == 0:
            counter = int(source.integers(2 ** (counter_bits - 1)))
        counter += 1
        rest = counter << (74 - counter_bits) | int.from_bytes(source.bytes(8)) >> (counter_bits - 10)
        time = 1_760_000_000_000 + number // per_millisecond
        yield uuid.UUID(int=time << 80 | 7 << 76 | rest >> 62 << 64 | 2 << 62 | rest % 2**62)


SOUND = {
    "a die": (rng().integers(1, 7, 300), "independent integers, uniform on 1..6"),
    "a range that is no usual one": (rng().integers(3, 41, 3000), "uniform on 3..40"),
    "a d8 or a week": (rng().integers(1, 8, 900), "1..7, though 1..8 would fail"),
    "999 is late": (rng().integers(0, 999, 18_000), "0..998, though 0..999 would be suspect"),
    "a pack for skat": (without_repeats([card for card in CARDS if card[0] not in "23456"], 10), "from 32 items"),
    "0..50": (rng().integers(0, 51, 3000), "uniform on 0..50"),
    "a few of a narrow range": (rng().integers(100, 121, 60), "uniform on 100..120"),
    "a few years": (rng().integers(1950, 2021, 45), "independent integers"),
    "tenths": (rng().random(3000).round(1), "floats, uniform on [0, 1)"),
    "low counts": ([repr(Counter(rng().integers(1, 101, 300).tolist()))], "tally of the equally likely faces 1..100"),
    "a few passwords": (tokens(string.ascii_lowercase, 6, 20), "tokens of 6 characters in small letters"),
    "no look-alikes": (tokens("BCDFGHJKMPQRTVWXY2346789"), "the 24 characters"),
    "named decks": (without_repeats(CARDS, 52, 100), "fair shuffles of 52 items"),
    "poker hands": (without_repeats(CARDS, 5), "draws of 5 from 52 items"),
    "long playlists": (without_repeats(range(1200), 1200, 20), "fair shuffles of 0..1199"),
    "shuffled ids": (without_repeats(rng().integers(10**6, 10**7, 9), 9, 80), "fair shuffles of 9 items"),
    "a shoe of two decks": (without_repeats(CARDS * 2, 104, 40), "fair shuffles of 52 items, twice each"),
    "ranks alone": (without_repeats(list(range(1, 14)) * 4, 52, 100), "fair shuffles of 1..13, 4 times each"),
    "samples of a population": (without_repeats(range(3000), 40, 200), "a lottery of 40 from"),
    "6 of 49": (without_repeats(range(1, 50), 6), "a lottery of 6 from 1..49"),
    "Python's uuid7": (uuid7(600, 42, 600), "UUIDs of version 7"),
    "uuid7 at leisure": (uuid7(600, 42, 1), "UUIDs of version 7"),
    "uuid7 with a short counter": (uuid7(600, 12, 20), "UUIDs of version 7"),
}


@pytest.mark.parametrize("case", SOUND)
def test_sound_data_passes_under_the_claim_that_is_shown(case):
    items, words = SOUND[case]
    run = audit(items)
    assert (run.verdict, run.claim["stated"]) == ("pass", False)
    assert words in run.claim["text"]


def test_a_shoe_that_is_only_cut_fails():
    shoe = rng().permutation(CARDS * 2)
    assert audit(np.roll(shoe, cut) for cut in rng().integers(0, 104, 200)).verdict == "fail"


def test_uuids_are_hexadecimal_whatever_they_lack():
    ids = (uuid.UUID(bytes=bytes(byte & 0x77 for byte in rng(seed).bytes(16)), version=4) for seed in range(300))
    assert "hold only '01234567'" in audit(ids).findings[0]


def test_a_uuid_whose_end_is_stuck_fails():
    ids = (uuid.UUID(bytes=rng(seed).bytes(10) + b"a node", version=4) for seed in range(300))
    assert audit(ids).verdict == "fail"


def test_a_card_that_never_comes_is_named():
    assert "'ace of spades' was never drawn" in audit(without_repeats(CARDS[1:], 5), dist="Subsets(52, 5)").findings[0]


def test_keys_in_a_stated_range_are_faces_only_if_most_numbers_are_not_in_it():
    counts = (f"{face}: {count}" for face, count in enumerate([1203, 1190, 1221, 1187, 1199], 1))
    assert "face 6 never came up" in audit(counts, range="1:6").findings[0]
    draws = [f"{row},{value}" for row, value in enumerate([*rng().integers(1, 101, 49), 101], 1)]
    with pytest.raises(InputError, match="101 is outside"):
        audit(draws, range="1:100")
    assert audit(draws, dist="range(1, 101)").values == 50


def test_the_bits_after_a_counter_are_still_judged():
    ids = list(uuid7(600, 42, 600))
    run = audit(ids)
    assert run.input["token_bits"] == 32
    assert "RFC 9562 allows" in " ".join(run.notes)
    assert audit(uuid.UUID(int=each.int | 1) for each in ids).verdict == "fail"


@pytest.mark.parametrize("dtype", ["f2", ">f2"])
def test_half_precision_uniforms_are_judged_at_their_precision(dtype):
    values = rng().random(20_000)
    assert battery.audit(values.astype(dtype)).verdict == "pass"
    assert battery.audit((values**1.2).astype(dtype)).verdict == "fail"


@pytest.mark.parametrize(("style", "whole"), [("{}: {:.4f}", 1), ("{},{:.1f}", 100), ("{1:.3f}", 1)])
def test_shares_are_refused(style, whole):
    counts = np.bincount(rng().integers(0, 6, 6000))
    with pytest.raises(InputError, match="the number of draws is needed"):
        audit(style.format(face, whole * count / 6000) for face, count in enumerate(counts, 1))


def test_floats_that_merely_add_up_to_about_100_are_draws():
    values = rng().random(200)
    assert (
        audit(f"{i},{value:.2f}" for i, value in enumerate((values * 100 / values.sum()).clip(0, 0.99))).values == 200
    )


@pytest.mark.parametrize("options", [{"range": "1:100"}, {"bits": 7}, {"dist": "range(1, 101)"}])
def test_a_stated_range_is_never_advised_away(options):
    run = audit(rng().integers(1, 81, 5000), **options)
    assert (run.verdict, run.claim["stated"]) == ("fail", True)
    assert not re.search("--range|--bits", " ".join(run.findings + run.notes))


def test_the_chart_of_words_names_them():
    throws = rng().choice(["rock", "paper", "scissors"], 300).tolist()
    counts = audit(throws).evidence["counts"]
    assert dict(zip(counts["labels"], counts["observed"], strict=True)) == Counter(throws)


def test_one_deck_is_one_shuffle_and_a_few_uneven_tokens_can_be_stated():
    run = audit(rng().permutation(CARDS).tolist())
    assert (run.verdict, run.claim["text"]) == ("inconclusive", "fair shuffles of 52 items")
    first, *rest = tokens(string.ascii_letters + string.digits, 20, 6)
    assert audit([*rest[:2], first[:11], *rest[2:]], format="tokens").input["token_length"] == 10
