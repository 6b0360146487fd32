"""Answers of earlier runs. The cache only saves time: any trouble with it is a miss."""

import hashlib
import json
import os
import time
from contextlib import suppress
from pathlib import Path

import ftx
from ftx.repository.work import Answer, Task

FOLDER = ".ftx-cache"
_LAYOUT = 4
_KEPT_SECONDS = 30 * 24 * 3600


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _keys(task: Task) -> tuple[str, str]:
    """The key of a finished answer, and of one that these limits stopped."""
    bundles = [
        bundle._replace(contents={})[:] + tuple((x, _hash(y)) for x, y in bundle.contents.items())
        for bundle in task.bundles
    ]
    text = json.dumps([_LAYOUT, ftx.__version__, bundles, task.options], sort_keys=True)
    return _hash(text.encode()), _hash(f"{text} {task.time_limit} {task.memory_limit}".encode())


def _seal(key: str, answer: Answer) -> str:
    return _hash((key + json.dumps(answer)).encode())


class Cache:
    """A folder with one JSON file for each answer."""

    def __init__(self, root: Path) -> None:
        self._folder = root / FOLDER

    def get(self, task: Task) -> Answer | None:
        """The answer to a task, if it is here and whole."""
        for key in _keys(task):
            path = self._folder / f"{key}.json"
            with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
                entry = json.loads(path.read_bytes())
                answer: Answer = entry["answer"]
                if entry["seal"] == _seal(key, answer):
                    with suppress(OSError):
                        os.utime(path)
                    return answer
        return None

    def put(self, task: Task, answer: Answer) -> None:
        """Keeps an answer, unless another run could well give a better one."""
        if answer["transient"] or self._folder.is_symlink():
            return
        key = _keys(task)[answer["stopped"]]
        draft = self._folder / f"{key}.{os.getpid()}.tmp"
        with suppress(OSError):
            self._folder.mkdir(exist_ok=True)
            with suppress(FileExistsError), (self._folder / ".gitignore").open("x") as file:
                file.write("*\n")
            try:
                draft.write_text(json.dumps({"seal": _seal(key, answer), "answer": answer}))
                draft.replace(self._folder / f"{key}.json")
            finally:
                draft.unlink(missing_ok=True)

    def prune(self) -> None:
        """Deletes the entries that no run has used for a month."""
        with suppress(OSError):
            for path in self._folder.glob("[0-9a-f]" * 64 + ".*"):
                if path.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    path.unlink()
