"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Models = Annotated[
    list[Path], typer.Argument(metavar="MODEL...", help="The files of one model.", readable=False)
]
From = Annotated[
    str | None, typer.Option("--from", metavar="FORMAT", help="Input format, if not detected.")
]
To = Annotated[
    str | None, typer.Option("--to", metavar="FORMAT", help="Output format, if not by extension.")
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The file to write.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
MissionTime = Annotated[
    float | None,
    typer.Option("--mission-time", metavar="HOURS", help="Default: the model's own, else 8760."),
]
