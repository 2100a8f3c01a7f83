"""The real command, in a process of its own, with the real planner."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from missionplan import load_plan, verify_plan

COMMAND = [sys.executable, "-m", "missionplan"]


def packages_loaded(*words):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    modules = [line.rpartition("|")[2].strip() for line in done.stderr.splitlines()]
    return done.returncode, {module.partition(".")[0] for module in modules}


def test_help_and_a_bad_file_load_nothing_heavy(mission_file):
    mission_file.write_text(mission_file.read_text() + "radius = -1\n")
    for words, expected in ((["--help"], 0), (["--no-gui", mission_file], 2)):
        status, loaded = packages_loaded(*words)
        assert status == expected
        assert "pydantic" in loaded
        assert not loaded & {"numba", "PyQt6", "matplotlib", "scipy", "gekko", "casadi"}


def test_a_tour_is_planned_and_drawn_without_qt(mission_file, tmp_path):
    outputs = ["-o", tmp_path / "plan.json", "-o", tmp_path / "plan.png"]
    status, loaded = packages_loaded("--no-gui", mission_file, "--workers", 1, *outputs)
    assert status == 0
    assert "PyQt6" not in loaded
    assert load_plan(tmp_path / "plan.json").cost == pytest.approx(12)
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(os.name != "posix", reason="signals a process group, as a terminal does")
def test_ctrl_c_writes_the_best_plan_and_leaves_nothing_behind(tmp_path):
    scratch, path = tmp_path / "scratch", tmp_path / "plan.json"
    scratch.mkdir()
    words = ["--no-gui", "paper_2", "--workers", "1", "--time-limit", "600", "-o", path]
    with psutil.Popen(
        [*COMMAND, *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
        start_new_session=True,
    ) as process:
        assert any("11 targets at a cost" in line for line in process.stderr)
        children = process.children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
        assert process.wait(60) == 130
    assert verify_plan(load_plan(path)).ok
    _, left = psutil.wait_procs(children, timeout=10)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)
    assert not list(scratch.iterdir())
