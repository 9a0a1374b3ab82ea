"""A second process that compiles while this one is compiling too, since Numba does one function at a time."""

import atexit
import contextlib
import functools
import importlib
import pickle
import subprocess
import sys
import threading
from typing import Any

from generators.isolation.lifeline import Lifeline, python_command

_OURS = ("battery.", "generators.")
_asking, _starting = threading.Lock(), threading.Lock()


def export(kernel: Any, signature: Any) -> bytes:
    """`kernel.export(signature)`, in the other process if that is free, which leaves this one to run tests.

    The first is compiled here, so that the two start Numba at the same time.
    """
    function = kernel.function
    if function.__module__.startswith(_OURS) and function.__qualname__.isidentifier():
        with _starting:
            process = _process()
        if process and "numba" in sys.modules and _asking.acquire(blocking=False):
            try:
                if payload := _ask(process, (function.__module__, function.__qualname__, signature)):
                    return payload
            finally:
                _asking.release()
    return kernel.export(signature)


def _ask(process: subprocess.Popen[bytes], request: tuple[str, str, Any]) -> bytes | None:
    assert process.stdin
    assert process.stdout
    with contextlib.suppress(OSError, EOFError, pickle.PickleError):  # whatever fails is done here
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        answered, payload = pickle.load(process.stdout)
        if answered == request:  # and not one that an interrupt left unread
            return payload
    return None


@functools.cache
def _process() -> subprocess.Popen[bytes] | None:
    arguments, environment = python_command("generators.compiling.assistant", "serve")
    try:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        lifeline = Lifeline()
        process = lifeline.start(arguments, env=environment, **pipes)
    except OSError:
        return None
    atexit.register(lifeline.cut)
    return process


def serve() -> None:
    """Runs until its input ends, as it does when the command does."""
    import gc

    gc.disable()
    importlib.import_module("numba.core.registry").cpu_target.target_context.refresh()
    while True:
        module, name, signature = request = pickle.load(sys.stdin.buffer)
        pickle.dump((request, getattr(importlib.import_module(module), name).export(signature)), sys.stdout.buffer)
        sys.stdout.buffer.flush()
