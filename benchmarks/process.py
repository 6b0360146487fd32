"""Wall time and peak memory of a whole process."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

_LAUNCHER = Path(__file__).with_name("launcher.py")


class Run(NamedTuple):
    """One process. `peak` is in bytes; if `stopped`, it and `seconds` are lower bounds."""

    status: int
    seconds: float
    peak: int
    stopped: bool = False
    out: str = ""
    err: str = ""

    @property
    def failed(self) -> bool:
        """Whether it ended by itself with a status other than 0."""
        return self.status != 0 and not self.stopped


def measure(command: Sequence[str | Path], timeout: float) -> Run:
    """Run a command, stopping it and its workers after `timeout` seconds."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report")
        launcher = subprocess.Popen(
            [sys.executable, "-I", "-S", _LAUNCHER, report, str(timeout), *command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )
        try:
            out, err = launcher.communicate()
        finally:
            launcher.terminate()  # on an interrupt; a kill would orphan the command
            launcher.wait()
        if not report.exists():
            raise OSError(f"cannot run {command[0]}: {err.strip().splitlines()[-1:]}")
        status, seconds, peak, stopped = report.read_text().split()
    return Run(int(status), float(seconds), int(peak), stopped == "1", out, err)
