"""The sweep, against a point vehicle whose front is known in closed form."""

import csv
from threading import Event

import numpy as np
import pytest

from missionplan import Plan, load_mission, planner, trade_off
from missionplan.cli import main

LENGTH, BASE, DRAG, TOP = 12, 50, 4, 10
POWERED = {"vehicle.base_power": BASE, "vehicle.drag_power": DRAG, "vehicle.max_speed": TOP}


def best_speed(alpha, base=BASE):
    """Minimises (alpha + (1 - alpha) (base + DRAG v^3)) / v, the cost of a metre."""
    return TOP if alpha == 1 else min(TOP, ((alpha / (1 - alpha) + base) / (2 * DRAG)) ** (1 / 3))


@pytest.fixture
def exact_planner(monkeypatch, plan_through):
    def plan(mission, **settings):
        speed = best_speed(mission.cost["alpha"], mission.vehicle["base_power"])
        return plan_through(mission, [(0, 0), (3, 0), (3, 4), (0, 0)], speed)

    monkeypatch.setattr(planner, "plan", plan)


def totals(front, name):
    return np.array([plan.totals[name] for plan in front.values()])


def test_points_spread_along_the_front(mission_file, exact_planner):
    front = trade_off(load_mission(mission_file, overrides=POWERED), 7)
    seconds, joules = totals(front, "time"), totals(front, "energy")
    assert (len(front), min(front), max(front)) == (7, 0, 1)
    assert (np.diff(seconds) < 0).all()
    assert (np.diff(joules) > 0).all()
    assert (
        np.hypot(np.diff(seconds) / np.ptp(seconds), np.diff(joules) / np.ptp(joules)).max() < 0.5
    )
    for alpha, plan in front.items():
        assert plan.mission.cost["alpha"] == alpha
        assert plan.cost == pytest.approx(
            alpha * plan.totals["time"] + (1 - alpha) * plan.totals["energy"]
        )


def test_with_no_base_power_time_keeps_a_price(mission_file, exact_planner):
    front = trade_off(load_mission(mission_file, overrides=POWERED | {"vehicle.base_power": 0}), 3)
    assert len(front) == 3
    assert min(front) > 0


def test_where_fastest_is_most_frugal_there_is_one_point(mission_file, exact_planner):
    mission = load_mission(mission_file, overrides=POWERED | {"vehicle.base_power": 1e5})
    assert totals(trade_off(mission, 5), "time") == pytest.approx([LENGTH / TOP])


def test_a_stopped_sweep_returns_what_it_has(mission_file, exact_planner):
    stop = Event()
    stop.set()
    assert list(trade_off(load_mission(mission_file, overrides=POWERED), stop=stop)) == [1]


def test_an_incomplete_tour_ends_the_sweep(mission_file, monkeypatch):
    monkeypatch.setattr(planner, "plan", lambda mission, **settings: Plan(mission, "none"))
    front = trade_off(load_mission(mission_file, overrides=POWERED))
    assert [plan.status for plan in front.values()] == ["none"]


def test_the_command_writes_a_table_and_a_picture(mission_file, exact_planner, tmp_path, capsys):
    flags = [f"--set={key}={value}" for key, value in POWERED.items()]
    flags += [f"-o{tmp_path / 'front'}.{ending}" for ending in ("csv", "svg", "json")]
    assert main(["--no-gui", str(mission_file), "--trade-off", "4", *flags]) == 0
    rows = list(csv.DictReader((tmp_path / "front.csv").read_text().splitlines()))
    speeds = [LENGTH / float(row["time"]) for row in rows]
    assert speeds == pytest.approx([best_speed(float(row["alpha"])) for row in rows])
    assert (tmp_path / "front.svg").read_text().count(">alpha ") == len(rows) == 4
    assert "Time against energy" in capsys.readouterr().out


def test_the_real_planner_finds_the_known_front(mission_file):
    front = trade_off(load_mission(mission_file, overrides=POWERED), 3, workers=1)
    assert len(front) == 3
    assert LENGTH / totals(front, "time") == pytest.approx(list(map(best_speed, front)), rel=0.02)
