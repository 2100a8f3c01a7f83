import numpy as np
import pytest
from pyproj import Geod

from missionplan import Mission, MissionError
from missionplan.mission import geometry
from missionplan.mission.geo import Projection, in_plane, projection

WGS84 = Geod(ellps="WGS84")
SITES = [(47.4, 8.5), (0.0, 0.0), (-16.8, 179.99), (78.2, 15.6), (89.95, -40.0), (-89.999999, 0.0)]


def towards(origin, bearing, metres):
    lon, lat, _ = WGS84.fwd(origin[1], origin[0], bearing, metres)
    return lat, lon


def mission(**tables):
    return Mission(coordinates="latlon", vehicle={"type": "point", "max_speed": 10}, **tables)


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize(("reach", "error"), [(25e3, 1e-5), (390e3, 1e-3)])
def test_lengths_agree_with_geodesics(site, reach, error):
    stops = np.array([towards(site, bearing, reach) for bearing in range(0, 360, 30)])
    flat = in_plane(mission(target=[{"at": tuple(stop)} for stop in stops]))
    legs = np.hypot(*np.diff([target.at for target in flat.targets], axis=0).T)
    assert legs == pytest.approx(WGS84.line_lengths(stops[:, 1], stops[:, 0]), rel=error)


@pytest.mark.parametrize("site", SITES)
def test_conversions_undo_each_other(site):
    plane, xy = Projection(*site), np.random.default_rng(0).uniform(-3e5, 3e5, (50, 2))
    assert plane.to_xy(plane.to_latlon(xy)) == pytest.approx(xy, abs=1e-3)


def test_a_mission_in_metres_is_left_alone():
    flat = Mission(vehicle={"type": "point"}, start={"at": (500, 500)})
    assert projection(flat) is None
    assert in_plane(flat) is flat


def test_every_position_is_projected():
    home = (-16.8, 179.999)
    a, b, c = (towards(home, bearing, 900) for bearing in (0, 120, 240))
    hole = [towards(home, bearing, 50) for bearing in (0, 120, 240)]
    given = mission(
        start={"at": home},
        end={"at": a},
        fence={"polygon": [a, b, c], "holes": [hole]},
        target=[{"at": b, "track": [(0, *b), (9, *c)]}],
        zone=[{"at": c, "radius": 5, "orbit": {"about": home, "period": 60}}],
        charger=[{"at": c, "power": 1}],
    )
    flat, to_xy = in_plane(given), projection(given).to_xy
    found = [flat.start.at, flat.end.at, flat.targets[0].at, flat.chargers[0].at]
    found += [*flat.fence.polygon, *flat.fence.holes[0], flat.zones[0].orbit.about]
    assert np.array(found) == pytest.approx(to_xy([home, a, b, c, a, b, c, *hole, home]))
    assert geometry.shift(flat.targets[0], 9) == pytest.approx(to_xy(c) - to_xy(b))


def test_directions_follow_true_north_far_from_the_centre():
    west, east = (85.0, 0.0), (85.0, 20.0)
    given = mission(
        start={"at": west, "heading": 30},
        target=[{"at": east, "axes": (200, 50), "velocity": (3, 0), "entry_heading": (30, 50)}],
    )
    flat, to_xy = in_plane(given), projection(given).to_xy

    def bearing_in_plane(origin, bearing):
        return np.degrees(np.arctan2(*(to_xy(towards(origin, bearing, 1)) - to_xy(origin))))

    target = flat.targets[0]
    assert abs(flat.start.heading - 30) > 9
    assert flat.start.heading == pytest.approx(bearing_in_plane(west, 30), abs=1e-3)
    assert target.entry_heading[1] == pytest.approx(bearing_in_plane(east, 50), abs=1e-3)
    assert geometry.gap(target, to_xy(towards(east, 90, 200))) == pytest.approx(0, abs=0.01)
    assert target.velocity == pytest.approx(to_xy(towards(east, 90, 3)) - to_xy(east), abs=1e-4)


def test_a_wide_area_is_refused_and_the_stray_named():
    targets = [{"at": (47.4, 8.5)}, {"name": "swapped", "at": (8.5, 47.4)}, {"at": (47.5, 8.6)}]
    with pytest.raises(MissionError, match=r"too wide.*target 'swapped'") as caught:
        in_plane(mission(target=targets))
    assert caught.value.key == ("target", 1)


def test_far_zones_neither_move_the_plane_nor_cover_the_mission():
    local = {"start": {"at": (40.0, -4.0)}, "target": [{"at": (40.01, -4.0)}]}
    rings = [[towards(far, b, 5e4) for b in (0, 120, 240)] for far in [(60, 20), (-40, 176)]]
    given = mission(**local, zone=[{"polygon": ring} for ring in rings])
    assert projection(given) == projection(mission(**local))
    assert all(geometry.gap(zone, np.zeros(2)) > 1e6 for zone in in_plane(given).zones)


def test_metres_given_as_degrees_are_refused():
    with pytest.raises(MissionError, match="zone 1 is no place on Earth"):
        in_plane(mission(start={"at": (1, 1)}, zone=[{"at": (120, 40), "radius": 5}]))
