"""From a lowered model to files, which appear whole or not at all, and never onto an input."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from ftx.core.diagnostics import Location, error
from ftx.core.errors import ModelError, UsageError
from ftx.formats.reading import (
    call,
    can_write,
    every_format,
    format_by_extension,
    format_named,
    plugins,
)
from ftx.formats.related import Related
from ftx.formats.table import Format
from ftx.model.model import Model

_FIX = "give a file name in a folder that exists and is writable"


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


def render(model: Model, path: Path, entry: Format) -> dict[Path, str | bytes]:
    """The content of each file of a lowered model."""
    if not path.name:
        raise _unwritable(path, "it is a folder")
    files: dict[Path, str | bytes] = call(entry, "write", model, path)
    return files


def require_apart(outputs: Iterable[Path], inputs: Iterable[str | Path]) -> None:
    """Raises `UsageError` if an output is another one, an input, or a file that belongs with one.

    Links count, and so does a name in another letter case, which is the same file on Windows.
    """
    taken: dict[object, Path] = {}
    for path in outputs:
        marks = _marks(path)
        if other := next((taken[mark] for mark in marks if mark in taken), None):
            _refuse(path, f"two outputs would be written to this file: it is also {other}")
        taken |= dict.fromkeys(marks, path)
    given = [*dict.fromkeys(map(Path, inputs))]
    if any(map(os.path.lexists, taken.values())):  # a new file belongs to no model yet
        related = Related()
        for path in tuple(given):
            with suppress(ModelError):
                given += related.of(path)
    for source in dict.fromkeys(given):
        if output := next((taken[mark] for mark in _marks(source) if mark in taken), None):
            _refuse(output, f"the output would replace the input {source}")


def _marks(path: Path) -> list[object]:
    """What tells a file from others: its real path without case, and its place on the disk."""
    marks: list[object] = []
    with suppress(OSError, ValueError):  # the second for a name that no file can have
        marks.append(os.path.realpath(path).casefold())
        if (status := path.stat()).st_ino:
            marks.append((status.st_dev, status.st_ino))
    return marks


def _refuse(path: Path, message: str) -> NoReturn:
    fix = "give the output another name"
    raise UsageError(error("output-is-input", message, Location(str(path)), fix))


def write_files(files: Mapping[Path, str | bytes], inputs: Iterable[str | Path] = ()) -> None:
    """Writes files in any folders. None appears until all are drafted. Raises `UsageError`."""
    require_apart(files, inputs)
    with ExitStack() as drafts:
        for path, text in files.items():
            drafts.enter_context(staged({path: text}, path))


@contextmanager
def staged(
    files: Mapping[Path, str | bytes], main: Path, inputs: Iterable[str | Path] = ()
) -> Iterator[Path]:
    """Writes the files to a temporary folder, and gives the copy of `main` there.

    They take their real names only if the block ends without an error.
    """
    require_apart(files, inputs)
    try:
        for path in files:
            if path.exists() and not path.is_file():
                raise _unwritable(path, "it is not a regular file")
            if path.exists() and not os.access(path, os.W_OK):
                raise _unwritable(path, "it is read-only")
        with _drafts_folder(main.parent) as folder:
            drafts = {path: Path(folder, "new", path.relative_to(main.parent)) for path in files}
            for path, draft in drafts.items():
                draft.parent.mkdir(parents=True, exist_ok=True)
                content = files[path]
                draft.write_bytes(content.encode() if isinstance(content, str) else content)
            yield Path(folder, "new", main.name)
            _publish(drafts, folder)
    except OSError as problem:
        full = problem.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        fix = "free some space, or write to another disk" if full else _FIX
        raise _unwritable(main, problem.strerror or str(problem), fix) from None
    except UnicodeEncodeError:
        raise _unwritable(main, "the model holds text that is not valid Unicode") from None


@contextmanager
def _drafts_folder(parent: Path) -> Iterator[Path]:
    """Beside the output, since a rename is atomic only within one file system.

    On Windows it is not private, as one from `tempfile` is: files renamed out of it would stay so.
    """
    folder = parent / f".ftx-{os.urandom(6).hex()}"
    try:
        folder.mkdir(0o777 if os.name == "nt" else 0o700)
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _publish(drafts: dict[Path, Path], folder: Path) -> None:
    """Renames every draft, or puts the earlier files back."""
    done: list[tuple[Path, Path, Path | None]] = []
    try:
        for index, (named, draft) in enumerate(drafts.items()):
            path = named.resolve()  # write through a link rather than over it
            path.parent.mkdir(parents=True, exist_ok=True)
            with _naming_a_lock(named):
                backup = None
                if path.exists():
                    shutil.copymode(path, draft)
                    backup = Path(shutil.copy2(path, folder / f"old-{index}"))
                done.append((path, draft, backup))  # first, since Ctrl-C may come between the two
                draft.replace(path)
    except BaseException:
        for path, draft, backup in done:
            if draft.exists():  # it never took the file's place
                continue
            if backup:
                backup.replace(path)
            else:
                path.unlink(missing_ok=True)
        raise


@contextmanager
def _naming_a_lock(path: Path) -> Iterator[None]:
    """Windows refuses to replace a file that is open, though its folder took the draft."""
    try:
        yield
    except PermissionError:
        if os.name != "nt" or not path.exists():
            raise
        reason = "it is open in another program, or you may not replace it"
        raise _unwritable(path, reason, "close it, in Excel say, or give another name") from None


def _unwritable(path: Path, reason: str, fix: str = _FIX) -> UsageError:
    message = f"cannot write the file: {reason}"
    return UsageError(error("cannot-write", message, Location(str(path)), fix))
