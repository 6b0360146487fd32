"""Checks one total of a model, and writes what a reviewer needs into a folder.

The exit status is that of the check, so a build can rest on it.
"""

import argparse
import sys
from pathlib import Path

import ftx

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", help="the files of the model")
parser.add_argument("--top", required=True, help="the total or top to sign for")
parser.add_argument("--into", type=Path, required=True, help="the folder to write")
given = parser.parse_args()

try:
    model = ftx.read(*given.files)
    found = ftx.check(model, tops=given.top, page=True)
    given.into.mkdir(exist_ok=True)
    for name in ("report.html", "results.xlsx", "results.json"):
        ftx.write_report(found, given.into / name, model, tops=given.top)
    ftx.write(model, given.into / "model.json")  # with its flag sets and rules, in one file
except ftx.FtxError as error:
    sys.exit(str(error))

print(f"{given.top}: {found.results[0].verdict}")
print("Wrote", ", ".join(sorted(path.name for path in given.into.iterdir())))
sys.exit(found.status)
