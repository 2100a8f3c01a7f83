"""From a user's files to the autopilot's, with the real planner."""

import json

import numpy as np
import pytest
import shapely
from pyproj import Geod

from missionplan import geometry, lay_out, load_mission, plan, save


def test_a_tour_over_50_km_is_as_long_as_its_geodesics(any_site):
    stops = [any_site(*at) for at in [(0, 0), (50e3, 0), (50e3, 40e3), (0, 45e3), (0, 0)]]
    found = plan(
        any_site.mission(variant="tsp", target=[{"at": at} for at in stops[1:-1]]), workers=1
    )
    lat, lon = np.transpose(stops)
    assert found.cost == pytest.approx(Geod(ellps="WGS84").line_length(lon, lat), rel=1e-4)


def test_a_sheet_and_a_fence_file_become_a_plan_that_keeps_out(tmp_path, site):
    rows = [("Home", *site(0, 0)), ("mast", *site(400, 10)), ("well", *site(380, -60))]
    (sheet := tmp_path / "sites.csv").write_text(
        "name,lat,lon\n" + "\n".join(f"{n},{lat},{lon}" for n, lat, lon in rows)
    )
    lat, lon = site(200, 0)
    (fence := tmp_path / "fence.txt").write_text(
        f"QGC WPL 110\n0 0 0 5004 90 0 0 0 {lat} {lon} 0 0"
    )
    mission = load_mission(sheet, fence, overrides={"vehicle": {"type": "point", "max_speed": 9}})
    save(plan(mission, workers=1), tmp_path / "out.plan")
    items = json.loads((tmp_path / "out.plan").read_text())["mission"]["items"]
    layout = lay_out(mission)
    legs = shapely.LineString(
        layout.projection.to_xy([i["params"][4:6] for i in items if i["frame"] == 3])
    )
    assert legs.is_closed
    assert legs.distance(shapely.Point(layout.mission.zones[0].at)) >= 90 + 1.9
    assert max(legs.distance(geometry.outline(target)) for target in layout.mission.targets) < 0.02
