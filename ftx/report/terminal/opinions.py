"""The terminal report of `check --second-opinion`."""

from collections.abc import Iterator, Sequence

from ftx.analysis.checking.results import CheckResult
from ftx.report.terminal.analyze import title
from ftx.report.text import number, styled, table

_WORDS = {"agrees": "agrees", "disagrees": "DISAGREES", "did-not-fit": "out of reach"}


def lines(results: Sequence[CheckResult]) -> Iterator[str]:
    """A row for each engine, and what the opinions come to."""
    yield styled("Second opinions: the exact value by other methods", "bold")
    opinions = [each for result in results for each in result.opinions or ()]
    rows = []
    for engine in dict.fromkeys(each.engine for each in opinions):
        own = [each for each in opinions if each.engine == engine]
        if len(results) == 1:
            value = "" if own[0].value is None else number(own[0].value)
            rows.append([f"  {engine}", _WORDS[own[0].status], value])
        else:
            counts = {word: sum(x.status == key for x in own) for key, word in _WORDS.items()}
            tally = ", ".join(f"{word} on {count}" for word, count in counts.items() if count)
            rows.append([f"  {engine}", tally, ""])
    yield from table(rows, "lll")
    confirmed = sum(
        not result.disputed and any(each.status == "agrees" for each in result.opinions or ())
        for result in results
    )
    text = f"Confirmed to 1e-9: {confirmed} of {len(results)}."
    yield styled(text, "good" if confirmed == len(results) else "warn")
    for result in results:
        if result.disputed:
            name = title(result.name, result.initiator, result.alignment)
            yield styled(f"The engines DISAGREE on {name}: no verdict on it stands.", "bad")
