"""The plan file."""

import json
from collections.abc import Mapping
from typing import Any, ClassVar

from missionplan import Export, Format, Fragment, Plan, Source


class PlanJson(Format):
    """A plan with its mission. Read as an input, it gives that mission."""

    name: ClassVar[str] = "plan"
    endings: ClassVar[tuple[str, ...]] = (".json",)

    def recognises(self, source: Source) -> bool:
        return isinstance(source.json, dict) and {"status", "mission"} <= source.json.keys()

    def read(self, source: Source) -> Fragment:
        return Fragment(keys=Plan.from_dict(source.json).mission.to_dict())

    def write(self, plan: Plan) -> Export:
        return Export(f"{_laid_out(plan.to_dict())}\n".encode())

    def write_front(self, plans: Mapping[float, Plan]) -> Export:
        points = [{"alpha": alpha, "plan": plan.to_dict()} for alpha, plan in plans.items()]
        return Export(f"{_laid_out({'format': 1, 'front': points})}\n".encode())


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with a line for each visit, region and column, and not one for each number."""
    inner = f"{indent}  "
    if isinstance(value, dict) and value and len(indent) < 4:
        lines = [f"{inner}{json.dumps(k)}: {_laid_out(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        lines = [inner + json.dumps(item, allow_nan=False) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)
