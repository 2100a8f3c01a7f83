from pathlib import Path
from threading import Event

import missionplan_grand_tour
import numpy as np
import pytest
from missionplan_grand_tour.orbits import Orbit

from missionplan import Mission, Registry, load_mission, plan, verify_plan
from missionplan.testing import conformance

REGISTRY = Registry(missionplan_grand_tour)
MISSION = Path(__file__).parents[1] / "mission.toml"


def first_plan(mission):
    stop = Event()
    return plan(mission, registry=REGISTRY, stop=stop, on_progress=lambda p: p.plan and stop.set())


@pytest.mark.parametrize("check", conformance(missionplan_grand_tour), ids=str)
def test_conformance(check):
    check()


@pytest.mark.parametrize("sense", [1, -1])
def test_half_a_lap_in_hohmann_s_time_is_his_ellipse(sense):
    seconds = np.pi * 2**1.5
    orbit = Orbit.joining(1.0, np.array([1 + 0j]), np.array([-3 + 0j]), seconds, sense)
    assert orbit.velocity_at(orbit.position) == pytest.approx(sense * 1j * 1.5**0.5, abs=1e-4)
    assert orbit.position_at(seconds) == pytest.approx(-3, abs=1e-4)


@pytest.mark.parametrize(("radius", "phase"), [(1.8827e9, 4.0), (4.218e8, 1.0)])
def test_one_flyby_costs_hohmann_s_first_burn(radius, phase):
    mu, parking, wet_mass, exhaust_speed = 1.26687e17, 8.5e8, 3600, 3100
    moon = {
        "at": [radius * np.cos(phase), radius * np.sin(phase)],
        "radius": 1e6,
        "orbit": {"about": [0, 0], "period": 2 * np.pi * np.sqrt(radius**3 / mu)},
    }
    trip = {
        "vehicle": {"type": "spacecraft", "max_thrust": 2000},
        "cost": "propellant",
        "start": {"at": [parking, 0]},
        "end": {"anywhere": True},
        "target": [moon],
    }
    result = first_plan(Mission.from_dict(trip))
    assert result.status == "complete"
    burn = exhaust_speed * np.log(wet_mass / (wet_mass - result.cost))
    hohmann = np.sqrt(mu / parking) * abs(np.sqrt(2 * radius / (parking + radius)) - 1)
    assert burn == pytest.approx(hohmann, rel=0.02)


def test_the_tour_reaches_several_moons_within_its_budgets():
    result = first_plan(load_mission(MISSION, registry=REGISTRY))
    assert verify_plan(result, registry=REGISTRY).ok
    assert len(result.order) >= 3
