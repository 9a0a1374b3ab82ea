"""The few calls of Windows that the standard library does not offer."""

import ctypes
import sys
from ctypes import wintypes
from typing import Any

_ctypes: Any = ctypes  # some of whose names exist only on Windows
_KERNEL: Any = _ctypes.WinDLL("kernel32", use_last_error=True) if sys.platform == "win32" else None
_EXTENDED_LIMITS, _KILL_ON_CLOSE = 9, 0x2000


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are set."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("sizes", ctypes.c_size_t * 4),
        ("classes", wintypes.DWORD * 2),
        ("counters", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


def new_job() -> Any:
    _KERNEL.CreateJobObjectW.restype = wintypes.HANDLE
    job, limits = wintypes.HANDLE(_KERNEL.CreateJobObjectW(None, None)), _Limits(flags=_KILL_ON_CLOSE)
    if not _KERNEL.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits)):
        raise _ctypes.WinError(_ctypes.get_last_error())
    return job


def resume_in_job(process: int, job: Any) -> None:
    _KERNEL.AssignProcessToJobObject(job, wintypes.HANDLE(process))
    _ctypes.WinDLL("ntdll").NtResumeProcess(wintypes.HANDLE(process))


def end_job(job: Any) -> None:
    _KERNEL.TerminateJobObject(job, 1)
    _KERNEL.CloseHandle(job)


def processor_seconds(process: int) -> float:
    created, ended, kernel, user = (ctypes.c_uint64() for _ in range(4))
    _KERNEL.GetProcessTimes(wintypes.HANDLE(process), *map(ctypes.byref, (created, ended, kernel, user)))
    return (kernel.value + user.value) * 1e-7
