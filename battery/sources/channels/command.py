"""The output of a program, which never outlives the run."""

import contextlib
import io
import os
import signal
import subprocess
import threading
import time
from typing import Any, cast

from battery.data.options import COMMAND_TIMEOUT
from battery.errors import InputError
from battery.sources.channels.channel import FileChannel
from battery.sources.channels.waiting import roomy_pipe
from battery.sources.seeds import Command, command_text, takes_seed, with_seed
from battery.stopping import POLL_SECONDS
from battery.verdicts import DEFAULT_SEED
from generators.isolation.lifeline import Lifeline

STDERR_BYTES = 2000  # the end of it that is kept for messages
GRACE_SECONDS = 1.0


class CommandChannel(FileChannel):
    """Text is run by the shell; a list is the program and its arguments. `seed` replaces each `{seed}`."""

    def __init__(self, command: Command, timeout: float | None, seed: int = DEFAULT_SEED) -> None:
        arguments, text = with_seed(command, seed), command_text(command)
        self._as_run = command_text(arguments)
        if not text.strip():
            raise InputError("--command is empty: give the program to run, as in --command './my_rng --raw'.")
        self._lifeline, (reading, writing) = Lifeline(), roomy_pipe()
        pipes: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": writing, "stderr": subprocess.PIPE}
        try:
            self._child = self._lifeline.start(arguments, shell=isinstance(arguments, str), bufsize=0, **pipes)
        except (OSError, ValueError) as error:
            os.close(reading)
            self._lifeline.cut()
            raise InputError(f"Cannot run `{text}`: {getattr(error, 'strerror', None) or error}.") from None
        finally:
            os.close(writing)
        super().__init__(text, io.FileIO(reading), timeout or COMMAND_TIMEOUT)
        self.info["command"] = self._as_run
        if takes_seed(command):
            self.info["seed"] = seed
        self._stderr = b""
        self._drainer = threading.Thread(target=self._drain, daemon=True)
        self._drainer.start()

    def _drain(self) -> None:
        with cast(io.FileIO, self._child.stderr) as stderr:
            while data := stderr.read(2**16):
                self._stderr = (self._stderr + data)[-STDERR_BYTES:]

    def _receive(self, buffer: memoryview) -> int:
        received = super()._receive(buffer)
        if not received and not self._closed and not self.cut:
            self._check_exit()
        return received

    def _check_exit(self) -> None:
        began = time.monotonic()
        while (status := self._child.poll()) is None and not self.stop.reason:
            if self._timeout and time.monotonic() - began >= self._timeout:
                raise InputError(self._stalled())
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(POLL_SECONDS)
        if status in (-signal.SIGTERM, 128 + signal.SIGTERM) and not self._closed:
            time.sleep(4 * POLL_SECONDS)  # a batch system signals each process of a job, and our turn may be next
        if status != 0 and self.stop.reason:
            self.stop.cut = True
        elif status and not self._closed:
            self._drainer.join(GRACE_SECONDS)
            ending = f"exited with status {status}" if status > 0 else f"was ended by signal {-status}"
            raise InputError(f"The command `{self._as_run}` {ending}.{self._shown_stderr()}")

    def _stalled(self) -> str:
        return (
            f"The command `{self._as_run}` wrote nothing for {self._timeout:g} s and was ended. "
            f"If it is only slow, raise --timeout.{self._shown_stderr()}"
        )

    def _shown_stderr(self) -> str:
        from reports.text import printable

        lines = [f"\n  {printable(line)}" for line in self._stderr.decode(errors="replace").strip().splitlines()]
        return f" Its standard error ends with:{''.join(lines)}" if lines else ""

    def close(self) -> None:
        if self._closed:
            return
        super().close()
        try:
            if self._lifeline.ask_to_end():
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self._child.wait(GRACE_SECONDS)
        finally:
            self._lifeline.cut()
            self._child.kill()
            self._child.wait()
