"""The pages on spreadsheets and mappings say what the code does."""

import re

from helpers import ROOT

from flpgen.sheets.guessing.language.keys import HEADINGS, PAIRS, TABLE_KEYS, TOLD_KEYS, key_of
from flpgen.sheets.keys import KEYS, KINDS

SPREADSHEETS, MAPPINGS = (ROOT / f"docs/reference/{name}.md" for name in ("spreadsheets", "mappings"))


def first_cells(page):
    """The keys in the first column of each row of a table, with that row's second cell."""
    rows = re.findall(r"^\| (`.*?) \|(.*?)\|", page.read_text("utf-8"), re.MULTILINE)
    return [(re.findall("`(.*?)`", keys), second.strip()) for keys, second in rows]


def test_the_manual_has_every_key_with_its_heading_and_every_kind():
    listed = {key: (keys[0], heading) for keys, heading in first_cells(SPREADSHEETS) for key in keys}
    assert {*KEYS, *TOLD_KEYS} <= listed.keys()
    for first, heading in (listed[key] for key in HEADINGS):
        assert heading == HEADINGS[first].partition(",")[0]
    assert set(KINDS) <= {key for keys, _ in first_cells(MAPPINGS) for key in keys}


def test_every_listed_heading_gives_its_key():
    for table, keys in TABLE_KEYS.items():
        for key in HEADINGS.keys() & set(keys) - ({"product"} if table == PAIRS else set()):
            assert {key_of(heading.strip(), table) for heading in HEADINGS[key].split(",")} == {key}, (key, table)
