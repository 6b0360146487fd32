"""The one table of formats.

A format's module is imported on first use. It has `read`, `write` or both:

    read(sources: Sequence[Source]) -> Model
    write(model: Model, path: Path) -> dict[Path, str | bytes]

`read` gets all of a model's files in that format. It puts every problem in `Model.diagnostics`
and reads on, raising `ModelError` only where nothing useful is left to read. `write` gets a model
already lowered to what the format holds, and returns the text of each file without touching disk.
Those files lie in or under the folder of `path`, and reading `path` alone finds them all.
"""

from typing import NamedTuple

from ftx.formats import signatures
from ftx.formats.features import CONNECTIVES, EVERYTHING, SHAPES, Features, holding
from ftx.formats.names import NameRule


class Format(NamedTuple):
    """A format. `signature` is a regular expression that finds it in the start of a file.

    `holds` is what its writer can be given. With a rule for `names`, events are respelt before
    writing and restored after reading; without one, the module copes with any name.
    With `folders`, a folder that has files with its extensions is a model: `read` gets a `Source`
    with the folder's path and no content. With `supplements`, its files give data to the model
    beside them, through the module's `supplement(model, table) -> Model`. `dialect` names a
    module whose `narrow(model, log) -> Model` first removes what `holds` is too coarse to name,
    and whose `fit(model, log)`, if it has one, rewrites data that its tool would read otherwise.
    `convention` names the one that the format's files are read with.
    `hint` is a signature so loose that it counts only after all others and the extension.
    `side_files` names a module whose `side_files(path)` gives the paths that belong with a file of
    this format, and none for any other file. `ftx ci` and the guard on outputs ask it.
    """

    name: str
    title: str
    module: str
    extensions: tuple[str, ...]
    signature: str | None
    holds: Features = EVERYTHING
    names: NameRule | None = None
    folders: bool = False
    supplements: bool = False
    dialect: str | None = None
    hint: str | None = None
    convention: str | None = None
    side_files: str | None = None


_MEF = EVERYTHING - {"missions"}
_SCRAM = _MEF - {  # standard, but unknown to SCRAM 0.16, or refused unless it is asked
    *("iff", "imply", "cardinality", "initiating-event-groups"),
    *("consequences", "consequence-groups", "extern-libraries", "extern-functions"),
    *("flag-sets", "flag-set-uses", "cut-set-rules", "delete-terms"),
}
_FAUNET = holding(
    *("negated-arguments", "single-argument", "probabilities", "initiators", "house-events"),
    *("fault-trees", "labels", "model-name", "tops", "cutoff", "mission-time"),
)
_JSINP = holding(
    *("atleast", "negated-arguments", "single-argument", "probabilities", "initiators"),
    *("house-events", "fault-trees", "components", "labels", "attributes", "model-name"),
    *("tops", "cutoff", "sequence-rows", "process-flags"),
)
_FTAP = holding(
    *("atleast", "negated-arguments", "single-argument", "probabilities", "initiators"),
    *("model-name", "tops", "cutoff", "max-order", "constants"),
)
_MARD = holding(
    *("atleast", "nor", "nand", "single-argument", "probabilities", "timed-rates", "initiators"),
    *("house-events", "labels", "tops", "sequence-rows", "several-initiators", "process-flags"),
)
_GALILEO = holding(
    *("atleast", "single-argument", "trivial-votes", "probabilities", "rates", "house-events"),
    "tops",
) - {"several-tops"}
_ARALIA = holding(  # not imply, whose arguments the Open-PSA translator may swap
    *("not", "xor", "iff", "atleast", "cardinality", "negated-arguments"),
    *("pass-through", "probabilities", "house-events", "model-name"),
) - {"idle-events"}
_S2ML = holding(
    *("not", "atleast", "nesting", "negated-arguments", "pass-through", "constants"),
    *("probabilities", "house-events", "tops"),
) - {"idle-events"}
_CNF = holding(  # nothing is folded, since an initiator counts wherever it is written
    *("negated-arguments", "single-argument", "repeated-arguments", "constant-arguments"),
    *("constants", "probabilities", "initiators", "house-events", "tops"),
) - {"several-tops"}
_DOT = holding(
    *CONNECTIVES,
    *SHAPES,
    *("probabilities", "initiators", "house-events", "labels", "model-name", "tops"),
)
_EVENT_TABLE = frozenset(
    ("probabilities", "rates", "timed-rates", "initiators", "house-events", "labels")
)
_GATE_TABLE = _EVENT_TABLE | holding(
    *("atleast", "not", "xor", "nand", "nor", "negated-arguments", "single-argument"),
    *("trivial-votes", "tops"),
)

_FTAP_NAMES = NameRule(
    "A-Za-z0-9",
    r"A-Za-z0-9_/.\-",
    frozenset(("endtree", "process", "import", "limit")),
    max_length=32,
    case="blind",
    side_file=True,
)
_MARD_NAMES = NameRule("A-Z0-9", r"A-Z0-9_/\-", max_length=24, case="upper", side_file=True)
_GALILEO_NAMES = NameRule("A-Za-z0-9_", r"A-Za-z0-9_.\-", frozenset(("toplevel",)), comment="//")
_S2ML_WORDS = (
    "and or not nand nor atleast atmost cardinality true false gate flow state source parameter"
    " block class end owner main extends embeds clones as include"
)
_S2ML_NAMES = NameRule(reserved=frozenset(_S2ML_WORDS.split()), comment="//")
_ARALIA_NAMES = NameRule(
    rest=r"A-Za-z0-9_\-", reserved=frozenset(("true", "false")), side_file=True, never=r"-(?=-|\Z)"
)

# Content is tried in this order, so a signature comes before any looser one that would take it.
FORMATS = (
    Format(
        "mef",
        "Open-PSA MEF",
        "ftx.formats.mef",
        (".xml", ".mef", ".opsa"),
        r"\A\s*<",
        _MEF,
        side_files="ftx.formats.mef.side_files",
        dialect="ftx.conversion.dialects.mef",
    ),
    Format(
        "mef-scram",
        "Open-PSA MEF for SCRAM",
        "ftx.conversion.dialects.scram",
        (),
        None,
        _SCRAM,
        dialect="ftx.conversion.dialects.scram",
    ),
    Format(
        "jsinp",
        "SAPHSOLVE JSInp",
        "ftx.formats.jsinp",
        (".jsinp",),
        signatures.JSINP,
        _JSINP,
        convention="saphire",
        side_files="ftx.formats.jsinp.companion",
    ),
    Format("json", "ftx JSON", "ftx.formats.json", (".json",), r"\A\s*\{"),
    Format(
        "openfta",
        "OpenFTA",
        "ftx.formats.openfta",
        (".fta", ".ped"),
        signatures.OPENFTA,
        frozenset(),
        side_files="ftx.formats.openfta.side_files",
    ),
    Format(
        "galileo",
        "Galileo",
        "ftx.formats.galileo",
        (".dft",),
        signatures.GALILEO,
        _GALILEO,
        _GALILEO_NAMES,
    ),
    Format(
        "mard",
        "SAPHIRE MAR-D",
        "ftx.formats.mard",
        (".mard", ".ftl"),
        signatures.MARD,
        _MARD,
        _MARD_NAMES,
        folders=True,
        convention="saphire",
        side_files="ftx.formats.mard.side_files",
    ),
    Format(
        "ftap",
        "FTAP",
        "ftx.formats.ftap",
        (".ftp", ".ftap"),
        signatures.FTAP,
        _FTAP,
        _FTAP_NAMES,
        hint=signatures.FTAP_ROW,
        convention="ftrex",
    ),
    Format(
        "aralia",
        "Aralia text",
        "ftx.formats.aralia",
        (".aralia", ".ara"),
        signatures.ARALIA,
        _ARALIA,
        _ARALIA_NAMES,
    ),
    Format(
        "flag-sets",
        "CSV table of flag sets",
        "ftx.formats.flag_table",
        (),
        signatures.FLAG_TABLE,
        frozenset(),
        supplements=True,
    ),
    Format(
        "csv",
        "CSV event table",
        "ftx.formats.event_table",
        (".csv", ".tsv"),
        signatures.EVENT_TABLE,
        _EVENT_TABLE,
        supplements=True,
    ),
    Format(
        "gate-table",
        "CSV tables of gates and events",
        "ftx.formats.gate_table.format",
        (),
        None,
        _GATE_TABLE,
        side_files="ftx.formats.gate_table.side_files",
    ),
    Format(
        "xlsx", "Excel workbook", "ftx.formats.gate_table.format", (".xlsx",), None, _GATE_TABLE
    ),
    Format(
        "faunet",
        "Faunet-style listing",
        "ftx.formats.faunet",
        (".dat", ".faunet"),
        signatures.FAUNET,
        _FAUNET,
        side_files="ftx.formats.faunet.companion",
    ),
    Format(
        "faunet-named", "Faunet-style named listing", "ftx.formats.faunet.named", (), None, _FAUNET
    ),
    Format("s2ml", "S2ML+SBE", "ftx.formats.s2ml", (".sbe",), signatures.S2ML, _S2ML, _S2ML_NAMES),
    Format("cnf", "Weighted CNF", "ftx.formats.cnf", (".cnf",), None, _CNF),
    Format("dot", "Graphviz DOT", "ftx.formats.dot", (".dot", ".gv"), None, _DOT),
)
