"""A Dask cluster of two worker processes, on loopback only."""

import os
import signal
from functools import partial

import psutil
from distributed import LocalCluster

from tests.study.test_study import STOPPING
from twin.control.strategies import Strategy
from twin.studies.outcomes import complete
from twin.studies.plan import Axis, Study
from twin.studies.workers import run_here, run_on_cluster


def test_a_cluster_gives_the_same_figures_though_a_worker_is_killed():
    study = Study(STOPPING, (Axis.parse("fill", "20..130 by 10"),), (Strategy(),), 4)
    here, there = dict(run_here(study.scenario, study.tasks)), {}
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        pids = [nanny.pid for nanny in cluster.workers.values()]
        sockets = [
            each for pid in (os.getpid(), *pids) for each in psutil.Process(pid).net_connections()
        ]
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
        steps = complete(study, there, partial(run_on_cluster, cluster.scheduler_address))
        assert next(steps) < 1
        os.kill(pids[0], signal.SIGKILL)
        list(steps)
    assert there == here
