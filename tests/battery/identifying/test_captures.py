"""What real runtimes printed is recognised, and the ten values that they printed next are predicted."""

import pytest

import battery
from battery.identifying import search
from battery.identifying.catalogue import FAMILIES
from benchmarks.identification import CAPTURES, read_captures

VALUES, WHEN = read_captures(CAPTURES)
GENERATORS = {
    "cpython": "MT19937",
    "node": "V8's Math.random",
    "Jvm": "java.util.Random",
    "perl": "drand48",
    "bash": "bash's $RANDOM",
    "php": "MT19937",
    "ruby": "MT19937",
    "lua": "xoshiro256**",
    "golang": "Go's math/rand",
    "glibc": "glibc's rand",
    "mono": ".NET's Random",
    "Jvm splitmix": "SplitMix64",
    "bash before": "$RANDOM of bash before 5.1",
    "glibc drand48": "drand48",
    "glibc lrand48": "drand48",
    "glibc type-0": "the C standard's example",
    "libstdcxx seeded-mt19937": "MT19937",
    "libstdcxx default-engine": "minstd_rand0",
    "libstdcxx minstd": "minstd_rand",
    "libstdcxx microsoft": "Microsoft's rand",
    "cpython clock-md5": "MD5 of the time",
    "cpython sha1": "SHA-1 of a counter",
    "cpython sha256": "SHA-256 of a counter",
}
SEEDS = {
    "cpython seeded-randint": 1234,
    "cpython seeded-choice-later": 42,
    "cpython seeded-numpy-randint": 7,
    "cpython sha1-counter": 5000,
    "Jvm seeded-dice": 42,
    "bash seeded-dice": 4321,
    "php seeded-floats": 31415,
    "ruby seeded-dice": 2024,
    "golang seeded-Intn": 1,
    "libstdcxx seeded-mt19937-dice": 5489,
    "mono seeded-later": 123,
}
UNAIDED = {
    *("cpython getrandbits-32", "cpython getrandbits-128", "cpython random", "cpython seeded-randint"),
    *("node floats", "node pins", "Jvm nextInt", "Jvm nextInt-100", "perl rand", "bash random"),
    *("glibc clock-dice", "cpython clock-md5"),
}
# Left to `python -m benchmarks.identification captures`.
SLOW = {"cpython choices", "cpython seeded-uniform", "glibc clock-tokens-later", "mono pins-later", "ruby rand"}
SLOW |= {"cpython seeded-choice-later", "mono seeded-later", "libstdcxx seeded-mt19937-reals-later"}


@pytest.mark.parametrize("name", sorted(VALUES.keys() - SLOW))
def test_the_next_ten_are_predicted(name, monkeypatch):
    generator = GENERATORS[max((start for start in GENERATORS if name.startswith(start)), key=len)]
    if name not in UNAIDED:  # the others are spared the rest of the catalogue, to save time
        monkeypatch.setattr(search, "FAMILIES", [family for family in FAMILIES if family.name == generator])
    run = battery.identify(VALUES[name][:-10], when=WHEN, max_time="10m")
    assert run.verdict == "fail"
    assert generator in run.identity["generator"].split(" or ")
    assert run.identity["next"] == VALUES[name][-10:]
    assert run.identity["confirmed"] > 0
    if name in SEEDS:
        assert run.identity["seed"] == SEEDS[name]
    if " clock" in name:
        assert abs(run.identity["seed"] / (1000 if name.startswith("Jvm") else 1) - WHEN) < 300
        assert "which is the clock at" in run.findings[0]
