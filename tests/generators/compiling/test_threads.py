"""Compiling from several threads, and in the second process."""

import importlib
import io
import pickle
import subprocess
import sys
from types import SimpleNamespace

from battery.kernels.walsh import _pair_halves
from generators.compiling import assistant

OPPOSITE_ORDERS = """
import threading, time
from numba.core import cpu
from generators.compiling import exporting

making, make = threading.Event(), cpu.CPUContext.__init__

def make_slowly(*arguments):
    making.set()
    time.sleep(0.3)
    make(*arguments)

cpu.CPUContext.__init__ = make_slowly
threading.Thread(target=lambda: exporting.cpu_target.target_context, daemon=True).start()
making.wait()
exporting.export(lambda: 1, {}, ())
"""


def test_exporting_while_another_thread_starts_numba_does_not_hang():
    assert subprocess.run([sys.executable, "-c", OPPOSITE_ORDERS], timeout=120).returncode == 0


def test_the_answer_to_another_request_is_never_used(monkeypatch):
    stale = pickle.dumps((("battery.kernels.walsh", "_pair_neighbours", ()), b"another kernel"))
    monkeypatch.setattr(assistant, "_process", lambda: SimpleNamespace(stdin=io.BytesIO(), stdout=io.BytesIO(stale)))
    importlib.import_module("numba")
    monkeypatch.setattr(_pair_halves, "export", lambda signature: b"compiled here")
    assert assistant.export(_pair_halves, ()) == b"compiled here"
