"""Run ftx beside SCRAM, check that the values agree, and mark each target met or missed."""

import argparse
import compileall
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import ftx
from benchmarks.bench import TIMEOUT, Bench, Skip
from benchmarks.report import for_page, machine, render, replace_section
from benchmarks.suites import PAGES, SUITES


def _parse(words: Sequence[str] | None, corpus: Path) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"{', '.join(SUITES)}; default: all")
    add("--only", nargs="+", action="extend", default=[], metavar="NAME", help="corpus models")
    add("--timeout", type=float, metavar="S", help=f"for each process; default: {TIMEOUT:g}")
    add("--markdown", type=Path, metavar="FILE", help="rewrite the marked sections of this page")
    add("--sizes", type=Path, metavar="FILE", help="the place of banov-bdd-sizes.csv")
    add("--released", metavar="PROGRAM", help="the ftx command of a release, to compare with")
    options = parser.parse_args(words)
    if options.released and not shutil.which(options.released):
        parser.error(f"--released: {options.released} is not a program")
    for name in options.suites:
        if name not in SUITES:
            parser.error(f"no suite {name}; choose from {', '.join(SUITES)}")
    if unknown := set(options.only) - {path.stem for path in corpus.glob("*/*")}:
        parser.error(f"no model {', '.join(sorted(unknown))} in {corpus}")
    if options.timeout is not None and not 0 < options.timeout < math.inf:
        parser.error("--timeout must be a positive number of seconds")
    if options.markdown:
        try:  # now, and not after an hour of measuring
            page = options.markdown.read_text("utf-8")
            for name in SUITES:
                replace_section(page, name, "")
        except (OSError, ValueError) as error:
            parser.error(f"--markdown: {error}")
    return options


def main(words: Sequence[str] | None = None) -> int:
    """Status 1 means a wrong value or an error of ftx, and 2 that nothing could run."""
    corpus = Path(os.environ.get("FTX_CORPUS", Path(__file__).parents[2] / "shared" / "corpus"))
    options = _parse(words, corpus)
    # An installed package has its bytecode; a checkout may never have been allowed to write it.
    compileall.compile_dir(Path(ftx.__file__).parent, quiet=2)
    hardware = machine()
    print(hardware)
    footer = [f"Measured on {hardware}."]
    if options.only:
        footer.append(f"Only {', '.join(options.only)}.")
    if options.timeout:
        footer.append(f"Timeout: {options.timeout:g} s.")
    ran = wrong = False
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            corpus, Path(scratch), options.only, options.timeout, options.sizes, options.released
        )
        for name in dict.fromkeys(options.suites or SUITES):
            bench.problems.clear()
            try:
                section = SUITES[name](bench)
            except Skip as reason:
                print(f"\n## {name}\n\nSkipped: {reason}.", flush=True)
                continue
            problems = [f"**Wrong:** {problem}" for problem in dict.fromkeys(bench.problems)]
            section = section._replace(notes=[*section.notes, *problems])
            ran, wrong = True, wrong or bool(problems)
            print(f"\n## {name}\n\n{render(section)}", flush=True)
            if options.markdown and name in PAGES:
                text = f"{for_page(section)}\n\n{' '.join(footer)}"
                page = options.markdown.with_name(PAGES[name] or options.markdown.name)
                old = page.read_text("utf-8") if page.exists() else ""
                page.write_text(replace_section(old, name, text), "utf-8")
    return 1 if wrong else 0 if ran else 2


if __name__ == "__main__":
    sys.exit(main())
