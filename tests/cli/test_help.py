"""`--help` in sections, and options that are given to the wrong command."""

import re

import click
import pytest
from helpers import cli, refused

from flpgen.cli import main

NAMES = [name for name in main.list_commands(None) if name != "library"]
NAMES += [f"library {name}" for name in main.get_command(None, "library").commands]


def flags_of(name):
    command = main
    for word in name.split():
        command = command.get_command(None, word)
    return [option.opts[-1] for option in command.params if isinstance(option, click.Option)]


def sections_of(name):
    """The entries under each heading, as they are printed."""
    text = cli(*name.split(), "--help").stdout
    _, *sections = re.split(r"^\S.*:\n", text, flags=re.MULTILINE)
    return [re.findall(r"^  (?:-\w, )?(\S+)", section, re.MULTILINE) for section in sections]


@pytest.mark.parametrize("name", NAMES)
def test_help_lists_each_option_once_and_at_most_a_dozen_together(name):
    sections = sections_of(name)
    assert sorted(flag for section in sections for flag in section) == sorted([*flags_of(name), "--help"])
    assert max(map(len, sections)) <= 12


@pytest.mark.parametrize(
    ("name", "everyday", "rare"),
    [
        ("solve", "--time-limit --output --plot --start-from --aspect", "--cuts --checkpoint --solver"),
        ("export", "--output --approach --aspect", "--codes --priorities"),
        ("convert", "--output --floor --clearance", "--encoding --drop-fillers"),
    ],
)
def test_the_everyday_options_come_first(name, everyday, rare):
    first = set(sections_of(name)[0])
    assert first >= set(everyday.split()) and first.isdisjoint(rare.split())


@pytest.mark.parametrize("name", ["solve", "export", "check", "info", "library build"])
def test_an_option_of_convert_says_so(name):
    foreign = set(flags_of("convert")) - set(flags_of(name)) - {"--output"}
    assert {"--floor", "--distance"} <= foreign
    for flag in foreign:
        for given in ([flag, "1"], [f"{flag}=1"]):
            refused(*name.split(), "m3", *given, saying=[f"{flag} is an option of `flpgen convert`"])


@pytest.mark.parametrize("arguments", [("solve", "m3", "--plto", "a.svg"), ("info", "m3", "-o", "a.json")])
def test_any_other_unknown_option_is_not_sent_to_convert(arguments):
    assert "convert" not in refused(*arguments, saying=["No such option"]).stderr
