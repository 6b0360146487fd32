"""What ftx needs of Windows that Python does not offer. Import it there only."""

import ctypes
import sys
from ctypes import wintypes
from typing import TextIO

assert sys.platform == "win32"

import msvcrt  # noqa: E402

_ANSI_CODES = 0x0004  # ENABLE_VIRTUAL_TERMINAL_PROCESSING
_EXTENDED_LIMITS = 9  # JobObjectExtendedLimitInformation
_KILL_ON_CLOSE = 0x2000  # JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
_MAY_ASSIGN = 0x0101  # PROCESS_SET_QUOTA and PROCESS_TERMINATE

_kernel = ctypes.WinDLL("kernel32")
_kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = wintypes.HANDLE


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set", ctypes.c_size_t * 2),
        ("processes", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("classes", wintypes.DWORD * 2),
        ("counters", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


class JobObject:
    """Ends a process and all that it starts, when closed or when this process ends in any way.

    Where a policy forbids job objects, it does nothing.
    """

    def __init__(self, pid: int) -> None:
        self._handle = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
        limits = _JobLimits(flags=_KILL_ON_CLOSE)
        _kernel.SetInformationJobObject(
            self._handle, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits)
        )
        process = wintypes.HANDLE(_kernel.OpenProcess(_MAY_ASSIGN, False, pid))
        _kernel.AssignProcessToJobObject(self._handle, process)
        _kernel.CloseHandle(process)

    def close(self) -> None:
        """Ends the processes."""
        _kernel.CloseHandle(self._handle)


def enable_ansi_codes(stream: TextIO) -> bool:
    """Asks the stream's console to obey ANSI codes. False if it cannot, or is no console."""
    try:
        handle = wintypes.HANDLE(msvcrt.get_osfhandle(stream.fileno()))
    except (OSError, ValueError):
        return False
    mode = wintypes.DWORD()
    return bool(
        _kernel.GetConsoleMode(handle, ctypes.byref(mode))
        and _kernel.SetConsoleMode(handle, mode.value | _ANSI_CODES)
    )
