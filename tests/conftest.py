import collections
import signal

import pytest
from hypothesis import HealthCheck, settings

import rng_battery_quiet
from battery import runs
from generators.compiled import Kernel
from generators.compiling.direct import kinds_of

# No deadline: the first example of a test may compile a kernel.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# A shell starts a background job with Ctrl-C ignored, and the tests that send one would then run for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)
rng_battery_quiet.hides_own_warnings = False


@pytest.fixture(scope="session")
def built_runs():
    built, build = [], runs.Run
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runs, "Run", lambda *fields, **named: built.append(run := build(*fields, **named)) or run)
        yield built


@pytest.fixture(autouse=True)
def every_rejection_names_its_test(built_runs):
    """Holds every run that any test builds in this process to the rule, whichever part made it."""
    yield
    built, built_runs[:] = built_runs[:], []
    for run in built:
        if run.verdict in ("fail", "linear"):
            assert any(result.status == "fail" for result in run.results), f"{run!r} has no failed test."


@pytest.fixture
def use_form(monkeypatch):
    """Makes every kernel that has a stand-in run in one form, whatever earlier tests did. Returns who was called."""

    def use(form):
        called = collections.Counter()

        def call(kernel, *arguments):
            called[kernel] += 1
            return ((form == "stand-in" and kernel.stand_in) or kernel.compiled_for(kinds_of(arguments)))(*arguments)

        monkeypatch.setattr(Kernel, "__call__", call)
        return called

    return use


@pytest.fixture(params=["stand-in", "compiled"])
def both_forms(request, use_form):
    use_form(request.param)
