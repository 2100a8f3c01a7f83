"""Seeded missions, and folders of missions with known values."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from missionplan import Mission, load_mission

POINT = {"type": "point", "max_speed": 1.0}
MASS = {"type": "double_integrator", "max_speed": 12.0}
ACCELERATIONS = {"strong": 1.0, "medium": 3.0, "weak": 30.0}  # by the strength of inertia


class Case(NamedTuple):
    """`total` is what is compared, and `known` its best known value, if any."""

    name: str
    mission: Mission
    total: str
    known: float | None = None


def _mission(vehicle: dict[str, Any], targets: list[dict[str, Any]], **keys: Any) -> Mission:
    return Mission.from_dict(
        {"vehicle": vehicle, "start": {"at": [0, 0]}, "target": targets} | keys
    )


def _places(count: int, spacing: float, seed: int) -> list[list[float]]:
    half = spacing * math.sqrt(count) / 2
    return np.random.default_rng([seed, count]).uniform(-half, half, (count, 2)).tolist()


def shortest(count: int, seed: int) -> Case:
    targets = [{"at": at} for at in _places(count, 100, seed)]
    return Case(f"tsp-{count}", _mission(POINT, targets, variant="tsp"), "distance")


def windows(count: int, seed: int) -> Case:
    """The windows lie round a random tour, so that there is a solution."""
    places, random = _places(count, 10, seed), np.random.default_rng(seed)
    arrivals = np.cumsum(np.hypot(*np.diff([[0, 0], *places], axis=0).T) + 10)
    width = arrivals[-1] / 6
    opens = np.maximum(arrivals - 10 - random.uniform(0, 2 * width, count), 0)
    spans = np.c_[opens, arrivals + random.uniform(1, width, count)].tolist()
    targets = [{"at": a, "dwell": 10, "window": w} for a, w in zip(places, spans, strict=True)]
    return Case(f"windows-{count}", _mission(POINT, targets, variant="time_windows"), "time")


def prizes(count: int, seed: int) -> Case:
    scores = np.random.default_rng(seed).integers(1, 100, count).tolist()
    targets = [
        {"at": a, "score": s} for a, s in zip(_places(count, 100, seed), scores, strict=True)
    ]
    mission = _mission(POINT, targets, variant="orienteering", budget={"distance": 30 * count})
    return Case(f"prizes-{count}", mission, "score")


def inertia(count: int, seed: int, zones: int = 0, strength: str = "medium") -> Case:
    """Discs about 40 m apart. Reaching top speed takes 72 m, 24 m or 2.4 m."""
    places = np.array([[0, 0], *_places(count, 40, seed)])
    spots = np.array(_places(20 * zones, 40 * math.sqrt(count / (20 * zones or 1)), seed + 1))
    clear = [at for at in spots.tolist() if np.hypot(*(places - at).T).min() > 20][:zones]
    targets = [{"at": at, "radius": 4.0} for at in places[1:].tolist()]
    vehicle = MASS | {"max_accel": ACCELERATIONS[strength]}
    mission = _mission(vehicle, targets, zone=[{"at": at, "radius": 14.0} for at in clear])
    return Case(f"inertia-{count}", mission, "time")


def seeded(seed: int) -> Iterator[Case]:
    yield from (shortest(count, seed) for count in (100, 300, 1000))
    yield from (windows(count, seed) for count in (40, 100))
    yield from (prizes(count, seed) for count in (100, 300))
    yield from (inertia(count, seed) for count in (12, 30))


def from_folder(folder: Path) -> Iterator[Case]:
    """The folder's expected.csv has the columns `mission`, `total` and `value`."""
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        if row["total"] in ("time", "distance", "energy", "score"):
            mission = load_mission(folder / f"{row['mission']}.toml")
            yield Case(row["mission"], mission, row["total"], float(row["value"]))
