"""Writing models and pictures, and reading instances."""

import random
import shutil
import sys
import time
import timeit
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any

import highspy
import openpyxl
from buildings import ruled_plant
from playwright.sync_api import expect, sync_playwright
from web.client import QUIET, Server

import flpgen
from benchmarks.harness import FLPGEN, Bench, case, lp_bound, measure, model_size, print_table, read_into_highs
from flpgen.readers.saving import to_json

PEERS = Path(__file__).with_name("peers.py")
#: A measurement is repeated so often. A whole export is not repeated once its runs have taken so many seconds.
REPEATS, ENOUGH_SECONDS = 3, 15
#: Up to this size, HiGHS checks that the peers write flpgen's model.
MOST_BOXES_COMPARED = 20


@case(minutes=10)
def export(bench: Bench) -> None:
    """Time and memory to write the SP model, beside linopy and python-mip."""
    if not find_spec("linopy"):
        raise SystemExit("this case needs linopy: pip install linopy")
    rows = (_export_row(bench, boxes, suffix) for boxes in bench.few([20, 100, 200]) for suffix in ("mps", "lp"))
    print_table(["Boxes", "Format", "File", "flpgen", "linopy", "python-mip", "linopy / flpgen"], rows)


def _export_row(bench: Bench, boxes: int, suffix: str) -> list[object]:
    source = bench.source(flpgen.generate(boxes, density=1))
    commands = {
        "flpgen": [*FLPGEN, "export", source, "--approach", "SP", "-o"],
        "linopy": [sys.executable, PEERS, "linopy", source],
        "mip": [sys.executable, PEERS, "mip", source],
    }
    seconds, cells, file_sizes, models = {}, [], {}, set()
    for name, command in commands.items():
        runs = []
        while len(runs) < len(bench.few(range(REPEATS))) and sum(run.seconds for run in runs) < ENOUGH_SECONDS:
            runs.append(measure(*command, bench.folder / f"{name}.{suffix}"))
        seconds[name] = median(run.seconds for run in runs)
        cells.append(f"{seconds[name]:.2f} s, {max(run.megabytes for run in runs):.0f} MB")
        # python-mip may add a suffix of its own.
        [written] = bench.folder.glob(f"{name}.*")
        file_sizes[name] = written.stat().st_size
        if boxes <= MOST_BOXES_COMPARED:
            solver = read_into_highs(written)
            models.add((*model_size(solver), f"{lp_bound(solver):.6g}"))
        written.unlink()
    if len(models) > 1:
        raise SystemExit(f"the three models differ in size or LP bound: {models}")
    ratio = seconds["linopy"] / seconds["flpgen"]
    return [boxes, suffix.upper(), f"{file_sizes['flpgen'] / 1e6:.1f} MB", *cells, f"{ratio:.1f}"]


@case(minutes=1)
def loading(bench: Bench) -> None:
    """Processor time from an instance to a loaded HiGHS: by `to_highs`, and by a file."""
    rows = (_loading_row(bench, boxes) for boxes in bench.few([20, 100]))
    print_table(["Boxes", "Rows", "`to_highs`", "By MPS", "By LP", "Quicker file / `to_highs`"], rows)


def _loading_row(bench: Bench, boxes: int) -> list[object]:
    instance = flpgen.generate(boxes, density=1)
    options = flpgen.Options(approach="SP", symmetry_breaking=False)

    def directly() -> highspy.Highs:
        return flpgen.build_model(instance, options).to_highs()

    def by_file(name: str) -> highspy.Highs:
        flpgen.export(instance, bench.folder / name, options)
        return read_into_highs(bench.folder / name)

    seconds = {route: [] for route in (directly, partial(by_file, "model.mps"), partial(by_file, "model.lp"))}
    sizes = set()
    for _ in range(REPEATS):
        for route, taken in seconds.items():
            began = time.process_time()
            solver = route()
            taken.append(time.process_time() - began)
            sizes.add(model_size(solver))
    if len(sizes) > 1:
        raise SystemExit(f"the routes give different models: {sizes}")
    direct, *by_files = map(median, seconds.values())
    cells = (f"{each:.2f} s" for each in (direct, *by_files))
    return [boxes, f"{sizes.pop()[0]:,}", *cells, f"{min(by_files) / direct:.1f}"]


@case(minutes=1)
def reading(bench: Bench) -> None:
    """Time to read an instance in each format, and one with ten times the flows."""
    instances = [flpgen.generate(boxes, density=1) for boxes in ((6, 19) if bench.quick else (60, 190))]
    small, large = (
        {name: _reading_seconds(bench.folder, files, instance) for name, files in _in_each_format(instance).items()}
        for instance in instances
    )
    rows = ([n, f"{1000 * small[n]:.0f} ms", f"{1000 * large[n]:.0f} ms", f"{large[n] / small[n]:.1f}"] for n in small)
    print_table(["Format", *(f"{len(instance.flows):,} flows" for instance in instances), "Ratio"], rows)


def _in_each_format(instance: flpgen.Instance) -> dict[str, dict[str, str]]:
    """For each format, its files' names and contents."""
    boxes, flows, n = instance.boxes, instance.flows, len(instance.boxes)
    width, height = instance.floor
    rows = [",".join([box.name, *map(str, row.tolist())]) for box, row in zip(boxes, instance.weights, strict=True)]
    table = "name,area\n" + "".join(f"{box.name},{box.area}\n" for box in boxes)
    trips = "".join(f"{i + 1},{j + 1},{weight}\n" for i, j, weight in flows)
    chart = "\n".join([",".join(["", *(box.name for box in boxes)]), *rows])
    modules = "".join(f"MODULE m{b.name}; DIMENSIONS 0 0 0 1 {b.area} 1 {b.area} 0; ENDMODULE;\n" for b in boxes)
    signals = (" ".join(f"n{min(i, j)}_{max(i, j)}" for j in range(n)) for i in range(n))
    network = "".join(f"c{i} m{i + 1} {names};\n" for i, names in enumerate(signals))
    top = f"MODULE top; TYPE PARENT; DIMENSIONS 0 0 0 {height} {width} {height} {width} 0;\nNETWORK;\n"
    header = f"{n} ratio Rectilinear 0 {width} {height} sparse\n"
    return {
        "JSON": {"a.json": to_json(instance)},
        "UA-FLP": {"a.txt": header + "".join(f"{b.name} {b.area} 5\n" for b in boxes) + trips.replace(",", " ")},
        "YAL": {"a.yal": modules + top + network + "ENDNETWORK; ENDMODULE;"},
        ".block": {
            "a.block": f"Outline: {width} {height}\n" + "".join(f"{b.name} 1 {b.area}\n" for b in boxes),
            "a.nets": "".join(f"NetDegree: 2\n{i + 1}\n{j + 1}\n" for i, j, _ in flows),
        },
        "CSV chart": {"a.csv": table, "b.csv": chart},
        "CSV trips": {"a.csv": table, "b.csv": "from,to,weight\n" + trips},
        "XLSX chart": {"a.csv": table, "b.xlsx": chart},
    }


def _reading_seconds(folder: Path, files: dict[str, str], instance: flpgen.Instance) -> float:
    paths = [folder / name for name in files]
    for path, text in zip(paths, files.values(), strict=True):
        if path.suffix == ".xlsx":
            book = openpyxl.Workbook()
            for line in text.splitlines():
                book.active.append([float(cell) if cell else None for cell in line.split(",")])
            book.save(path)
        else:
            path.write_text(text)
    return min(timeit.repeat(lambda: flpgen.read_instance(*paths, floor=instance.floor), number=1, repeat=REPEATS))


@case(minutes=1)
def pictures(bench: Bench) -> None:
    """Processor time of `check --plot` on a plant of 1,000 boxes."""
    suffixes, rows = ("png", "svg", "pdf"), []
    for title, instance, layout in _layouts_to_draw(20 if bench.quick else 1000):
        source = bench.source(instance)
        flpgen.write_layout(instance, layout, solution := bench.folder / "layout.json")
        rows.append([title])
        for suffix in suffixes:
            picture = bench.folder / f"picture-{len(rows)}.{suffix}"
            # A layout that is not valid has exit code 1, and is drawn all the same.
            process = measure(*FLPGEN, "check", source, solution, "--plot", picture, may_fail=True)
            if not picture.exists():
                raise SystemExit(f"{picture} was not drawn:\n{process.stderr}")
            rows[-1].append(f"{process.processor_seconds:.1f} s")
    print_table(["Layout", *map(str.upper, suffixes)], rows)


def _layouts_to_draw(count: int) -> Iterator[tuple[str, flpgen.Instance, flpgen.Layout]]:
    instance, layout = ruled_plant(1, count)
    yield "Valid", instance, layout
    rng = random.Random(1)
    moved = [box._replace(x=box.x + rng.uniform(-4, 4)) if k % 5 == 0 else box for k, box in enumerate(layout.boxes)]
    yield "A fifth of the boxes moved", instance, flpgen.Layout(moved)
    names = [f"Assembly and testing cell {k}" for k in range(count)]
    boxes = [replace(box, name=name) for box, name in zip(instance.boxes, names, strict=True)]
    places = [box._replace(name=name) for box, name in zip(layout.boxes, names, strict=True)]
    yield "Names too long for their boxes", replace(instance, boxes=boxes), flpgen.Layout(places)


#: Keeps the longest wait between two frames, in milliseconds, for whoever reads and resets `window.longest`.
_WATCH_FRAMES = """() => {
    let last = performance.now();
    const frame = () => {
        window.longest = Math.max(window.longest ?? 0, performance.now() - last);
        last = performance.now();
        requestAnimationFrame(frame);
    };
    frame();
}"""


@case(minutes=1)
def long_sheets(bench: Bench) -> None:
    """The Sheets view of `flpgen serve` on a long list of trips: each step's time, and the longest that it froze."""
    rows = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for count in bench.few([200, 20_000, 100_000]):
            book, rng = openpyxl.Workbook(write_only=True), random.Random(0)
            names, (rooms, trips) = [f"Shop {k}" for k in range(100)], map(book.create_sheet, ("Rooms", "Trips"))
            for row in [["Name", "Area"], *([name, 20] for name in names), [], ["Floor", "60 x 50"]]:
                rooms.append(row)
            for row in [["From", "To", "Trips"], *([*rng.sample(names, 2), rng.randint(1, 9)] for _ in range(count))]:
                trips.append(row)
            book.save(path := bench.folder / f"trips-{count}.xlsx")
            server, tab = Server([], bench.folder), browser.new_page(viewport={"width": 1920, "height": 1080})
            try:
                tab.goto(server.address)
                rows.append([count, *_sheet_steps(tab, path, count)])
            finally:
                tab.close()
                server.kill()
    steps = ("Opening", "Scrolling", "Changing a key")
    print_table(["Rows", *(f"{step}: {figure}" for step in steps for figure in ("s", "longest frame, ms"))], rows)


def _sheet_steps(tab: Any, path: Path, count: int) -> Iterator[str]:
    view, patiently = tab.locator("#sheets"), {"timeout": 300_000}

    def open_file() -> None:
        tab.locator("#start input[type=file]").set_input_files(path)
        view.get_by_role("button", name="Trips").click(**patiently)
        expect(view.locator("[data-cell=C1]")).to_have_text("Trips", **patiently)

    def scroll() -> None:
        """From top to bottom, in 50 turns of the wheel."""
        view.locator("[data-cell=C2]").hover()
        for _ in range(50):
            tab.mouse.wheel(0, count / 2)
        expect(view.locator(f"[data-cell=A{count}]")).to_contain_text("Shop")

    def change_key() -> None:
        view.get_by_label("Key of column C").select_option("ignore")
        expect(view).to_have_attribute("aria-busy", "false", **patiently)

    tab.get_by_text("Drop a plant here").wait_for()
    tab.evaluate(_WATCH_FRAMES)
    for step in (open_file, scroll, change_key):
        tab.evaluate("window.longest = 0")
        began = time.perf_counter()
        step()
        yield from (f"{time.perf_counter() - began:.1f}", f"{tab.evaluate('window.longest'):.0f}")
