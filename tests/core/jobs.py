"""Jobs that misbehave, in a module that is quick to import."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil


def spin(_):
    """Hangs in compiled code, where no other thread gets a turn."""
    return sum(range(10**15))


def eat(_):
    hoard = b"x" * (200 << 20)
    time.sleep(60)
    return hoard


def chatter(value):
    print("noise" * 50_000, flush=True)
    os.write(1, b"\x80\x04.")
    return value, sys.stdin.read()


def die(number):
    os.kill(os.getpid(), number)


def process_id(_):
    return os.getpid()


def breed(path):
    """Starts a child, lists this process and its children in a file, and hangs."""
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    family = [psutil.Process(), *psutil.Process().children()]
    draft = Path(f"{path}.draft")
    draft.write_text(" ".join(str(member.pid) for member in family))
    draft.rename(path)
    spin(None)


def hang_once(path):
    return "second try" if Path(path).exists() else breed(path)


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def family(path):
    """The processes of `breed`, once it runs."""
    until(path.exists)
    return [psutil.Process(int(word)) for word in path.read_text().split()]


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
