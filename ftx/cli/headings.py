"""The headings under which `--help` groups the options of a command."""

from typing import Any

from typer.core import TyperCommand

HEADINGS = {
    "What to analyse": "--top --total --mission --phase --against --no-totals",
    "Cut sets": "--cutoff --max-order --approximation --convention --prime-implicants",
    "Verdict": "--tolerance --significant",
    "Further results": (
        "--sweep --second-opinion --scenarios --orders --importance --fussell-vesely"
        " --group --group-by --groups"
    ),
    "Time and uncertainty": (
        "--mission-time --average --sil --curve --points --trials --seed --sampling"
    ),
    "Reading the model": "--with-a --with-b --from --map",
    "Changes for this run": (
        "--set --probabilities --rates --change-set --rules --rules-a --rules-b --no-rules"
        " --delete-term"
    ),
    "Output": (
        "--output --to --allow-loss --limit --no-implicants --all --html --xlsx --markdown"
        " --sarif --junit --annotations --json"
    ),
    "Time, memory and cores": "--time-limit --memory-limit --jobs --scheduler --no-cache",
    "Method (seldom needed)": "--engine --order --method",
}
"""In the order shown. An option that is not here comes first, under "Options"."""

_HEADING = {flag: heading for heading, flags in HEADINGS.items() for flag in flags.split()}
_RANK = {flag: rank for rank, flag in enumerate(_HEADING)}
_FEW = 5


class GroupedCommand(TyperCommand):
    """A command whose help has those headings, unless it has few options."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Prints the help."""
        if len(self.params) > _FEW:
            self.params.sort(key=lambda each: _RANK.get(each.opts[0], -1))
            for each in self.params:
                vars(each)["rich_help_panel"] = _HEADING.get(each.opts[0])
        super().format_help(ctx, formatter)
