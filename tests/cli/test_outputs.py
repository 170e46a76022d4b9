"""No command writes over an input or another output, and none loses a result as one output fails."""

import gzip
import json
import os
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from helpers import DATA, FLPGEN, OPTIMA, cli, highs, refused

import flpgen
from flpgen import InputError

#: A valid layout of m3 that is not the best.
ROWS = [("name", "x", "y", "width", "height"), ("1", 0, 0, 2, 5), ("2", 2, 0, 3, 5), ("3", 6, 0, 4, 5)]
BOXES = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
NETLIST = {
    "chip.blocks": "a softrectangular 4 0.5 2\nb softrectangular 6 0.5 2\np terminal\nq terminal\n",
    "chip.nets": "NetDegree : 3\na B\nb B\np B\n",
    "chip.pl": "p 0 0\nq 6 5\n",
}
needs_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flpgen.write_instance("m3", "plant.json")
    texts = NETLIST | {"today.json": json.dumps({"boxes": BOXES}), "today.csv": as_csv(ROWS)}
    for name, text in texts.items():
        Path(name).write_text(text)
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save("today.xlsx")


def refused_and_kept(command, saying="also an input"):
    def contents():
        return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}

    before = contents()
    refused(*command.split(), saying=[saying])
    assert contents() == before


#: A command, the suffix of its last output, and the files that it reads.
COMMANDS = [
    *(
        (f"solve plant.json --start-from today.xlsx {flag}", suffix, ["plant.json", "today.xlsx"])
        for flag, suffix in [("-o", ".json"), ("--plot", ".svg"), ("--checkpoint", ".json")]
    ),
    ("solve plant.json --start-from today.json --plot", ".svg", ["today.json"]),
    ("solve chip.blocks -o", ".json", list(NETLIST)),
    ("check plant.json today.csv -o", ".csv", ["plant.json", "today.csv"]),
    ("check plant.json today.json --plot", ".svg", ["plant.json", "today.json"]),
    ("export plant.json --start-from today.json --start", ".sol", ["plant.json", "today.json"]),
    ("export chip.nets -o", ".mps", list(NETLIST)),
    ("export chip.blocks --solver cbc --priorities", ".csv", list(NETLIST)),
    ("convert chip.blocks -o", ".json", list(NETLIST)),
    ("convert chip.blocks --workbook", ".xlsx", list(NETLIST)),
]


@pytest.mark.parametrize(("command", "suffix", "inputs"), COMMANDS)
def test_no_output_replaces_an_input_by_any_of_its_names(command, suffix, inputs):
    for k, name in enumerate(inputs):
        os.symlink(name, soft := f"soft{k}{suffix}")
        os.link(name, hard := f"hard{k}{suffix}")
        os.symlink(".", folder := f"folder{k}")
        for spelling in (soft, hard, f"./{hard}", f"{folder}/{hard}", f"missing/../{soft}", os.path.abspath(hard)):
            refused_and_kept(f"{command} {spelling}")


@pytest.mark.parametrize(
    "command",
    [
        "solve m3 -o {} --plot {}",
        "solve m3 --plot {} --checkpoint {}",
        "check m3 today.csv -o {} --plot {}",
        "export m3 --solver cbc --start {} --priorities {}",
    ],
)
def test_no_two_outputs_are_one_file(command):
    Path("old.svg").write_text("old")
    os.link("old.svg", "hard.svg")
    os.symlink("new.svg", "soft.svg")
    for names in [("old.svg", "hard.svg"), ("new.svg", "soft.svg"), ("new.svg", "missing/../new.svg")]:
        refused_and_kept(command.format(*names), "overwrite each other")


def test_standard_input_and_output_may_be_files_too():
    with open("plant.json") as source:
        ended = subprocess.run([*FLPGEN, "export", "-", "--start", "plant.json"], stdin=source, capture_output=True)
    assert ended.returncode == 2 and b"also an input" in ended.stderr
    with open("a.mps", "w") as target:
        ended = subprocess.run([*FLPGEN, "export", "m3", "--start", "a.mps"], stdout=target, stderr=subprocess.PIPE)
    assert ended.returncode == 2 and b"overwrite each other" in ended.stderr


def test_a_read_only_file_stays_under_any_spelling():
    os.chmod("today.json", 0o444)
    refused_and_kept("generate --boxes 3 -o missing/../today.json", "read-only")


def test_the_python_api_keeps_an_instances_file_too():
    layout, text = flpgen.read_layout("m3", "today.json"), Path("plant.json").read_text()
    os.symlink("plant.json", "plant.svg")
    for write in (
        lambda: flpgen.export("plant.json", "a.mps", start="plant.json"),
        lambda: flpgen.write_layout("plant.json", layout, "plant.json"),
        lambda: flpgen.plot("plant.json", layout, "plant.svg"),
    ):
        with pytest.raises(InputError, match="also an input"):
            write()
    assert Path("plant.json").read_text() == text


@pytest.mark.parametrize("name", ["today.json", "today.csv"])
def test_a_layout_is_improved_in_place_again_and_again(name):
    for _ in range(2):
        assert cli("solve", "plant.json", "--start-from", name, "-o", f"./{name}").exit_code == 0
        assert flpgen.check("m3", flpgen.read_layout("m3", name)).cost == pytest.approx(OPTIMA["m3"], rel=1e-5)


def test_an_instance_is_edited_in_place():
    assert cli("convert", "plant.json", "--name", "Hall", "-o", "plant.json").exit_code == 0
    assert flpgen.read_instance("plant.json").name == "Hall"


def test_a_start_that_is_more_than_a_layout_or_in_another_format_is_not_replaced():
    cli("solve", "m3", "--checkpoint", "proof.json")
    shutil.copy(DATA / "m3-gurobi.sol", "gurobi.sol")
    shutil.copy("today.xlsx", "workbook.csv")
    shutil.copy("today.csv", "table.txt")
    Path("owners.csv").write_text(as_csv((*row, "owner") for row in ROWS))
    Path("remarks.json").write_text(json.dumps({"boxes": [box | {"remark": "new roof"} for box in BOXES]}))
    Path("packed.json.gz").write_bytes(gzip.compress(Path("today.json").read_bytes()))
    names = "today.xlsx proof.json gurobi.sol workbook.csv table.txt owners.csv remarks.json packed.json.gz"
    for name in names.split():
        refused_and_kept(f"solve plant.json --start-from {name} -o {name}")


def test_an_archive_is_not_built_over_its_own_source():
    for name in ("manifest.json", "README.md", "flpgen.test", "flpgen.solu"):
        os.mkdir(folder := f"for-{name}")
        shutil.copy("plant.json", source := f"{folder}/{name}")
        refused("library", "build", folder, source, "--approach", "SP", saying=["in the way"])
        assert Path(source).read_text() == Path("plant.json").read_text()


#: Whether a file is whole, by its name.
IS_WHOLE = {
    "a.json": lambda: flpgen.check("m3", flpgen.read_layout("m3", "a.json")).valid,
    "a.svg": lambda: Path("a.svg").read_text().rstrip().endswith("</svg>"),
    "a.mps": lambda: highs("a.mps").getNumCol() > 12,
    "a.sol": lambda: flpgen.check("m3", flpgen.read_layout("m3", "a.sol")).valid,
    "a.ord": lambda: Path("a.ord").read_text().count("\n") >= 6,
    "a.xlsx": lambda: len(flpgen.read_instance("a.xlsx").boxes) == 3,
    "b.json": lambda: len(flpgen.read_instance("b.json").boxes) == 3,
}
SEVERAL = [
    ("solve m3 -o a.json --plot a.svg", "optimal"),
    ("check m3 today.csv -o a.json --plot a.svg", "valid: cost"),
    ("export m3 --solver gurobi -o a.mps --start a.sol --priorities a.ord", ""),
    ("export m3 --solver gurobi --start a.sol --priorities a.ord", "ENDATA"),
    ("convert m3 --workbook a.xlsx -o b.json", ""),
    ("convert m3 --workbook a.xlsx -o -", '"boxes"'),
]


@needs_full
@pytest.mark.parametrize(("command", "printed"), SEVERAL)
def test_a_full_disk_costs_only_the_outputs_that_are_on_it(command, printed):
    outputs = [word for word in command.split() if word in IS_WHOLE]
    for full in [*([name] for name in outputs), outputs]:
        for name in outputs:
            Path(name).unlink(missing_ok=True)
        for name in full:
            os.symlink("/dev/full", name)
        result = cli(*command.split())
        assert result.exit_code == 2 and printed in result.stdout
        for name in outputs:
            assert f"error: {name}: cannot write (No space" in result.stderr if name in full else IS_WHOLE[name]()


@needs_full
def test_a_full_standard_output_is_one_failure_among_others():
    os.symlink("/dev/full", "a.xlsx")
    with open("/dev/full", "w") as full:
        command = [*FLPGEN, "convert", "m3", "--workbook", "a.xlsx", "-o", "-"]
        ended = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    places = [line.split(": ")[1] for line in ended.stderr.splitlines()]
    assert (ended.returncode, places) == (2, ["a.xlsx", "standard output"])


def fill_disk_for(monkeypatch, name):
    def replace(source, target, replace=os.replace):
        if name in os.fspath(target):
            raise OSError(28, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace)


def test_a_study_gives_its_tables_and_other_files_though_one_fails(monkeypatch):
    cli("library", "build", "study", "m3", "--approach", "SP", "--aspect", "own", "--noise", 0)
    fill_disk_for(monkeypatch, "results.csv")
    result = cli("library", "bench", "study", "--solver", "highs")
    assert result.exit_code == 2 and "results.csv: cannot write" in result.stderr
    assert result.stdout == Path("study/bench/highs-60s/tables.md").read_text(encoding="utf-8") != ""
    assert Path("study/bench/highs-60s/profile.svg").exists() and "=unkn=" not in Path("study/flpgen.solu").read_text()


@pytest.mark.parametrize("name", ["reference", "flpgen.solu"])
def test_references_that_cannot_be_stored_are_still_printed(name, monkeypatch):
    cli("library", "build", "study", "m3", "--approach", "SP", "--aspect", "own", "--noise", 0)
    fill_disk_for(monkeypatch, os.path.join("study", name))
    result = cli("library", "solve", "study", "--jobs", 1)
    assert result.exit_code == 2 and name in result.stderr and "No space" in result.stderr
    assert "optimal  37.8" in result.stdout
