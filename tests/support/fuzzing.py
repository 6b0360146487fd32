"""Seeded damage to files, and the check that ftx answers it with a result or a diagnostic."""

import random
import re
from collections.abc import Iterator
from pathlib import Path

import ftx
from ftx.core.errors import FtxError, InternalError

_TOKEN = re.compile(rb"[\w.+-]+|\s+|.", re.S)
_AWKWARD = (
    *b"0 -1 1 2 0.5 -0 1e999 1e-999 1D-3 0,001 nan inf 1_0 99999999999999999999 null true".split(),
    *b"\" ' < > & ; , : = / \\ * # ( ) [ ] { } [] {} . - \x00 \x1a \xff \xef\xbb\xbf".split(),
    *(b"", b" ", b"\t", b"\n", b"\r", b"9" * 5000),
    *(each.encode() for each in ("é", "²", "٣", "İ", "\xa0", "\u2028", "泵")),
)


def mutants(data: bytes, seed: int, count: int) -> Iterator[bytes]:
    """Copies of the data, each with one to three changes to its bytes, tokens or lines."""
    rng = random.Random(seed)
    for _ in range(count):
        mutant = data
        for _ in range(rng.choice((1, 1, 1, 2, 3))):
            mutant = rng.choice((_bytes, _tokens, _words, _words, _lines))(mutant or b" ", rng)
        yield mutant


def survives(*paths: Path, format: str | None = None) -> bool:
    """Whether the files are a valid model, which is then analysed. A crash is passed on."""
    try:
        ftx.validate(paths, format=format)
        model = ftx.read(paths, format=format)
    except InternalError:
        raise
    except FtxError as problem:
        assert problem.diagnostics
        return False
    try:
        ftx.analyze(model, time_limit=2)
    except InternalError:
        raise
    except FtxError as problem:
        assert problem.diagnostics
    return True


def _bytes(data: bytes, rng: random.Random) -> bytes:
    at, byte = rng.randrange(len(data)), bytes([rng.randrange(256)])
    tail = rng.choice((b"", data[at + 1 :], byte + data[at:], byte + data[at + 1 :]))
    return data[:at] + tail


def _tokens(data: bytes, rng: random.Random) -> bytes:
    tokens = _TOKEN.findall(data)
    at = rng.randrange(len(tokens))
    tokens[at] = rng.choice((b"", tokens[at] * 2, rng.choice(tokens), rng.choice(_AWKWARD)))
    return b"".join(tokens)


def _words(data: bytes, rng: random.Random) -> bytes:
    """Changes a name, number or keyword and spares the syntax, to get past the parser."""
    words = list(re.finditer(rb"[\w.+-]+", data))
    if not words:
        return data
    word = rng.choice(words)
    new = rng.choice((rng.choice(words)[0], rng.choice(_AWKWARD[:16]), word[0].swapcase()))
    if rng.random() < 0.3:  # everywhere, so that tags still match
        return re.sub(rb"(?<![\w.+-])%s(?![\w.+-])" % re.escape(word[0]), lambda _: new, data)
    return data[: word.start()] + new + data[word.end() :]


def _lines(data: bytes, rng: random.Random) -> bytes:
    """Deletes, repeats or moves a block of lines."""
    lines = data.splitlines(keepends=True)
    start = rng.randrange(len(lines))
    span = slice(start, start + rng.choice((1, 1, 2, 3, 8)))
    block = lines[span]
    if rng.random() < 0.6:
        del lines[span]
    if rng.random() < 0.6:
        at = rng.randint(0, len(lines))
        lines[at:at] = block
    return b"".join(lines)
