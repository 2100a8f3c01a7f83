"""An optional solver that is not installed says how to get it."""

import pytest

from missionplan import MissionError, load_mission, plan
from missionplan_solvers import casadi_solver


def test_the_cure_is_to_install_casadi(mission_file, monkeypatch):
    monkeypatch.setattr(casadi_solver, "find_spec", lambda name: None)
    with pytest.raises(MissionError, match="CasADi is not installed") as raised:
        plan(load_mission(mission_file), solver="casadi")
    assert raised.value.cure == "Run: pip install 'missionplan[casadi]'"
