# Freezes the missionplan that is installed here into one folder:
#     pyinstaller packaging/missionplan.spec
import sys
from importlib import metadata
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(SPECPATH)
ICONS = HERE.parent / "assets" / "icons"

entries = metadata.distribution("missionplan").entry_points.select(group="missionplan")
OURS = ["missionplan", *(entry.module for entry in entries)]

# A plugin may import more than the app does, so these come whole.
FOR_PLUGINS = ["numpy", "scipy", "shapely", "pydantic", "pyproj"]
NOT_NEEDED = {"antigravity", "idlelib", "lib2to3", "test", "this", "tkinter", "turtle", "turtledemo"}
STANDARD = sorted(name for name in sys.stdlib_module_names - NOT_NEEDED if name[0] != "_")
EXTRAS = ["casadi", "dask", "distributed", "hypothesis", "mypy", "pandas", "pytest"]


def is_wanted(module):
    return not {"tests", "conftest", "f2py", "distutils", "mypy"} & set(module.split("."))


modules = [m for package in OURS + FOR_PLUGINS for m in collect_submodules(package, is_wanted)]
data = copy_metadata("missionplan", recursive=True)
for package in [*OURS, "gekko", "ensurepip"]:  # GEKKO's solver; the pip that installs plugins
    data += collect_data_files(package)
data += collect_data_files("missionplan.manage", include_py_files=True, includes=["templates/*.py"])
data += [(ICONS / "missionplan.svg", "."), (HERE / "missionplan.desktop", ".")]
data += [(HERE / "add-to-menu.sh", ".")]

analysis = Analysis(
    [str(HERE / "launch.py")],
    hiddenimports=modules + STANDARD,
    datas=data,
    excludes=[*NOT_NEEDED, *EXTRAS],
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG", "PDF"]}},
    # As source files: numba caches by them, and pip's wheel is found beside ensurepip's.
    module_collection_mode=dict.fromkeys([*OURS, "ensurepip"], "py"),
)
executable = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="missionplan",
    icon=None if sys.platform == "linux" else str(ICONS / "missionplan.png"),
)
COLLECT(executable, analysis.binaries, analysis.datas, name="missionplan")
