"""The one table of formats.

A format's module is imported on first use. It has `read`, `write` or both:

    read(sources: Sequence[Source]) -> Model
    write(model: Model, path: Path) -> dict[Path, str]

`read` gets all of a model's files in that format. It puts every problem in `Model.diagnostics`
and reads on, raising `ModelError` only where nothing useful is left to read. `write` gets a model
already lowered to what the format holds, and returns the text of each file without touching disk.
Those files lie in or under the folder of `path`, and reading `path` alone finds them all.
"""

from typing import NamedTuple

from ftx.formats.features import EVERYTHING, Features, holding
from ftx.formats.names import NameRule


class Format(NamedTuple):
    """A format. `signature` is a regular expression that finds it in the start of a file.

    `holds` is what its writer can be given. With a rule for `names`, events are respelt before
    writing and restored after reading; without one, the module copes with any name.
    """

    name: str
    title: str
    module: str
    extensions: tuple[str, ...]
    signature: str | None
    holds: Features = EVERYTHING
    names: NameRule | None = None


_SCRAM = EVERYTHING - {"iff", "imply", "cardinality"}  # standard, but unknown to SCRAM 0.16
_FAUNET = holding(
    *("negated-arguments", "single-argument", "probabilities", "initiators", "house-events"),
    *("fault-trees", "labels", "model-name", "tops", "cutoff", "mission-time"),
)
_FAUNET_SIGNATURE = (
    r"(?im)^[ \t]*(?:faunet-companion\b"
    r"|[^\s#]+[ \t]+(?:(?:-|\d{4,})[ \t]+)?(?:AND|OR|1|2)[ \t]+\d+[ \t]+\d+[ \t]+\S"
    r"|[2-9]\d{3,4}[ \t]+(?:AND|OR|1|2)[ \t]+\S+[ \t]+\S+[ \t]*(?:#.*)?$)"
)

FORMATS = (
    Format("mef", "Open-PSA MEF", "ftx.formats.mef", (".xml", ".mef", ".opsa"), r"\A\s*<"),
    Format("mef-scram", "Open-PSA MEF for SCRAM", "ftx.formats.mef", (), None, _SCRAM),
    Format("json", "ftx JSON", "ftx.formats.json", (".json",), r"\A\s*\{"),
    Format(
        "faunet",
        "Faunet-style listing",
        "ftx.formats.faunet",
        (".dat", ".faunet"),
        _FAUNET_SIGNATURE,
        _FAUNET,
    ),
    Format(
        "faunet-named", "Faunet-style named listing", "ftx.formats.faunet.named", (), None, _FAUNET
    ),
)
