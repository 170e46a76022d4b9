"""Whole-process time and memory of writing the SP model, beside linopy and python-mip (`pip install linopy`)."""

import subprocess
import sys
import tempfile
from pathlib import Path

from processes import FLPGEN, print_table, timed

PEERS = Path(__file__).with_name("peers.py")
SIZES = (20, 100, 200)
_DESCRIBE = """import highspy, sys
h = highspy.Highs(); h.silent(); h.readModel(sys.argv[1]); h.setOptionValue("solve_relaxation", True); h.run()
print(h.getNumRow(), h.getNumCol(), h.getNumNz(), format(h.getObjectiveValue(), ".6g"))"""


def measure(folder, boxes, format):
    source = folder / "instance.json"
    subprocess.run([*FLPGEN, "generate", "--boxes", str(boxes), "--density", "1", "-o", source], check=True)
    commands = {
        "flpgen": [*FLPGEN, "export", source, "--approach", "SP", "-o"],
        "linopy": [sys.executable, PEERS, "linopy", source],
        "mip": [sys.executable, PEERS, "mip", source],
    }
    figures, models = {}, set()
    for name, command in commands.items():
        figures[name] = timed([*command, folder / f"{name}.{format}"], 3)
        [written] = folder.glob(f"{name}.*")
        if name == "flpgen":
            size = written.stat().st_size / 1e6
        if boxes == min(SIZES):
            models.add(subprocess.check_output([sys.executable, "-c", _DESCRIBE, written]))
        written.unlink()
    if len(models) > 1:
        raise SystemExit(f"the three models differ in size or LP bound: {models}")
    cells = (f"{seconds:.2f} s, {peak:.0f} MB" for seconds, peak in figures.values())
    ratio = figures["linopy"][0] / figures["flpgen"][0]
    return [boxes, format.upper(), f"{size:.1f} MB", *cells, f"{ratio:.1f}"]


def main():
    # Installing a wheel compiles it, as it did the peers; a checkout may not have been.
    subprocess.run([sys.executable, "-m", "compileall", "-q", PEERS.parent.parent / "flpgen"], check=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = (measure(folder, boxes, format) for boxes in SIZES for format in ("mps", "lp"))
        print_table(["Boxes", "Format", "File", "flpgen", "linopy", "python-mip", "linopy / flpgen"], rows)


if __name__ == "__main__":
    main()
