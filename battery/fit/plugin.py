"""The pytest plugin. pytest imports it in every project, so it imports nothing more until its fixture is used."""

import shlex
import zlib
from collections.abc import Generator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    import numpy as np

    from reports.record import Run

_FIXTURE = "rng_battery"
_UNDECLARED = 0.1  # of the budget, for tests that ask for the fixture only while they run
_USERS = pytest.StashKey[tuple[int, int]]()  # how many of the collected tests name the fixture, and how many do not
_CHECKER = pytest.StashKey["Checker"]()


class Checker:
    """What the fixture `rng_battery` gives a test: its own seed, and its share of the run's false-alarm budget."""

    def __init__(self, test: str, base_seed: int, alpha: float, repeat: str) -> None:
        self.seed = zlib.crc32(f"{base_seed}:{test}".encode(errors="replace"))
        self.alpha = alpha
        self._test, self._repeat = test, repeat
        self._runs: list[Run] = []
        self._rng: np.random.Generator | None = None

    @property
    def rng(self) -> "np.random.Generator":
        """A generator with this test's seed, for data of its own."""
        import numpy as np

        self._rng = self._rng or np.random.default_rng([self.seed, 4])
        return self._rng

    def check_sampler(self, draw: Any, target: Any, n: int | None = None, **options: Any) -> "Run":
        """`battery.check_sampler`. The k-th check in a test spends 1/(k (k + 1)) of its alpha, so any number may."""
        from battery.fit.checking import check_sampler

        __tracebackhide__ = True
        k = len(self._runs) + 1
        defaults: dict[str, Any] = {
            "seed": self.seed + ((k - 1) << 32),
            "alpha": self.alpha / (k * (k + 1)),
            "name": self._test if k == 1 else f"{self._test} (check {k})",
        }
        self._runs.append(run := check_sampler(draw, target, n, **defaults | options))
        run.command = self._repeat
        return run

    def assert_distribution(self, draw: Any, target: Any, n: int | None = None, **options: Any) -> "Run":
        """The same, raising AssertionError with the findings unless the sampler passes."""
        from battery.fit.checking import explain

        __tracebackhide__ = True
        run = self.check_sampler(draw, target, n, **options)
        if run.verdict != "pass":
            seed = self.seed if run.seed is None else run.seed
            raise AssertionError(f"{explain(run)}\nThe seed was {seed}. Repeat with: {self._repeat}")
        return run


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rng-battery", "checking samplers with the rng_battery fixture")
    group.addoption("--rng-seed", type=int, default=0, metavar="N", help="Vary the seed of every test. Default: 0.")
    group.addoption(
        "--rng-alpha",
        type=float,
        default=1e-6,
        metavar="P",
        help="The chance of any false alarm in the whole test run. Default: 1e-6.",
    )
    group.addoption("--rng-report", metavar="DIR", help="Write index.html, results.csv and run.json of every check.")


def pytest_configure(config: pytest.Config) -> None:
    if not 0 < config.option.rng_alpha < 1:
        raise pytest.UsageError("--rng-alpha is a probability strictly between 0 and 1, such as 1e-6.")
    if config.option.rng_report and not hasattr(config, "workerinput"):
        config.pluginmanager.register(_Reporter(config), "rng-battery-report")


def pytest_collection_finish(session: pytest.Session) -> None:
    # Each worker of pytest-xdist collects every test, so all arrive at the same shares.
    users = sum(map(_names_fixture, session.items))
    session.config.stash[_USERS] = users, len(session.items) - users


def _names_fixture(item: pytest.Item) -> bool:
    return _FIXTURE in getattr(item, "fixturenames", ())


@pytest.fixture(name=_FIXTURE)
def checker(request: pytest.FixtureRequest) -> Checker:
    """Checks samplers, with a stable seed for this test and one false-alarm budget for the whole run."""
    config, item = request.config, request.node
    users, others = config.stash[_USERS]
    budget, seed = float(config.option.rng_alpha), int(config.option.rng_seed)
    declared = 1 - _UNDECLARED if _names_fixture(item) else _UNDECLARED
    alpha = budget * declared / max(users if _names_fixture(item) else others, 1)
    test = shlex.quote(str(config.cwd_relative_nodeid(item.nodeid)))
    repeat = f"pytest {test} --rng-seed={seed} --rng-alpha={alpha / declared:g}"
    item.stash[_CHECKER] = Checker(item.nodeid, seed, alpha, repeat)
    return item.stash[_CHECKER]


@pytest.hookimpl(hookwrapper=True)  # the older form, which pytest 7 knows too
def pytest_runtest_makereport(item: pytest.Item, call: Any) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if call.when == "teardown" and _CHECKER in item.stash:
        runs = item.stash[_CHECKER]._runs
        del item.stash[_CHECKER]
        if item.config.option.rng_report:
            # On the report, as plain data, they reach the main process of pytest-xdist too.
            vars(report)["rng_battery_runs"] = [run.to_dict() for run in runs]


class _Reporter:
    def __init__(self, config: pytest.Config) -> None:
        from reports.errors import RecordError
        from reports.files import make_folder

        self._folder = config.invocation_params.dir / config.option.rng_report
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
