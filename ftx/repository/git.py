"""What git knows of a folder. Nothing here changes the work tree or the index."""

import os
import subprocess
from pathlib import Path

from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.core.errors import UsageError

_GIT = ("git", "--no-optional-locks", "-c", "core.fsmonitor=false")
_LINK = "120000"
_LARGEST = 1 << 30
_OF_ONE_REPOSITORY = {
    *("GIT_DIR", "GIT_WORK_TREE", "GIT_IMPLICIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_PREFIX"),
    *("GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES"),
    *("GIT_GRAFT_FILE", "GIT_SHALLOW_FILE"),
}
_DISTRUST = "git does not trust this repository, since another user owns it (dubious ownership)"
_TRUST = "if you trust it, run `git config --global --add safe.directory` with its path"


def _environment(root: Path) -> dict[str, str]:
    """A hook's variables describe the folder that it started in, and mislead git in any other."""
    kept = {key: text for key, text in os.environ.items() if key not in _OF_ONE_REPOSITORY}
    stated = {key: os.environ.get(key) for key in ("GIT_DIR", "GIT_WORK_TREE")}
    places = {key: os.path.realpath(text) for key, text in stated.items() if text}
    if len(places) == 2 and root.resolve().is_relative_to(places["GIT_WORK_TREE"]):
        kept |= places  # a work tree whose repository is kept elsewhere
    return kept | {"LC_ALL": "C"}


def _run(root: Path, *words: str) -> "subprocess.CompletedProcess[bytes] | None":
    """None if there is no git to run."""
    try:
        return subprocess.run(
            [*_GIT, *words], cwd=root, env=_environment(root), capture_output=True, check=False
        )
    except (OSError, ValueError):
        return None


def _ask(root: Path, *words: str) -> list[str] | None:
    """The entries that a command prints, or None if it fails."""
    done = _run(root, *words)
    if done is None or done.returncode:
        return None
    return [os.fsdecode(entry) for entry in done.stdout.split(b"\0") if entry]


def _distrusts(done: "subprocess.CompletedProcess[bytes]") -> bool:
    return b"safe.directory" in done.stderr


def ignored(root: Path, problems: list[Diagnostic]) -> set[str]:
    """The ignored files and folders. None are if the folder itself is, since it was asked for."""
    done = _run(root, "check-ignore", "-q", ".")
    if done and _distrusts(done):
        message = f"{_DISTRUST}, so the files that it ignores are checked too"
        problems.append(warning("git-refused", message, fix=_TRUST))
    if done is None or done.returncode != 1:
        return set()
    found = _ask(root, "ls-files", "-z", "-oi", "--exclude-standard", "--directory")
    return {entry.rstrip("/") for entry in found or ()}


def commit(root: Path, revision: str) -> str:
    """The commit that a revision stands for. Raises `UsageError`."""
    found = _ask(root, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    if found:
        return found[0].strip()
    done, fix = _run(root, "rev-parse", "--git-dir"), "--base needs git and a clone"
    if done is None:
        message = "git is not installed, or cannot be started"
    elif not done.returncode:
        message = f"git has no revision {revision}"
        fix = "fetch it first; a shallow clone lacks other branches and earlier commits"
    elif _distrusts(done):
        message, fix = _DISTRUST, _TRUST
    elif b"not a git repository" in done.stderr:
        message = f"git finds no repository at {root}"
    else:
        cause = os.fsdecode(done.stderr).strip().partition("\n")[0]
        message, fix = f"git cannot read the repository: {cause}", "`git status` shows more"
    raise UsageError(error("unknown-revision", message, fix=fix))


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
    with subprocess.Popen(
        command, cwd=root, env=_environment(root), stdin=pipe, stdout=pipe
    ) as git:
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
        try:
            path.symlink_to(destination)
        except OSError:  # Windows asks for a privilege, and without it git checks out this file
            path.write_bytes(os.fsencode(destination))
