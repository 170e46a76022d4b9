"""One small plant in every readable format: areas 12, 6 and 4 on 6 x 5; flows 1-2: 2.5, 1-3: 0.5, 2-3: 1.5."""

import io
import zipfile

import openpyxl

JSON = """{
  "version": 1,
  "floor": {"width": 6, "height": 5},
  "boxes": [{"name": "Säge", "area": 12}, {"name": "Paint shop", "area": 6}, {"name": "Store", "area": 4}],
  "flows": [
    {"from": "Säge", "to": "Paint shop", "weight": 2.5},
    {"from": "Store", "to": "Säge", "weight": 0.5},
    {"from": "Paint shop", "to": "Store", "weight": 1.5}
  ]
}
"""
SPARSE = "3\nratio\nRectilinear\n0\n6 5\nsparse\n1 12 0\n2 6 0\n3 4 0\n1 2 2.5\n3 1 0.5\n2 3 1.5\n"
FULL = "3\nside\nRectilinear\n0\n6 5\nfull\n1 0 1.25 0.25 12 0\n2 1.25 0 0.75 6 0\n3 0.25 0.75 0 4 0\n"
YAL = """/* An L-shaped module; two plain ones. */
MODULE saw; TYPE GENERAL;
 DIMENSIONS 0 0 4 0 4 2 2 2 2 4 0 4;
 IOLIST; p B 0 1 1 METAL2; ENDIOLIST;
ENDMODULE;
MODULE paint; TYPE GENERAL; DIMENSIONS 1 1 4 1 4 3 1 3; ENDMODULE;
MODULE store; TYPE GENERAL; DIMENSIONS 0 0 0 2 2 2 2 0; ENDMODULE;
MODULE top; TYPE PARENT;
 DIMENSIONS 5 -1 5 4 -1 4 -1 -1;
 IOLIST; all PB 5 0 1 METAL2; ENDIOLIST;
 NETWORK;
  C_0 store all c;
  C_1 saw all a b a;
  C_2 paint all a
      b c;
 ENDNETWORK;
ENDMODULE;
"""
BLOCK = "Outline: 6 5\nNumBlocks: 3\nNumTerminals: 1\n\nsaw 3 4\npaint 2 3\nstore 2 2\n\nVDD terminal 0 5\n"
NETS = (
    "NumNets: 4\nNetDegree: 4\nsaw\npaint\nstore\nVDD\nNetDegree: 2\nsaw\npaint\n"
    "NetDegree: 2\npaint\nsaw\nNetDegree: 2\npaint\nstore\n"
)
CONTEST = (
    "CHIP 6 5\nSOFTMODULE 3\nsaw 12\npaint 6\nstore 4\nFIXEDMODULE 0\n"
    "CONNECTION 4\nsaw paint 2\npaint saw 0.5\nstore saw 0.5\npaint store 1.5\n"
)
DEPARTMENTS = "Department,Area\nSäge,12\nPaint shop,6\nStore,4\n"
CHART = ",Store,Säge,Paint shop\nPaint shop,1.5,2,\nSäge,0.5,,0.5\nStore,,,\n"
TRIPS = "From,To,Trips\nSäge,Paint shop,2\nPaint shop,Säge,0.5\nStore,Säge,0.5\nPaint shop,Store,1.5\n"

FORMATS = {
    "json": {"a.json": JSON},
    "sparse": {"a.txt": SPARSE},
    "full": {"a.txt": FULL},
    "yal": {"a.yal": YAL},
    "blocks": {"a.block": BLOCK, "a.nets": NETS},
    "contest": {"a.txt": CONTEST},
    "chart": {"departments.csv": DEPARTMENTS, "chart.csv": CHART},
    "trips": {"departments.csv": DEPARTMENTS, "trips.csv": TRIPS},
}

#: Another plant, as a Bookshelf netlist.
BLOCKS = """UCSC blocks 1.0
# Made up for these tests.

NumSoftRectangularBlocks : 1
NumHardRectilinearBlocks : 2
NumTerminals : 2

cache hardrectilinear 4 (0, 0) (0, 3) (4.5, 3) (4.5, 0)
fpu softrectangular 6 0.25 4.0
pll hardrectilinear 4 (1,1) (1,3) (2,3) (2,1)

clk terminal
irq terminal
"""
SHELF_NETS = """UCLA nets 1.0
NumNets : 2
NumPins : 7
NetDegree : 5 clock
clk B
irq B
cache B : %-50.0 %12.5
pll B
pll B
NetDegree : 2
fpu
cache
"""
PLACES = "UCLA pl 1.0\n\ncache 3 3 : N\nclk\t0\t7 : N\nirq 9 2.5\n"
SHELF = {"a.blocks": BLOCKS, "a.nets": SHELF_NETS, "a.pl": PLACES}


def save(folder, files, **how):
    for name, text in files.items():
        if isinstance(text, bytes):
            (folder / name).write_bytes(text)
        else:
            (folder / name).write_text(text, **({"encoding": "utf-8"} | how))
    return [folder / name for name in files]


def workbook(merged=(), hidden=(), **sheets):
    """XLSX bytes from each sheet's comma-separated text. `merged` has ranges such as `Rooms!A1:C1`."""
    book = openpyxl.Workbook()
    for title, text in sheets.items():
        page = book.create_sheet(title)
        page.sheet_state = "hidden" if title in hidden else "visible"
        for line in text.splitlines():
            page.append([float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in line.split(",")])
    for reference in merged:
        title, cells = reference.split("!")
        book[title].merge_cells(cells)
    book.save(data := io.BytesIO())
    return data.getvalue()


def edited(book, edits, method=zipfile.ZIP_DEFLATED):
    """XLSX bytes in which each part of `edits` has an (old, new) replaced, or is added with the given text."""
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for name, edit in edits.items():
        assert isinstance(edit, str) or edit[0] in parts[name]
        parts[name] = edit if isinstance(edit, str) else parts[name].replace(*edit)
    with zipfile.ZipFile(data := io.BytesIO(), "w", method, compresslevel=1) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return data.getvalue()


def is_the_plant(instance):
    figures = (tuple(instance.floor), [box.area for box in instance.boxes], list(instance.flows))
    return figures == ((6, 5), [12, 6, 4], [(0, 1, 2.5), (0, 2, 0.5), (1, 2, 1.5)])
