"""Metric cuts hold in every layout, whatever the conic solver says, and their bound reaches the file."""

import itertools
import json
import random
import signal
from dataclasses import replace

import numpy as np
import psutil
import pytest
from buildings import ruled_case, ruled_plant
from cases import site_case, small_case
from helpers import cli, export, highs, optimum
from internals import master_bound, search
from planted import grid, tiling

import flpgen
from flpgen import Box, Floor, Flow, Instance, Options, Terminal
from flpgen.api.modelfile import ModelFile
from flpgen.bounds import metric_loop, metric_master, path_loop, scs_process, spectral
from flpgen.bounds.metric import negative_type_factors
from flpgen.bounds.network import Network
from flpgen.bounds.spectral import spectral_bound
from flpgen.bounds.spread_loop import SpreadLoop
from flpgen.errors import FlpgenWarning
from flpgen.exact.scaling import Scaled
from flpgen.formulations.assign import assign
from flpgen.layout.placed import to_arrays
from flpgen.library.cuts import stored_cuts
from flpgen.runtime.steps import finish

SPREAD = Options(spread=True, formulation="gray", distances="flow", symmetry_breaking=False)
DISTANCES = ["manhattan", "euclidean"]


@pytest.fixture
def briefly(monkeypatch):
    """SCS is then far from converged, which no cut may depend on."""
    monkeypatch.setattr(metric_loop, "_WORK", 1.5e8)


def table(places, distance):
    """For places indexed [..., axis, point]."""
    offsets = places[..., None] - places[..., None, :]
    return np.linalg.norm(offsets, 2 if distance == "euclidean" else 1, axis=-3)


def least_slack(cuts, distances):
    """By plain geometry, over the cuts and over any number of tables of distances."""
    return min(np.min(sum(weight * distances[..., i, j] for i, j, weight in cut.terms)) - cut.least for cut in cuts)


def distances_in(instance, layout):
    gates = np.array([(gate.x, gate.y) for gate in instance.terminals]).reshape(-1, 2).T
    return table(np.hstack([to_arrays(layout)[0], gates]), instance.distance)


def squares(columns, rows, seed, density=0.7, **more):
    """Unit squares that fill their floor, so that each layout is a permutation of the cells."""
    rng, count = random.Random(seed), columns * rows
    flows = [Flow(i, j, rng.randint(1, 9)) for j in range(count) for i in range(j) if rng.random() < density]
    return Instance(Floor(columns, rows), [Box(str(k), width=1, height=1) for k in range(count)], flows, **more)


def all_layouts(instance):
    """The tables of distances of all layouts of such squares, and the least cost."""
    cells = np.array(list(itertools.product(*(range(int(side)) for side in instance.floor))), dtype=float)
    tables = table(cells[list(itertools.permutations(range(len(cells))))].swapaxes(1, 2), instance.distance)
    return tables, sum(weight * tables[:, i, j] for i, j, weight in instance.flows).min()


@pytest.mark.parametrize("distance", DISTANCES)
def test_any_matrix_gives_a_cut_that_all_points_obey(distance):
    rng = np.random.default_rng(0)
    for count in (2, 3, 7, 40):
        matrix = rng.normal(size=(count, count)) * 10.0 ** rng.integers(-9, 9)
        factors = negative_type_factors(matrix + matrix.T)
        points = rng.integers(0, 4, (200, 2, count)).astype(float)
        assert (factors * table(points, distance)).sum(axis=(1, 2)).min() >= -1e-12 * abs(factors).max()


def test_such_a_cut_removes_distances_that_obey_all_triangles():
    """Those along the edges of the complete bipartite graph on two and three nodes."""
    side = np.array([0, 0, 1, 1, 1])
    distances, b = np.where(side[:, None] == side, 2.0, 1.0) - 2 * np.eye(5), np.array([3.0, 3, -2, -2, -2])
    assert (negative_type_factors(np.outer(b, b)) * distances).sum() == pytest.approx(-12, rel=1e-4)


@pytest.mark.parametrize("distance", DISTANCES)
@pytest.mark.parametrize(("columns", "rows", "by_scs"), [(3, 2, False), (7, 1, False), (4, 2, True)])
def test_no_tight_packing_of_squares_breaks_a_row(columns, rows, by_scs, distance, briefly, monkeypatch):
    monkeypatch.setattr(metric_master, "_MOST_FOR_CLARABEL", 0 if by_scs else 9)
    instance = squares(columns, rows, seed=columns, distance=distance)
    cuts, (tables, best) = ModelFile(instance, SPREAD).found_cuts, all_layouts(instance)
    assert any(weight < 0 for cut in cuts for *_, weight in cut.terms)
    assert least_slack(cuts, tables) >= 0
    assert 0.75 * best < master_bound(instance, 0, spread=True) <= best


def with_dense_flows(instance, layout, distance):
    """Flows fall with the distance, so that the layout is a good one. Three gates are in line, and one is outside."""
    width, height = instance.floor
    gates = [Terminal(f"gate {k}", x, height / 2) for k, x in enumerate((-1, 0, width))]
    instance = replace(instance, terminals=gates, flows=[], distance=distance)
    apart, rng = distances_in(instance, layout), random.Random(0)
    pairs = [(i, j) for i in range(len(instance.boxes)) for j in range(i + 1, len(apart)) if rng.random() < 0.6]
    return replace(instance, flows=[Flow(i, j, 1 / (1 + apart[i, j])) for i, j in pairs]), layout


def full_tiling():
    instance, layout = tiling(20, seed=1)
    return replace(instance, floor=Floor(20**0.5, 20**0.5)), layout


@pytest.mark.parametrize(
    ("known", "distance"),
    [
        (full_tiling(), "manhattan"),
        (full_tiling(), "euclidean"),
        (grid(3), "euclidean"),
        (ruled_plant(1, 20), "manhattan"),
    ],
)
def test_a_known_layout_breaks_no_row_and_fills_every_column(known, distance, briefly):
    instance, layout = with_dense_flows(*known, distance)
    file = ModelFile(instance, SPREAD)
    assert file.model.columns[-1].kinds == ("dm",)
    assert least_slack(file.found_cuts, distances_in(instance, layout)) >= -1e-12
    values = assign(file.variables, file.options, layout)
    assert max(block.violation(values).max() for block in file.model.blocks) < 1e-7 * max(instance.floor)
    assert (values <= file.model.upper).all()


@pytest.mark.parametrize("make", [small_case, site_case, ruled_case])
def test_the_best_layouts_under_other_flows_break_no_row(make):
    """With pins, clearance, rules and bad scales. A row's own positive terms, as flows, press it hardest."""
    tried = 0
    for instance in map(make, range(300, 310)):
        cuts = ModelFile(instance, replace(SPREAD, area_tol=1e-8)).found_cuts
        for cut in [cut for cut in cuts if cut.family == "metric"][-1:]:
            for flows in (instance.flows, [Flow(*term) for term in cut.terms if term[2] > 0]):
                if layout := flpgen.solve(replace(instance, flows=flows), jobs=1).layout:
                    assert least_slack(cuts, distances_in(instance, layout)) >= -1e-12 * max(instance.floor)
                    tried += 1
    assert tried >= 4


SPOILERS = {
    "larger": lambda numbers, rng: numbers * 1.05,
    "noisy": lambda numbers, rng: numbers + rng.normal(0, 0.02, len(numbers)),
    "shuffled": lambda numbers, rng: rng.permutation(numbers),
    "huge": lambda numbers, rng: numbers * 10.0 ** rng.integers(0, 10, len(numbers)),
    "not numbers": lambda numbers, rng: numbers * np.nan,
}


@pytest.mark.parametrize(("spoiler", "by_scs"), [*((name, False) for name in SPOILERS), ("noisy", True)])
def test_a_spoilt_answer_only_lowers_the_bound_and_its_rows_still_hold(spoiler, by_scs, monkeypatch):
    instance, rng = squares(3, 2, seed=3), np.random.default_rng(0)
    honest, (tables, best) = master_bound(instance, 0, spread=True), all_layouts(instance)
    owner, name = (scs_process.ScsProcess, "iterate") if by_scs else (metric_master, "solve_cones")
    real, calls = getattr(owner, name), []

    def spoilt(*arguments):
        calls.append(found := real(*arguments))
        return found._replace(multipliers=SPOILERS[spoiler](found.multipliers, rng))

    monkeypatch.setattr(owner, name, spoilt)
    monkeypatch.setattr(metric_loop, "_WORK", 1e8)
    monkeypatch.setattr(path_loop, "_WORK", 0)
    monkeypatch.setattr(metric_master, "_MOST_FOR_CLARABEL", 0 if by_scs else 9)
    assert master_bound(instance, 0, spread=True) < honest <= best and calls
    assert least_slack(ModelFile(instance, SPREAD).found_cuts, tables) >= 0


@pytest.mark.parametrize("distance", DISTANCES)
def test_the_file_keeps_the_bound_of_a_solver_that_has_not_converged(distance, briefly, tmp_path):
    """Some flows are a millionth of others, and no other cut helps."""
    instance = flpgen.generate(18, seed=1, density=0.6)
    flows = [Flow(i, j, weight * (1e-6 if (i + j) % 7 == 0 else 1)) for i, j, weight in instance.flows]
    instance = replace(instance, flows=flows, distance=distance)
    options = {"formulation": "gray", "cuts": "pair", "area": "folded", "area_tol": 1e-6, "relax": True}
    pairs, bound = optimum(export(instance, tmp_path / "a.mps", **options)), master_bound(instance, 0, spread=True)
    assert 1.3 * pairs < 0.998 * bound < optimum(export(instance, tmp_path / "b.mps", spread=True, **options))


def test_terminals_are_points_at_known_distances():
    """Whichever box is between the gates, the way over it is 20 long, and the others cannot be there too."""
    boxes, gates = [Box(name, width=2, height=2) for name in "abc"], [Terminal("w", 0, 5), Terminal("e", 20, 5)]
    instance = Instance(Floor(20, 10), boxes, [(0, 3, 1), (0, 1, 1), (1, 2, 1), (2, 4, 1)], terminals=gates)
    assert master_bound(instance, 0, spread=True) == pytest.approx(20, rel=1e-5)


@pytest.mark.parametrize("distances", ["flow", "all"])
def test_a_solver_finds_the_same_optimum_and_its_layout_costs_what_it_says(distances, tmp_path):
    instance, options = squares(5, 1, seed=3), Options(spread=True, distances=distances)
    model = flpgen.build_model(instance, options)
    solver = model.to_highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    solver.run()
    assert any(name.startswith("dm_") for name in solver.getLp().col_names_) == (distances == "flow")
    cost = flpgen.check(instance, model.layout(solver)).cost
    assert cost == pytest.approx(solver.getObjectiveValue(), rel=1e-5) == all_layouts(instance)[1]
    assert flpgen.export(instance, tmp_path / "a.lp", options, start=tmp_path / "a.sol")
    assert cli("check", write(instance, tmp_path), tmp_path / "a.sol").exit_code == 0


def write(instance, folder):
    flpgen.write_instance(instance, path := folder / "instance.json")
    return path


def test_scs_gives_the_same_bytes_again_and_an_archive_stores_its_cuts(briefly, tmp_path, monkeypatch):
    instance, folder = flpgen.generate(17, density=0.5), tmp_path / "archive"
    one, other = (export(instance, tmp_path / name, spread=True).read_bytes() for name in ("a.mps", "b.mps"))
    assert one == other and b" dm_" in one
    command = ["library", "build", folder, write(instance, tmp_path), "--approach", "auto", "--spread", "--jobs", 1]
    assert cli(*command, "--noise", 0, "--aspect", 5).exit_code == 0
    [model] = folder.glob("models/*")
    assert any(name.startswith("dm_") for name in highs(model).getLp().col_names_)
    monkeypatch.setattr(SpreadLoop, "start", lambda self: pytest.fail("it searched again"))
    assert flpgen.verify_library(folder, rebuild=True, jobs=1) == {}


@pytest.mark.parametrize(("family", "pair"), [("spread", [1, 3]), ("metric", [2, 2]), ("metric", [1, 4])])
def test_a_stored_cut_on_a_pair_that_can_have_no_column_is_refused(family, pair, tmp_path):
    instance = replace(squares(3, 1, seed=0), flows=[(0, 1, 1)])
    (tmp_path / "cuts.json").write_text(json.dumps([{"family": family, "least": 1, "terms": [[*pair, 1]]}]))
    with pytest.raises(flpgen.InputError, match="names a pair"):
        stored_cuts(tmp_path, {"cuts": "cuts.json"})(instance, SPREAD)


def solver_processes():
    children = [child for child in psutil.Process().children() if child.status() != psutil.STATUS_ZOMBIE]
    return [child for child in children if "scs_worker" in " ".join(child.cmdline())]


@pytest.fixture
def endless(monkeypatch):
    """A loop whose first step in SCS would never end, and which calls a function while SCS's process runs."""
    monkeypatch.setattr(metric_master, "_FIRST_ITERATIONS", 10**9)
    monkeypatch.setattr(scs_process, "_SETTINGS", scs_process._SETTINGS | {"eps_abs": 0.0, "eps_rel": 0.0})
    monkeypatch.setattr(path_loop, "_WORK", 1e8)

    def started(meanwhile):
        loop = SpreadLoop(Network(flpgen.generate(20)), 0.0, lambda: any(map(meanwhile, solver_processes())))
        finish(loop.start())
        return loop

    yield started
    assert not solver_processes()


def test_the_deadline_ends_a_step_in_scs(endless):
    seen = []
    loop = endless(lambda process: seen.append(process) or True)
    first = loop.master.bound
    finish(loop.steps(), lambda: bool(seen))
    assert seen and loop.master.bound == first > 0


def test_ctrl_c_ends_a_step_in_scs(endless):
    with pytest.raises(KeyboardInterrupt):
        finish(endless(lambda _: signal.raise_signal(signal.SIGINT)).steps())


def test_if_scs_is_killed_that_is_said_and_paths_take_over(endless):
    loop = endless(psutil.Process.kill)
    first = loop.master.bound
    with pytest.warns(FlpgenWarning, match="ended early"):
        finish(loop.steps())
    assert loop.master.bound > 1.1 * first


@pytest.mark.parametrize("distance", DISTANCES)
@pytest.mark.parametrize("spoilt", [1, 1.02, 3])
def test_the_spectral_bound_holds_whatever_the_eigenvalue(spoilt, distance, monkeypatch):
    """With equal flows between all of 144 squares that fill their floor, every layout costs the same."""
    instance = replace(squares(12, 12, 0), flows=[(i, j, 1) for j in range(144) for i in range(j)], distance=distance)
    cost = table(np.indices((12, 12)).reshape(2, -1).astype(float), distance).sum() / 2
    real = np.linalg.eigvalsh
    monkeypatch.setattr(np.linalg, "eigvalsh", lambda matrix: real(matrix) * spoilt)
    bound = finish(spectral_bound(Network(instance))) * 12 * len(instance.flows)
    assert {1: 0.9, 1.02: 0.8, 3: 0}[spoilt] * cost <= bound <= cost


@pytest.mark.parametrize("make", [small_case, site_case])
def test_the_spectral_bound_is_below_the_optimum_of_unequal_boxes(make, monkeypatch):
    monkeypatch.setattr(spectral, "_FEWEST_FLOWS", 0)
    bounds = []
    for instance in map(make, range(400, 420)):
        bounds.append(finish(spectral_bound(Network(instance))) * Scaled(instance).cost)
        assert bounds[-1] <= search(instance)[0]
    assert max(bounds) > 0
