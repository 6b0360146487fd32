"""What git knows of a folder. Nothing here changes the work tree or the index."""

import os
import subprocess
from pathlib import Path

from ftx.model.diagnostics import error
from ftx.model.errors import UsageError

_GIT = ("git", "--no-optional-locks", "-c", "core.fsmonitor=false")
_LINK = "120000"
_LARGEST = 1 << 30


def _ask(root: Path, *words: str) -> list[str] | None:
    """The entries that a command prints, or None if it fails."""
    try:
        done = subprocess.run([*_GIT, *words], cwd=root, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return [os.fsdecode(entry) for entry in done.stdout.split(b"\0") if entry]


def ignored(root: Path) -> set[str]:
    """The ignored files and folders. None are if the folder itself is, since it was asked for."""
    if _ask(root, "check-ignore", "-q", ".") is not None:
        return set()
    found = _ask(root, "ls-files", "-z", "-oi", "--exclude-standard", "--directory")
    return {entry.rstrip("/") for entry in found or ()}


def commit(root: Path, revision: str) -> str:
    """The commit that a revision stands for. Raises `UsageError`."""
    found = _ask(root, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    if found:
        return found[0].strip()
    if _ask(root, "rev-parse", "--git-dir") is None:
        message = f"git finds no repository at {root}"
        raise UsageError(error("unknown-revision", message, fix="--base needs git and a clone"))
    fix = "fetch it first; a shallow clone lacks other branches and earlier commits"
    raise UsageError(error("unknown-revision", f"git has no revision {revision}", fix=fix))


def renames(root: Path, revision: str) -> dict[str, str]:
    """The earlier path of each file that git takes to be renamed."""
    options = ("-M", "-z", "--relative", "--name-status", "--diff-filter=R")
    found = _ask(root, "diff-index", *options, revision, "--") or []
    return dict(zip(found[2::3], found[1::3], strict=True))


def export(root: Path, revision: str, target: Path) -> None:
    """Copies the folder as it was in a commit."""
    entries = _ask(root, "ls-tree", "-r", "-z", "-l", revision)
    if entries is None:
        raise UsageError(error("unknown-revision", f"git cannot list the files of {revision}"))
    links: dict[Path, str] = {}
    command, pipe = [*_GIT, "cat-file", "--batch"], subprocess.PIPE
    with subprocess.Popen(command, cwd=root, stdin=pipe, stdout=pipe) as git:
        assert git.stdin and git.stdout
        for entry in entries:
            facts, _, name = entry.partition("\t")
            mode, kind, blob, size = facts.split()
            path = Path(os.path.normpath(target / name))
            if kind != "blob" or not path.is_relative_to(target):
                continue
            if size.isdigit() and int(size) > _LARGEST:
                continue
            git.stdin.write(f"{blob}\n".encode())
            git.stdin.flush()
            if git.stdout.readline().split()[1:2] != [b"blob"]:
                message = f"git cannot give {name} as it was in {revision}"
                raise UsageError(error("unknown-revision", message, fix="fetch the whole commit"))
            data = git.stdout.read(int(size) + 1)[:-1]
            path.parent.mkdir(parents=True, exist_ok=True)
            if mode == _LINK:
                links[path] = os.fsdecode(data)
            else:
                path.write_bytes(data)
    for path, destination in links.items():  # last, so that nothing is written through one
        path.symlink_to(destination)
