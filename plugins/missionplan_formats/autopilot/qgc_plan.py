"""QGroundControl's .plan file."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any, ClassVar

from missionplan import Export, Fragment, Plan, Source
from missionplan_formats.autopilot import plan_reading
from missionplan_formats.autopilot.fences import Fence
from missionplan_formats.autopilot.flight import AutopilotFormat, Flight
from missionplan_formats.autopilot.mavlink import Frame, Item
from missionplan_formats.places.harvest import Harvest

_FIRMWARE = {"px4": 12, "ardupilot": 3}
_RELATIVE_ALTITUDE = 1


class QgcPlan(AutopilotFormat):
    """A mission with its fences. The versions written are the only ones that MAVSDK takes too."""

    name: ClassVar[str] = "qgc_plan"
    endings: ClassVar[tuple[str, ...]] = (".plan",)

    def recognises(self, source: Source) -> bool:
        return isinstance(source.json, dict) and source.json.get("fileType") == "Plan"

    def read(self, source: Source) -> Fragment:
        harvest = Harvest(source)
        plan_reading.read(source.json, harvest)
        return harvest.fragment()

    def write(self, plan: Plan) -> Export:
        flight = Flight(plan, self)
        fencing = flight.fencing()
        document = {
            "fileType": "Plan",
            "version": 1,
            "groundStation": "missionplan",
            "mission": {
                "version": 2,
                "firmwareType": _FIRMWARE[self.autopilot],
                "vehicleType": flight.airframe.mav_type,
                "cruiseSpeed": flight.first_speed,
                "hoverSpeed": flight.first_speed,
                "globalPlanAltitudeMode": _RELATIVE_ALTITUDE,
                "plannedHomePosition": flight.home,
                "items": [_item(item, number) for number, item in enumerate(flight.items, 1)],
            },
            "geoFence": _geofence(fencing.fences),
            "rallyPoints": {"version": 2, "points": []},
        }
        *notes, caveat = flight.notes()
        text = json.dumps(document, indent=2, allow_nan=False)
        return Export(f"{text}\n".encode(), [*notes, *fencing.notes, caveat])


def _item(item: Item, number: int) -> dict[str, Any]:
    height = {
        "Altitude": item.altitude,
        "AltitudeMode": _RELATIVE_ALTITUDE,
        "AMSLAltAboveTerrain": None,
    }
    return {
        "type": "SimpleItem",
        "doJumpId": number,
        "command": item.command,
        "frame": item.frame,
        "autoContinue": True,
        "params": [None if math.isnan(value) else value for value in item.parameters],
    } | (height if item.frame == Frame.ABOVE_HOME else {})


def _geofence(fences: Sequence[Fence]) -> dict[str, Any]:
    circles, polygons = [], []
    for fence in fences:
        entry = {"version": 1, "inclusion": fence.inclusion}
        if fence.radius:
            circles.append(
                entry | {"circle": {"center": fence.positions[0], "radius": fence.radius}}
            )
        else:
            polygons.append(entry | {"polygon": fence.positions})
    return {"version": 2, "circles": circles, "polygons": polygons}
