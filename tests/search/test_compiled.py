from pathlib import Path

import missionplan
from missionplan.search import compiled
from missionplan.search.kernels.dubins import exact_word


def test_kernels_are_cached_outside_the_install():
    exact_word(3j, 1j, 1j, 1.0)
    assert list(compiled.cache_folder().rglob("*exact_word*"))
    assert not list(Path(missionplan.__file__).parent.rglob("*.nbi"))


def test_with_nowhere_to_write_there_is_no_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert compiled.cache_folder.__wrapped__() is None
