"""Hands a command from Windows Python to the Linux build of Zig, which makes the same files."""

import _winapi
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def unix(word: str) -> str:
    """The same word with its path as Linux spells it."""
    drives, word = os.environ["FTX_DRIVES"], word.replace("\\", "/")
    return re.sub(r"^(-I|)([A-Za-z]:)", lambda x: f"{x[1]}{drives}/{x[2].lower()}", word)


with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    script, log, status = (Path(folder, name) for name in ("script", "log", "status"))
    here, to_log, to_status = (shlex.quote(unix(str(x))) for x in (Path.cwd(), log, status))
    command = shlex.join([os.environ["FTX_LINUX_ZIG"], *map(unix, sys.argv[1:])])
    script.write_bytes(f"cd {here} && {command} >{to_log} 2>&1; echo $? >{to_status}".encode())
    # Wine starts a Linux program, but gives no handle to wait on, and `Popen` needs one.
    line = subprocess.list2cmdline(["Z:/bin/sh", unix(str(script))])
    _winapi.CreateProcess(None, line, None, None, False, 0, None, None, subprocess.STARTUPINFO())
    deadline = time.monotonic() + 900
    while not (status.exists() and status.read_text()):
        if time.monotonic() > deadline:
            sys.exit("Zig did not answer")
        time.sleep(0.1)
    sys.stderr.write(log.read_text("utf-8"))
    sys.exit(int(status.read_text()))
