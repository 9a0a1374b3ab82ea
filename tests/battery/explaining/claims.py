"""Reads findings as a user would, and checks their figures against the data with none of the product's code."""

import itertools
import re
import statistics
from collections import Counter

import numpy as np
import pytest
from scipy import stats

NUMBER = r"([-+]?[\d,]*\.?\d+(?:e[-+]?\d+)?)"
SPAN = rf"(?:from )?{NUMBER}(?: to {NUMBER})?"
AMONG = rf"the (?:first )?{NUMBER} values"
SCALED = r"(?: \(scaled to \[0, 1\)\))?"
OF_ORDER = re.compile(
    r"correlat|depend|obey|recurrence|congruential|register|planes|lines|period|predict|in a row|duplicated|drift|"
    r"stick|echo|counter|pattern|starts over|XOR|that run |come back|walks|gaps|"
    r"pairs|triples|tuples|ascending|cross the",
    re.IGNORECASE,
)
HIDDEN = 2  # stands for a value that hides its bit
_CHECKS = []


def number(text):
    text = text.replace(",", "")
    return int(text) if re.fullmatch(r"[-+]?\d+", text) else float(text)


def checks(pattern):
    def register(check):
        _CHECKS.append((re.compile(pattern), check))
        return check

    return register


class Data:
    def __init__(self, values, low, high):
        self.values, self.low, self.size = [int(each) for each in values], low, high - low + 1

    def shown(self, finding, count=None):
        """The values in the units that the finding uses, and how far its rounding may move a figure."""
        if "scaled to" in finding or self.size > 2**20:
            return np.array([(each - self.low) / self.size for each in self.values[:count]]), 1e-5
        return np.array(self.values[:count], float), 0.0

    def within(self, finding, count, first, last):
        """The least and the most that can be in the span, given its rounding."""
        shown, slack = self.shown(finding, count)
        last = first if last is None else last
        return [(shown >= first * (1 + sign * slack)) & (shown <= last * (1 - sign * slack)) for sign in (1, -1)]


def is_percent(stated, *shares):
    return 100 * min(shares) * 0.994 <= stated <= 100 * max(shares) * 1.006


def check_sentence(finding, data):
    """Returns the names of the checks that understood it."""
    understood = []
    for pattern, check in _CHECKS:
        if match := pattern.search(finding):
            figures = [
                each if each is None or not re.fullmatch(NUMBER, each) else number(each) for each in match.groups()
            ]
            assert check(data, finding, *figures), finding
            understood.append(check.__name__)
    return understood


@checks(rf"biased[^:]*: {NUMBER}% of {AMONG} are {NUMBER},")
def coin(data, finding, share, count, face):
    return is_percent(share, data.values[:count].count(face) / count)


@checks(rf"^Values equal to {NUMBER} occur {NUMBER} times where {NUMBER} would")
def face(data, finding, value, count, expected):
    return data.values.count(value) == count and expected == pytest.approx(len(data.values) / data.size, rel=0.006)


@checks(rf"crowd into .* of the {NUMBER} possible: {NUMBER}% of {AMONG} are (?:among {NUMBER} codes )?")
def codes(data, finding, possible, share, count, how_many):
    held = sum(times for _, times in Counter(data.values[:count]).most_common(how_many or 1))
    return possible == data.size and is_percent(share, held / count)


@checks(rf": {NUMBER}% of {AMONG} are {SPAN}{SCALED}, which is {NUMBER}% of the range")
def interval(data, finding, share, count, first, last, width):
    span = (first if last is None else last) - first
    true_width = span if "scaled to" in finding else (span + 1) / data.size
    shares = [each.mean() for each in data.within(finding, count, first, last)]
    return is_percent(share, *shares) and width == pytest.approx(100 * true_width, rel=0.006, abs=2e-3)


@checks(rf"bell-shaped, with mean {NUMBER} and standard deviation {NUMBER}:")
def bell(data, finding, mean, deviation):
    shown, _ = data.shown(finding)
    near_normal = stats.kstest(shown, stats.norm(mean, deviation).cdf).statistic < 0.1 + 0.3 / deviation * (
        data.size <= 2**20
    )
    return near_normal and (mean, deviation) == pytest.approx((shown.mean(), shown.std()), rel=0.006)


@checks(r"lean to the (low|high) end")
def lean(data, finding, end):
    return (statistics.fmean(data.values) < data.low + (data.size - 1) / 2) == (end == "low")


@checks(r"fill only (\d+)\.\.(\d+) .*of the stated")
def filled(data, finding, least, most):
    return least <= min(data.values) <= max(data.values) <= most and most - least < 0.95 * data.size


@checks(rf"differ only by multiples of {NUMBER}")
def step(data, finding, multiple):
    return len({each % multiple for each in data.values}) == 1


@checks(rf"those that leave the remainder {NUMBER} modulo {NUMBER} occur {NUMBER} times")
def remainder(data, finding, rest, modulus, count):
    return sum(each % modulus == rest for each in data.values) == count


@checks(rf"those with {NUMBER} of their bits set occur {NUMBER} times")
def weight(data, finding, ones, count):
    return sum(each.bit_count() == ones for each in data.values) == count


@checks(rf"[Bb]it {NUMBER} is 1 in {NUMBER}% of {NUMBER} values")
def biased_bit(data, finding, bit, share, count):
    if data.size.bit_count() > 1:  # the bits are then those of a part of the range
        return True
    return share == pytest.approx(100 * sum(each - data.low >> bit & 1 for each in data.values) / count, abs=1e-4)


@checks(rf"bits are [\w ]*biased(?: alike)?: {NUMBER}% of {NUMBER} are 1")
def biased_bits(data, finding, share, count):
    ones = sum((each - data.low).bit_count() for each in data.values)
    return data.size.bit_count() > 1 or share == pytest.approx(100 * ones / count, abs=1e-4)


@checks(r"^Bits? ([\d, to]+) (?:is|are) always (\d)")
def stuck_bits(data, finding, names, state):
    ends = [
        [int(end) for end in name.split(" to ")] for name in re.findall(r"\d+(?: to \d+)?", finding.split(" always")[0])
    ]
    bits = [bit for each in ends for bit in range(each[0], each[-1] + 1)]
    return data.size.bit_count() > 1 or all(each - data.low >> bit & 1 == state for each in data.values for bit in bits)


@checks(rf"{NUMBER}% of the first {NUMBER} values lie in the lowest {NUMBER}% of")
def lowest_part(data, finding, share, count, part):
    places = np.array([(each - data.low + 0.5) / data.size for each in data.values[:count]])
    least, most = (100 * np.mean(places < (part + slack) / 100) for slack in (-6e-4, 6e-4))
    return least - 1e-3 <= share <= most + 1e-3


@checks(
    rf"drift: they average {NUMBER} at positions {NUMBER} to {NUMBER}, and {NUMBER} at positions {NUMBER} to {NUMBER}"
)
def drift(data, finding, mean, first, last, later_mean, later_first, later_last):
    shown, _ = data.shown(finding)
    means = shown[first : last + 1].mean(), shown[later_first : later_last + 1].mean()
    return (mean, later_mean) == pytest.approx(means, rel=1e-5) and mean != later_mean


@checks(rf"those {NUMBER} apart have a (rank )?correlation of {NUMBER}")
def correlation(data, finding, lag, of_ranks, figure):
    series = stats.rankdata(data.values) if of_ranks else np.array(data.values, float)
    return figure == pytest.approx(np.corrcoef(series[:-lag], series[lag:])[0, 1], rel=0.006)


@checks(rf"^Values {NUMBER} apart have a correlation of {NUMBER} about the middle")
def correlation_about_the_middle(data, finding, lag, figure):
    series = np.array(data.values, float)
    return figure == pytest.approx(np.corrcoef(series[:-lag], series[lag:])[0, 1], abs=0.05, rel=0.25)


@checks(rf"{NUMBER}% of {AMONG} equal the one (?:{NUMBER} places )?before, where {NUMBER}% would")
def repeats(data, finding, share, count, lag, shuffled):
    values = data.values[:count]
    equal = [before == after for before, after in zip(values, values[lag or 1 :], strict=False)]
    by_chance = sum(times * (times - 1) for times in Counter(values).values()) / count / (count - 1)
    return is_percent(share, statistics.fmean(equal)) and is_percent(shuffled, by_chance)


@checks(
    rf"on the (one|\d+)(?: {NUMBER} places)? before(?: it)?: when th\w+ \w+ (.*), "
    rf"it is {SPAN}{SCALED} in {NUMBER} of {NUMBER} cases"
)
def context(data, finding, depth, lag, spans, first, last, count, trials):
    lags = [lag or 1] if depth == "one" else range(depth, 0, -1)
    spans = [[number(end) for end in each.split(" to ")] for each in str(spans).split(", then ")]
    bounds = []
    for side in (0, 1):
        given = np.ones(len(data.values) - lags[0], bool)
        for each, span in zip(lags, spans, strict=True):
            given &= data.within(finding, None, span[0], span[-1])[side][lags[0] - each : -each]
        bounds.append((given.sum(), (given & data.within(finding, None, first, last)[side][lags[0] :]).sum()))
    return bounds[0][0] <= trials <= bounds[1][0] and bounds[0][1] <= count <= bounds[1][1]


@checks(rf"The value {NUMBER} occurs {NUMBER} times in a row, from position {NUMBER}\.")
def streak(data, finding, value, length, start):
    return data.values[start : start + length] == [value] * length != data.values[start + 1 : start + length + 1]


@checks(rf"^The stream repeats with period {NUMBER}(?: from position {NUMBER})?")
def period(data, finding, length, start):
    return data.values[(start or 0) + length :] == data.values[start or 0 : -length]


@checks(rf"^The stream is constant: every value is {NUMBER}(?: from position {NUMBER})?")
def constant(data, finding, value, start):
    return set(data.values[start or 0 :]) == {value}


@checks(rf"lowest (?:bit|{NUMBER} bits) repeats with period {NUMBER}(?: from position {NUMBER})?")
def low_period(data, finding, bits, length, start):
    low = [(each - data.low) % 2 ** (bits or 1) for each in data.values[start or 0 :]]
    return data.size.bit_count() > 1 or low[length:] == low[:-length]


@checks(rf"^A stretch is duplicated: at least {NUMBER} from position {NUMBER} occur again from position {NUMBER}")
def duplicate(data, finding, length, first, second):
    return data.values[first : first + length] == data.values[second : second + length]


@checks(
    rf"\(a = {NUMBER}, c = {NUMBER}, m = {NUMBER}\)(, where x is the value .*)?\. "
    rf"It holds for (?:all|{NUMBER}% of the) {NUMBER}"
)
def congruence(data, finding, a, c, m, shifted, share, checked):
    values = [each - data.low * bool(shifted) for each in data.values[: checked + 1]]
    held = [(a * before + c) % m == after for before, after in itertools.pairwise(values)]
    return 0 <= 100 * statistics.fmean(held) - (share or 100) < 0.1


@checks(
    rf": ((?:-?\d*x\[n(?:-\d+)?\](?: [-+] )?)+), modulo {NUMBER}, is (.*) in (?:all|{NUMBER}% of the) {NUMBER} places "
    rf"checked, where chance gives {NUMBER}%"
)
def favoured_sum(data, finding, formula, modulus, which, share, checked, chance):
    terms = re.findall(r"(-? ?)(\d*)x\[n(?:-(\d+))?\]", formula)
    terms = [(int(times or 1) * (-1 if "-" in sign else 1), int(lag or 0)) for sign, times, lag in terms]
    values, first = np.array(data.values), max(lag for _, lag in terms)
    residues = sum(factor * values[first - lag :][:checked] for factor, lag in terms) % modulus
    figures = [number(each) for each in re.findall(NUMBER, str(which))]
    if "one of" in str(which):  # the search chose them on a part of the data
        held = np.sort(np.unique(residues, return_counts=True)[1])[-figures[0] :].sum() / checked
        return 100 * held >= (share or 100) and is_percent(chance, figures[0] / modulus)
    if "within" in str(which):
        figures = np.arange(figures[1] - figures[0], figures[1] + figures[0] + 1) % modulus
    held = np.isin(residues, figures).mean()
    return -1e-9 <= 100 * held - (share or 100) < 0.1 and is_percent(chance, len(figures) / modulus)


@checks(rf"^Among the {NUMBER} values there are {NUMBER} different ones|^None of the {NUMBER} values repeats")
def different_values(data, finding, count, different, all_different):
    return (len(data.values), len(set(data.values))) == (count or all_different, different or all_different)


@checks(rf"as from round\(\): {NUMBER} and {NUMBER} occur {NUMBER} times")
def rounded_ends(data, finding, first, last, count):
    return data.values.count(first) + data.values.count(last) == count


@checks(rf"(?:those|^Values) from {NUMBER} to {NUMBER} occur {NUMBER} times where {NUMBER} would")
def low_values(data, finding, first, last, count, expected):
    due = len(data.values) * (last - first + 1) / data.size
    return sum(first <= each <= last for each in data.values) == count and expected == pytest.approx(due, rel=0.006)


def sequence(data, law):
    """The sequence that a law is about, by the recipe in docs/record.md."""
    recipe = law["sequence"]
    items = [each - data.low for each in data.values[:: recipe["stride"]]]
    items = [each for each in items if each < recipe.get("below", data.size)]
    items = [HIDDEN if each == law.get("hidden") else each // recipe.get("divisor", 1) for each in items]
    if "bits" in recipe:
        items = [each % 2 ** recipe["bits"] for each in items]
    if "regrouped" in recipe:
        bits, width = "".join(f"{each:0{recipe['bits']}b}"[::-1] for each in items), recipe["regrouped"]
        items = [int(bits[at : at + width][::-1], 2) for at in range(0, len(bits) - width + 1, width)]
    return [each + law.get("origin", 0) for each in items]


def places_counted(items, law):
    mask = int(law["mask"], 16) if "hidden" in law else 0
    hidden, counted = np.array(items, object) == HIDDEN, np.ones(law["checked"], bool)
    for offset in (each for each in range(mask.bit_length()) if mask >> each & 1):
        counted &= ~hidden[offset : offset + law["checked"]]
    return counted


def share_obeying(items, law):
    places = range(law["checked"])
    if law["operation"] == "bits":
        mask, width = int(law["mask"], 16), law["width"]
        terms = [divmod(place, width) for place in range(mask.bit_length()) if mask >> place & 1]
        words = np.array(items, np.uint64)
        ones = sum(words[offset : offset + len(places)] >> np.uint64(bit) & np.uint64(1) for offset, bit in terms)
        return float(np.mean(ones[places_counted(items, law)] % 2 == law["constant"]))
    for _ in range(law["differences"]):
        items = [after - before for before, after in itertools.pairwise(items)]
    words, modulus = np.array(items, object), law["modulus"]
    columns = [(factor, words[offset : offset + len(places)]) for factor, offset in law["terms"]]
    if law["operation"] == "xor":
        return float(np.mean(np.bitwise_xor.reduce([column for _, column in columns]) == law["constant"]))
    if law["operation"] == "among":
        residues = sum(factor * column for factor, column in columns) % modulus
        return statistics.fmean(each in law["residues"] for each in residues)
    gaps = (sum(factor * column for factor, column in columns) - law["constant"]) % modulus
    return float(np.mean((gaps <= law["tolerance"]) | (modulus - gaps <= law["tolerance"])))


def check_law(result, data):
    """The law holds as often as the record and the sentence say, and far less often in another order."""
    law = result.detail["law"]
    items = sequence(data, law)
    share = share_obeying(items, law)
    assert share == pytest.approx(law["share"], abs=1e-12), result.finding
    stated = re.search(rf"(?:all|{NUMBER}% of the) {NUMBER} [\w-]+ checked", result.finding)
    assert number(stated[2]) == places_counted(items, law).sum()
    assert -1e-9 <= 100 * share - number(stated[1] or "100") < 0.1
    shuffled = [items[at] for at in np.random.default_rng(0).permutation(len(items))]
    assert share_obeying(shuffled, law) < share - 0.1, result.finding
    if planes := re.search(rf"lie (?:on|near) {NUMBER} (?:planes|lines)", result.finding):
        sums = [
            sum(factor * items[at + offset] for factor, offset in law["terms"])
            for at in range(min(500, law["checked"]))
        ]
        near = [each - law["constant"] + law["tolerance"] for each in sums]
        occupied = {each // law["modulus"] for each in near if each % law["modulus"] <= 2 * law["tolerance"]}
        assert len(occupied) <= number(planes[1]) > 1, result.finding


def everything_said(run):
    folded = [sentence for sentences in run.symptoms.values() for sentence in sentences]
    of_results = [result.finding for result in run.results if result.status in ("fail", "suspect")]
    return list(dict.fromkeys(run.findings + folded + of_results))
