"""From a lowered model to files, which appear whole or not at all."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ftx.formats.reading import (
    call,
    can_write,
    every_format,
    format_by_extension,
    format_named,
    plugins,
)
from ftx.formats.table import Format
from ftx.model.diagnostics import Location, error
from ftx.model.errors import UsageError
from ftx.model.model import Model

_FIX = "give -o a file name in a folder that exists and is writable"


def output_format(path: Path, name: str | None = None) -> Format:
    """The named format, or the one that the extension stands for. Raises `UsageError`."""
    entry = format_named(name) if name else format_by_extension(path)
    if entry is None:
        fix = "name one with --to: " + ", ".join(
            each.name for each in every_format() if can_write(each)
        )
        message = "the file name does not say which format to write"
        unknown = error("unknown-format", message, Location(str(path)), fix)
        raise UsageError(unknown, *plugins().broken.values())
    if not can_write(entry):
        raise UsageError(error("read-only-format", f"ftx does not write {entry.title}"))
    return entry


def render(model: Model, path: Path, entry: Format) -> dict[Path, str]:
    """The text of each file of a lowered model."""
    if not path.name:
        raise _unwritable(path, "it is a folder")
    files: dict[Path, str] = call(entry, "write", model, path)
    return files


@contextmanager
def staged(files: dict[Path, str], main: Path) -> Iterator[Path]:
    """Writes the files to a temporary folder, and gives the copy of `main` there.

    They take their real names only if the block ends without an error.
    """
    try:
        for path in files:
            if path.exists() and not path.is_file():
                raise _unwritable(path, "it is not a regular file")
            if path.exists() and not os.access(path, os.W_OK):
                raise _unwritable(path, "it is read-only")
        # Beside the output, since a rename is atomic only within one file system.
        with tempfile.TemporaryDirectory(prefix=".ftx-", dir=main.parent) as folder:
            drafts = {path: Path(folder, "new", path.relative_to(main.parent)) for path in files}
            for path, draft in drafts.items():
                draft.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(files[path].encode())
            yield Path(folder, "new", main.name)
            _publish(drafts, Path(folder))
    except OSError as problem:
        full = problem.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        fix = "free some space, or write to another disk" if full else _FIX
        raise _unwritable(main, problem.strerror or str(problem), fix) from None
    except UnicodeEncodeError:
        raise _unwritable(main, "the model holds text that is not valid Unicode") from None


def _publish(drafts: dict[Path, Path], folder: Path) -> None:
    """Renames every draft, or puts the earlier files back."""
    done: list[tuple[Path, Path | None]] = []
    try:
        for index, (named, draft) in enumerate(drafts.items()):
            path = named.resolve()  # write through a link rather than over it
            path.parent.mkdir(parents=True, exist_ok=True)
            backup = None
            if path.exists():
                shutil.copymode(path, draft)
                backup = Path(shutil.copy2(path, folder / f"old-{index}"))
            done.append((path, backup))  # first, since Ctrl-C may come between the two
            draft.replace(path)
    except BaseException:
        for path, backup in done:
            if backup:
                backup.replace(path)
            else:
                path.unlink(missing_ok=True)
        raise


def _unwritable(path: Path, reason: str, fix: str = _FIX) -> UsageError:
    message = f"cannot write the file: {reason}"
    return UsageError(error("cannot-write", message, Location(str(path)), fix))
