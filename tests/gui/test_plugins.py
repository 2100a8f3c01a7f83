"""The plugins dialog."""

import pytest
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QDialogButtonBox

from missionplan.gui.dialogs.plugins import PluginsDialog
from missionplan.registry import installed

PLUGIN = '''
from typing import ClassVar
from missionplan import Cost, hookimpl, parameter

class Rent(Cost):
    """What the vehicle's hire costs."""

    name: ClassVar[str] = "rent"
    unit: ClassVar[str] = "s"
    fee: float = parameter("Weight of a second", default=2.0, gt=0)

    def rate(self, vehicle, s):
        return self.fee

@hookimpl
def missionplan_costs():
    return [Rent]
'''


@pytest.fixture
def dialog(user, tmp_path, monkeypatch):
    monkeypatch.setenv("MISSIONPLAN_PLUGINS", str(tmp_path / "plugins"))
    dialog = PluginsDialog(user.window, user.session)
    dialog.show()
    yield dialog
    dialog.reject()
    installed.cache_clear()


def press(user, dialog, button):
    user.press(button)
    user.wait(lambda: not dialog.is_busy)


def install(user, dialog, path, source):
    path.write_text(source)
    QTest.keyClicks(dialog.source, str(path))
    press(user, dialog, dialog.install_button)


def test_a_plugin_is_installed_checked_switched_and_removed(user, dialog, tmp_path):
    costs = user.window.mission.cost
    install(user, dialog, tmp_path / "hire.py", PLUGIN)
    user.choose(costs.choice, "Rent")
    assert list(costs.form.rows) == ["fee"]

    press(user, dialog, dialog.check_button)
    assert dialog.log.toPlainText().endswith("hire passes every check.")
    press(user, dialog, dialog.switch_button)
    assert costs.choice.currentText() == "rent (not installed)"
    press(user, dialog, dialog.switch_button)
    assert costs.choice.currentText() == "Rent"

    user.will(QDialogButtonBox.StandardButton.Yes)
    press(user, dialog, dialog.remove_button)
    assert "rent" not in user.session.registry.all("cost")


def test_a_broken_plugin_is_refused_with_its_error(user, dialog, tmp_path):
    rows = dialog.table.rowCount()
    install(user, dialog, tmp_path / "broken.py", "import no_such_module")
    assert "no_such_module" in dialog.log.toPlainText()
    assert dialog.table.rowCount() == rows
