"""Input past a limit is refused, and a run that cannot finish leaves nothing behind."""

import errno
import os
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

import ftx
from ftx.core.errors import ModelError
from ftx.formats import source
from tests.support import ROOT

MODEL = ROOT / "fixtures" / "cooling.xml"
FTX = (sys.executable, "-m", "ftx")


def codes(path):
    with pytest.raises(ModelError) as caught:
        ftx.read(path)
    return {d.code for d in caught.value.diagnostics if d.severity == "error"}


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.xml").open("wb") as stream:
        stream.truncate(source.MAX_BYTES + 1)
    (tmp_path / "main.xml").write_text('<opsa-mef><include file="large.xml"/></opsa-mef>')
    tracemalloc.start()
    try:
        assert codes(tmp_path / "large.xml") == {"file-too-large"}
        assert "file-too-large" in codes(tmp_path / "main.xml")
        assert tracemalloc.get_traced_memory()[1] < source.MAX_BYTES / 10
    finally:
        tracemalloc.stop()


@pytest.mark.posix
def test_an_endless_device_is_refused(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**21)
    assert codes("/dev/zero") == {"file-too-large"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("<opsa-mef>" + "<a>" * 500_000, "nesting-too-deep"),
        ('{"a":' + "[" * 500_000, "nesting-too-deep"),
        (f'<!DOCTYPE a [<!ATTLIST b c CDATA "{"x" * 2000}">]><a><b/></a>', "xml-entity"),
    ],
    ids=["elements", "arrays", "defaults"],
)
def test_documents_past_a_limit(tmp_path, text, code):
    (tmp_path / "model").write_text(text)
    assert codes(tmp_path / "model") == {code}


@pytest.mark.posix
@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_a_full_standard_output(flags):
    with Path("/dev/full").open("wb") as full:
        command = [*FTX, "analyze", MODEL, *flags]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, timeout=60)
    assert done.returncode == 2
    assert "cannot-write" in done.stderr
    assert "Error" not in done.stderr


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*FTX, "cutsets", MODEL, "--all"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, timeout=60)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def fill_the_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize("step", ["write_bytes", "replace"])
@pytest.mark.parametrize(
    ("mishap", "status", "message"),
    [
        (fill_the_disk, 2, "free some space"),
        (lambda: signal.default_int_handler(signal.SIGINT, None), 130, "interrupted"),
        (lambda: signal.raise_signal(signal.SIGTERM), 143, "interrupted"),
    ],
)
def test_a_stopped_write_keeps_the_earlier_file(
    cli, tmp_path, monkeypatch, step, mishap, status, message
):
    output = tmp_path / "out.json"
    output.write_text("earlier")
    original = getattr(Path, step)

    def failing(*arguments):
        monkeypatch.setattr(Path, step, original)
        original(*arguments)
        mishap()

    monkeypatch.setattr(Path, step, failing)
    run = cli("convert", MODEL, "-o", output)
    assert (run.status, run.out) == (status, "")
    assert message in run.err
    assert list(tmp_path.iterdir()) == [output]
    assert output.read_text() == "earlier"
