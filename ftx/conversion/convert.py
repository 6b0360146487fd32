"""Conversion: lower, write, read back, prove, and only then publish."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from ftx.analysis.load import FilePath, ModelSource, ReadOptions, read
from ftx.analysis.time_curves.averaged import averaged
from ftx.conversion.losses import Loss
from ftx.conversion.lowering.pipeline import lower
from ftx.conversion.proof import Proof, prove
from ftx.core import views
from ftx.core.diagnostics import Diagnostic, error
from ftx.core.errors import InternalError, ModelError
from ftx.core.limits import Limits
from ftx.formats._shared.name_table import with_table
from ftx.formats.reading import can_read
from ftx.formats.table import Format
from ftx.formats.writing import output_format, render, staged
from ftx.model.model import Model


@dataclass(frozen=True)
class Conversion:
    """A finished conversion. `proof` is None only for a format that ftx cannot read back.

    `diagnostics` holds the model's warnings and then the losses.
    """

    format: str
    files: tuple[Path, ...]
    losses: tuple[Loss, ...]
    proof: Proof | None
    helper_gates: int
    diagnostics: tuple[Diagnostic, ...]

    def _repr_html_(self) -> str:
        return views.notebook_html(self)

    @property
    def equivalent(self) -> bool | None:
        """True if proved, False if an allowed loss changes a result, None if not read back."""
        if any(loss.changes_results for loss in self.losses):
            return False
        return True if self.proof else None


def convert(
    source: ModelSource,
    output: FilePath,
    *,
    to: str | None = None,
    format: str | None = None,
    tops: str | Sequence[str] = (),
    allow_loss: bool = False,
    watch: Limits | None = None,
    average: bool = False,
    **run_options: Unpack[ReadOptions],
) -> Conversion:
    """Reads a model and writes it in another format, as `write` does.

    `format` and the `run_options` are the keywords of `read`.

    Args:
        source: A model, its file, or a list of its files.
        output: The file to write.
        to: Its format, if the extension does not tell it.
        tops: Write only these gates, sequences or totals, with all that they need.
        allow_loss: Write even if a loss changes results.
        average: Write each law over time as its mean over the mission.
        watch: Limits for the proof.

    Raises:
        ModelError: The model is invalid.
        LossError: The format cannot hold something that changes a result.
        UsageError: A file cannot be opened or written, or would replace an input.
        InternalError: The proof failed.

    Examples:
        >>> done = ftx.convert("fixtures/cooling.xml", "cooling.ftp")
        >>> done.format, done.equivalent
        ('ftap', True)
    """
    target = output_format(Path(output), to)
    model = averaged(read(source, format=format, **run_options), average)
    inputs = () if isinstance(source, Model) else model.files
    names = [tops] if isinstance(tops, str) else tops
    return _write(model, Path(output), target, allow_loss, watch or Limits(), inputs, names)


def write(
    model: Model,
    output: FilePath,
    *,
    format: str | None = None,
    allow_loss: bool = False,
    keep: str | Sequence[str] = (),
    watch: Limits | None = None,
) -> Conversion:
    """Writes a model, reads it back, and proves that it means the same. A failure writes nothing.

    Args:
        model: The model.
        output: The file to write.
        format: Its format, if the extension does not tell it.
        allow_loss: Write even if a loss changes results.
        keep: Files that must not be replaced.
        watch: Limits for the proof.

    Raises:
        ModelError: The model is invalid.
        LossError: The format cannot hold something that changes a result.
        UsageError: A file cannot be opened or written, or would replace an input.
        InternalError: The proof failed.

    Examples:
        >>> ftx.write(ftx.read("fixtures/cooling.xml"), "cooling.json").equivalent
        True
    """
    target = output_format(Path(output), format)
    kept = (keep,) if isinstance(keep, str) else tuple(keep)
    return _write(read(model), Path(output), target, allow_loss, watch or Limits(), kept)


def _write(
    model: Model,
    path: Path,
    target: Format,
    allow_loss: bool,
    limits: Limits,
    keep: tuple[str, ...],
    tops: Sequence[str] = (),
) -> Conversion:
    limits.stage(f"Writing {target.title}")
    lowered = lower(model, target, allow_loss, tops)
    files = render(lowered.model, path, target)
    if target.names:
        files = with_table(files, path, target.names, lowered.originals)
    proof = None
    with staged(files, path, keep) as draft:
        if can_read(target):
            proof = prove(lowered, _read_back(draft, target), limits)
    return Conversion(
        target.name,
        tuple(files),
        lowered.losses,
        proof,
        len(lowered.model.gates) - len(lowered.meaning.gates),
        (*model.diagnostics, *(loss.diagnostic for loss in lowered.losses)),
    )


def _read_back(draft: Path, target: Format) -> Model:
    try:
        return read(draft, format=target.name)
    except ModelError as problem:
        first = next(d for d in problem.diagnostics if d.severity == "error")
        message = f"the output cannot be read back: {first.message}"
        fix = "nothing was written; report this as a defect of ftx, and try another format"
        raise InternalError(error("proof-failed", message, fix=fix)) from problem
