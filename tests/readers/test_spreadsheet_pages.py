"""The page on spreadsheets says what the reader does."""

from itertools import groupby

from helpers import ROOT

from flpgen.readers.tables.language.guessing import key_of
from flpgen.readers.tables.language.keys import KEYS


def table_of_keys():
    lines = ["| Key | A heading | Its cells hold |", "|---|---|---|"]
    for holds, group in groupby(KEYS.values(), lambda key: key.holds):
        keys = list(group)
        lines.append(f"| {', '.join(f'`{key.name}`' for key in keys)} | {keys[0].heading} | {holds} |")
    return "\n".join(lines) + "\n"


def test_the_manual_has_the_readers_table_of_keys():
    assert table_of_keys() in (ROOT / "docs/reference/spreadsheets.md").read_text()


def test_every_listed_heading_gives_its_key():
    for key in KEYS.values():
        for table in key.tables.split():
            assert {key_of(heading.strip(), table) for heading in key.headings.split(",")} == {key.name}, (key, table)
