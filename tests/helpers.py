"""Running flpgen and real solvers, and making small instances."""

import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import highspy
import jsonschema
import psutil
import pyscipopt
import pytest
from cases import lean, new_highs
from click.testing import CliRunner

import flpgen
from flpgen import Box, Floor, Flow, Instance, Options
from flpgen.cli import main
from flpgen.search.starts import find_layout
from flpgen.solvers.messages import encode

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
SCHEMA = jsonschema.Draft202012Validator(json.loads((ROOT / "instances" / "instance.schema.json").read_text()))
FLPGEN = [sys.executable, "-m", "flpgen"]
#: For a process that is to get Ctrl-C or a hangup, even if the tests run as a background job, which ignores them.
OWN_SESSION = {
    "start_new_session": True,
    "preexec_fn": lambda: [signal.signal(kind, signal.SIG_DFL) for kind in (signal.SIGINT, signal.SIGHUP)],
}
FORMULATIONS = ["bigm", "unary", "gray", "sp", "bldp1", "refined", "extended"]
APPROACHES = ["U", "U+", "BLDP1", "BLDP1+", "SP", "SP+", "SP+VI", "SP+VI3", "RU", "RU+VI", "RU+VI3"]
#: Proven optima with exact areas, from MINLPLib, good to about 1e-6.
OPTIMA = {"m3": 37.8, "m6": 82.25687691}


def _missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def executable(name):
    """A solver from the system's packages, not the `cbc` that python-mip puts beside the interpreter."""
    folders = [f for f in os.get_exec_path() if Path(f) != Path(sys.executable).parent]
    return shutil.which(name, path=os.pathsep.join(folders)) or _missing(f"{name} is not installed")


def sample(name):
    path = ROOT.parent / "shared" / "samples" / name
    return path if path.exists() else _missing("the sample files are not beside the checkout")


def flpgen_with(module, name, value):
    """The command with one constant changed, such as a pause that a test need not sit out."""
    change = f"import {module} as module; assert module.{name}; module.{name} = {value!r}"
    return [sys.executable, "-c", f"{change}; from flpgen.cli import main; main()"]


def cli(*arguments, input=None):
    return CliRunner().invoke(main, [str(a) for a in arguments], input=input, catch_exceptions=False)


def refused(*arguments, saying):
    """Bad input: exit code 2, nothing on standard output, and a message with all these words."""
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, ""), result.output
    for words in saying:
        assert words in result.stderr
    return result


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def mock_solver(monkeypatch, folder, *messages, then=""):
    """In place of every solver: a script that sends these messages, and then runs some code."""
    (worker := folder / "mock.py").write_text(
        "".join(f"print({encode(message)!r}, flush=True)\n" for message in messages) + then
    )
    monkeypatch.setattr("flpgen.solvers.run.WORKER", worker)


def export(instance, path, **options):
    flpgen.export(flpgen.read_instance(instance) if isinstance(instance, str) else instance, path, Options(**options))
    return path


def highs(path):
    solver = new_highs()
    solver.setOptionValue("mip_rel_gap", 1e-7)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    return solver


def scip(path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    return solver


def output_of(*command):
    return subprocess.run([str(part) for part in command], capture_output=True, text=True, timeout=120).stdout


_MIP = """import mip, sys
m = mip.Model(solver_name="CBC"); m.verbose = 0; m.max_mip_gap = 1e-7; m.cuts = 0; m.read(sys.argv[1])
print("RESULT", m.optimize().name, m.objective_value)"""


def optimum(path, solver="highs", as_installed=False):
    """What a solver makes of a written file; None if it finds it infeasible.

    Unless `as_installed`, HiGHS and CBC do without some aids to their search, which cost time on small models.
    """
    is_lp = ".lp" in path.suffixes
    if solver == "highs":
        model = highs(path) if as_installed else lean(highs(path))
        model.run()
        status = model.getModelStatus().name
        assert status in ("kOptimal", "kInfeasible")
        return model.getObjectiveValue() if status == "kOptimal" else None
    if solver == "scip":
        model = scip(path)
        model.optimize()
        assert model.getStatus() == "optimal"
        return model.getObjVal()
    if solver == "mip":
        text, pattern = output_of(sys.executable, "-c", _MIP, path), r"RESULT OPTIMAL (\S+)"
    elif solver == "cbc":
        flags = [] if as_installed else ["-cuts", "off", "-heur", "off", "-strong", 0, "-trust", 0]
        output_of(executable("cbc"), path, *flags, "-solve", "-solu", f"{path}.sol")
        text, pattern = Path(f"{path}.sol").read_text(), r"Optimal.* - objective value (\S+)"
    elif solver == "glpk":
        # glpsol deletes its output file first, so that must never be a device such as /dev/stdout.
        output_of(executable("glpsol"), "--lp" if is_lp else "--freemps", path, "-o", f"{path}.sol")
        text = Path(f"{path}.sol").read_text()
        pattern = r"Status: +(?:INTEGER )?OPTIMAL\nObjective: +obj = (\S+)"
    else:
        text = output_of(executable("lp_solve"), "-fmps", path, "-S3", "-Bw")
        pattern = r"Value of objective function: (\S+)"
    found = re.search(pattern, text)
    assert found, text
    return float(found[1])


def quick_layout(instance, seed=0):
    """The first layout that the search finds."""
    return find_layout(instance, seed, soon=0.0)


def plain(width, height, areas, flows=(), **more):
    boxes = [Box(str(k), area) for k, area in enumerate(areas, 1)]
    return Instance(Floor(width, height), boxes, [Flow(*flow) for flow in flows], **more)


def scaled(instance, length=1.0, weight=1.0):
    return plain(
        *(side * length for side in instance.floor),
        [box.area * length**2 for box in instance.boxes],
        [(i, j, w * weight) for i, j, w in instance.flows],
        max_aspect=instance.max_aspect,
    )


def random_instance(seed, boxes=3, rules=False):
    """Every pair has flow. The floor is roomy, tight or narrow, by turns. With `rules`, each box has its own."""
    rng = random.Random(seed)
    areas = [rng.uniform(2, 12) for _ in range(boxes)]
    short = [2.2 * sum(areas) ** 0.5, 1.25 * sum(areas) ** 0.5, 1.02 * max(areas) ** 0.5][seed % 3]
    floor = [short, max(short, 1.9 * sum(areas) / short)][:: rng.choice([1, -1])]
    made = []
    for k, area in enumerate(areas):
        root = area**0.5
        kinds = [
            {"area": area, "max_aspect": rng.uniform(1, 3)},
            {"width": 0.7 * root, "height": root, "rotate": True},
            {"area": area, "min_side": rng.uniform(0.4, 1) * root},
            {"width": 0.6 * root, "height": 0.5 * root, "x": floor[0] - 0.6 * root, "y": 0.1 * rng.random()},
            {"area": area, "max_aspect": float("inf")},
            {"width": root, "height": 0.4 * root},
            {"area": area / 2, "x": 0, "y": 0.2 * rng.random()},
        ]
        made.append(Box(f"b{k}", **(kinds[(seed * boxes + k) % 7] if rules else {"area": area})))
    flows = [Flow(i, j, rng.randint(1, 9)) for j in range(boxes) for i in range(j)]
    return Instance(Floor(*floor), made, flows, max_aspect=rng.choice([2, 5, 9]))
