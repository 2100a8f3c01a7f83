"""The `missionplan` command. Each part is imported only once it is asked for."""

from __future__ import annotations

import multiprocessing
import sys
import time
import traceback
from collections.abc import Sequence
from contextlib import AbstractContextManager

from missionplan.cli import arguments, terminal
from missionplan.cli.terminal import Exit
from missionplan.mission.errors import MissionError
from missionplan.registry import PluginError, installed


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, by default with the process's own arguments, and return its exit status."""
    multiprocessing.freeze_support()
    # The time limit covers Python's start too, which is nearly all processor time.
    began = time.monotonic() - (time.process_time() if argv is None else 0.0)
    try:
        return int(_dispatch(list(sys.argv[1:] if argv is None else argv), began))
    except MissionError as error:
        terminal.error(str(error))
        return Exit.BAD_INPUT
    except PluginError as error:
        terminal.error(str(error))
        return Exit.FAULT
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except Exception:
        traceback.print_exc()
        terminal.error("this is a fault of missionplan, not of the mission. Please report it.")
        return Exit.FAULT


def _dispatch(words: list[str], began: float) -> int:
    match words:
        case ["plugins", *rest]:
            from missionplan.cli import plugins

            return plugins.main(rest)
        case ["doctor", *rest]:
            from missionplan.cli import doctor

            return doctor.main(rest)
        case ["batch", *rest]:
            from missionplan.cli import batch

            with _plugins_watched():
                return batch.main(rest)
        case ["examples", *rest]:
            from missionplan.cli import examples

            return examples.main(rest)
        case ["verify", *rest]:
            from missionplan.cli import verify

            with _plugins_watched():
                return verify.main(rest)
    options = arguments.parse(words)
    if options.no_gui:
        from missionplan.cli import headless

        with _plugins_watched():
            return headless.run(options, began)
    from missionplan import gui
    from missionplan.files.disk import resolve

    return gui.main([resolve(path) for path in options.missions])


def _plugins_watched() -> AbstractContextManager[None]:
    """Name the plugins that are broken now, and any that raises later."""
    for fault in installed().faults:
        terminal.note(f"warning: {fault}")
    return installed().blaming()
