"""`solve --scheduler`: the same proof on a Dask cluster whose workers come and go."""

import gc
import json
import logging
import math
import os
import signal

import pytest
from distributed import Client, LocalCluster
from helpers import OPTIMA, cli, refused, wait_for
from relay import Relay

import flpgen
from flpgen.builtin.cluster import Dispatcher
from flpgen.exact.proof import Proof
from flpgen.exact.scaling import Scaled
from flpgen.search.incumbent import Incumbent


@pytest.fixture(scope="module")
def cluster():
    """Dask gives a task up at the first death, so flpgen must send it again."""
    settings = {"allowed_failures": 0, "dashboard_address": "127.0.0.1:0"}
    where = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": settings}
    with LocalCluster(n_workers=1, threads_per_worker=2, **where) as made:
        yield made


@pytest.fixture
def client(cluster):
    with Client(cluster, set_as_default=False) as made:
        yield made


def test_the_workers_prove_it_though_one_is_killed(cluster, client, tmp_path):
    """With no search here, the layout too is a worker's."""
    [pid], bounds = client.run(os.getpid).values(), []

    def kill_once(cost, bound):
        if cost and not bounds:
            os.kill(pid, signal.SIGKILL)
        if cost:
            bounds.append(bound)

    settings = {"start": False, "progress": kill_once, "checkpoint": tmp_path / "a.json"}
    result = flpgen.solve("apte", scheduler=cluster.scheduler_address, **settings)
    assert (result.status, result.cost) == ("optimal", pytest.approx(188631.01, rel=1e-6))
    assert bounds[0] < 0.99 * result.cost and max(bounds) <= 188631.02 and pid not in client.run(os.getpid).values()
    assert flpgen.solve("apte", checkpoint=tmp_path / "a.json", time_limit=1e-9) == result


@pytest.mark.parametrize("request_", ["gather", "ncores", "update-graph"])
def test_a_proof_outlasts_a_dropped_connection(cluster, request_):
    """It drops as a result is fetched, as the workers are counted, or as a task is sent on the main connection."""
    with Relay(cluster.scheduler_address, drop_at=request_) as relay:
        result = flpgen.solve("m6", scheduler=relay.address, start=False, time_limit=60)
    assert relay.dropped == 1
    assert (result.status, result.cost) == ("optimal", pytest.approx(OPTIMA["m6"], rel=1e-5))


def test_a_run_that_ends_while_a_result_is_on_its_way_logs_no_error(cluster, caplog):
    with Relay(cluster.scheduler_address, hold_at="gather") as relay:

        def end_once_held(cost, bound):
            if relay.held:
                raise KeyboardInterrupt

        flpgen.solve("m6", scheduler=relay.address, start=False, progress=end_once_held)
    gc.collect()
    assert relay.held and [record.getMessage() for record in caplog.records if record.levelno >= logging.ERROR] == []


def test_ctrl_c_ends_the_tasks(cluster, client, monkeypatch):
    def running():
        return sum(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

    def interrupt(cost, bound):
        if cost and running():
            raise KeyboardInterrupt

    monkeypatch.setattr("flpgen.builtin.cluster.SHORTEST", 1e4)
    monkeypatch.setattr("flpgen.builtin.cluster.LONGEST", 1e4)
    monkeypatch.setattr("flpgen.exact.stages._FIRST_STEP", 0.9)
    assert flpgen.solve("Armour62-1", scheduler=cluster.scheduler_address, progress=interrupt).status == "feasible"
    wait_for(lambda: not running(), 20)


def test_a_worker_of_another_release_is_refused(cluster, client):
    client.run(exec, "import flpgen; flpgen.__version__ = '0.0.9'")
    try:
        refused("solve", "hp", "--scheduler", cluster.scheduler_address, saying=["Dask worker", "0.0.9"])
    finally:
        client.run(exec, f"import flpgen; flpgen.__version__ = {flpgen.__version__!r}")


def test_a_cluster_that_fails_leaves_the_layout_and_the_checkpoint(cluster, tmp_path, monkeypatch):
    def fail_with_a_layout(self, job):
        wait_for(lambda: self._best.layout)
        raise self._cluster.failure("it broke")

    monkeypatch.setattr(Dispatcher, "_receive", fail_with_a_layout)
    flags = ["--scheduler", cluster.scheduler_address, "--checkpoint", tmp_path / "a.json", "--json"]
    result = cli("solve", "hp", *flags)
    assert result.exit_code == 1 and "it broke; run again" in result.stderr
    assert json.loads(result.stdout)["boxes"] == json.loads((tmp_path / "a.json").read_text())["boxes"] != []


def test_a_workers_layout_is_checked_again():
    class Careless:
        def is_lost(self, job):
            return False

        def submit(self, work, order, number):
            reply = work(order, lambda: False)
            self.result = lambda job: reply._replace(found=reply.found * 0.5)

    best = Incumbent(Scaled(flpgen.read_instance("m3")))
    proof = Proof(best.scaled.problem, 1, math.inf, lambda: best.cost)
    dispatcher = Dispatcher(Careless(), proof, best, 1e-6)
    dispatcher._send(math.inf)
    dispatcher._receive(None)
    assert not best.layout and proof.bound * best.scaled.cost == pytest.approx(37.8, rel=1e-5)
