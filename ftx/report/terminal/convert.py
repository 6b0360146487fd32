"""The report of a conversion."""

from ftx.conversion.convert import Conversion
from ftx.formats.reading import format_named
from ftx.report.json import Json, plain
from ftx.report.text import counted, styled


def body(conversion: Conversion) -> Json:
    """The keys of `convert --json`."""
    return {
        "equivalent": conversion.equivalent,
        "format": conversion.format,
        "files": [str(path) for path in conversion.files],
        "helper_gates": conversion.helper_gates,
        "losses": [
            plain({**loss._asdict(), "diagnostic": None, "message": loss.diagnostic.message})
            for loss in conversion.losses
        ],
    }


def lines(conversion: Conversion) -> list[str]:
    """What was written, what was lost and what was proved."""
    files = ", ".join(map(str, conversion.files))
    result = [f"Wrote {files} ({format_named(conversion.format).title})"]
    if conversion.helper_gates:
        result.append(f"Added {counted(conversion.helper_gates, 'helper gate')} to fit the format")
    if conversion.losses:
        result.append("Lost: " + ", ".join(dict.fromkeys(x.feature for x in conversion.losses)))
    if conversion.proof is None:
        return [*result, styled("Not proved: ftx cannot read this format back", "warn")]
    gates, events, sequences = conversion.proof
    scope = f"{counted(gates, 'gate')}, {counted(events, 'event')}"
    if sequences:
        scope += f", {counted(sequences, 'sequence')}"
    if any(loss.feature == "logic" for loss in conversion.losses):
        scope = f"the data of {counted(events, 'event')}"
    if conversion.equivalent:
        return [*result, styled(f"Read back and proved equivalent: {scope}", "good")]
    verdict = f"Not equivalent: the allowed losses change results. The rest is proved: {scope}"
    return [*result, styled(verdict, "warn")]
