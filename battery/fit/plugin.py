"""What the pytest plugin, `pytest_rng_battery`, loads once a test or an option asks for it."""

import sys
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

import battery

if TYPE_CHECKING:
    import numpy as np

    from reports.record import Run

_TRIES_FOR_AN_EXAMPLE = 10  # Hypothesis does not count those that a test rejects


def pytest_addoption(pluginmanager: pytest.PytestPluginManager) -> None:
    """`-p battery.fit.plugin`, and the entry point of an editable install of 0.1.0, name this module as the plugin."""
    import pytest_rng_battery

    if not pluginmanager.is_registered(pytest_rng_battery):
        pluginmanager.register(pytest_rng_battery)


def suit_hypothesis(item: Any, fixture: str) -> None:
    """Spare a test under `@given` the default deadline, and the warning that this fixture outlives an example."""
    test = getattr(item, "function", None)
    given = getattr(test, "_hypothesis_internal_use_settings", None)  # as Hypothesis's own plugin finds them
    if test is None or given is None:
        return
    hypothesis = sys.modules["hypothesis"]
    definitions = item._fixtureinfo.name2fixturedefs
    others = [definitions[name][-1] for name in item._fixtureinfo.argnames if name in definitions and name != fixture]
    parametrized = getattr(getattr(item, "callspec", None), "params", {})
    alone = all(each.scope != "function" or each.argname in parametrized for each in others)
    suppressed = {*given.suppress_health_check, *[hypothesis.HealthCheck.function_scoped_fixture] * alone}
    deadline = None if given.deadline == hypothesis.settings.default.deadline else given.deadline
    test._hypothesis_internal_use_settings = hypothesis.settings(
        given, deadline=deadline, suppress_health_check=suppressed
    )


class Checker:
    """What the fixture `rng_battery` gives a test: its own seed, and its share of the run's false-alarm budget."""

    def __init__(self, test: str, base_seed: int | str, alpha: float, repeat: str) -> None:
        self.seed = zlib.crc32(f"{base_seed}:{test}".encode(errors="replace"))
        self.alpha = alpha
        self._test, self._repeat = test, repeat
        self._runs: list[Run] = []
        self._rng: np.random.Generator | None = None
        self._example: object = None

    @property
    def rng(self) -> "np.random.Generator":
        """A generator with this test's seed, for data of its own."""
        import numpy as np

        self._follow_hypothesis()
        self._rng = self._rng or np.random.default_rng([self.seed, 4])
        return self._rng

    def check_sampler(self, draw: Any, target: Any, n: int | None = None, **options: Any) -> "Run":
        """`battery.check_sampler`. The k-th check in a test spends 1/(k (k + 1)) of its alpha, so any number may."""
        __tracebackhide__ = True
        return self._keep(battery.check_sampler(draw, target, n, **self._defaults() | options))

    def check_family(self, draw: Any, family: Any, parameters: Any, **options: Any) -> "Run":
        """`battery.check_family`, on the same terms."""
        __tracebackhide__ = True
        return self._keep(battery.check_family(draw, family, parameters, **self._defaults() | options))

    def check_edges(self, draw: Any, target: Any, n: int | None = None, **options: Any) -> "Run":
        """`battery.check_edges`, which needs no alpha."""
        __tracebackhide__ = True
        defaults = {key: value for key, value in self._defaults().items() if key != "alpha"}
        return self._keep(battery.check_edges(draw, target, n, **defaults | options))

    def check_token_sampler(self, sample: Any, *settings: Any, **options: Any) -> "Run":
        """`battery.check_token_sampler`, on the terms of `check_sampler`."""
        from battery.fit.tokens.token_check import check_token_sampler

        __tracebackhide__ = True
        return self._keep(check_token_sampler(sample, *settings, **self._defaults() | options))

    def check_speculative(self, generate: Any, *size: int, **options: Any) -> "Run":
        """`battery.check_speculative`, likewise."""
        from battery.fit.tokens.speculative import check_speculative

        __tracebackhide__ = True
        return self._keep(check_speculative(generate, *size, **self._defaults() | options))

    def _defaults(self) -> dict[str, Any]:
        examples = self._follow_hypothesis()
        k = len(self._runs) + 1
        return {
            "seed": self.seed + ((k - 1) << 32),
            "alpha": self.alpha / (k * (k + 1) * examples),
            "name": self._test if k == 1 else f"{self._test} (check {k})",
        }

    def _keep(self, run: "Run") -> "Run":
        run.command = self._repeat
        self._runs.append(run)
        return run

    def _follow_hypothesis(self) -> int:
        """Start afresh for each example of `@given`, which must replay alike. Returns how many share the alpha."""
        hypothesis = sys.modules.get("hypothesis")
        if hypothesis is None or not hypothesis.currently_in_test_context():
            return 1
        if (example := hypothesis.control.current_build_context()) is not self._example:
            self._example, self._runs, self._rng = example, [], None
        return _TRIES_FOR_AN_EXAMPLE * hypothesis.settings.default.max_examples

    def assert_distribution(self, draw: Any, target: Any, n: int | None = None, **options: Any) -> "Run":
        """The same, raising AssertionError with the findings unless the sampler passes."""
        from battery.fit.sampler_check import OWN_GENERATOR, explain

        __tracebackhide__ = True
        run = self.check_sampler(draw, target, n, **options)
        if run.verdict != "pass":
            seed = self.seed if run.seed is None else run.seed
            again = f"\nThe seed was {seed}. Repeat with: {self._repeat}"
            raise AssertionError(explain(run) + again * (run.sampler.get("generator") != OWN_GENERATOR))
        return run


class Reporter:
    """Gathers the runs of every test into the report of `--rng-report`."""

    def __init__(self, folder: Path) -> None:
        from reports.errors import RecordError
        from reports.files import make_folder

        self._folder = folder
        self._runs: list[dict[str, Any]] = []
        self._message = "no check ran, so no report was written"
        try:
            make_folder(self._folder)
        except RecordError as error:
            raise pytest.UsageError(f"--rng-report: {error}") from None

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._runs += getattr(report, "rng_battery_runs", [])

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        from reports import Record, RecordError, Run

        if not self._runs:
            return
        runs = sorted(map(Run.from_dict, self._runs), key=lambda run: run.source)
        try:
            self._message = f"report: {Record(runs).write_report(self._folder)}"
        except RecordError as error:
            self._message = str(error)
            session.exitstatus = session.exitstatus or pytest.ExitCode.USAGE_ERROR

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        terminalreporter.write_sep("-", f"rng-battery: {self._message}")
