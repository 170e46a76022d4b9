"""Many boxes against layouts that are known, and GSRC's chips against a peer: a minute on all cores, three seeds.

The arguments pick the parts: `planted`, `chips`. The layouts stay in `out/`, for `flpgen check --plot`.
"""

import json
import math
import re
import sys
from pathlib import Path
from statistics import median

from processes import FLPGEN, print_table, timed
from published import CHIP_PEER
from records import LIMIT, SEEDS
from runs import OUT
from solving import SAMPLES, compile_first, stored

import flpgen

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from planted import grid, tiling

#: Nothing was tuned or tested on this seed.
SEED = 1000
PLANTED = [(grid, 10), (grid, 20), (grid, 30), (tiling, 100), (tiling, 300), (tiling, 1000), (tiling, 5000)]


def runs(instance, label):
    """For each seed the layout, which must pass `check`; the longest time; and the most memory."""
    source, layouts, spent = stored(instance), [], []
    for seed in SEEDS:
        path = OUT / f"{label}-{seed}.json"
        spent.append(timed([*FLPGEN, "solve", source, "--time-limit", LIMIT, "--seed", seed, "-o", path]))
        layouts.append(flpgen.read_layout(instance, path))
        if not flpgen.check(instance, layouts[-1], area_tol=1e-6).valid:
            raise SystemExit(f"{path} is not valid")
        print(label, seed, json.loads(path.read_text())["cost"], *spent[-1], file=sys.stderr, flush=True)
    seconds, peaks = zip(*spent, strict=True)
    return layouts, f"{max(seconds):.1f}", f"{max(peaks):.0f}"


def planted():
    rows = []
    for make, size in PLANTED:
        instance, known = make(size, SEED)
        layouts, *spent = runs(instance, f"{make.__name__}-{len(instance.boxes)}")
        shares = sorted(flpgen.check(instance, each).cost / flpgen.check(instance, known).cost for each in layouts)
        figures = (f"{share:.3f}" for share in (median(shares), shares[0], shares[-1]))
        rows.append([make.__name__.title(), len(instance.boxes), *figures, *spent])
    print_table(["Kind", "Boxes", "Median", "Best", "Worst", "Seconds", "MB"], rows)


def half_perimeters(name, layout):
    """The sum over the nets of the half-perimeter of their centres and pads, from the files and not from flpgen."""
    places = {box.name: (box.x + box.width / 2, box.y + box.height / 2) for box in layout.boxes}
    for line in (SAMPLES / "gsrc" / f"{name}.pl").read_text().splitlines():
        if line.strip():
            pad, x, y = line.split()
            places[pad] = (float(x), float(y))
    nets = re.split(r"NetDegree\s*:\s*\d+", (SAMPLES / "gsrc" / f"{name}.nets").read_text())[1:]
    spans = (zip(*(places[pin] for pin in net.split()), strict=True) for net in nets)
    return math.fsum(max(along) - min(along) for span in spans for along in span)


def chips():
    rows = []
    for (name, side), (peer_median, peer_best) in CHIP_PEER.items():
        files = (SAMPLES / "gsrc" / f"{name}.{suffix}" for suffix in ("hardblocks", "nets", "pl"))
        instance = flpgen.read_instance(*files, floor=(side, side), hard=True, terminals=True)
        lengths = sorted(half_perimeters(name, layout) for layout in runs(instance, f"{name}-{side}")[0])
        middle = median(lengths)
        ours = [f"{middle:,.0f}", f"{lengths[-1]:,.0f}"]
        rows.append([name, side, *ours, *(f"{middle / peer:.3f}" for peer in (peer_median, peer_best))])
    print_table(["Chip", "Side", "Median", "Worst", "Over the peer's median", "Over its best"], rows)


def main():
    compile_first()
    for part in sys.argv[1:] or ["planted", "chips"]:
        {"planted": planted, "chips": chips}[part]()


if __name__ == "__main__":
    main()
