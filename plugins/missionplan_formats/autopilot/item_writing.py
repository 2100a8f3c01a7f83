"""Spells a route out as mission items, in the dialect of PX4 or of ArduPilot."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from missionplan import Projection
from missionplan_formats.autopilot.airframes import MULTIROTOR, PLANE, ROVER, Airframe
from missionplan_formats.autopilot.mavlink import Command, Frame, Item
from missionplan_formats.routes.course import Course
from missionplan_formats.routes.route import Stop, is_same_aim

Autopilot = Literal["px4", "ardupilot"]
Ending = Literal["home", "elsewhere", "anywhere"]

_AIRSPEED, _GROUND_SPEED, _SAME_THROTTLE = 0, 1, -1
_CLIMB_PITCH = 15.0
_SAME_SPEED = 0.01
_SHORTEST_LEG = 0.5  # metres; a shorter one is flown at whatever speed is set


class _Leg(NamedTuple):
    number: int
    length: float
    duration: float
    planned_speed: float


@dataclass(frozen=True)
class ItemWriter:
    """`altitude` is above home, and added to the course's own height."""

    autopilot: Autopilot
    airframe: Airframe
    plane: Projection
    course: Course
    altitude: float
    ending: Ending

    def items(self, stops: Sequence[Stop], spread: float) -> list[Item]:
        """Legs whose speeds differ by less than the share `spread` are flown at one speed."""
        return list(self._items(stops, self._speeds(stops, spread)))

    def _items(self, stops: Sequence[Stop], speeds: Sequence[float]) -> Iterator[Item]:
        if self.airframe is PLANE:
            # An aeroplane climbs out towards its take-off item.
            yield self._at(Command.TAKEOFF, stops[min(1, len(stops) - 1)].at, _CLIMB_PITCH)
        elif self.airframe is not ROVER:
            yield self._at(Command.TAKEOFF, stops[0].at)
        # The first leg is checked from the start, and only PX4's take-off goes there by itself.
        visits_start = self.airframe is ROVER or (
            self.airframe is MULTIROTOR and self.autopilot != "px4"
        )
        speed, aim = 0.0, None
        for index, (stop, wanted) in enumerate(zip(stops, speeds, strict=True)):
            if wanted and not math.isclose(wanted, speed, rel_tol=_SAME_SPEED):
                speed, kind = wanted, _AIRSPEED if self.airframe is PLANE else _GROUND_SPEED
                yield Item(Command.CHANGE_SPEED, p1=kind, p2=speed, p3=_SAME_THROTTLE)
            if not is_same_aim(stop.aim, aim):
                yield self._aim(aim := stop.aim)
            if (hold := self._hold(stop)) or index or visits_start:
                yield self._at(Command.WAYPOINT, stop.at, hold)
        if aim is not None:
            yield self._aim(None)
        yield from self._finish(stops[-1].at)

    def _finish(self, at: np.ndarray) -> Iterator[Item]:
        """The waypoints have led home already: a return to launch would pick its own way."""
        if self.airframe is ROVER:
            return
        if self.airframe is PLANE and self.ending == "home":
            yield Item(Command.RETURN_TO_LAUNCH)
        elif self.airframe is PLANE or self.ending == "anywhere":
            yield self._at(Command.LOITER_UNLIMITED, at)
        else:
            yield self._at(Command.LAND, at)._replace(altitude=0.0)

    def _at(self, command: Command, at: np.ndarray, p1: float = 0.0) -> Item:
        lat, lon = self.plane.to_latlon(at[:2]).round(8).tolist()
        yaw = math.nan if self.autopilot == "px4" else 0.0  # to PX4, 0 means "face north"
        height = round(self.altitude + float(at[2]), 2)
        return Item(command, Frame.ABOVE_HOME, p1, 0.0, 0.0, yaw, lat, lon, height)

    def _aim(self, aim: np.ndarray | None) -> Item:
        """Every release of ArduPilot knows the older command, in which all zeros cancel."""
        is_px4 = self.autopilot == "px4"
        if aim is None:
            return Item(Command.ROI_NONE) if is_px4 else Item(Command.ROI, Frame.ABOVE_HOME)
        lat, lon = self.plane.to_latlon(aim).round(8).tolist()
        return Item(
            Command.ROI_LOCATION if is_px4 else Command.ROI, Frame.ABOVE_HOME, lat=lat, lon=lon
        )

    def _hold(self, stop: Stop) -> float:
        """ArduPilot cuts holds to whole seconds, so those that a target needs are rounded up."""
        steps = 1 if self.autopilot == "ardupilot" else 10
        hold = (stop.leave - stop.arrive) * steps
        return (math.ceil(hold - 0.01) if stop.punctual else round(hold)) / steps

    def _speeds(self, stops: Sequence[Stop], spread: float) -> list[float]:
        """The speed towards each stop, or 0 for any. A run of legs takes its planned time."""
        speeds = [0.0] * len(stops)
        for run in self._runs(stops, spread):
            durations = [leg.duration for leg in run]
            if self.airframe is PLANE:
                speed = np.average([leg.planned_speed for leg in run], weights=durations)
            else:
                speed = sum(leg.length for leg in run) / sum(durations)
                speed = min(speed, self.course.ground_speed.max())
            for leg in run:
                speeds[leg.number] = max(math.floor(100 * speed + 0.01), 1) / 100
        return speeds

    def _runs(self, stops: Sequence[Stop], spread: float) -> list[list[_Leg]]:
        """Legs in a row that are planned at much the same speed."""
        course = self.course
        planned = course.airspeed if self.airframe is PLANE else course.ground_speed
        runs: list[list[_Leg]] = [[]]
        for number, (first, last) in enumerate(pairwise(stops), 1):
            length = float(np.hypot(*(last.at - first.at)[:2]))
            if length >= _SHORTEST_LEG and last.arrive > first.leave:
                times = np.linspace(first.leave, last.arrive, 17)[1::2]
                speed = float(np.interp(times, course.t, planned).mean())
                alike = [speed, *(leg.planned_speed for leg in runs[-1])]
                if max(alike) > (1 + spread) * min(alike):
                    runs.append([])
                runs[-1].append(_Leg(number, length, last.arrive - first.leave, speed))
            if last.punctual:
                runs.append([])
        return [run for run in runs if run]
