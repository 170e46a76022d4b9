"""The benchmarks still import and list their cases, and the layouts that they keep beat the published records."""

import json
import math
import re
import subprocess
import sys
import tomllib
from dataclasses import replace

import pytest
from helpers import ROOT, sample

import flpgen

BENCHMARKS = ROOT / "benchmarks"


def test_every_module_imports_and_every_case_is_listed():
    """The listing imports each subject, and the harness. Only the peers are left."""
    listing = subprocess.check_output([sys.executable, "-m", "benchmarks"], cwd=ROOT, text=True)
    subprocess.run([sys.executable, "-c", "import benchmarks.peers"], cwd=ROOT, check=True)
    listed = {
        block.partition(":")[0]: re.findall(r"^  (\w+) +\d+ min  \S", block, re.MULTILINE)
        for block in listing.split("\n\n")[1:]
    }
    written = {
        path.stem: re.findall(r"^@case\(.*\ndef (\w+)", path.read_text(), re.MULTILINE)
        for path in BENCHMARKS.glob("*.py")
        if path.stem not in ("__main__", "harness", "peers")
    }
    assert listed == written and listed and all(listed.values())


@pytest.mark.parametrize("path", sorted(BENCHMARKS.glob("records/*.json")), ids=lambda path: path.stem)
def test_a_kept_layout_beats_its_record(path):
    """By plain geometry, at a hundredth of `check`'s usual allowance."""
    records = tomllib.loads((BENCHMARKS / "published.toml").read_text())["records"]
    bundled = (ROOT / "instances" / path.name).exists()
    instance = flpgen.read_instance(path.stem if bundled else sample(f"uaflp/{path.stem}.txt"), drop_fillers=True)
    report = flpgen.check(instance, replace(flpgen.read_layout(instance, path), slack=1e-8), area_tol=1e-8)
    assert report.valid and report.cost < records[path.stem]
    assert math.isclose(report.cost, json.loads(path.read_text())["cost"])
