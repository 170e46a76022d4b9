"""Builds the paper's grid twice, has HiGHS read every file, and prints the relaxation table."""

import json
import tempfile
from pathlib import Path
from statistics import mean

import highspy
from processes import FLPGEN, print_table, timed
from published import BEST, GAPS

import flpgen


def read(path):
    solver = highspy.Highs()
    solver.silent()
    if solver.readModel(str(path)) != highspy.HighsStatus.kOk:
        raise SystemExit(f"HiGHS does not read {path} cleanly")
    return solver


def gap(path, name):
    solver = read(path)
    solver.setOptionValue("solve_relaxation", True)
    solver.run()
    return 100 * (1 - solver.getObjectiveValue() / BEST[name])


def relaxation_table(grid, scratch):
    rows = []
    for name, (weak, strong) in GAPS.items():
        ours = [gap(grid / f"models/{name}-0.0-5-{a}.mps.gz", name) for a in ("U", "U+", "RU+VI3")]
        for approach in ("SP+D", "auto"):
            flpgen.export(flpgen.read_instance(name), scratch, flpgen.Options(approach=approach))
            ours.append(gap(scratch, name))
        rows.append([ours[0], weak, ours[1], strong, *ours[2:]])
    rows.append([mean(column) for column in zip(*rows, strict=True)])
    cells = ([name, *(f"{value:.1f}" for value in row)] for name, row in zip([*GAPS, "mean"], rows, strict=True))
    print_table(["Instance", "U", "U, paper", "U+", "U+, paper", "RU+VI3", "SP+D", "auto"], cells)


def main():
    with tempfile.TemporaryDirectory() as name:
        folders = [Path(name, part) for part in ("first", "second")]
        seconds = [timed([*FLPGEN, "library", "build", folder])[0] for folder in folders]
        first, second = ({p.relative_to(f): p.read_bytes() for p in f.rglob("*") if p.is_file()} for f in folders)
        print(f"built in {seconds[0]:.1f} s and {seconds[1]:.1f} s; {sum(map(len, first.values())) / 1e6:.0f} MB")
        print("same bytes:", first == second)
        models, right = json.loads((folders[0] / "manifest.json").read_text())["models"], 0
        for model in models:
            solver = read(folders[0] / model["file"])
            sizes = solver.getNumRow(), solver.getNumCol(), solver.getNumNz()
            right += sizes == (model["rows"], model["columns"], model["nonzeros"])
        print(f"HiGHS reads {right} of {len(models)} files with the manifest's sizes\n")
        relaxation_table(folders[0], Path(name, "scratch.mps"))


if __name__ == "__main__":
    main()
