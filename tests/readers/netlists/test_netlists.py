"""Bookshelf netlists, and YAL and .block with their hard blocks and pads."""

import gzip
import json

import pytest
from fixtures import BLOCK, BLOCKS, NETS, PLACES, SHELF, SHELF_NETS, YAL, save
from helpers import cli, quick_layout, refused, sample

import flpgen
from flpgen import Box, FlpgenWarning, Terminal, read_instance


def is_the_shelf(instance):
    hard = [Box(name, width=w, height=h, rotate=True) for name, w, h in (("cache", 4.5, 3), ("pll", 1, 2))]
    assert instance.boxes == (hard[0], Box("fpu", 6, max_aspect=4), hard[1])
    assert instance.terminals == (Terminal("clk", 0, 7), Terminal("irq", 9, 2.5)) and instance.floor == (9, 7)
    # The first net has four distinct ends, and its pair of terminals is left out.
    return instance.flows == ((0, 1, 1), *((i, j, 1 / 3) for i, j in ((0, 2), (0, 3), (0, 4), (2, 3), (2, 4))))


@pytest.mark.parametrize("given", [[0], [1], [2], [2, 0], [1, 2, 0]])
def test_any_of_the_three_files_names_the_netlist(given, tmp_path):
    paths = save(tmp_path, SHELF)
    with pytest.warns(FlpgenWarning, match="the floor is the terminals' span of 9 x 7"):
        assert is_the_shelf(read_instance(*(paths[k] for k in given)))


@pytest.mark.parametrize("how", [{"newline": "\r\n", "encoding": "utf-8-sig"}, {"encoding": "utf-16"}])
@pytest.mark.parametrize("suffix", [".hardblocks", ".softblocks"])
def test_the_course_variant_saved_by_windows(suffix, how, tmp_path):
    files = {name: text.split("\n", 1)[1] for name, text in SHELF.items()}
    files["a" + suffix] = files.pop("a.blocks").replace("SoftRectangular", "Soft").replace("ectangular", "ectilinear")
    assert is_the_shelf(read_instance(save(tmp_path, files, **how)[0]))


def test_the_floor_is_given_or_else_spans_the_terminals_wherever_they_lie(tmp_path):
    path = save(tmp_path, SHELF | {"a.pl": PLACES.replace("clk\t0", "clk -3")})[0]
    given = read_instance(path, floor=(20, 10))
    assert (given.floor, given.terminals[0].x) == ((20, 10), -3)
    with pytest.warns(FlpgenWarning, match=r"corner, which is \(-3, 0\)"):
        spanned = read_instance(path)
    assert (spanned.floor, [terminal.x for terminal in spanned.terminals]) == ((12, 7), [0, 12])


def test_without_terminals_no_places_are_needed_but_a_floor_is(tmp_path):
    blocks = "a hardrectilinear 4 (0, 0) (0, 3) (4, 3) (4, 0)\nb softrectangular 8 2 2\n"
    path = save(tmp_path, {"a.blocks": blocks, "a.nets": "NetDegree : 2\na\nb\n"})[0]
    refused("export", path, saying=["--floor"])
    assert read_instance(path, floor=(9, 9)).boxes[1] == Box("b", width=4, height=2, rotate=True)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("a.blocks", "0.25 4.0", "0.2 4", "the wider of their two aspect limits holds both ways for 'fpu'"),
        ("a.blocks", "4 (1,1) (1,3) (2,3)", "6 (1,1) (1,3) (1.5,3) (1.5,2) (2,2)", "'pll' is no rectangle"),
        ("a.pl", "3 : N", "3 : N /FIXED", "fixed places of the blocks 'cache'"),
        ("a.nets", "", "", "pins' offsets"),
        ("a.wts", "", "clock 5", "all nets count alike"),
    ],
)
def test_what_is_not_kept_as_it_is_gets_a_note(file, old, new, words, tmp_path):
    result = cli("convert", save(tmp_path, SHELF | {file: SHELF.get(file, "").replace(old, new)})[0])
    assert result.exit_code == 0 and words in result.stderr


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("a.blocks", "Blocks : 2", "Blocks : 3", ["line 5", "3 hard blocks are declared but 2"]),
        ("a.blocks", "RectangularBlocks : 1", "Blocks : 0", ["line 4", "soft blocks"]),
        ("a.blocks", "irq terminal\n", "", ["line 6", "terminals"]),
        ("a.blocks", "irq terminal", "pll terminal", ["line 13", "duplicate name 'pll'"]),
        ("a.blocks", " (4.5, 0)", "", ["line 8", "expected"]),
        ("a.blocks", "hardrectilinear 4 (0", "hardrectilinear 6 (0", ["line 8", "6 corners"]),
        ("a.blocks", "(4.5, 3)", "(4.5, x)", ["line 8", "not a number"]),
        ("a.blocks", "(2,3) (2,1)", "(1,3) (1,1)", ["line 10", "0"]),
        ("a.blocks", "softrectangular", "softrectangle", ["line 9", "did you mean"]),
        ("a.blocks", "0.25 4.0", "2 4", ["line 9", "square"]),
        ("a.blocks", "0.25 4.0", "4", ["line 9", "expected"]),
        ("a.blocks", "0.25 4.0", "0.25 4.0 : 2", ["line 9", "symmetry"]),
        ("a.blocks", "(4.5, 0)", "(4.5, 0)\n(2, 0)", ["line 8", "4 corners"]),
        ("a.blocks", "irq terminal", "irq terminal 9 2.5", ["line 13", "place is in the .pl file"]),
        ("a.blocks", "irq terminal", "irq 2 terminal", ["line 13", "(width, height)"]),
        ("a.blocks", "irq terminal", "irq (2, -1) terminal", ["line 13", "negative"]),
        ("a.nets", "irq B", "irk B", ["line 6", "unknown box 'irk'"]),
        ("a.nets", "fpu\n", "", ["line 10", "2 pins"]),
        ("a.pl", "irq 9 2.5\n", "", ["'irq'", "no place"]),
        ("a.pl", "irq 9 2.5", "irq 9", ["line 5", "name x y"]),
        ("a.pl", "irq 9 2.5", "clk 9 2.5", ["line 5", "twice"]),
        ("a.pl", "irq 9 2.5", "irq 0 2.5", ["span no floor", "--floor"]),
        ("a.pl", "cache", "cash", ["line 3", "unknown"]),
    ],
)
def test_faults_are_refused_with_their_file_and_line(file, old, new, words, tmp_path):
    assert old in SHELF[file]
    refused("export", save(tmp_path, SHELF | {file: SHELF[file].replace(old, new)})[0], saying=[file, *words])


def test_without_their_file_of_places_terminals_are_left_out_if_a_floor_is_given(tmp_path):
    path = save(tmp_path, {"a.blocks": BLOCKS, "a.nets": SHELF_NETS})[0]
    refused("convert", path, saying=[".pl file is missing", "--floor"])
    with pytest.warns(FlpgenWarning, match="left out 2 terminal.*no .pl file"):
        found = read_instance(path, floor=(9, 9))
    assert (found.terminals, found.flows) == ((), ((0, 1, 1), (0, 2, 1)))


def test_terminals_that_only_the_file_of_places_names(tmp_path):
    unlisted = SHELF | {"a.blocks": BLOCKS.replace("clk terminal\nirq terminal\n", "")}
    path = save(tmp_path, unlisted)[0]
    assert is_the_shelf(read_instance(path))
    save(tmp_path, {"a.pl": PLACES.replace("cache", "cash")})
    refused("convert", path, saying=["a.pl", "NumTerminals is 2", "'cash', 'clk', 'irq'"])
    (tmp_path / "a.pl").unlink()
    refused("convert", path, "--floor", "9x9", saying=[".pl file is missing"])
    uncounted = unlisted | {"a.blocks": unlisted["a.blocks"].replace("NumTerminals : 2", "")}
    with pytest.warns(FlpgenWarning, match="no blocks as terminals: 'clk', 'irq'"):
        assert is_the_shelf(read_instance(*save(tmp_path, uncounted)))


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("a.blocks", "0.25 4.0", "4.0 0.25", ""),
        ("a.blocks", "UCSC blocks", "UMICH blocks", ""),
        ("a.nets", "UCLA nets", "UMICH nets", ""),
        ("a.pl", "UCLA pl", "# By hand\nUMICH blocks", ""),
        ("a.blocks", "1\nNumHardRectilinearBlocks : 2", "2\nNumHardRectilinearBlocks : 1", "2 hard and 1 soft"),
        ("a.blocks", "1\nNumHardRectilinearBlocks : 2", "0\nNumHardRectilinearBlocks : 3", "2 hard and 1 soft"),
        ("a.blocks", "0.25 4.0", "0.25 4.0 : XY", "symmetries of 'fpu'"),
        ("a.blocks", "(4.5, 0)", "(4.5, 0):X Y R90", "symmetries of 'cache'"),
        ("a.blocks", " (0, 0) (0, 3) ", "\n  (0, 0), (0, 3),\n# More\n", ""),
        ("a.blocks", " (2,1)", "\n, ( 2,1)\n: X", "symmetries of 'pll'"),
        ("a.blocks", "clk terminal", "clk (0, 0) : XY terminal", ""),
    ],
)
def test_other_spellings_of_the_shelf(file, old, new, said, tmp_path):
    path = save(tmp_path, SHELF)[0]
    usual = cli("convert", path)
    assert old in SHELF[file]
    save(tmp_path, {file: SHELF[file].replace(old, new)})
    result = cli("convert", path)
    assert result.stdout == usual.stdout and is_the_shelf(read_instance(path))
    assert said in result.stderr and (result.stderr == usual.stderr) == (not said)


@pytest.mark.parametrize("size", ["(2, 1)", "2 1", "(2,1) : X"])
@pytest.mark.parametrize("place", ["8 2", "8.5 1.5 : E"])
def test_a_terminal_with_a_size_is_its_centre(size, place, tmp_path):
    files = {"a.blocks": BLOCKS.replace("irq", f"irq {size}"), "a.pl": PLACES.replace("9 2.5", place)}
    with pytest.warns(FlpgenWarning, match="point at its centre.*'irq'"):
        assert is_the_shelf(read_instance(save(tmp_path, SHELF | files)[0]))


@pytest.mark.parametrize("place", ["irq 3.1 2.5", "irq 2 2.5"], ids=["too little area", "too narrow"])
def test_a_refusal_says_if_the_floor_was_guessed(place, tmp_path):
    path = save(tmp_path, SHELF | {"a.pl": PLACES.replace("\t7", "\t6").replace("irq 9 2.5", place)})[0]
    refused("export", path, saying=["floor was guessed", "--floor WxH"])
    assert "guessed" not in refused("convert", path, "--floor", "2x6", saying=["floor"]).stderr


@pytest.mark.parametrize("packed", [["a.blocks"], ["a.nets", "a.pl"], list(SHELF)])
def test_any_of_the_files_may_be_gzipped(packed, tmp_path):
    files = SHELF | {"a.pl": PLACES.replace("UCLA pl 1.0", ""), "a.wts.gz": gzip.compress(b"clock 5")}
    files |= {f"{name}.gz": gzip.compress(files[name].encode()) for name in packed}
    for path in save(tmp_path, {name: text for name, text in files.items() if name not in packed}):
        if "wts" not in path.name:
            with pytest.warns(FlpgenWarning, match="a.wts.gz: left out these weights"):
                found = read_instance(path)
            assert is_the_shelf(found) and found.name == "a"


def test_a_block_file_keeps_sizes_and_terminals_only_if_asked(tmp_path):
    path = save(tmp_path, {"a.block": BLOCK, "a.nets": NETS})[0]
    assert "--hard" in (plain := cli("convert", path)).stderr and "--terminals" in plain.stderr
    hard, padded = read_instance(path, hard=True), read_instance(path, terminals=True)
    assert hard.boxes[0] == Box("saw", width=3, height=4, rotate=True) and hard.flows == read_instance(path).flows
    assert padded.terminals == (("VDD", 0, 5),) and padded.boxes[0] == Box("saw", 12)
    assert [weight * 3 for *_, weight in padded.flows] == pytest.approx([7, 1, 1, 4, 1, 1])
    path.write_text(BLOCK.replace("0 5\n", "\n"))
    refused("convert", path, "--terminals", saying=["line 9", "name terminal x y"])


def test_yal_pads_are_measured_from_the_parents_corner_and_may_share_a_signal(tmp_path):
    [path] = save(tmp_path, {"a.yal": YAL.replace("all PB 5 0 1 METAL2;", "all PB 5 0 1 METAL2; all PB -1 4;")})
    result = cli("convert", path, "--hard", "--terminals", "--floor", "9x9")
    found = json.loads(result.stdout)
    assert found["terminals"] == [{"name": "all", "x": 6, "y": 1}, {"name": "all#2", "x": 0, "y": 5}]
    assert [(box["width"], box["height"], box["rotate"]) for box in found["boxes"]] == [
        (4, 4, True),
        (3, 2, True),
        (2, 2, True),
    ]
    assert [flow["weight"] for flow in found["flows"] if flow["to"].startswith("all")] == [0.25] * 6
    assert "'saw' is no rectangle" in result.stderr
    path.write_text(YAL.replace("all PB 5 0", "all PB LEFT"))
    refused("convert", path, "--terminals", saying=["line 10", "no place"])


def test_the_flags_do_nothing_to_other_formats_and_say_so():
    result = cli("convert", "m3", "--hard")
    assert result.stdout == cli("convert", "m3").stdout and "change nothing" in result.stderr


@pytest.mark.parametrize(
    ("name", "boxes", "area", "terminals", "floor", "flow"),
    [
        ("n100.blocks", 100, 179501, 334, (454, 454), 936.5),
        # Two nets of three ends give 1.5 each, and one of two gives 1.
        ("shelf.blocks", 3, 1500, 2, (60, 50), 4),
        ("pads.block", 3, 625, 1, (40, 30), 3),
    ],
)
def test_the_sample_chips(name, boxes, area, terminals, floor, flow):
    chip = read_instance(sample(f"chips/{name}"), hard=True, terminals=True)
    assert (len(chip.boxes), chip.areas.sum(), len(chip.terminals), chip.floor) == (boxes, area, terminals, floor)
    assert sum(weight for *_, weight in chip.flows) == pytest.approx(flow)
    assert flpgen.check(chip, quick_layout(chip), area_tol=1e-6).valid


@pytest.mark.parametrize("name", ["bookshelf-other-banner/c.blocks", "terminals-only-in-pl/c.hardblocks"])
def test_the_samples_of_three_hard_blocks(name):
    chip = read_instance(sample(f"netlists/{name}"))
    assert [(box.width, box.height) for box in chip.boxes] == [(4, 3), (2, 5), (3, 3)]
    assert chip.terminals == (("pa", 0, 4), ("pb", 9, 8)) and sum(weight for *_, weight in chip.flows) == 3.5


def test_the_other_sample_netlists():
    def path(folder):
        return sample(f"netlists/{folder}/c.blocks")

    assert read_instance(path("bookshelf-aspects-reversed")).boxes[1] == Box("rom", 10, max_aspect=2.5)
    assert [box.area for box in read_instance(path("bookshelf-counts-swapped")).boxes] == [12, 10, 9]
    assert read_instance(path("bookshelf-no-pl"), floor=(8, 8)).flows == ((0, 1, 1), (0, 2, 1))
    refused("convert", path("terminal-span-too-small"), saying=["guessed", "--floor"])


@pytest.mark.parametrize("listed", ["clk terminal\nclk terminal\n", ""])
def test_pads_that_share_a_name_are_numbered_and_all_join_its_nets(listed, tmp_path):
    files = {
        "a.blocks": BLOCKS.replace("clk terminal\nirq terminal\n", listed),
        "a.nets": SHELF_NETS.replace("irq B", "pll B"),
        "a.pl": PLACES.replace("irq", "clk"),
    }
    with pytest.warns(FlpgenWarning, match="terminals share the name.s. 'clk'"):
        instance = read_instance(*save(tmp_path, files))
    assert instance.terminals == (Terminal("clk", 0, 7), Terminal("clk#2", 9, 2.5))
    assert instance.flows == read_instance(*save(tmp_path, SHELF)).flows


def test_each_pad_of_a_shared_name_needs_a_place(tmp_path):
    files = {"a.blocks": BLOCKS.replace("irq", "clk"), "a.pl": PLACES.replace("irq 9 2.5", "")}
    refused("convert", *save(tmp_path, SHELF | files), saying=["'clk#2' have no place"])


def test_a_block_file_numbers_its_pads_too(tmp_path):
    block = BLOCK.replace("NumTerminals: 1", "NumTerminals: 2") + "VDD terminal 6 0\n"
    instance = read_instance(*save(tmp_path, {"a.block": block, "a.nets": NETS}), terminals=True)
    assert instance.terminals == (Terminal("VDD", 0, 5), Terminal("VDD#2", 6, 0))
