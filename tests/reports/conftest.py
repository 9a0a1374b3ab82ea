import pytest

from reports import Record, Result, Run

LOG10_P = {"pass": -0.3, "suspect": -6.0, "fail": -40.0, "skipped": None}


def _result(test="serial-3d", status="pass", **fields):
    log10_p = LOG10_P[status]
    defaults = {
        "family": test.split("-")[0],
        "kind": "distribution",
        "n": 1000,
        "statistic": log10_p and 12.5,
        "p_value": log10_p and 10**log10_p,
        "log10_p": log10_p,
    }
    return Result(test=test, status=status, **defaults | fields)


def _run(source="pcg64", verdict="pass", **fields):
    rejected = verdict in ("fail", "linear")
    kind = "structure" if verdict == "linear" else "distribution"
    defaults = {
        "suite": "quick",
        "seed": 1,
        "bits": 32,
        "values": 2**20,
        "seconds": 0.5,
        "alpha": 1e-6,
        "findings": ["Triples are uneven."] * rejected,
        "results": [_result(status="fail" if rejected else "pass", kind=kind)] * (verdict != "error"),
    }
    return Run(source=source, verdict=verdict, **defaults | fields)


@pytest.fixture(scope="session")
def make_result():
    return _result


@pytest.fixture(scope="session")
def make_run():
    return _run


@pytest.fixture
def minimal():
    """A record with only the fields that format version 1 promises."""
    result = {"test": "serial-3d", "family": "serial", "kind": "distribution", "n": 5592405, "statistic": 1.2e7}
    result |= {"p_value": 0.0, "log10_p": -25000.0, "status": "fail", "detail": {}}
    run = {"source": "randu", "suite": "quick", "seed": 1, "bits": 31, "values": 16777216, "seconds": 0.8}
    run |= {"alpha": 1e-6, "verdict": "fail", "findings": ["Triples lie on planes."], "results": [result]}
    return {"format_version": 1, "tool_version": "0.1.0", "runs": [run]}


@pytest.fixture(scope="session")
def hostile():
    """A name that tries to be markup in every format."""
    return (
        '</title></script></svg>]]>--><img src=x onerror="window.broken=1"><script>window.broken=1</script>'
        "'\" {{7*7}} $\\frac$ | *b* [l](x) `c` &amp; \x1b[2J\x00\u202e\udcff\nend"
    )


@pytest.fixture(scope="session")
def randu_sample():
    return [pow(65539, n, 2**31) / 2**31 for n in range(1, 3001)]


@pytest.fixture(scope="session")
def comparison(hostile, randu_sample):
    """One of everything that a page can show."""
    planes = _result("lattice", "fail", kind="structure", detail={"vector": [9, -6, 1]}, finding="On 15 planes.")
    counts = {"cells": [hostile, "$\\x$"], "observed": [10, 90], "expected": [50, 50]}
    beta = {"name": "beta", "target": "beta(2, 4)"}
    histogram = {"histogram": {"edges": [0, 0.5, 1], "observed": [810, 190], "expected": [812.5, 187.5]}}
    runs = [
        _run(
            "randu",
            "fail",
            findings=["Triples lie on 15 planes."],
            results=[_result("serial-3d", "fail"), _result("gap-low"), planes],
            generator={"period": "2^29", "bytes_per_second": 3e9},
            evidence={"sample": randu_sample},
            families={"serial": "Uneven tuples."},
            command="rng-battery audit randu --seed 1",
        ),
        _run(
            "mt19937",
            "linear",
            results=[_result("serial-3d"), _result("gap-low", "suspect"), _result("rank", "fail", kind="structure")],
            generator={"period": "2^19937 - 1", "bytes_per_second": 9e8},
        ),
        _run("pcg64", generator={"period": "2^128", "bytes_per_second": 2e9}),
        _run("shaky", seed=1),
        _run("shaky", "fail", seed=2, results=[_result("serial-3d", "fail"), _result("gap-low", "skipped")]),
        _run("shaky", "fail", seed=3),
        _run("crashing", "error", findings=["The program exited with status 3."]),
        _run(
            hostile,
            "fail",
            suite=hostile,
            findings=[hostile],
            results=[_result(hostile, "fail", family=hostile, finding=hostile, detail=counts)],
            generator={"description": hostile, "period": hostile, "reference": hostile},
            **dict.fromkeys(("command", "stopped"), hostile),
            **{field: {hostile: hostile} for field in ("input", "families", "versions")},
            notes=[hostile],
            theory={"summary": [hostile]},
            evidence={"tables": [{"title": hostile, "text": f"C1  C2\n 9  11\n{hostile}"}]},
        ),
        _run("beta", subject="sampler", values=1000, sampler=beta | {"generator": "pcg64"}, evidence=histogram),
        _run(
            "beta",
            "fail",
            subject="sampler",
            sampler=beta | {"generator": "randu"},
            families={"serial": "Linked draws."},
        ),
        _run(hostile, subject="sampler", sampler=dict.fromkeys(("name", "generator", "target"), hostile)),
        _run("drand48", "fail", subject="streams", findings=["Streams 1 and 2 are alike."]),
    ]
    return Record(runs, hostile)
