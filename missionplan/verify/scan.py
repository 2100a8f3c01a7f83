"""Whether the label sweeps a whole area."""

from __future__ import annotations

import numpy as np
import shapely

from missionplan.mission import geometry
from missionplan.mission.plan import Visit
from missionplan.mission.schema import Target
from missionplan.verify import report
from missionplan.verify.flight import subset
from missionplan.verify.stays import Service, in_window, within_limits
from missionplan.verify.trace import Trace, runs

WIDTH = report.STRICTNESS * 1e-2  # of half the swath


def scan(label: Trace, target: Target, swath: float, not_before: float) -> Service | None:
    """One visit that spans the scan, or None if some point of the area is never in the swath."""
    flight, reach = label.flight, swath / 2 * (1 + WIDTH)
    rows = label.rows_within(target, reach)
    t = label.t[rows]
    counts = np.zeros(len(label.t), bool)
    counts[rows] = in_window(target, t, flight.soon) & (t >= not_before - flight.soon)
    counts[rows] &= within_limits(flight, target, subset(label.s, rows))
    seen = t[counts[rows] & (label.gap(target, rows) <= reach)]
    if not len(seen):
        return None
    strokes = []
    for first, last in runs(counts):
        line = shapely.LineString(label.xy[np.r_[first, first : last + 1]])
        corners = shapely.get_coordinates(line.simplify(reach / 1000, preserve_topology=False))
        strokes += list(shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)))
    # Stroke by stroke, because buffering a whole line smooths it by more than the tolerance.
    swept = shapely.union_all(shapely.buffer(strokes, reach, quad_segs=16))
    if not swept.covers(geometry.outline(target, 512, enclosing=True)):
        return None
    return Service((Visit(target.name, float(seen[0]), float(seen[-1])),), float(seen[-1]))
