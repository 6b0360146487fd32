"""A file that ftx does not read is called what it is."""

import io
import zipfile

import pytest

import ftx
from ftx.core.errors import ModelError


def zipped(*names):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name in names:
            archive.writestr(name, "<a/>")
    return out.getvalue()


POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:ab12\nsize 5120\n"
JAPANESE = "name,p,desc\na,0.1,ポンプ起動失敗\nb,0.1,弁の故障\n"
OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0"


@pytest.mark.parametrize(
    ("name", "data", "kind"),
    [
        ("m.xml", POINTER, "Git LFS pointer"),
        ("m.zip", POINTER, "Git LFS pointer"),
        ("m.csv", POINTER, "Git LFS pointer"),
        ("m.json", b'{"nodes": [{"data": {"id": "7"}}],\n"toplevel": "7"}', "Storm"),
        ("m.xml", b"\n<!DOCTYPE html>\n<html></html>", "web page"),
        ("m.CAF", b"\x01\x02\0\0\0CAFTA", "CAFTA"),
        ("m.caf", OFFICE, "CAFTA"),
        ("m.caf", b"some text\n", "CAFTA"),
        ("m.sra", zipped("project.dat"), "SAPHIRE"),
        ("m.rsa", b"some text\n", "RiskSpectrum"),
        ("m.rpp", b"\0\x01\x02", "RiskSpectrum"),
        ("m.xlsx", zipped("[Content_Types].xml", "xl/workbook.xml"), "workbook"),
        ("m.csv", zipped("[Content_Types].xml", "xl/workbook.xml"), "workbook"),
        ("m.xls", OFFICE, "workbook"),
        ("m.pdf", b"%PDF-1.7\n", "PDF"),
        (
            "m.csv",
            JAPANESE.encode("cp932"),
            "Shift-JIS",
        ),
    ],
)
def test_the_message_says_what_the_file_is(tmp_path, name, data, kind):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(ModelError) as refusal:
        ftx.read(tmp_path / name)
    (problem,) = refusal.value.diagnostics
    assert kind in problem.message and problem.fix


def test_content_that_ftx_reads_wins_over_the_extension(tmp_path):
    (tmp_path / "m.caf").write_text("toplevel T; T or A; A prob=0.5;")
    assert ftx.read(tmp_path / "m.caf").top_names == ("T",)
