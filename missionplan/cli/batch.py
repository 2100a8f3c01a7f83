"""`missionplan batch`: many missions, seeds or values in one command."""

from __future__ import annotations

import argparse
import csv
import io
import itertools
import json
import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from missionplan.cli import arguments, terminal
from missionplan.cli.signals import stopping_on_signals
from missionplan.cli.terminal import Exit
from missionplan.files import examples, load_mission
from missionplan.files.disk import write_atomically
from missionplan.files.overrides import parse_value
from missionplan.mission.errors import MissionError
from missionplan.mission.wording import TOTAL_UNITS, count, figure
from missionplan.problem.plugins import build
from missionplan.registry import installed
from missionplan.studies.batch import Result, run_batch
from missionplan.studies.job import Job

SUMMARY = "summary.csv"
_MOST_RUNS = 100_000


def main(words: Sequence[str]) -> int:
    options = build_parser().parse_intermixed_args(words)
    jobs = list({job.file_name: job for job in _jobs(options)}.values())
    at_once = options.jobs or max((os.cpu_count() or 1) // (options.workers or 1), 1)
    with stopping_on_signals() as stop:
        results = run_batch(
            jobs,
            options.output,
            at_once=at_once,
            scheduler=options.scheduler,
            on_change=lambda results: terminal.note(_tally(results)),
            stop=stop,
        )
    rows = [_row(result) for result in results]
    write_atomically(options.output / SUMMARY, _csv(rows))
    terminal.show(_table(rows))
    for result in results:
        if result.error:
            terminal.error(f"{result.job.file_name}: {result.error}")
    terminal.note(f"wrote {options.output / SUMMARY}")
    statuses = {result.status for result in results}
    if statuses & {"pending", "failed"}:
        terminal.note("The same command again plans what is left.")
        return stop.status or Exit.FAULT
    return Exit.COMPLETE if statuses == {"complete"} else Exit.INCOMPLETE


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="missionplan batch",
        description="Plan each mission with each seed and each combination of swept values. "
        "Runs that the folder already holds are not repeated.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("missions", nargs="+", metavar="MISSION", help="a file, an example, or a folder of .toml")
    add("-o", "--output", type=Path, required=True, metavar="FOLDER", help="for plans and summary")
    add("--seeds", type=_seeds, default=[0], metavar="LIST", help="such as 0-4 or 1,7 (0)")
    add(
        "--sweep",
        type=_sweep,
        action="append",
        default=[],
        metavar="KEY=A,B",
        help="as --set, with a run for each value",
    )
    where = parser.add_mutually_exclusive_group().add_argument
    where(
        "--jobs", type=arguments.at_least(1), metavar="N", help="runs at once (to fill the cores)"
    )
    where("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    arguments.add_mission_flags(parser)
    arguments.add_planner_flags(parser, usual_workers="1 for each run")
    return parser


def _seeds(text: str) -> list[int]:
    seeds: list[int] = []
    for part in text.split(","):
        ends = [arguments.at_least(0)(end.strip()) for end in part.split("-", 1)]
        if not 0 <= ends[-1] - ends[0] < _MOST_RUNS:
            raise argparse.ArgumentTypeError(
                f"'{part}' is no rising range of {_MOST_RUNS:,} or fewer"
            )
        seeds += range(ends[0], ends[-1] + 1)
    return seeds


def _sweep(text: str) -> tuple[str, list[Any]]:
    key, listed = arguments.key_and_text(text)
    values = parse_value(f"[{listed}]")
    if not values:
        raise argparse.ArgumentTypeError(f"'{text}' lists no value")
    return key, values if isinstance(values, list) else list(map(parse_value, listed.split(",")))


def _jobs(options: argparse.Namespace) -> Iterator[Job]:
    """Every mission is checked before any is planned."""
    solver, keywords = arguments.solver_table(options), arguments.mission_keywords(options)
    build("solver", solver, installed())
    settings = {"time_limit": options.time_limit, "solver": solver, "workers": options.workers or 1}
    sweeps, paths = dict(options.sweep), [p for given in options.missions for p in _files(given)]
    if len(sweeps) < len(options.sweep):
        raise MissionError("a key is swept twice", "List all its values in one --sweep.")
    runs = len(paths) * len(options.seeds) * math.prod(map(len, sweeps.values()))
    if runs > _MOST_RUNS:
        raise MissionError(
            f"these are {runs:,} runs, and the limit is {_MOST_RUNS:,}", "Split them."
        )
    for path, values in itertools.product(paths, itertools.product(*sweeps.values())):
        swept = dict(zip(sweeps, values, strict=True))
        own = keywords | {"overrides": keywords["overrides"] | swept}
        mission = load_mission(path, **own, on_note=terminal.note).to_dict()
        words = {k: v if isinstance(v, str) else json.dumps(v) for k, v in swept.items()}
        for seed in options.seeds:
            yield Job(Path(path).stem, mission, settings | {"seed": seed}, words)


def _files(given: str) -> list[str]:
    if not os.path.isdir(given):
        return [given]
    found = sorted(map(str, Path(given).glob("*.toml")))
    if not found and not examples.find(given):
        raise MissionError("this folder has no .toml file", "Name the missions.", file=given)
    return found or [given]


def _tally(results: Sequence[Result]) -> str:
    statuses = Counter(result.status for result in results)
    parts = ", ".join(f"{number:,} {status}" for status, number in sorted(statuses.items()))
    return f"{count(len(results), 'run')}: {parts}"


def _row(result: Result) -> dict[str, Any]:
    job, has_plan = result.job, result.status not in ("pending", "failed")
    return {
        "mission": job.name,
        **{f"set {key}": value for key, value in job.swept.items()},
        "seed": job.settings["seed"],
        "status": result.status,
        "cost": result.cost,
        **{name: result.totals.get(name) for name in TOTAL_UNITS},
        "planning_time": result.planning_time,
        "file": job.file_name if has_plan else "",
        "error": result.error,
    }


def _table(rows: list[dict[str, Any]]) -> str:
    def cell(value: Any) -> str:
        return figure(value, 5) if isinstance(value, float) else "" if value is None else str(value)

    names = [name for name in rows[0] if name not in ("file", "error")]
    cells = [[cell(row[name]) for name in names] for row in rows]
    return "\n".join(terminal.columns([names, *cells], "<".ljust(len(names), ">")))


def _csv(rows: list[dict[str, Any]]) -> bytes:
    def inert(value: Any) -> Any:
        """A spreadsheet would run text that begins like a formula."""
        is_text = isinstance(value, str) and not isinstance(parse_value(value), int | float)
        return f"'{value}" if is_text and value.lstrip().startswith(tuple("=+-@")) else value

    text = io.StringIO()
    lines = [list(rows[0]), *(map(inert, row.values()) for row in rows)]
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue().encode(errors="replace")
