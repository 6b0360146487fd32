"""The one table of formats.

A format's module is imported on first use. It has `read`, `write` or both:

    read(sources: Sequence[Source]) -> Model
    write(model: Model, path: Path) -> dict[Path, str]

`read` gets all of a model's files in that format. It puts every problem in `Model.diagnostics`
and reads on, raising `ModelError` only where nothing useful is left to read. `write` gets a model
already lowered to what the format holds, and returns the text of each file without touching disk.
"""

from typing import NamedTuple


class Format(NamedTuple):
    """A format. `signature` is a regular expression that finds it in the start of a file."""

    name: str
    title: str
    module: str
    extensions: tuple[str, ...]
    signature: str | None


FORMATS = (
    Format("mef", "Open-PSA MEF", "ftx.formats.mef", (".xml", ".mef", ".opsa"), r"\A\s*<"),
    Format("json", "ftx JSON", "ftx.formats.json", (".json",), r"\A\s*\{"),
    Format(
        "faunet",
        "Faunet-style listing",
        "ftx.formats.faunet",
        (".dat", ".faunet"),
        r"(?im)^[ \t]*\S+[ \t]+(AND|OR|1|2)[ \t]+\d+[ \t]+\d+[ \t]+\S",
    ),
)
