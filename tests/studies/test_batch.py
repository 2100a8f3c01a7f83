"""Batches, with real processes and a real Dask cluster on the loopback interface."""

import csv
import subprocess
import sys
import time

import psutil
import pytest

from missionplan import load_plan
from missionplan.cli import main

# A variant that plans like `fast`, but in a job's process first waits, or dies, when told to.
PLUGIN = """
import multiprocessing, os, pathlib, time
from missionplan import Goal, Variant, hookimpl

class Held(Variant):
    name = "held"
    act: str = "go"

    def goal(self, mission):
        gate = pathlib.Path(__file__).with_name("gate")
        if multiprocessing.parent_process() and self.act != "go" and not gate.exists():
            if self.act == "die":
                os._exit(9)
            gate.with_name(f"waiting-{os.getpid()}").touch()
            for _ in range(6000):
                time.sleep(0 if gate.exists() else 0.1)
        return Goal(cost="time")

@hookimpl
def missionplan_variants():
    return [Held]
"""


@pytest.fixture
def plugins(tmp_path, monkeypatch):
    folder = tmp_path / "plugins"
    folder.mkdir()
    (folder / "held.py").write_text(PLUGIN)
    monkeypatch.setenv("MISSIONPLAN_PLUGINS", str(folder))
    yield folder
    (folder / "gate").touch()


@pytest.fixture
def start(mission_file, tmp_path, plugins):
    """Starts a batch with one run for each act of the variant."""

    def started(acts, *flags):
        words = [mission_file, "-o", tmp_path / "out", "--set", "variant=held", *flags]
        command = [sys.executable, "-m", "missionplan", "batch", "--sweep", f"variant.act={acts}"]
        return psutil.Popen([*command, *words], stdout=subprocess.DEVNULL)

    return started


def summary(folder):
    return list(csv.DictReader((folder / "summary.csv").read_text().splitlines()))


def waiting_job(plugins):
    for _ in range(6000):
        if marks := list(plugins.glob("waiting-*")):
            return psutil.Process(int(marks[0].name.removeprefix("waiting-")))
        time.sleep(0.1)
    pytest.fail("no job began to wait")


def test_a_sweep_is_planned_once(mission_file, tmp_path, capsys):
    out, named = tmp_path / "out", mission_file.rename(tmp_path / "=1+1.toml")
    words = ["batch", str(named), "-o", str(out), "--sweep", "vehicle.max_speed=1,4"]
    assert main(words) == 0
    rows = summary(out)
    assert [float(row["time"]) for row in rows] == pytest.approx([12, 3])
    assert [load_plan(out / row["file"]).cost for row in rows] == pytest.approx([12, 3])
    assert rows[0]["mission"] == "'=1+1"
    capsys.readouterr()
    assert main(words) == 0
    assert summary(out) == rows
    assert "pending" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--sweep", "vehicle.max_speed=1,-4"], "cannot be -4"),
        (["--sweep", "name=a", "--sweep", "name=b"], "swept twice"),
        (["--seeds", "0-99999", "--sweep", "name=a,b"], "the limit is"),
    ],
)
def test_a_bad_run_stops_the_batch_before_it_starts(mission_file, tmp_path, capsys, flags, words):
    assert main(["batch", str(mission_file), "-o", str(tmp_path / "out"), *flags]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_crash_costs_one_run(start, tmp_path):
    assert start("die,go").wait(600) == 1
    assert [row["status"] for row in summary(tmp_path / "out")] == ["failed", "complete"]


def test_a_killed_batch_leaves_no_process_and_resumes(start, plugins, tmp_path):
    batch = start("go,wait", "--jobs", "1")
    job = waiting_job(plugins)
    batch.kill()
    batch.wait()
    (plugins / "gate").touch()
    (first,) = (tmp_path / "out").glob("*.json")
    written = first.stat().st_mtime_ns
    assert start("go,wait").wait(600) == 0
    assert [row["status"] for row in summary(tmp_path / "out")] == ["complete"] * 2
    assert first.stat().st_mtime_ns == written
    assert not job.is_running() or job.status() == psutil.STATUS_ZOMBIE


def test_a_dask_worker_may_die_midway(start, plugins, tmp_path):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    loopback["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, local_directory=str(tmp_path), **loopback
    ) as cluster:
        batch = start("wait,go", "--scheduler", cluster.scheduler_address)
        worker = waiting_job(plugins).parent()
        assert worker.pid in {nanny.pid for nanny in cluster.workers.values()}
        worker.kill()
        (plugins / "gate").touch()
        assert batch.wait(600) == 0
    assert [float(row["time"]) for row in summary(tmp_path / "out")] == pytest.approx([12, 12])
