"""A plan made ready for an autopilot: its items within a budget, its fences, and the caveats."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from missionplan import Format, Mission, MissionError, Plan, parameter
from missionplan_formats.autopilot.airframes import AIRFRAMES, PLANE, ROVER, airframe_of
from missionplan_formats.autopilot.fences import Fencing, choose_fences
from missionplan_formats.autopilot.item_writing import Autopilot, Ending, ItemWriter
from missionplan_formats.autopilot.mavlink import Command, Item
from missionplan_formats.places.harvest import counted, listed
from missionplan_formats.routes.barriers import Barriers
from missionplan_formats.routes.course import Course
from missionplan_formats.routes.geographic import on_earth, require_latlon
from missionplan_formats.routes.route import Route, stops_of
from missionplan_formats.routes.thinning import BlockedError, Manner, Thinner

_TITLES = {"px4": "PX4", "ardupilot": "ArduPilot"}
_CRAWL = 0.5  # m/s; autopilots ignore much lower speeds
_SPEED_SPREAD = 0.1
_LOOSER = 1.3


class AutopilotFormat(Format):
    """The options of the files that autopilots fly."""

    autopilot: Autopilot = parameter("Whose dialect to write", default="px4")
    airframe: Literal["auto", "multirotor", "plane", "rover"] = parameter(
        "Kind of vehicle; auto tells it by how the mission's vehicle moves", default="auto"
    )
    altitude: float | None = parameter(
        "Height above home, for a vehicle that plans none", "m", default=None, ge=0
    )
    home_altitude: float = parameter("Home's height above the sea", "m", default=0.0)
    max_items: int = parameter("Most mission items, home included", default=500, ge=2)
    max_fence_points: int = parameter("Most fence vertices and circles", default=64, ge=0)
    tolerance: float | None = parameter(
        "How far legs may stray from the plan, if the items suffice", "m", default=None, ge=0.01
    )
    margin: float | None = parameter(
        "Room kept from zones beyond the clearance, where there is any",
        "m",
        default=None,
        ge=0,
        le=1000,
    )

    def check(self, mission: Mission) -> None:
        require_latlon(mission)


class Flight:
    """Raises `MissionError` where the items do not fit, or the legs would cross a zone."""

    def __init__(self, plan: Plan, options: AutopilotFormat) -> None:
        self._layout, self._plane = on_earth(plan.mission)
        if not plan.trajectory:
            raise MissionError("there is no route to write", "See why no plan was found.")
        self._plan, self._options = plan, options
        self._course = course = Course(plan, self._layout)
        self._barriers = Barriers(self._layout.mission, course.body[:, :2])
        self.airframe = AIRFRAMES.get(options.airframe) or airframe_of(self._layout.vehicle)
        self._margin = self.airframe.margin if options.margin is None else options.margin
        altitude = self.airframe.altitude if options.altitude is None else options.altitude
        self._writer = ItemWriter(
            options.autopilot,
            self.airframe,
            self._plane,
            course,
            0.0 if course.has_height else altitude,
            self._ending(),
        )
        lat, lon = self._plane.to_latlon(course.body[0, :2]).round(8).tolist()
        self.home = (lat, lon, options.home_altitude)
        try:
            self.route, self.items = self._within_budget(self._margin)
        except BlockedError:
            self.route, self.items = self._within_budget(0.0)

    @property
    def first_speed(self) -> float:
        return next((item.p2 for item in self.items if item.command == Command.CHANGE_SPEED), 5.0)

    def fencing(self) -> Fencing:
        most = self._options.max_fence_points
        return choose_fences(
            self._plan.mission, self._layout.mission, self._plane, self.route.path, most
        )

    def notes(self) -> list[str]:
        advice = "check it in the ground station first"
        return [
            *self._findings(),
            *self._assumptions(),
            f"timing is approximate, and no export of missionplan has been flown: {advice}",
        ]

    def _ending(self) -> Ending:
        end, body = self._layout.mission.end, self._course.body
        if np.hypot(*(body[-1] - body[0])[:2]) < 1:
            return "home"
        return "anywhere" if end and end.anywhere else "elsewhere"

    def _within_budget(self, margin: float) -> tuple[Route, list[Item]]:
        """Loosen the tolerance, and merge more speeds, until the items fit."""
        course, options = self._course, self._options
        crawl = (
            0.0 if self.airframe is PLANE else min(_CRAWL, course.ground_speed.max() / 4) or _CRAWL
        )
        manner = Manner(self._layout.vehicle.clearance, margin, crawl)
        thinner = Thinner(course, self._barriers, manner)
        tolerance, spread = options.tolerance or self.airframe.tolerance, _SPEED_SPREAD
        widest, fewest = max(np.ptp(course.body, axis=0).sum(), 100 * tolerance), math.inf
        while tolerance < _LOOSER * widest:
            stops = stops_of(thinner.corners(tolerance), course, manner)
            # Legs are checked against timed zones at their own speeds, so those must stay.
            items = self._writer.items(stops, 0.002 if self._barriers.timed else spread)
            if len(items) < options.max_items:
                return Route(stops, course, self._barriers), items
            fewest, tolerance, spread = (
                min(fewest, len(items) + 1),
                tolerance * _LOOSER,
                spread * _LOOSER,
            )
        raise MissionError(
            f"serving the targets and keeping out of the zones takes {fewest:,} items, "
            f"and {options.max_items:,} are allowed",
            "Raise the option max_items if the autopilot has room, or split the mission.",
        )

    def _findings(self) -> Iterator[str]:
        route, plan = self.route, self._plan
        waypoints = sum(item.command == Command.WAYPOINT for item in self.items)
        yield (
            f"{counted(len(self.items), 'item')}, {counted(waypoints, 'waypoint')} among them, "
            f"for a {self.airframe.name} with {_TITLES[self._options.autopilot]}; "
            f"the legs deviate from the plan by at most {route.deviation():.1f} m"
        )
        if route.nearest:
            is_tight = route.room < 0.95 * (self._layout.vehicle.clearance + self._margin)
            warning = ", so cutting a corner may breach it" if is_tight else ""
            room = f"the least room is {route.room:,.2f} m, to {route.nearest}{warning}"
            yield f"checked again: no leg crosses a zone or the fence; {room}"
        if timed := self._barriers.passed_by_timing(route.t, route.path[:, :2]):
            yield f"WARNING: only the planned timing keeps the route out of {listed(timed)}"
        if shortfalls := list(route.shortfalls()):
            yield f"WARNING: the legs fall short of {listed(shortfalls, 20)}"
        elif plan.order:
            yield f"checked again: the legs serve the plan's {counted(len(plan.order), 'target')}"
        if plan.status == "partial":
            left_out = counted(len(plan.mission.targets) - len(plan.order), "target")
            yield f"WARNING: the plan is partial, and leaves out {left_out}"

    def _assumptions(self) -> Iterator[str]:
        course, is_stated = self._course, self._options.altitude is not None
        if course.has_height and is_stated:
            yield "the vehicle plans its own altitude, so the option altitude was not used"
        elif not (course.has_height or is_stated or self.airframe is ROVER):
            yield f"flies {self._writer.altitude:g} m above home; the option altitude changes that"
        if self._layout.mission.start is None:
            lat, lon, _ = self.home
            yield f"with no start, home is where the loop begins: {lat:.6f}, {lon:.6f}"
        if abs(course.t[0]) >= 0.1:
            yield f"the plan departs at {course.t[0]:,.1f} s on the mission's clock"
        if self.airframe is PLANE:
            yield "the climb-out and the circling at the end are not checked; add a landing pattern"
        elif self._writer.ending == "anywhere" and self.airframe is not ROVER:
            yield "the tour ends away from home, and the vehicle hovers there"
