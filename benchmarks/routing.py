"""LKH, OR-Tools and PyVRP, on the missions that they can state: points at constant speed."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import elkai
import numpy as np
import pyvrp
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from pyvrp.stop import MaxRuntime

from missionplan import Mission

RESOLUTION = 1e6  # whole units across the map: these solvers take integers


@dataclass(frozen=True)
class Graph:
    """Node 0 is the start and the end. Every quantity is in seconds."""

    legs: np.ndarray
    dwell: np.ndarray
    windows: np.ndarray | None
    scores: np.ndarray | None
    budget: float
    speed: float

    @classmethod
    def of(cls, mission: Mission) -> Graph | None:
        """None for a mission that is more than a graph."""
        targets, vehicle = mission.targets, mission.vehicle
        simple = {"name", "at", "radius", "dwell", "window", "score"}
        if (
            vehicle.get("type") != "point"
            or not mission.start
            or mission.zones
            or mission.fence
            or mission.cost
            or len(mission.budget) > 1
            or any(t.model_fields_set - simple or t.radius or len(t.windows) > 1 for t in targets)
        ):
            return None
        speed, places = vehicle["max_speed"], np.array([mission.start.at, *(t.at for t in targets)])
        legs = np.linalg.norm(places[:, None] - places, axis=2) / speed
        if mission.end and mission.end.at:
            legs[:, 0] = np.linalg.norm(places - mission.end.at, axis=1) / speed
        budget = mission.budget.get("time", mission.budget.get("distance", math.inf) / speed)
        windows = np.array([(0, math.inf), *(t.windows[0] for t in targets)])
        scores = np.array([0, *(t.score for t in targets)])
        return cls(
            legs,
            np.array([0, *(t.dwell for t in targets)]),
            windows if any(t.window for t in targets) else None,
            scores if mission.variant["type"] == "orienteering" else None,
            budget,
            speed,
        )

    def whole(self, seconds: np.ndarray | float, rounding: Callable = np.ceil) -> np.ndarray:
        units = np.clip(np.asarray(seconds) * RESOLUTION / self.legs.max(), 0, 1e11)
        return rounding(units).astype(np.int64)

    def totals(self, order: Sequence[int]) -> dict[str, float] | None:
        """The unrounded totals of a tour, or None if it breaks a rule."""
        now = moving = 0.0
        for tail, head in zip([0, *order], [*order, 0], strict=True):
            opens, closes = (0, math.inf) if self.windows is None else self.windows[head]
            moving += self.legs[tail, head]
            now = max(now + self.legs[tail, head], opens) + self.dwell[head]
            if now > closes + 1e-6:
                return None
        if now > self.budget + 1e-6 or (self.scores is None and len(order) < len(self.legs) - 1):
            return None
        score = 0.0 if self.scores is None else self.scores[list(order)].sum()
        return {"time": now, "distance": moving * self.speed, "score": score}

    def starts(self) -> np.ndarray:
        """The first and last time at which each dwell may begin."""
        windows = (
            np.tile([0, math.inf], (len(self.legs), 1)) if self.windows is None else self.windows
        )
        return np.c_[self.whole(windows[:, 0]), self.whole(windows[:, 1] - self.dwell, np.floor)]


def lkh_order(legs: np.ndarray, runs: int = 1) -> list[int]:
    return elkai.DistanceMatrix(np.rint(legs * 1e5 / legs.max()).astype(int).tolist()).solve_tsp(
        runs
    )[1:-1]


def lkh(graph: Graph, seconds: float) -> list[int] | None:
    """It takes no time limit, so one run is timed, and as many more as fit follow."""
    if graph.windows is not None or graph.scores is not None:
        return None
    began, order = time.monotonic(), lkh_order(graph.legs)
    runs = min(int(seconds / (time.monotonic() - began)) - 1, 100)
    return lkh_order(graph.legs, runs) if runs > 1 else order


def or_tools(graph: Graph, seconds: float) -> list[int]:
    """Guided local search, as its manual recommends."""
    manager = pywrapcp.RoutingIndexManager(len(graph.legs), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    legs = model.RegisterTransitMatrix(graph.whole(graph.legs + graph.dwell[:, None]).tolist())
    model.SetArcCostEvaluatorOfAllVehicles(legs)
    if graph.windows is not None or graph.budget < math.inf:
        horizon = int(graph.whole(graph.budget, np.floor))
        model.AddDimension(legs, 0 if graph.windows is None else horizon, horizon, True, "time")
        clock = model.GetDimensionOrDie("time")
        for node, (first, last) in enumerate(graph.starts().tolist()[1:], 1):
            clock.CumulVar(manager.NodeToIndex(node)).SetRange(first, min(last, horizon))
        clock.SetSpanCostCoefficientForAllVehicles(0 if graph.windows is None else 100)
    if graph.scores is not None or graph.windows is not None:
        # With windows it finds no first tour unless it may drop stops, at a high price.
        prizes = np.full(len(graph.legs), 1e5) if graph.scores is None else graph.scores
        for node, prize in enumerate(prizes[1:], 1):
            model.AddDisjunction([manager.NodeToIndex(node)], int(prize * RESOLUTION))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    if graph.windows is not None:
        settings.first_solution_strategy = (
            routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
        )
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    solution, order, index = model.SolveWithParameters(settings), [], model.Start(0)
    while solution and not model.IsEnd(index := solution.Value(model.NextVar(index))):
        order.append(manager.IndexToNode(index))
    return order


def py_vrp(graph: Graph, seconds: float) -> list[int]:
    legs, starts, dwell = graph.whole(graph.legs), graph.starts(), graph.whole(graph.dwell)
    np.fill_diagonal(legs, 0)
    timed, optional = graph.windows is not None, graph.scores is not None
    prizes = graph.scores * RESOLUTION / graph.scores.max() if optional else np.zeros(len(legs))
    clients = [
        pyvrp.Client(k, [], [], dwell[k], *starts[k], prize=int(prizes[k]), required=not optional)
        for k in range(1, len(legs))
    ]
    vehicle = pyvrp.VehicleType(
        tw_late=int(graph.whole(graph.budget, np.floor)),
        start_late=0,
        unit_distance_cost=int(not timed),
        unit_duration_cost=int(timed),
    )
    places = [pyvrp.Location(0, 0) for _ in legs]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [vehicle], [legs], [legs])
    routes = pyvrp.solve(data, MaxRuntime(seconds), display=False).best.routes()
    return [stop.idx + 1 for route in routes for stop in route if stop.is_client()]


RIVALS = {"LKH": lkh, "OR-Tools": or_tools, "PyVRP": py_vrp}
