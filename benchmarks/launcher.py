"""Measures one command: `launcher.py REPORT TIMEOUT COMMAND...`.

A child's peak memory starts from its parent's, so the parent must be this bare interpreter and not
the benchmark, which has held large models.
"""

import os
import signal
import sys
import time


def main(report: str, timeout: str, *command: str) -> None:
    """Run the command, and write its status, seconds, peak bytes and whether it was stopped."""
    stopped = False
    start = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ, setpgroup=0)

    def stop(*_: object) -> None:
        nonlocal stopped
        stopped = True
        os.killpg(child, signal.SIGKILL)  # the group, so that no worker outlives its command

    for number in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, stop)
    signal.setitimer(signal.ITIMER_REAL, float(timeout))
    _, status, usage = os.wait4(child, 0)
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with open(report, "w") as file:  # noqa: PTH123 - pathlib would raise the memory floor
        print(os.waitstatus_to_exitcode(status), seconds, peak, int(stopped), file=file)


if __name__ == "__main__":
    main(*sys.argv[1:])
