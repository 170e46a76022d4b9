"""The Sheets view in Chromium, worked with the mouse."""

import json

from client import Tab, encoded, refusal
from fixtures import save, workbook
from playwright.sync_api import expect

import flpgen

expect.set_options(timeout=20_000)

#: In a language that the guess does not know.
BOOK = workbook(
    Tilat="Tehdas 2027\n\nOsasto,Ala,Ikkuna\nSaha,20,ei\nMaalaamo,30,kyllä\nVarasto,40,ei\nYhteensä,90,",
    Virrat="Vuosi,Mistä,Mihin,Kuormat\n2026,Saha,Varasto,99\n2027,Saha,Maalaamo,5\n2027,Maalaamo,Varasto,7",
)
ROOMS = "Name,Area\nSaw,20\nPaint,30\nStore,40\n\nFloor,20 x 15\n"
_DROP = """(target, files) => {
    const dataTransfer = new DataTransfer();
    const bytes = (data) => Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
    for (const { name, data } of files) dataTransfer.items.add(new File([bytes(data)], name));
    target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


class Sheets:
    def __init__(self, tab, server, files):
        self.tab, self.work, self.view = tab, Tab(server, files, fresh=True), tab.locator("#sheets")
        tab.goto(f"{server.address}#{self.work.work['id']}/sheets")
        self.status = self.view.get_by_role("status")

    def cell(self, address):
        return self.view.locator(f"[data-cell={address}]")

    def click(self, name):
        self.view.get_by_role("button", name=name).first.click()
        self.wait()

    def wait(self):
        expect(self.view).to_have_attribute("aria-busy", "false")

    def choose(self, label, option):
        self.view.get_by_label(label, exact=True).select_option(option)
        self.wait()

    def enter(self, label, text):
        self.view.get_by_label(label).fill(text)
        self.tab.keyboard.press("Enter")
        self.wait()

    def mark(self, first, last):
        for address, then in ((first, self.tab.mouse.down), (last, self.tab.mouse.up)):
            self.cell(address).hover(force=True)
            then()
        expect(self.view.get_by_label("Range", exact=True)).to_have_value(first if first == last else f"{first}:{last}")

    def drop(self, files):
        self.view.evaluate(_DROP, encoded(files))

    @property
    def instance(self):
        return self.work.load()["plan"]["instance"]


def test_a_workbook_that_the_guess_cannot_read_is_mapped_by_hand_and_its_mapping_saved(tab, server, tmp_path):
    sheets = Sheets(tab, server, {"tehdas.xlsx": BOOK})
    expect(sheets.status).to_contain_text("to mend")
    sheets.click("Tilat")
    sheets.mark("A3", "C7")
    sheets.choose("Read the range as", "departments")
    for column, key in zip("ABC", ("name", "area", "wall"), strict=True):
        sheets.choose(f"Key of column {column}", key)
    sheets.mark("A7", "A7")
    sheets.click("Leave out this row")
    for address, meaning in (("C4", "no"), ("C5", "any")):
        expect(sheets.cell(address)).to_have_attribute("aria-invalid", "true")
        sheets.click(f"Tilat, {address}")
        sheets.enter("Read it as", meaning)
    expect(sheets.view).to_contain_text("The sheets do not give the floor")
    sheets.enter("Floor width", "20")
    sheets.enter("Floor height", "15")
    expect(sheets.status).to_have_text("The plant was read")

    expect(sheets.view).to_contain_text("the guess doubted this. Sheet 'Virrat'")
    sheets.click("Virrat")
    sheets.mark("A1", "D4")
    sheets.choose("Read the range as", "routings")
    sheets.choose("Kind of the table at row 1", "trips")
    # With no pause between them, each change still builds on the one before.
    for column, key in zip("BCD", ("from", "to", "flow"), strict=True):
        sheets.view.get_by_label(f"Key of column {column}").select_option(key)
    expect(sheets.view).to_contain_text("3 departments, 3 flows and 1 rule")
    expect(sheets.view).not_to_contain_text("the guess doubted")
    sheets.mark("A3", "A3")
    sheets.click("Read only the rows that have it")
    expect(sheets.view).to_contain_text("3 departments, 2 flows and 1 rule")
    sheets.click("Undo")
    expect(sheets.view).to_contain_text("3 departments, 3 flows and 1 rule")
    sheets.click("Read only the rows that have it")

    with tab.expect_download() as download:
        sheets.click("Save mapping")
    download.value.save_as(mapping := tmp_path / download.value.suggested_filename)
    instance = flpgen.read_instance(*save(tmp_path, {"tehdas.xlsx": BOOK}), mapping=mapping, floor=(20, 15))
    boxes = [("Saha", 20, None), ("Maalaamo", 30, ("any",)), ("Varasto", 40, None)]
    assert [(box.name, box.area, box.wall) for box in instance.boxes] == boxes
    assert instance.flows == ((0, 1, 5), (1, 2, 7))
    sheets.work.load()
    assert flpgen.read_instance(sheets.work.download("instance", tmp_path / "plant.json")) == instance
    headings = {"A3": "Osasto", "B3": "Ala", "C3": "Ikkuna", "A7": "Yhteensä"}
    assert [
        table["headings"] for table in json.loads(mapping.read_text())["tables"] if table["kind"] == "departments"
    ] == [headings]
    sheets.click("Show the plan")
    expect(tab.locator("#plan").get_by_role("button", name="Maalaamo")).to_be_visible()


def test_dropped_files_join_or_replace_and_markup_stays_text(tab, server):
    name = "<img src=x onerror=alert(1)>"
    rooms = ROOMS.replace("Saw", name)
    sheets = Sheets(tab, server, {"<b>rooms.csv": rooms})
    expect(sheets.cell("A2")).to_have_text(name)
    sheets.mark("A4", "A4")
    sheets.click("Leave out this row")
    sheets.drop({"trips.csv": f"From,To,Trips\n{name},Paint,5\n"})
    sheets.click("Add to this plant")
    expect(sheets.view).to_contain_text("2 departments and 1 flow")
    sheets.drop({"trips.csv": "From,To,Trips\n<i>Nobody,Paint,5\n"})
    expect(sheets.cell("A2")).to_have_attribute("aria-invalid", "true")
    expect(sheets.view.get_by_role("button", name="trips.csv, A2")).to_contain_text("<i>Nobody")
    expect(sheets.view.locator("img, b, i")).to_have_count(0)
    sheets.click("Remove trips.csv")
    expect(sheets.view).to_contain_text("2 departments and 0 flows")
    sheets.drop({"<b>rooms.csv": b"PK\x03\x04 cut off"})
    expect(tab.get_by_role("alert")).to_contain_text("<b>rooms.csv: ")
    assert [box["name"] for box in sheets.instance["boxes"]] == [name, "Paint"]
    sheets.drop({"other.csv": ROOMS})
    sheets.click("Open as another plant")
    expect(sheets.cell("A2")).to_have_text("Saw")


def test_of_a_long_sheet_only_the_rows_in_sight_are_drawn_and_an_error_leads_to_its_cell(tab, server):
    trips = ["From,To,Trips", *["Saw,Paint,1"] * 20_000]
    trips[15_000 - 1] = "Saw,Paint,-1"
    sheets = Sheets(tab, server, {"rooms.csv": ROOMS, "trips.csv": "\n".join(trips)})
    sheets.click("trips.csv, C15000")
    expect(sheets.cell("C15000")).to_have_text("-1")
    expect(sheets.cell("C15000")).to_be_in_viewport()
    expect(sheets.view.get_by_label("Key of column C")).to_be_in_viewport()
    assert sheets.view.get_by_role("row").count() < 60
    sheets.click("Leave out this row")
    assert sheets.work.load()["flows"] == [["Saw", "Paint", 19_999]]
    sheets.view.get_by_role("region", name="Sheet").focus()
    for key in ("ArrowLeft", "Control+Shift+ArrowDown"):
        tab.keyboard.press(key)
    expect(sheets.view.get_by_label("Range", exact=True)).to_have_value("B15000:B20001")
    expect(sheets.cell("B20001")).to_be_in_viewport()


def test_a_mapping_made_in_the_page_follows_its_rows_and_is_refused_when_a_column_moves(server):
    tab = Tab(server, {"a.csv": "Tila,Ala\nSaha,20\nKaikki,20\n"}, fresh=True)
    table = {"kind": "departments", "rows": "2:", "heading_row": 1, "skip": [3], "columns": {"A": "name", "B": "area"}}
    tab.read_again(mapping={"version": 1, "tables": [table]}, choices={"floor": [9, 9]})
    tab.read_again(files=encoded({"a.csv": "Otsikko\nTila,Ala\nSaha,20\nUuni,5\nKaikki,25\n"}))
    assert [box["name"] for box in tab.plan["instance"]["boxes"]] == ["Saha", "Uuni"]
    assert [(one["first"], one["skip"]) for one in tab.get("sheets")["tables"]] == [(3, [5])]
    tab.read_again(files=encoded({"a.csv": "Tila,Henkilöt,Ala\nSaha,3,20\nKaikki,3,20\n"}))
    assert "cells have moved" in tab.work["errors"][0]
    assert "no plant" in refusal(tab.post("sheets", remove="a.csv"), 422)
