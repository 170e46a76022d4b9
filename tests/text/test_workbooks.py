"""A workbook's cells, as the person who made it sees them."""

import datetime
import io

import openpyxl
import pytest
from fixtures import DEPARTMENTS, TRIPS, edited, is_the_plant, save, workbook
from helpers import refused
from hypothesis import given, settings
from hypothesis import strategies as st

from flpgen import read_instance
from flpgen.text.workbooks import read_xlsx

#: The first that `workbook` fills.
SHEET = "xl/worksheets/sheet2.xml"
VALUES = st.one_of(
    st.none(),
    st.booleans(),
    st.floats(-1e9, 1e9),
    st.text("aä<&😀_", min_size=1, max_size=4),
    st.dates(datetime.date(1950, 1, 1), datetime.date(2050, 1, 1)),
    st.sampled_from([datetime.time(3, 1), datetime.timedelta(hours=30)]),
)


def cells_of(book):
    return {
        (row.number, k + 1): row.cell(k)
        for sheet in read_xlsx(book, "", None)
        for row in sheet.rows
        for k in row.filled()
    }


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.dictionaries(st.tuples(st.integers(1, 40), st.integers(1, 40)), VALUES, max_size=30), st.booleans())
def test_the_cells_are_those_that_openpyxl_loads(values, is_from_1904):
    book = openpyxl.Workbook()
    if is_from_1904:
        book.epoch = openpyxl.utils.datetime.MAC_EPOCH
    for place, value in values.items():
        book.active.cell(*place, value)
    book.save(data := io.BytesIO())
    loaded = (cell for row in openpyxl.load_workbook(data).active for cell in row if cell.value is not None)
    expected = {(c.row, c.column): c.value if c.data_type == "n" else str(c.value) for c in loaded}
    assert cells_of(data.getvalue()) == expected


def test_shared_texts_lose_their_escapes_fonts_and_hints():
    texts = [
        "<t>Saw_x000D_\nline</t>",
        "<t>a_x005F_x000D_b</t>",
        "<r><rPr><b/></rPr><t>Paint </t></r><r><t>shop</t></r>",
        "<t>倉庫</t><rPh><t>ソウコ</t></rPh>",
        "<t>_xD83D__xDE00_</t>",
    ]
    row = "".join(f'<c t="s"><v>{k}</v></c>' for k in range(len(texts)))
    shared = "<sst>" + "".join(f"<si>{text}</si>" for text in texts) + "</sst>"
    edits = {SHEET: ("</sheetData>", f"<row>{row}</row></sheetData>"), "xl/sharedStrings.xml": shared}
    found = list(cells_of(edited(workbook(A="1"), edits)).values())
    assert found == [1, "Saw\nline", "a_x000D_b", "Paint shop", "倉庫", "😀"]


def test_a_cell_in_the_far_corner_makes_one_row():
    corner = '<row r="1048576"><c r="XFD1048576"><v>7</v></c></row></sheetData>'
    assert cells_of(edited(workbook(A="1"), {SHEET: ("</sheetData>", corner)})) == {(1, 1): 1, (1048576, 16384): 7}


@pytest.mark.parametrize(
    ("flows", "merged"),
    [
        (TRIPS.replace(",2\n", ",2\n\n\n"), ["A2:A4", "B2:B4", "C2:C4"]),
        (TRIPS.replace("Trips\n", "Trips\n\n"), ["A1:A2", "B1:B2", "C1:C2"]),
        (TRIPS, ["A5:A9", "B5:B9", "C5:C9"]),
        (TRIPS.replace("Trips", "Trips,Notes").replace(",2\n", ",2,doors\n,,,frames\n"), ["A2:A3", "B2:B3", "C2:C3"]),
        (TRIPS.replace(",2\n", ",1.5\n,,0.5\n"), ["A2:A3", "B2:B3"]),
        (
            "Product,Route,Volume,Notes\nDoor,Säge > Paint shop,1,oak\n,,,ash\nLid,Säge > Paint shop > Store,1.5\n"
            "Peg,Store > Säge,0.5",
            ["A2:A3", "B2:B3", "C2:C3"],
        ),
    ],
)
def test_what_is_merged_over_several_rows_counts_once(flows, merged, tmp_path):
    ranges = [f"Flows!{cells}" for cells in merged] + ["Rooms!A2:A3", "Rooms!B2:B3"]
    book = workbook(ranges, Rooms=DEPARTMENTS.replace("12\n", "12\n\n"), Flows=flows)
    assert is_the_plant(read_instance(*save(tmp_path, {"a.xlsx": book}), floor=(6, 5)))


@pytest.mark.parametrize("line", ["Aisle width,#REF!", "Max aspect,#DIV/0!", "Aisle width,#N/A"])
def test_a_formulas_error_is_not_passed_over(line, tmp_path):
    building = f"Floor width,6\nFloor depth,5\n{line}\n"
    files = {"a.xlsx": workbook(Rooms=DEPARTMENTS, Building=building), "b.csv": f"{DEPARTMENTS}\n{building}"}
    for path in save(tmp_path, files):
        refused("convert", path, saying=[line.partition(",")[2], "column 2"])


def test_strict_open_xml_is_named(tmp_path):
    spaces = "schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"
    book = edited(workbook(Rooms=DEPARTMENTS), {"_rels/.rels": spaces})
    refused("convert", *save(tmp_path, {"a.xlsx": book}), saying=["Strict Open XML"])
