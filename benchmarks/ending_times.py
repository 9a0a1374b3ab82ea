"""How long after `--max-time` a command ends when the code under test hangs, counted from the command's start."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import print_table

LIMIT = 3
C = """
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
static void hang(const char *when) { while (!strcmp(getenv("WHEN"), when)) continue; }
__attribute__((constructor)) static void loaded(void) { hang("loading"); }
void seed(uint64_t *s, uint64_t value) { hang("seeding"); s[0] = value; }
uint64_t next(uint64_t *s) { if (++s[1] == 20000) hang("running"); return s[0] += 3; }
uint64_t mix(uint64_t x) { hang("running"); return x; }
"""
PYTHON = """
import itertools, os, random, time
def hang(when):
    if os.environ["WHEN"] == when:
        time.sleep(600) if os.environ["HOW"] == "sleep" else sum(itertools.repeat(0))
hang("loading")
def draw(seed):
    yield from map(random.Random(seed).getrandbits, [32] * 20000)
    hang("running")
def mix(words):
    hang("running")
"""
CASES = [
    *(("audit", "my.c:next", when, "loop") for when in ("loading", "seeding", "running")),
    ("audit", "my.py:draw", "loading", "sleep"),
    ("audit", "my.py:draw", "running", "sleep"),
    ("audit", "my.py:draw", "running", "loop in C, with the GIL"),
    ("mixer", "my.c:mix", "running", "loop"),
    ("mixer", "my.py:mix", "running", "sleep"),
]


def row(folder: str, command: str, source: str, when: str, how: str) -> list[str]:
    words = [sys.executable, "-m", "battery", command, source, "--max-time", f"{LIMIT}s"]
    words += ["--tests", "bit-frequency"] * (command == "audit")
    began = time.perf_counter()
    done = subprocess.run(words, cwd=folder, env=os.environ | {"WHEN": when, "HOW": how}, capture_output=True)
    return [
        f"{command} {source}",
        f"{how}, {when}",
        str(done.returncode),
        f"{time.perf_counter() - began - LIMIT:.1f} s",
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "my.c").write_text(C)
        Path(folder, "my.py").write_text(PYTHON)
        print_table(["Command", "Hang", "Exit code", "After the limit"], (row(folder, *case) for case in CASES))


if __name__ == "__main__":
    main()
