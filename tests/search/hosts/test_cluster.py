"""A real scheduler and worker processes, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.bench import benchmark

from support import ROOT, open_fleet

distributed = pytest.importorskip("distributed", reason="needs the cluster extra")

pytestmark = pytest.mark.skipif(os.name != "posix", reason="stops processes with signals")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    """A scheduler, with workers that start in `folder` and import from there first."""

    def __init__(self, folder):
        self.file, self.workers = folder / "scheduler.json", []
        self.scheduler = self._start(folder, "scheduler", "--port", "0")

    def add_workers(self, *folders, options=()):
        for folder in folders:
            self.workers.append(
                self._start(folder, "worker", "--nthreads", "1", "--no-nanny", *options)
            )
        with distributed.Client(scheduler_file=str(self.file), timeout=60) as client:
            client.wait_for_workers(len(self.workers), timeout=60)
            self.address, self.worker_addresses = client.scheduler.address, list(client.nthreads())

    def tasks_done(self):
        with distributed.Client(self.address) as client:
            return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    def _start(self, folder, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", self.file]
        return subprocess.Popen([*command, *LOOPBACK], cwd=folder, stderr=subprocess.DEVNULL)


@pytest.fixture
def dask(tmp_path, compiled):
    dask = Dask(tmp_path)
    yield dask
    for process in (dask.scheduler, *dask.workers):
        process.kill()
        process.wait()


@pytest.mark.slow
def test_a_benchmark_outlives_a_worker_and_the_scheduler(dask, tmp_path):
    dask.add_workers(tmp_path, tmp_path)
    output, told = tmp_path / "runs.jsonl", []

    def kill(progress):
        told.append(progress)
        for done, process in ((3, dask.workers[0]), (12, dask.scheduler)):
            if int(progress.split()[0]) >= done:
                process.kill()

    report = benchmark(
        ["pp1", "pp2"], seeds=range(12), scheduler=dask.address, output=output, progress=kill
    )
    runs = [json.loads(line) for line in output.read_text().splitlines()]
    assert sorted((run["instance"], run["seed"], run["status"]) for run in runs) == [
        (name, seed, "feasible") for name in ("pp1", "pp2") for seed in range(12)
    ]
    here = [int(progress.split()[0]) for progress in told if "seed" in progress]
    assert 12 <= here[0] < 24 and not report.interrupted
    assert len(report.notes) == 1 and "this machine went on alone" in report.notes[0]


@pytest.mark.parametrize(("fate", "noticed_in"), [("SIGSTOP", 2.5), ("SIGKILL", 1)])
@pytest.mark.slow
def test_a_solve_uses_the_cluster_and_outlives_its_scheduler(dask, tmp_path, fate, noticed_in):
    dask.add_workers(tmp_path)
    hard = ["solve", open_fleet(tmp_path), "--workers", "1", "--json"]
    process = subprocess.Popen(
        [sys.executable, "-m", "cpsat_ppp", *hard, "--scheduler", dask.address],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while process.poll() is None and dask.tasks_done() < 2:
            time.sleep(0.2)
        dask.scheduler.send_signal(getattr(signal, fate))
        time.sleep(noticed_in)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=20)
    finally:
        process.kill()
    result = json.loads(out)
    assert process.returncode == 130 and result["status"] == "feasible"
    assert next(stage for stage in result["stages"] if stage["name"] == "cluster")["steps"] > 0
    (note,) = (line for line in err.splitlines() if line[5:9] != " s  ")  # All but the progress.
    assert note.startswith(f"note: the Dask cluster at {dask.address} ")


def test_a_scheduler_that_never_answers_costs_a_part_of_the_time_limit():
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = ppp.solve(ppp.read("pp1"), scheduler=address, time_limit=1.5, method="tabu")
    assert result.status == "feasible" and "did not answer in time" in result.notes[0]


def test_a_worker_with_another_version_is_refused_by_name(dask, tmp_path):
    (other := tmp_path / "other").mkdir()
    (other / "cpsat_ppp.py").touch()
    (other / "ppp_cp-0.0.7.dist-info").mkdir()
    (other / "ppp_cp-0.0.7.dist-info/METADATA").write_text("Name: ppp-cp\nVersion: 0.0.7\n")
    dask.add_workers(other)
    with pytest.raises(ppp.InputError, match=f"{dask.worker_addresses[0]} has ppp-cp 0.0.7"):
        ppp.solve(ppp.read("pp1"), scheduler=dask.address)


def test_a_worker_on_another_python_is_refused_before_it_is_sent_any_code(dask, tmp_path):
    (other := tmp_path / "other").mkdir()
    (other / "cpsat_ppp.py").write_text("open('imported', 'w')")
    (other / "pretend.py").write_text(
        "import distributed.versions as versions\n"
        "versions.get_system_info = lambda: {'python': '3.9.1.final.0'}\n"
    )
    dask.add_workers(other, options=["--preload", "pretend.py"])
    with pytest.raises(ppp.InputError, match=f"{dask.worker_addresses[0]} has Python 3.9$"):
        ppp.solve(ppp.read("pp1"), scheduler=dask.address)
    assert not (other / "imported").exists()


def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ppp.InputError, match=f"cannot reach a Dask scheduler at {address}"):
            ppp.solve(ppp.read("pp1"), scheduler=address, time_limit=5)


def test_the_documented_cluster_listens_on_loopback_only():
    lines = (ROOT / "docs" / "benchmarks.md").read_text("utf-8").splitlines()
    scheduler, worker = (line for line in lines if line.startswith("    dask "))
    for command in (scheduler, worker):
        assert "--host 127.0.0.1 " in command and "--dashboard-address 127.0.0.1:" in command
