"""`--help` says what each option is for, under a heading."""

import pytest
import typer

from ftx.cli.headings import HEADINGS
from ftx.cli.main import COMMANDS, application

PARAMETERS = {
    name: command.params for name, command in typer.main.get_command(application()).commands.items()
}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_shown_with_a_sentence(command, cli):
    run = cli(command, "--help")
    assert run.status == 0
    for each in PARAMETERS[command]:
        assert each.help[0].isupper() and each.help.endswith(".")
        assert not each.opts[0].startswith("--") or each.opts[0] in run.out


def test_headings_come_in_their_order(cli):
    shown = cli("check", "--help").out
    places = [shown.index(f" {heading} ") for heading in HEADINGS]
    assert places == sorted(places)
    assert shown.index("Verdict") < shown.index("--tolerance") < shown.index("Further results")


def test_headings_name_only_options_that_exist():
    known = {each.opts[0] for parameters in PARAMETERS.values() for each in parameters}
    assert set(" ".join(HEADINGS.values()).split()) <= known
