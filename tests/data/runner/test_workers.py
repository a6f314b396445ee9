"""The same events here, over the cores and on a cluster that loses a worker."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from analytics.errors import InputError
from analytics.evaluation import plant
from analytics.progress import listening
from analytics.settings import Settings
from data.demo.traffic import ordinary_site
from data.runner import MethodRunner, SiteSet, Workers, sources_of

distributed = pytest.importorskip("distributed")


def events_with(workers):
    sources = sources_of([plant(ordinary_site(f"S{seed}", seed, days=120), seed, each=1)[0] for seed in range(14)])
    found = MethodRunner(SiteSet(lambda: sources, workers=workers)).events(list(sources), "queue", Settings())
    return [event for findings in found.values() for event in findings.events]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, and its two worker processes."""
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local) as scheduler:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--local-directory", str(tmp_path)]
        environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[3])}
        workers = [subprocess.Popen(command, env=environment) for _ in range(2)]
        try:
            scheduler.wait_for_workers(2, timeout=60)
            yield scheduler.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_that_loses_a_worker_finds_the_same_events(cluster):
    address, workers = cluster
    with listening(lambda share, _: share > 0.25 and workers[0].kill()):
        found = events_with(Workers(scheduler=address))
    assert workers[0].wait(timeout=5)
    assert len(found) > 50
    assert found == events_with(Workers())


def test_a_scheduler_with_no_workers_says_so_and_gives_up(monkeypatch):
    monkeypatch.setattr("data.runner.workers._NO_WORKERS_SECONDS", 1)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    said = []
    with (
        distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local) as scheduler,
        listening(lambda _, text: said.append(text)),
        pytest.raises(InputError, match="has had no workers"),
    ):
        list(Workers(scheduler=scheduler.scheduler_address).map(abs, [1], int))
    assert "has no workers" in said[0]


def test_a_cluster_that_loses_every_worker_gives_up(cluster, monkeypatch):
    monkeypatch.setattr("data.runner.workers._NO_WORKERS_SECONDS", 1)
    address, workers = cluster
    with listening(lambda *_: [worker.kill() for worker in workers]), pytest.raises(InputError, match="no workers"):
        list(Workers(scheduler=address).map(time.sleep, [5], int))
