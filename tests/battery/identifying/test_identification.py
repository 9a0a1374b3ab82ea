import hashlib
import itertools
import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import battery
import generators
from battery.cli.main import main
from battery.identifying import search
from battery.identifying.families.twister import TWISTER
from battery.identifying.family import Deadline, OutOfTime
from battery.identifying.referee import Candidate, Referee
from benchmarks.identification import CAPTURES, read_captures

VALUES, WHEN = read_captures(CAPTURES)
VALUES["hexadecimal"] = [f"{value % 2**32:08X}" for value in VALUES["Jvm nextInt"]]


@pytest.fixture
def no_seeds(monkeypatch):
    """Time runs out for every search of seeds and every long job, however fast the machine."""
    run = search.Search.run

    def out_of_time(*arguments):
        raise OutOfTime

    def hurried(self, jobs):
        return run(self, [replace(job, run=out_of_time) if job.seconds > 0.1 else job for job in jobs])

    monkeypatch.setattr(search.seeds, "search", out_of_time)
    monkeypatch.setattr(search.Search, "run", hurried)


def words(count, seed=2**80):
    rng = random.Random(seed)
    return [rng.getrandbits(32) for _ in range(count)]


def entry(run, generator):
    return next(result.detail for result in run.results if result.family == generator)


def test_a_sound_source_is_told_what_was_and_was_not_excluded(no_seeds):
    run = battery.identify(
        np.random.default_rng(1).integers(0, 2**32, 100).tolist(), range=(0, 2**32 - 1), max_time="10m"
    )
    assert (run.verdict, run.identity, run.findings) == ("pass", None, [])
    assert "nextInt()" in entry(run, "java.util.Random")["ruled_out"]
    twister = entry(run, "MT19937")
    assert "whole words, as from getrandbits(32)" in twister["too_few"]
    assert 624 < twister["needs"]["whole words, as from getrandbits(32)"] < 630
    assert not any(twister["seeds"].values())
    sections = {note.partition(":")[0]: note for note in run.notes}
    assert "MT19937" not in sections["Ruled out in every form tried"]
    assert "MT19937" in sections["Needs more values"]
    assert "MT19937" in sections["Cut short by --max-time"]
    assert "does not show that the source is safe" in run.advice[0]


def test_a_form_that_hides_words_is_not_said_to_be_ruled_out(no_seeds):
    rng = random.Random(2**80)
    run = battery.identify([rng.randint(1, 6) for _ in range(30)], max_time="10m")
    assert run.identity is None
    assert "randrange, randint or choice" in entry(run, "MT19937")["no_method"]


def test_with_no_time_only_the_light_methods_run():
    assert battery.identify(words(700), max_time=1e-9).identity
    run = battery.identify(VALUES["perl dice"], max_time=1e-9)
    assert "floor(Perl's rand() or drand48() * n)" in entry(run, "drand48")["cut_short"]
    assert not any("drand48() * n" in note for note in run.notes if note.startswith("Ruled out"))


@pytest.mark.parametrize(
    "values",
    [
        [4],
        [0.25, 0.71],
        [1, 6, 3, 3, 2, 5, 4, 1],
        [0] * 1000,
        ["ab12cd34"] * 30,
        [0, 1, 2, 3] * 50,  # which the low bits of an LCG would give
        [0] * 400 + [1] + [0] * 400,
    ],
    ids=lambda values: str(values[:4]),
)
def test_little_information_is_inconclusive(values):
    run = battery.identify(values)
    assert (run.verdict, run.identity) == ("inconclusive", None)


def test_signed_words_are_tried_though_none_was_seen_to_be_negative(no_seeds):
    words = generators.create("drand48", 77).raw(400).astype(np.uint32).view(np.int32).tolist()
    first = next(at for at in range(400) if min(words[at : at + 3]) > 0 > words[at + 3])
    assert battery.identify(words[first : first + 5]).identity["next"] == words[first + 5 : first + 15]


def test_the_search_never_sees_the_values_that_confirm(no_seeds):
    values = VALUES["Jvm nextInt"][:5]
    assert battery.identify(values).identity
    assert battery.identify([*values[:-1], values[-1] ^ 1]).identity is None


def test_chance_matches_are_as_rare_as_alpha():
    """A search that offers every ending in turn is stopped by the price of its candidates."""
    start, matches = (0, 1, 1, 0, 1, 0, 0, 1), 0
    for coins in itertools.product((0, 1), repeat=8):
        referee = Referee([*start, *coins], 0.2)
        assert referee.held == 8
        endings = itertools.islice(itertools.product((0, 1), repeat=8), 85, 125)
        guesses = (Candidate("", "", "", "", (), lambda end=end: iter(start + end), 8) for end in endings)
        matches += any(map(referee.judge, guesses))
    assert 0 < matches <= 6  # the j-th may match only while j (j + 1) / 256 is at most alpha


def test_a_capture_with_a_gap_is_named_but_not_continued(no_seeds):
    values = words(900)
    run = battery.identify(values[:800] + values[801:])
    assert (run.verdict, run.identity["next"], run.identity["confirmed"]) == ("fail", [], 176)
    assert run.findings[0].startswith("Values 1 to 800 come from MT19937")


def test_a_stated_range_finds_what_the_values_cannot_suggest():
    rng = random.Random(5)
    values = [rng.randint(317, 70_001) for _ in range(18)]
    assert battery.identify(values[:8], range="317:70001", max_time="10m").identity["next"] == values[8:]


def test_a_stated_alphabet_gives_the_order_of_the_characters():
    rng, alphabet = random.Random(5), "qwertyuiop13579"
    tokens = ["".join(rng.choices(alphabet, k=10)) for _ in range(8)]
    assert battery.identify(tokens[:6], 2, alphabet=alphabet, max_time="10m").identity["next"] == tokens[6:]


def test_labels_are_tried_in_any_order(monkeypatch):
    monkeypatch.setattr(search, "FAMILIES", [TWISTER])
    rng = random.Random(9)
    throws = [rng.choice(["rock", "paper", "scissors"]) for _ in range(70)]
    assert battery.identify(throws[:-10], max_time="10m").identity["next"] == throws[-10:]


def test_hashes_of_uneven_times_are_found():
    times = [WHEN + 17 * i * i for i in range(6)]
    tokens = [hashlib.md5(b"%d" % each).hexdigest() for each in (*times, times[-1] + 1)]
    run = battery.identify(tokens[:-1], 1, when=WHEN, max_time="10m")
    assert (run.identity["seed"], run.identity["next"]) == (WHEN, tokens[-1:])
    assert "uneven steps" in run.findings[0]


@pytest.mark.parametrize("name", ["randu", "glibc", "park-miller", "drand48", "xorshift32", "xorshift128"])
@pytest.mark.parametrize("form", ["%", "scaled"])
def test_built_in_generators_as_dice(name, form, no_seeds):
    generator = generators.create(name, 987_654_321)
    raw = generator.raw(1310).tolist()[1000:]
    values = [x % 100 if form == "%" else x * 100 // (generator.high + 1) for x in raw]
    assert battery.identify(values[:-10], range=(0, 99), max_time="10m").identity["next"] == values[-10:]


def test_many_equations_solve_a_narrow_form(monkeypatch):
    rng = random.Random(2**80)
    monkeypatch.setattr(search, "FAMILIES", [replace(TWISTER, seedings=())])
    values = [rng.getrandbits(20) for _ in range(1400)]
    assert battery.identify(values[:-10], bits=20, max_time="10m").identity["next"] == values[-10:]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"predict": -1}, "--predict"),
        ({"when": "last week"}, "--when"),
        ({"alphabet": "aa"}, "--alphabet"),
        ({"range": "1:6"}, "outside the range"),
        ({"max_time": "soon"}, "as a time"),
        ({"by": 1}, "neither"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(battery.InputError, match=message):
        battery.identify([1, 2, 7], **options)


def test_a_value_that_is_not_finite_is_named():
    with pytest.raises(battery.InputError, match="Value 2"):
        battery.identify([0.5, math.nan, 0.1])


def test_the_deadline_passes():
    Deadline(1000).check()
    with pytest.raises(OutOfTime):
        Deadline(-1).check()


def exit_code(monkeypatch, *arguments):
    monkeypatch.setattr("sys.argv", ["rng-battery", *map(str, arguments)])
    with pytest.raises(SystemExit) as ending:
        main()
    return ending.value.code


@pytest.mark.parametrize("name", ["node base-36", "hexadecimal", "node pins", "perl rand"])
def test_the_command_predicts_values_as_the_file_has_them(name, tmp_path, monkeypatch):
    source, record, page = tmp_path / "values.txt", tmp_path / "run.json", tmp_path / "run.html"
    source.write_text("".join(f"{value}\n" for value in VALUES[name][:-10]))
    outputs = ["--json", record, *(["--html", page] if name == "node pins" else [])]
    assert exit_code(monkeypatch, "identify", source, "--predict", 3, "--max-time", "10m", *outputs) == 1
    (run,) = json.loads(record.read_text())["runs"]
    assert run["identity"]["next"] == VALUES[name][-10:-7]
    assert name != "node pins" or str(VALUES[name][-10]) in page.read_text()
