"""`missionplan plugins`."""

from __future__ import annotations

import argparse
import os
import shlex
from collections.abc import Sequence

from missionplan import manage
from missionplan.cli import terminal
from missionplan.cli.terminal import Exit
from missionplan.registry import PluginInfo, home, installed


def main(words: Sequence[str]) -> int:
    options = _parser().parse_args(words)
    match options.command:
        case "install":
            terminal.note(manage.WARNING)
            for info in manage.install(options.what, terminal.note):
                terminal.show(f"Installed the plugin '{info.name}' ({info.summary or info.state}).")
        case "remove":
            manage.remove(options.name)
            terminal.show(f"Removed '{options.name}'.")
        case "enable":
            manage.enable(options.name)
            terminal.show(f"Enabled '{options.name}'.")
        case "disable":
            manage.disable(options.name)
            terminal.show(f"Disabled '{options.name}'.")
        case "new":
            folder = manage.new(options.kind, options.name, options.into)
            path = shlex.quote(os.path.join(os.curdir, folder))
            terminal.show(f"Wrote {folder}. Try it:\n")
            terminal.show(f"  missionplan plugins install {path}")
            terminal.show(f"  missionplan --no-gui {path}/mission.toml -o plan.png")
        case "check":
            return _check(options.name)
        case _:
            terminal.show("\n".join(listing()))
    return Exit.COMPLETE


def listing() -> list[str]:
    registry = installed()
    rows = [("PLUGIN", "VERSION", "FROM", "STATE", "OFFERS"), *map(_row, registry.plugins)]
    faults = [f"The {fault}." for fault in registry.faults]
    return [*terminal.columns(rows, "<<<<<"), "", *faults, f"The user folder is {home.folder()}"]


def _row(info: PluginInfo) -> tuple[str, ...]:
    return info.name, info.found.version, info.found.origin, info.state, info.summary


def _check(name: str) -> Exit:
    failed = 0
    for title, fault in manage.check(name):
        terminal.show(f"FAIL  {title}\n      {fault}" if fault else f"ok    {title}")
        failed += bool(fault)
    terminal.show(f"\n'{name}' fails {failed} of them." if failed else f"\n'{name}' conforms.")
    return Exit.FAULT if failed else Exit.COMPLETE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="missionplan plugins", description=f"Manage plugins. {manage.WARNING}"
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose)

    command("list", "show every plugin, what it offers, and any fault")
    command("install", "install or upgrade a plugin, in your own folder").add_argument(
        "what", metavar="WHAT", help="a package's name, a folder, a wheel, a git URL or a .py file"
    )
    for name, purpose in {
        "remove": "delete a plugin from your own folder",
        "enable": "switch a plugin on again",
        "disable": "keep a plugin, but do not load it",
        "check": "test that a plugin keeps to the API, and plan a small mission with it",
    }.items():
        command(name, purpose).add_argument("name", metavar="NAME")
    new = command("new", "write a working, tested package to start from")
    new.add_argument("kind", choices=manage.SCAFFOLDS)
    new.add_argument("name", metavar="NAME", help="what missions will call it")
    new.add_argument("--into", default=".", metavar="FOLDER", help="where to put it (here)")
    return parser
