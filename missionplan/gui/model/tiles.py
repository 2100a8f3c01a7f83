"""Web map tiles: which ones cover a view, and getting them from the disk or the user's server."""

from __future__ import annotations

import hashlib
import math
import re
import time
import urllib.request
from contextlib import suppress
from http.client import HTTPException
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from missionplan.gui.model.storage import write_quietly

_EQUATOR = 40_075_017.0
_POLAR_EDGE = 85.0511
_DEEPEST = 19
_MOST_IN_VIEW = 300
_FRESH_FOR = 7 * 86400
_LARGEST_TILE = 4 << 20
_LARGEST_CACHE = 256 << 20
_PICTURE = re.compile(rb"\x89PNG|\xff\xd8\xff|RIFF....WEBP", re.DOTALL)


class Tile(NamedTuple):
    z: int
    x: int
    y: int

    @property
    def parent(self) -> Tile:
        return Tile(self.z - 1, self.x // 2, self.y // 2)

    def corners(self) -> np.ndarray:
        """[latitude, longitude], clockwise from the north-west."""
        x, y = (np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) + self[1:]).T / 2**self.z
        return np.c_[np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y)))), 360 * x - 180]


def covering(corners: np.ndarray, pixel: float) -> list[Tile]:
    """The tiles for a view with these [latitude, longitude] corners, from its middle outwards."""
    lat, lon = corners.T
    if not np.isfinite(corners).all() or abs(lat).min() > _POLAR_EDGE:
        return []
    lat = np.radians(np.clip(lat, -_POLAR_EDGE, _POLAR_EDGE))
    lon = np.unwrap(lon, period=360)
    z = int(np.clip(round(math.log2(_EQUATOR * np.cos(lat.mean()) / 256 / pixel)), 0, _DEEPEST))
    x, y = (lon + 180) / 360 * 2**z, (1 - np.arcsinh(np.tan(lat)) / np.pi) / 2 * 2**z
    columns, rows = (range(math.floor(v.min()), math.floor(v.max()) + 1) for v in (x, y))
    if z < 4 or len(columns) * len(rows) > _MOST_IN_VIEW:
        return []
    middle = (x.mean() - 0.5, y.mean() - 0.5)
    cells = sorted(((i, j) for i in columns for j in rows), key=lambda c: math.dist(c, middle))
    return [Tile(z, i % 2**z, j) for i, j in cells]


def url_problem(template: str) -> str | None:
    if not re.match(r"https?://[^/\s]+/\S*$", template):
        return "The address must begin with https:// or http://, and hold no spaces."
    if missing := [mark for mark in ("{z}", "{x}", "{y}") if mark not in template]:
        return f"The address lacks {' and '.join(missing)}."
    return None


class TileSource:
    """One server's tiles, by way of a cache on disk."""

    def __init__(self, template: str, cache: Path) -> None:
        self._template, self._cache = template, cache / "tiles"
        self._folder = self._cache / hashlib.sha256(template.encode()).hexdigest()[:16]

    def fetch(self, tile: Tile) -> bytes | None:
        """A picture; an old one, or None, where the server gives none."""
        file = self._folder / "-".join(map(str, tile))
        kept = None
        with suppress(OSError):
            kept = file.read_bytes()
            if time.time() - file.stat().st_mtime < _FRESH_FOR:
                return kept
        if fresh := self._download(tile):
            write_quietly(file, fresh)
        return fresh or kept

    def prune(self, most: int = _LARGEST_CACHE) -> None:
        """Drop the oldest tiles, of any server, beyond `most` bytes."""
        with suppress(OSError):
            files = [(file.stat(), file) for file in self._cache.glob("*/*")]
            for stat, file in sorted(files, key=lambda pair: -pair[0].st_mtime):
                if (most := most - stat.st_size) < 0:
                    file.unlink()

    def _download(self, tile: Tile) -> bytes | None:
        url = self._template.replace("{s}", "a")
        for name, value in tile._asdict().items():
            url = url.replace(f"{{{name}}}", str(value))
        agent = f"missionplan/{version('missionplan')} (desktop mission planner)"
        try:
            request = urllib.request.Request(url, headers={"User-Agent": agent})
            with urllib.request.urlopen(request, timeout=4) as reply:
                content: bytes = reply.read(_LARGEST_TILE + 1)
        except (OSError, HTTPException, ValueError):
            return None
        return content if len(content) <= _LARGEST_TILE and _PICTURE.match(content) else None
