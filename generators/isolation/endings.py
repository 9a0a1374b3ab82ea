"""The ways in which a user's code fails to return."""

import signal

from generators.errors import GeneratorError

_CAUSES = {
    "SIGSEGV": "crashed with a segmentation fault",
    "SIGFPE": "crashed with an arithmetic fault, such as a division by zero",
    "SIGABRT": "aborted, as after a failed assertion or a panic",
    "SIGKILL": "was killed by signal 9, perhaps for lack of memory",
}
_FAULTS = ("SIGSEGV", "SIGFPE", "SIGABRT", "SIGILL", "SIGBUS", "SIGTRAP")
# Windows has no signals for these, and ends a process with a status instead.
_STATUSES = {
    0xC0000005: "SIGSEGV",
    0xC00000FD: "SIGSEGV",
    0xC0000094: "SIGFPE",
    0xC000001D: "SIGILL",
    0xC0000409: "SIGABRT",
}


class Ended(GeneratorError):
    """`how` follows `who` in a sentence."""

    def __init__(self, who: str, how: str, advice: str = "") -> None:
        super().__init__(who, how, advice)
        self.who, self.how, self.advice = who, how, advice

    def __str__(self) -> str:
        return f"{self.who} {self.how}. {self.advice}".rstrip()


class Exited(Ended):
    """It ended its process, or something else did, which is no fault of its arithmetic."""


class Crashed(Ended):
    fault = ""  # such as SIGSEGV


class Hung(Ended):
    """It outlasted the patience for one call."""


class Blocked(Hung):
    """And waited all that time, without using the processor."""


class Overdue(Ended):
    """It had not returned at the end of the run's time."""


def ending_of(who: str, status: int | None) -> Ended:
    """From the status of a process: its exit code, or minus the signal that ended it."""
    if status is None:
        return Exited(who, "ended its process")
    if status >= 0 and status not in _STATUSES:
        return Exited(who, f"called exit() with status {status}")
    name = _STATUSES.get(status) or next((each.name for each in signal.Signals if each == -status), f"signal {-status}")
    if name not in _FAULTS:
        return Exited(who, _CAUSES.get(name, f"was ended by {name}"))
    crash = Crashed(who, _CAUSES.get(name, f"crashed with {name}"))
    crash.fault = name
    return crash


def overdue(who: str, reason: str) -> Overdue:
    """`reason` is why the run has stopped, in the record's words."""
    if reason == "time limit":
        return Overdue(who, "had not returned at the time limit", "If it is only slow, allow more time.")
    return Overdue(who, "had not returned when the run was interrupted")
