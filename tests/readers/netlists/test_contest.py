"""The one-file netlist of ICCAD 2023, in both spellings."""

import pytest
from fixtures import save
from helpers import refused, sample

from flpgen import Box, FlpgenWarning, read_instance

#: Its names are also keywords.
CONTEST = "CHIP 8 7\nSOFTMODULE 2\nchip 20\nnets 9\nFIXEDMODULE 1\nnet 6 0 2 1\nCONNECTION 2\nchip nets 5\nnet chip 3\n"
COURSE = """ChipSize 8 7

NumSoftModules 2
SoftModule chip 20
SoftModule nets 9

NumFixedModules 1
FixedModule net 6 0 2 1

NumNets 2
Net chip nets 5
Net net chip 3
"""


@pytest.mark.parametrize("text", [CONTEST, COURSE, "Case 1\n# Small\n" + CONTEST.lower().replace(" ", "\t")])
def test_either_spelling(text, tmp_path):
    with pytest.warns(FlpgenWarning, match="--aspect.*the contest's is 2"):
        found = read_instance(*save(tmp_path, {"a.txt": text}))
    assert found.boxes == (Box("chip", 20), Box("nets", 9), Box("net", width=2, height=1, x=6, y=0))
    assert (found.floor, found.flows, found.max_aspect) == ((8, 7), ((0, 1, 5), (0, 2, 3)), None)


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (CONTEST, "8 7", "8", ["line 1", "CHIP width height"]),
        (CONTEST, "SOFTMODULE", "SOFTMODULES", ["line 2", "SOFTMODULE n"]),
        (CONTEST, "nets 9\n", "", ["line 2", "2 rows `name area` are declared but 1"]),
        (CONTEST, "nets 9", "nets -9", ["line 4", "negative"]),
        (CONTEST, "6 0 2 1", "6 0 2", ["line 6", "name x y width height"]),
        (CONTEST, "6 0 2 1", "7 0 2 1", ["line 6", "cannot fit"]),
        (CONTEST, "FIXEDMODULE 1", "SOFTMODULE 1", ["line 5", "duplicate"]),
        (CONTEST, "net chip 3", "net ship 3", ["line 9", "did you mean 'chip'"]),
        (CONTEST, "net chip 3", "net chip -3", ["line 9", "negative"]),
        (CONTEST, "CONNECTION 2\nchip nets 5\nnet chip 3\n", "", ["cut off"]),
        (COURSE, "Net net chip 3", "Net chip 3", ["line 12", "Net name name weight"]),
        (COURSE, "SoftModule nets", "HardModule nets", ["line 5", "SoftModule name area"]),
    ],
    ids=lambda value: str(value)[:12],
)
def test_faults_are_refused_with_their_line(text, old, new, words, tmp_path):
    refused("export", *save(tmp_path, {"a.txt": text.replace(old, new)}), saying=["a.txt", *words])


def test_a_table_with_such_names_stays_a_table(tmp_path):
    paths = save(tmp_path, {"a.tsv": "Name\tArea\nChip\t8\nConnection\t2\n"})
    assert read_instance(*paths, floor=(9, 9)).boxes == (Box("Chip", 8), Box("Connection", 2))


def test_the_sample():
    found = read_instance(sample("netlists/one-file-contest-netlist/c.txt"))
    assert found.boxes == (Box("core", 30), Box("cache", 18), Box("port", width=1, height=3, x=0, y=3))
    assert (found.floor, found.flows) == ((12, 9), ((0, 1, 7), (0, 2, 4)))
