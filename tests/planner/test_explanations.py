import pytest


def test_a_walled_in_target_is_impossible_and_the_rest_is_served(planned):
    square = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
    outer, hole = ([[10 + k * x, k * y] for x, y in square] for k in (3, 2))
    wall = {"name": "wall", "polygon": outer, "holes": [hole]}
    result = planned("mass", {"at": [10, 0]}, {"at": [0, 4]}, zone=[wall])
    (skipped,) = result.skipped
    assert (result.status, result.order) == ("partial", ("B",))
    assert (skipped.target, skipped.limit, skipped.impossible) == ("A", "zones", True)
    assert skipped.shortfall == pytest.approx(3) and "wall" in skipped.reason


def test_clashing_windows_blame_each_other_and_no_one_else(planned):
    clash = [{"at": [x, 0], "window": [4, 6]} for x in (10, -10)]
    (skipped,) = planned("point", *clash, {"at": [0, 3]}).skipped
    assert {skipped.target, *skipped.conflicts_with} == {"A", "B"}
    assert (skipped.limit, skipped.impossible) == ("window", True)
    assert skipped.shortfall == pytest.approx(9)


def test_a_window_too_early_is_missed_even_alone(planned):
    result = planned("point", {"at": [10, 0], "window": [0, 3]})
    assert result.status == "none"
    assert (result.skipped[0].shortfall, result.skipped[0].impossible) == (pytest.approx(2), True)


def test_a_prize_left_out_names_the_budget_and_its_rivals(planned):
    prizes = {"at": [10, 0], "score": 5}, {"at": [-6, 0], "score": 2}
    result = planned("point", *prizes, variant="orienteering", budget={"distance": 25})
    (skipped,) = result.skipped
    assert (result.status, skipped.conflicts_with) == ("complete", ("A",))
    assert (skipped.limit, skipped.shortfall) == ("distance budget", pytest.approx(7))
    assert not skipped.impossible


def test_a_flat_battery_is_named(planned):
    (skipped,) = planned(("car", {"battery_wh": 10.0}), {"at": [3000, 0]}).skipped
    assert (skipped.limit, skipped.impossible) == ("battery", True)
