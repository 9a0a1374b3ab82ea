import re
from pathlib import Path

import numpy as np
import pytest

import battery
from battery.mixers import avalanche
from battery.mixers.counter_flaws import add_block, new_tallies
from battery.mixers.function import Mixer, find_mixer
from battery.mixers.inputs import Counter, counters, scattered
from battery.mixers.tallies import Tallies
from reports import Record
from reports.changes.diffing import difference

EXAMPLES = Path(__file__).parents[3] / "examples" / "mixers.c"


def bits_of(words, width):
    return (words[:, None] >> np.arange(width, dtype=np.uint64) & np.uint64(1)).astype(np.int64)


def fmix64(x):
    x = (x ^ x >> 33) * np.uint64(0xFF51AFD7ED558CCD)
    x = (x ^ x >> 33) * np.uint64(0xC4CEB9FE1A85EC53)
    return x ^ x >> 33


@pytest.fixture(scope="module")
def murmur():
    return battery.check_mixer(f"{EXAMPLES}:fmix64", max_bytes="8KiB")


@pytest.mark.parametrize(("length", "width"), [(64, 64), (2**15, 21)])
def test_tallies_match_brute_force(length, width):
    words = np.random.default_rng(0).integers(0, 2**width, length, np.uint64)
    tallies = new_tallies(length, width)
    add_block(tallies, words, Tallies.new_tile())
    pairs = [words.reshape(-1, 2, 2**power) for power in range(length.bit_length() - 1)]
    sets = [words, (words[1::2] - words[::2]) & np.uint64(2**width - 1), *((p[:, 0] ^ p[:, 1]).ravel() for p in pairs)]
    for found, weights, each in zip(tallies.ones, tallies.weights, sets, strict=True):
        bits = bits_of(each, width).astype(float)
        differing = bits.T @ (1 - bits) + (1 - bits).T @ bits
        assert np.array_equal(found, np.tril(differing) + np.diag(bits.sum(axis=0)))
        assert np.array_equal(weights, np.bincount(np.bitwise_count(each), minlength=65))


def test_counters_are_evensens():
    def expected(count, form, rotation):
        text = f"{count:064b}"[:: -1 if "reversed" in form else 1]
        return int(text[-rotation:] + text[:-rotation], 2) ^ (2**64 - 1) * ("complemented" in form)

    for counter in counters(64, None)[:256:7]:
        assert counter.values(1000, 2, np.uint64).tolist() == [
            expected(n, counter.form, counter.rotation) for n in (1000, 1001)
        ]
    steps = {3, 5, 9, 0x10000000001, 2**64 - 1, 0xFFFFFF, 0xFFFFFF0000000001, 0x555555, 0x5555550000000001}
    assert {counter.step for counter in counters(64, None)[256:]} == steps
    assert Counter(20, step=2**19 + 1).values(2, 2, np.uint32).tolist() == [2, 2**19 + 3]
    assert len(set(scattered(0, 2**15, 15, 3).tolist())) == 2**15


@pytest.mark.parametrize("output_bits", [20, 40])
def test_the_exact_avalanche_matches_brute_force(output_bits):
    table = np.random.default_rng(0).integers(0, 2**output_bits, 2**17, np.uint64)
    mixer = Mixer("", "", 17, output_bits, table.astype("u4" if output_bits < 33 else "u8").take, True)
    counts = sum(task() for task in avalanche.exact_tasks(mixer))
    for bit in range(17):
        halves = table.reshape(-1, 2, 2**bit)
        assert np.array_equal(counts[bit], bits_of((halves[:, 0] ^ halves[:, 1]).ravel(), output_bits).sum(axis=0))


def test_the_bias_of_a_published_16_bit_hash():
    def hash16_xm2(x):
        x = (x ^ x >> 8) * 0x88B5 & 0xFFFF
        x = (x ^ x >> 7) * 0xDB2D & 0xFFFF
        return x ^ x >> 9

    flips = battery.check_mixer(hash16_xm2, 16, max_bytes=128, exact=True).evidence["mixer"]["avalanche"]
    assert (flips["exact"], flips["bias"]) == (True, pytest.approx(8.5905051336723701))  # Hash Prospector's


def test_murmur_fails_on_every_counter_sooner_than_under_practrand(murmur):
    lengths = [result.first_failed_bytes for result in murmur.results if result.family == "rotated-counters"]
    assert (murmur.verdict, len(lengths)) == ("fail", 256)
    assert max(lengths) <= 2**19
    assert murmur.findings[0].startswith("All 256 rotated")


def test_findings_are_true(murmur):
    for counter, result in zip(counters(64, None), murmur.results, strict=False):
        if result.status == "fail" and "bits" in result.detail:
            out, of = fmix64(counter.values(0, result.n, np.uint64)), result.detail["of"]
            halves = out.reshape(-1, 2, int(of.partition("-")[2] or 1))
            words = {"outputs": out, "differences": out[1::2] - out[::2]}.get(of, (halves[:, 0] ^ halves[:, 1]).ravel())
            share = (bits_of(words, 64)[:, result.detail["bits"]].sum(axis=1) % 2).mean()
            stated = float(re.search(r"in ([\d.]+)% of", result.finding)[1]) / 100
            assert stated == pytest.approx(
                1 - share if re.search("together|equal", result.finding) else share, abs=0.001
            )
    (related,) = (result for result in murmur.results if result.test == "bit-independence")
    inputs = np.random.default_rng(0).integers(0, 2**64, 10**4, np.uint64)
    flips = bits_of(fmix64(inputs) ^ fmix64(inputs ^ np.uint64(1 << related.detail["input_bit"])), 64)
    share = (np.not_equal if "just one" in related.finding else np.equal)(*flips[:, related.detail["bits"]].T).mean()
    assert float(re.search(r"in ([\d.]+)%", related.finding)[1]) == pytest.approx(100 * share, abs=2)


def test_mx3_passes_but_for_a_step_that_undoes_its_first_shift():
    run = battery.check_mixer(f"{EXAMPLES}:mx3", max_bytes="64KiB", steps=[3, 2**32 + 1])
    assert [result.test for result in run.results if result.status != "pass"] == ["step-2^32+1"]


def test_permutations_and_functions_pass_and_what_lies_between_fails():
    rng = np.random.default_rng(0)
    permutation, function = rng.permutation(2**18), rng.integers(0, 2**18, 2**18)
    runs = [battery.check_mixer(table.take, 18, max_bytes="16KiB") for table in (permutation, function)]
    assert [run.verdict for run in runs] == ["pass", "pass"]
    assert "acts as a permutation" in runs[0].notes[-1]
    assert "not one to one" in runs[1].notes[-1]
    permutation[:40] = permutation[40:80]
    (finding,) = battery.check_mixer(permutation.take, 18, max_bytes="16KiB", steps="3").findings
    first, second, both = (int(each, 16) for each in re.findall(r"0x\w+", finding))
    assert first != second
    assert permutation[first] == permutation[second] == both


def test_a_slow_mixer_gets_shorter_counters():
    slow = np.vectorize(lambda x: hash((int(x),)) % 2**16, otypes=[np.uint32])
    assert "fitted in the time" in battery.check_mixer(slow, 16, max_time=0.01).notes[0]


def test_constants_and_unequal_widths_in_c(tmp_path):
    (tmp_path / "keyed.c").write_text("uint32_t keyed(uint64_t x, uint64_t key) { return x * key >> 32; }")
    mixer = find_mixer(f"{tmp_path}/keyed.c:keyed(0x500000000)", None)
    assert (mixer.input_bits, mixer.output_bits, mixer(np.array([3])).tolist()) == (64, 32, [15])
    with pytest.raises(battery.InputError, match="needs a constant"):
        find_mixer(f"{tmp_path}/keyed.c:keyed", None)


@pytest.mark.parametrize(
    ("mix", "options", "told"),
    [
        (lambda x: x * 0.5, {}, "returned float64"),
        (lambda x: x[1:], {}, "shape"),
        (lambda x: np.cumsum(x), {}, "keeps state"),
        (lambda x: int(x), {}, "TypeError"),
        ("pcg64", {}, "is no function"),
        (fmix64, {"exact": True}, "up to 32 bits"),
        (fmix64, {"steps": "4"}, "must be odd"),
        (fmix64, {"bits": 8}, "from 16 to 64"),
    ],
)
def test_mistakes_are_named(mix, options, told):
    with pytest.raises(battery.InputError, match=told):
        battery.check_mixer(mix, **options)


def test_it_has_its_place_in_the_record_the_page_and_diff(murmur):
    record = Record.from_dict(Record([murmur]).to_dict())
    page = record.to_html()
    assert all(title in page for title in ("Bytes until a counter shows through", "Avalanche", "Bit independence"))
    assert "Not drawn" not in page
    assert "| Mixer |" in record.to_markdown()
    mended = Record([battery.check_mixer(f"{EXAMPLES}:mx3", max_bytes="1KiB")])
    assert 'id="mixers"' in Record(record.runs + mended.runs).to_html()
    assert difference(mended, record).has("worse")
    assert difference(mended, record).has("stream")


def test_the_command_keeps_exact_for_a_narrow_mixer(tmp_path):
    (path := tmp_path / "narrow.py").write_text("def mix(x):\n    return x * 40503 % 65536\n")
    commands = (battery.check_mixer(f"{path}:mix", 16, max_bytes=1024, exact=exact).command for exact in (True, False))
    assert ["--exact" in command for command in commands] == [True, False]
