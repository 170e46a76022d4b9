"""A small file that stands for much work is refused by a count."""

import gzip
import struct
import tracemalloc
import zipfile

import pytest
from fixtures import BLOCK, DEPARTMENTS, JSON, SPARSE, YAL, edited, save, workbook
from helpers import cli, refused

import flpgen
from flpgen import InputError
from flpgen.text import json_text, workbooks

SHEET, BOOK = "xl/worksheets/sheet2.xml", "xl/workbook.xml"
PLANT = workbook(Rooms=DEPARTMENTS)


def before(mark, text):
    return mark, text + mark


@pytest.mark.parametrize(
    ("name", "start", "repeated", "times", "saying"),
    [
        ("a.json", '{"flows": [', "[],", 1_000_000, "lists in the JSON"),
        ("a.json", '{"flows": [', "{},", 4_000_000, "objects in the JSON"),
        ("a.json", '{"flows": [', ",", 30_000_000, "values in the JSON"),
        ("a.csv", DEPARTMENTS, "a,1\n", 2_000_000, "lines"),
        ("a.csv", DEPARTMENTS, "a,", 16_384, "columns"),
        ("a.txt", SPARSE, "1 2 1\n", 500_000, "lines"),
        ("a.txt", SPARSE, "1 ", 3_000_000, "words"),
        ("a.yal", YAL, ";", 3_000_000, "words"),
        ("a.block", BLOCK, "a 1 1\n", 5000, "boxes"),
    ],
    ids=lambda value: str(value)[:8],
)
def test_an_instance(name, start, repeated, times, saying, tmp_path):
    [path] = save(tmp_path, {name: gzip.compress((start + repeated * times).encode(), 1)})
    refused("convert", path, saying=[name, f"more {saying} than the limit"])


def test_a_long_list_in_an_instance(tmp_path):
    text = JSON.replace('"flows"', '"terminals": [' + "{}," * 100_000 + '{}], "flows"')
    refused("convert", *save(tmp_path, {"a.json": text}), saying=["terminals", "100,001 entries"])


@pytest.mark.parametrize(
    ("start", "repeated", "times", "end", "saying"),
    [
        ('{"boxes": [', "0,", 5_000_000, "0]}", "values in the JSON"),
        ('{"boxes": [', "{},", 5000, "{}]}", "boxes"),
        ("name,x,y,width,height\n", "1,0,0,1,1\n", 100_000, "", "lines"),
        ("cx_1 1\n", "\n", 10_000_000, "", "lines"),
    ],
)
def test_a_layout(start, repeated, times, end, saying, tmp_path):
    refused("check", "m3", *save(tmp_path, {"a": start + repeated * times + end}), saying=[f"more {saying} than"])


def test_what_stands_in_a_json_text_is_not_counted():
    assert json_text.parse('["[{,\\",,,", 1]', most_values=2) == ['[{,",,,', 1]
    with pytest.raises(InputError, match="limit of 2;"):
        json_text.parse("[1, 2, 3]", most_values=2)


def test_a_solution_file_may_be_large_but_not_mere_repetition(tmp_path, monkeypatch):
    monkeypatch.setattr("flpgen.text.decoding.MAX_BYTES", 2**20)
    [path] = save(tmp_path, {"a.sol.gz": gzip.compress(b" " * 2**22)})
    refused("check", "m3", path, saying=["unpacks to more than the limit of 1 MiB"])


@pytest.mark.parametrize(
    ("part", "mark", "repeated", "times", "saying"),
    [
        ("xl/styles.xml", "</cellXfs>", "<xf/>", 1_000_000, "XML elements in the workbook's xl/styles.xml"),
        (BOOK, "</workbook>", "<definedName/>", 1_000_000, "XML elements in the workbook's xl/workbook.xml"),
        (BOOK, "</sheets>", "<sheet/>", 1000, "sheets"),
        (SHEET, "</sheetData>", "<c/>", 7_000_000, "XML elements"),
        (SHEET, "</sheetData>", '<row><c r="XFE9"/></row>', 1, "columns"),
        (SHEET, "</sheetData>", '<row r="999"><c><v>1</v></c></row><mergeCell ref="A1:XFD999"/>', 1, "merged cells"),
    ],
)
def test_a_workbook(part, mark, repeated, times, saying, tmp_path):
    book = edited(PLANT, {part: before(mark, repeated * times)})
    refused("convert", *save(tmp_path, {"a.xlsx": book}), saying=["a.xlsx", f"more {saying}"])


@pytest.mark.parametrize(
    ("what", "repeated"),
    [
        ("rows", "<row/>"),
        ("cells", '<row><c r="Z9"><v>1</v></c></row>'),
        ("column formats", "<col/>"),
        ("merged ranges", '<mergeCell ref="D1:E1"/>'),
    ],
)
def test_a_workbooks_sheets_count_together(what, repeated, tmp_path, monkeypatch):
    monkeypatch.setitem(workbooks.LIMITS, what, 100 * (26 if what == "cells" else 1))
    edit = before("</sheetData>", repeated * 60)
    book = workbook(A="1", B="1")
    assert workbooks.read_xlsx(edited(book, {SHEET: edit}), "", None)
    with pytest.raises(InputError, match=f"more {what} in the workbook"):
        workbooks.read_xlsx(edited(book, {SHEET: edit, "xl/worksheets/sheet3.xml": edit}), "", None)


def test_a_workbooks_other_ways_to_grow(tmp_path):
    for book, saying in (
        (edited(PLANT, {"xl/sharedStrings.xml": "<si/>" * 2_000_001}), "sharedStrings.xml than the limit"),
        (edited(PLANT, {str(k): "" for k in range(20_000)}), "more parts"),
        (edited(PLANT, {SHEET: before("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]>')}), "document type"),
        (edited(PLANT, {}, zipfile.ZIP_BZIP2), "packed by a method"),
    ):
        refused("convert", *save(tmp_path, {"a.xlsx": book}), saying=[saying])


def test_a_workbook_that_flpgen_wrote_may_pass_the_limits_by_half(monkeypatch, tmp_path):
    """So does one with a flow on every row of its sheet."""
    flpgen.write_instance(instance := flpgen.generate(50, density=1), source := tmp_path / "a.json")
    cli("convert", source, "--workbook", path := tmp_path / "a.xlsx")
    with zipfile.ZipFile(path) as archive:
        xml = b"".join(map(archive.read, archive.namelist()))
    monkeypatch.setattr("flpgen.text.xlsx_archive.MAX_BYTES", int(len(xml) / 1.5))
    monkeypatch.setattr("flpgen.text.xlsx_archive.MAX_ELEMENTS", int((xml.count(b"<") - xml.count(b"</")) / 1.5))
    assert flpgen.read_instance(path).digest == instance.digest
    monkeypatch.setattr("flpgen.text.xlsx_archive.MAX_BYTES", int(len(xml) / 2.1))
    refused("convert", path, saying=["unpacks to more than the limit"])


def test_a_workbooks_size_is_counted_as_it_is_unpacked(monkeypatch):
    monkeypatch.setattr("flpgen.text.xlsx_archive.MAX_BYTES", 2**20)
    large = edited(PLANT, {SHEET: before("</sheetData>", " " * 2**25)})
    shared = {
        SHEET: before("</sheetData>", " " * 2**19),
        BOOK: before("</sheets>", '<sheet name="a" xmlns:q="q" q:id="rId2"/>' * 2),
    }
    for book in (large, edited(PLANT, shared)):
        with pytest.raises(InputError, match=r"unpacks to more than the limit of [12] MiB"):
            workbooks.read_xlsx(book, "", None)
    # In the archive's list of parts, the size stands 22 bytes before the name.
    size = large.rindex(SHEET.encode()) - 22
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="no readable XLSX"):
            workbooks.read_xlsx(large[:size] + struct.pack("<I", 900) + large[size + 4 :], "", None)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()
