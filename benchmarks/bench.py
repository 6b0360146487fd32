"""What the suites share in one run: the corpus, the measurements and the wrong answers."""

import csv
import shutil
import sys
import sysconfig
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks import values
from benchmarks.process import Run, measure

TIMEOUT = 120.0
_GRACE = 30.0  # how far ftx may overrun its own --time-limit before it is stopped


class Skip(Exception):
    """A suite cannot run, for the reason given."""


def read_table(path: Path) -> list[dict[str, str]]:
    """The rows of a CSV file that a suite needs."""
    if not path.is_file():
        raise Skip(f"{path} is missing")
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def program(name: str) -> str:
    """A command of this Python environment, or else on the PATH."""
    found = shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name)
    if found is None:
        raise Skip(f"{name} is not installed")
    return found


@dataclass
class Bench:
    """One run of the benchmark. Each command is measured once, whichever suites ask for it."""

    corpus: Path
    scratch: Path
    only: Sequence[str] = ()
    timeout: float | None = None
    sizes: Path | None = None
    released: str | None = None
    problems: list[str] = field(default_factory=list)
    _runs: dict[tuple[str, ...], Run] = field(default_factory=dict)

    def select(self, folder: str, names: Iterable[str], suffix: str = ".xml") -> list[Path]:
        """The corpus files of those names that `--only` leaves."""
        chosen = [name for name in dict.fromkeys(names) if not self.only or name in self.only]
        if not chosen:
            raise Skip("none of its models is selected")
        paths = [self.corpus / folder / f"{name}{suffix}" for name in chosen]
        for path in paths:
            if not path.is_file():
                raise Skip(f"{path} is missing")
        return paths

    def scram(self, model: Path, timeout: float = TIMEOUT, options: Sequence[str] = ()) -> Run:
        """SCRAM's exact probability, with the least work on cut sets that it allows."""
        words = ("--bdd", "--probability", "1", "-l", "1", *options, str(model))
        return self.once("scram", words, self.timeout or timeout)

    def ftx(self, command: str, model: Path, *options: str, limit: float | None = None) -> Run:
        """An ftx command, under `--time-limit` if there is a `limit`. An error is a problem."""
        timeout = self.timeout or TIMEOUT
        if limit is not None:
            limit = min(limit, self.timeout or limit)
            options, timeout = (*options, "--time-limit", f"{limit:g}"), limit + _GRACE
        run = self.once("ftx", (command, str(model), *options, "--json"), timeout)
        document = values.document(run)
        errors = [d["message"] for d in document.get("diagnostics", ()) if d["severity"] == "error"]
        # Status 3 is a limit reached, and `check` gives 1 for a verdict; neither is an error.
        verdict = command == "check" and run.status == 1 and document.get("results") and not errors
        if run.failed and run.status != 3 and not verdict:
            cause = errors[0] if errors else run.err.strip()[-200:]
            self.problems.append(f"{model.stem}: ftx {command} ended with {run.status}: {cause}")
        return run

    def expect(
        self,
        model: Path,
        run: Run,
        expected: Mapping[str, float],
        tolerance: float,
        field: str = "probability",
        source: str = "the corpus",
    ) -> bool:
        """Whether the run printed values and they agree. Each one that does not is a problem."""
        found = values.results(run)
        if not found and run.status:
            return False
        wrong = list(values.disagreements(found, expected, tolerance, field))
        self.problems += [f"{model.stem}: {text} (against {source})" for text in wrong]
        return not wrong

    def expect_scram(
        self, model: Path, run: Run, peer: Run, tolerance: float = values.SIX_DIGITS
    ) -> bool:
        """`expect`, with the values that SCRAM printed."""
        return self.expect(model, run, values.scram_values(peer), tolerance, source="SCRAM")

    def once(self, name: str, words: tuple[str, ...], timeout: float) -> Run:
        """The run of a program, given by its name or its path."""
        key = (name, *words)
        if key not in self._runs:
            run = self._runs[key] = measure((program(name), *words), timeout)
            shown = " ".join(Path(word).name for word in key)
            print(f"{run.seconds:8.2f} s  {shown}{' (stopped)' * run.stopped}", file=sys.stderr)
        return self._runs[key]
