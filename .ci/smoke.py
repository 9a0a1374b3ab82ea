"""Checks that an installed rng-battery gives right results on this platform: `python .ci/smoke.py [CHECK]...`.

It needs no pytest, shell or C compiler, and is short enough to run under an emulator. Expected values come from
published outputs and from SciPy; `smoke-x86.json` holds the results on Linux on x86-64, and `--record` writes it anew.
"""

import json
import math
import os
import platform
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

import numpy as np
from scipy import stats

import battery
import generators
from battery.shells import command_line
from reports import Record, Run

REFERENCE = Path(__file__).with_name("smoke-x86.json")
# The 10,000th output, as the C++ standard requires it and as GSL and OpenSSL give it.
TEN_THOUSANDTH = [
    ("park-miller", 1, 1043618065),
    ("minstd-48271", 1, 399268537),
    ("mt19937", 5489, 4123659995),
    ("mt19937-64", 5489, 9981545732273789042),
    ("ranlux24-base", 19780503, 7937952),
    ("randu", 1, 1623524161),
    ("chacha20", 13, 776981318),
]
OURS = [sys.executable, "-m", "battery"]
SMALL = ["--tests", "bit-frequency", "--max-bytes", "64KiB"]
LONGEST_SECONDS = 1200
# It writes some words and then stalls. While it lives, the file `alive` grows.
STALLING = """
import random, sys, time
def stall():
    for _ in range(20 * 1200):
        with open("alive", "a") as file:
            file.write(".")
        time.sleep(0.05)
if __name__ == "__main__":
    open("alive", "a").close()
    sys.stdout.buffer.write(random.Random(1).randbytes(int(sys.argv[1])))
    sys.stdout.flush()
    stall()
"""
USERS = """
import itertools, os, numpy as np
rng = np.random.default_rng(1)
def draw(size):
    print("from Python")
    os.write(1, b"from the descriptor")
    return rng.integers(2**32, size=size, dtype=np.uint32)
def leave(size): os._exit(0)
def crash(size): np.lib.stride_tricks.as_strided(np.zeros(1), (2,), (2**46,))[1] = 1
def spin(size): sum(itertools.repeat(0))
"""
recorded: dict[str, dict[str, float | None]] = {}


def expect(found: object, wanted: object) -> None:
    if found != wanted:
        raise AssertionError(f"Expected {wanted!r}, but got {found!r}.")


def command(folder: Path, *words: str, code: int = 0, given: bytes = b"") -> str:
    done = subprocess.run([*OURS, *words], cwd=folder, input=given, capture_output=True, timeout=LONGEST_SECONDS)
    if done.returncode != code:
        raise AssertionError(f"{' '.join(words)} exited with {done.returncode}: {done.stderr.decode(errors='replace')}")
    return (done.stderr if code == 2 else done.stdout).decode()


def match_x86(name: str, run: Run, field: str = "log10_p") -> None:
    """Equal up to the last digits, which differ with the maths library and with fused multiply-add."""
    found = recorded[name] = {result.test: getattr(result, field) for result in run.results}
    if "--record" in sys.argv:
        return
    wanted = json.loads(REFERENCE.read_text())[name]
    shared = [test for test in wanted if test in found]  # so that adding or renaming a test breaks nothing here
    differing = {test: (found[test], wanted[test]) for test in shared if not _close(found[test], wanted[test])}
    if differing or len(shared) < 0.8 * len(wanted):
        raise AssertionError(
            f"{len(shared)} of the {len(wanted)} recorded tests ran, and these differ from the record: {differing}. "
            "If the tests were changed on purpose, run this with --record on Linux on x86-64."
        )


def _close(one: float | None, other: float | None) -> bool:
    return one is other if one is None or other is None else math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-6)


def known_outputs(folder: Path) -> None:
    for name, seed, wanted in TEN_THOUSANDTH:
        expect((name, int(generators.create(name, seed).raw(10_000)[-1])), (name, wanted))


def sound_generator(folder: Path) -> None:
    run = battery.audit("xoshiro256++", suite="quick", seed=1)
    expect(run.verdict, "pass")
    match_x86("audit", run)


def flawed_generator(folder: Path) -> None:
    (run,) = json.loads(command(folder, "audit", "randu", "--suite", "quick", "--json", "-", code=1))["runs"]
    expect(run["verdict"], "fail")
    expect(any("15 planes" in finding for finding in run["findings"]), True)  # Marsaglia's count for RANDU


def file_and_pipe(folder: Path) -> None:
    """The bytes hold line ends and Ctrl-Z, which a stream in text mode would change."""
    data = np.random.PCG64(2).random_raw(2**14).astype("<u8").tobytes()
    (folder / "näme with spaces.bin").write_bytes(data)
    runs = [
        json.loads(command(folder, "audit", source, "--suite", "quick", "--format", "u32", "--json", "-", given=given))
        for source, given in (("näme with spaces.bin", b""), ("-", data))
    ]
    from_file, from_pipe = (each["runs"][0] for each in runs)
    expect((from_file["values"], from_pipe["values"]), (2**15, 2**15))
    expect(from_pipe["results"], from_file["results"])


def textbook_figures(folder: Path) -> None:
    values = np.random.RandomState(3).random_sample(1000)
    (folder / "numbers.txt").write_bytes("".join(f"{value!r}\r\n" for value in values.tolist()).encode())
    run = battery.audit(folder / "numbers.txt", suite="textbook")
    distance = next(result for result in run.results if "kolmogorov" in result.test)
    expect(_close(distance.statistic, stats.kstest(values, "uniform").statistic), True)
    match_x86("textbook", run)


def samplers(folder: Path) -> None:
    draws = np.random.RandomState(4).beta(2, 3, 20_000)  # NumPy promises never to change this stream
    run = battery.check_sampler(draws, battery.fit.Density(lambda x: x * (1 - x) ** 2, (0, 1)))
    expect(run.verdict, "pass")
    match_x86("sampler", run)
    expect(battery.check_sampler(lambda rng, size: rng.beta(2, 3.3, size), stats.beta(2, 3), 20_000).verdict, "fail")


def entropy(folder: Path) -> None:
    coin = np.random.RandomState(5).random_sample(50_000) < 0.75
    run = battery.assess_entropy(coin)
    share = coin.mean()
    commonest = -math.log2(share + stats.norm.ppf(0.995) * math.sqrt(share * (1 - share) / (len(coin) - 1)))
    expect(_close(run.results[0].statistic, commonest), True)  # SP 800-90B, section 6.3.1
    match_x86("entropy", run, "statistic")


def report(folder: Path) -> None:
    command(folder, "compare", "randu", "pcg64", "--out", "report")
    verdicts = {run.source: run.verdict for run in Record.load(folder / "report").runs}
    expect(verdicts, {"randu": "fail", "pcg64": "pass"})
    page = (folder / "report" / "index.html").read_text(encoding="utf-8")
    expect(("<svg" in page, "15 planes" in page), (True, True))


def expect_no_survivor(folder: Path) -> None:
    time.sleep(1)
    size = (folder / "alive").stat().st_size
    time.sleep(1)
    expect((folder / "alive").stat().st_size, size)


def stalling_program(folder: Path, size: int) -> str:
    """Its path has a space, and on Windows backslashes."""
    (program := folder / "my tools" / "new rng.py").parent.mkdir(exist_ok=True)
    program.write_text(STALLING)
    return command_line([sys.executable, str(program), str(size)])


def program(folder: Path) -> None:
    text = stalling_program(folder, 2**17)
    (run,) = json.loads(command(folder, "audit", "--command", text, "--format=u32", *SMALL, "--json", "-"))["runs"]
    expect((run["values"], run["input"]["command"]), (2**14, text))
    expect_no_survivor(folder)
    from battery.campaign.fingerprints import of_command

    before = of_command(text)  # which finds the program by its path, to tell when a saved run is out of date
    (folder / "my tools" / "new rng.py").write_text("")
    expect(of_command(text) != before, True)


def stalled_program(folder: Path) -> None:
    words = ["--command", stalling_program(folder, 4000), "--format=u32", "--timeout", "1000", "--max-time", "10s"]
    (run,) = json.loads(command(folder, "audit", *words, *SMALL, "--json", "-"))["runs"]
    expect((run["values"], run["stopped"]), (1000, "time limit"))
    expect_no_survivor(folder)


def killed_command(folder: Path) -> None:
    (folder / "stalls.py").write_text(STALLING)
    for source in (["stalls.py:stall"], ["--command", stalling_program(folder, 0)]):
        (folder / "alive").unlink(missing_ok=True)
        quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([*OURS, "audit", *source], cwd=folder, **quiet) as process:
            while not (folder / "alive").exists() and process.poll() is None:
                time.sleep(0.1)
            process.kill()
        expect_no_survivor(folder)


def repeated_command(folder: Path) -> None:
    name = os.path.join("R&D (new)", "it's 100% mine.bin")
    (folder / name).parent.mkdir()
    (folder / name).write_bytes(np.random.PCG64(2).random_raw(2**13).tobytes())
    (run,) = json.loads(command(folder, "audit", name, "--format=u32", *SMALL, "--json", "-"))["runs"]
    pasted = command_line(OURS) + run["command"].removeprefix("rng-battery") + " --json -"
    done = subprocess.run(pasted, shell=True, cwd=folder, input=b"", capture_output=True, check=True)
    expect(json.loads(done.stdout)["runs"][0]["results"], run["results"])


def users_python(folder: Path) -> None:
    (folder / "my_rng.py").write_text(USERS)
    (run,) = json.loads(command(folder, "audit", "my_rng.py:draw", *SMALL, "--json", "-"))["runs"]
    expect(run["verdict"], "pass")
    expect("called exit()" in command(folder, "audit", "my_rng.py:leave", code=2), True)
    expect("time limit" in command(folder, "audit", "my_rng.py:spin", "--max-time", "5s", code=2), True)
    command(folder, "compare", "my_rng.py:draw", "my_rng.py:crash", *SMALL, "--out", "report")
    sound, crashed = Record.load(folder / "report").runs
    expect((sound.verdict, crashed.verdict, "segmentation fault" in crashed.findings[0]), ("pass", "error", True))


def blocking_sampler(folder: Path) -> None:
    def draw(rng: np.random.Generator, size: int, a: float) -> np.ndarray:
        if a > 5:
            sum(range(2**62))  # with the GIL held, so that only another process can end it
        return rng.gamma(a, size=size)

    run = battery.check_family(draw, stats.gamma, {"a": [1.0, 9.0]}, points=3, n=1000)
    expect((run.verdict, "a = 9" in run.notes[0]), ("inconclusive", True))


def c_source(folder: Path) -> None:
    """Without a compiler for this platform it is refused, but in words."""
    (folder / "my_rng.c").write_text("unsigned next(unsigned *state) { return 0; }")
    done = subprocess.run([*OURS, "audit", "my_rng.c:next", *SMALL], cwd=folder, input=b"", capture_output=True)
    told = done.stderr.decode(errors="replace")
    expect((done.returncode in (1, 2), "rng-battery crashed" in told), (True, False))
    expect("with --command" in told, sys.platform != "linux")


CHECKS = [known_outputs, sound_generator, flawed_generator, file_and_pipe, textbook_figures, samplers, entropy, report]
CHECKS += [program, stalled_program, killed_command, repeated_command, users_python, blocking_sampler, c_source]


def main() -> int:
    names = [word for word in sys.argv[1:] if word != "--record"]
    if unknown := set(names) - {check.__name__ for check in CHECKS}:
        sys.exit(f"No check is named {min(unknown)}.")
    print(f"{platform.system()} {platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}")
    chosen, failed = [check for check in CHECKS if check.__name__ in names or not names], 0
    for check in chosen:
        began, outcome = time.perf_counter(), "ok"
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            try:
                check(Path(folder))
            except Exception:
                traceback.print_exc()
                failed, outcome = failed + 1, "FAILED"
        print(f"{check.__name__}: {outcome} ({time.perf_counter() - began:.0f} s)", flush=True)
    if "--record" in sys.argv and not failed:
        earlier = json.loads(REFERENCE.read_text()) if REFERENCE.exists() else {}
        REFERENCE.write_text(json.dumps(earlier | recorded, indent=1) + "\n")
    print(f"{len(chosen) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
