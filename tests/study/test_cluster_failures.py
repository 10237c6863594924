"""What can be wrong with a Dask cluster. Each process listens on loopback only."""

import subprocess
import sys
from contextlib import contextmanager

import dask.config
import psutil
import pytest
from distributed import Client

from tests.builders import ROOT
from tests.live.daemons import free_port, is_listening, wait_until
from twin.base.errors import InputError
from twin.studies import cluster

START = """
import asyncio, sys
from distributed import Scheduler, Worker

async def main(kind, port):
    quiet = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    node = Scheduler(port=int(port), **quiet) if kind == "scheduler" else Worker(
        f"tcp://127.0.0.1:{port}", **quiet)
    async with node:
        await node.finished()

asyncio.run(main(*sys.argv[1:]))
"""


@contextmanager
def node(kind, port, folder):
    """It can import what is in its folder."""
    command = sys.executable, "-c", START, kind, str(port)
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: is_listening(port))
            yield psutil.Process(process.pid)
        finally:
            process.kill()


def cause(port, function):
    with pytest.raises(InputError) as refusal:
        list(cluster.each_result(f"tcp://127.0.0.1:{port}", function, 1, {"one": 2}))
    return str(refusal.value)


def test_each_way_for_a_cluster_to_fail_is_named(tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text("def add(a, b):\n    return a + b\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(cluster, "_LOOK_SECONDS", 0.1)
    from only_here import add

    port, address = free_port(), "the Dask scheduler at tcp://127.0.0.1"
    with node("scheduler", port, ROOT) as scheduler:
        assert "lacks a package (No module named 'only_here')" in cause(port, add)
        with dask.config.set({"distributed.scheduler.no-workers-timeout": "0.2s"}):
            assert "has had no workers for 0.2 s" in cause(port, pow)
        monkeypatch.setattr(cluster._log, "warning", lambda *_: scheduler.kill())
        assert f"{address}:{port} has gone away" in cause(port, pow)
    with node("scheduler", port, tmp_path) as scheduler:
        monkeypatch.setattr(cluster._log, "warning", lambda *_: None)
        with node("worker", port, ROOT):
            with Client(f"127.0.0.1:{port}", set_as_default=False) as client:
                client.wait_for_workers(1)
            assert f"a worker of {address}:{port} lacks a package" in cause(port, add)
        monkeypatch.setattr(cluster, "_SILENT_SECONDS", 1)
        monkeypatch.setattr(cluster._log, "warning", lambda *_: scheduler.suspend())
        assert "stopped answering" in cause(port, pow)
