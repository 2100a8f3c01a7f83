"""Starting where no window can open."""

import os
import subprocess
import sys

import pytest

from missionplan.gui import requirements

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks these")


def test_with_no_display_the_command_gives_advice():
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in screens}
    command = [sys.executable, "-m", "missionplan"]
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 2
    assert "no display" in ended.stderr and "--no-gui" in ended.stderr


def test_a_missing_library_is_named_with_its_package(monkeypatch):
    monkeypatch.setitem(requirements.FOR_QT, "libabsent.so.9", "libabsent9")
    advice = requirements.obstacle({"QT_QPA_PLATFORM": "offscreen"})
    assert "libabsent.so.9" in advice and "apt install libabsent9" in advice
