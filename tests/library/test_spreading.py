"""Workers that die, and too many of them. Dask's workers import this module, so it imports little."""

import os
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from relay import Relay

from flpgen import FlpgenError
from flpgen.library import cluster, parallel


def work(task, _):
    return os._exit(1) if task == "fatal" else task.upper()


@pytest.fixture(scope="module")
def address():
    """One worker, on which all tasks wait together. Dask gives them all up at its first death."""
    from distributed import LocalCluster

    settings = {"allowed_failures": 0}
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, scheduler_kwargs=settings, **where) as made:
        yield made.scheduler_address


@pytest.mark.parametrize("request_", ["gather", "update-graph"])
def test_no_run_is_lost_with_a_connection(address, request_):
    with Relay(address, drop_at=request_) as relay:
        results = list(cluster.on_cluster(work, iter("abc"), relay.address, None))
    assert relay.dropped == 1 and sorted(results) == [("a", "A"), ("b", "B"), ("c", "C")]


def test_only_the_task_that_kills_its_workers_is_given_up(address, monkeypatch):
    monkeypatch.setattr("flpgen.runtime.cluster.DEATHS", 2)
    results = list(cluster.on_cluster(work, iter(["fatal", "a", "b"]), address, None))
    assert sorted(results) == [("a", "A"), ("b", "B"), ("fatal", None)]


def test_workers_that_die_through_no_known_fault_stop_the_command_and_blame_nothing(address, monkeypatch):
    monkeypatch.setattr(cluster, "_FRUITLESS_ROUNDS", 1)
    with pytest.raises(FlpgenError, match=r"keep dying.*run again"):
        next(cluster.on_cluster(work, iter(["fatal"]), address, None))


@pytest.mark.parametrize(("platform", "expected"), [("win32", 61), ("linux", 96)])
def test_a_pool_keeps_to_the_limit_of_windows(platform, expected, monkeypatch):
    sizes = []
    monkeypatch.setattr(parallel, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(parallel, "ProcessPoolExecutor", lambda jobs, **_: sizes.append(jobs) or ThreadPoolExecutor(1))
    assert sorted(parallel.in_processes(abs, [(-k,) for k in range(100)], 96)) == list(range(100))
    assert sizes == [expected]
