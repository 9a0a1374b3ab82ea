import pytest

from reports import Result, Run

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
