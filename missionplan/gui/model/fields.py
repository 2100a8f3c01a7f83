"""Describes a pydantic model's keys for a form, and turns typed text into their values."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any

import tomlkit
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

_BOUNDS = {
    "exclusiveMinimum": "above",
    "minimum": "at least",
    "exclusiveMaximum": "below",
    "maximum": "at most",
}
_SEPARATORS = (r"[,\t]", r"[;\n]", r"\||\n\s*\n")  # between numbers, rows, and groups of rows
_POSITIONS = {"at", "polygon", "holes", "track", "about"}
_WRONG_SHAPE = ("_type", "_parsing", "missing", "too_long", "literal_error", "extra_forbidden")


@dataclass(frozen=True, eq=False)
class Field:
    """One key. `forms` are the JSON schemas of the values that it takes, null aside."""

    key: str
    title: str
    description: str
    unit: str
    required: bool
    default: Any
    forms: tuple[dict[str, Any], ...]
    adapter: TypeAdapter[Any]
    has_many_digits: bool = False

    @property
    def label(self) -> str:
        words = self.key.removesuffix(f"_{self.unit.lower()}").replace("_", " ")
        return self.title or words.capitalize()

    @property
    def is_flag(self) -> bool:
        return all(form.get("type") == "boolean" for form in self.forms)

    @property
    def choices(self) -> list[Any]:
        listed = [
            form.get("enum", [form["const"]] if "const" in form else []) for form in self.forms
        ]
        return [choice for some in listed for choice in some] if all(listed) else []

    @property
    def is_long(self) -> bool:
        """Whether it always holds rows."""
        return min(map(_depth, self.forms)) >= 2

    @property
    def expects(self) -> str:
        return ", or ".join(dict.fromkeys(map(_in_words, self.forms)))

    @property
    def help(self) -> str:
        unit = f" ({self.unit})" if self.unit else ""
        lines = [f"{self.description or self.label}{unit}"]
        if not (self.is_flag or self.choices):
            lines.append(f"Takes {self.expects}.")
        return "\n".join([*lines, f"In the file: {self.key}"])

    def parse(self, text: str) -> Any:
        """The value that some text means; None for no text. Raises `ValueError` with the cure."""
        text = text.strip()
        if not text:
            return None
        complaints = []
        for reading in _readings(text, plain=any(f.get("type") == "string" for f in self.forms)):
            try:
                value = self.adapter.validate_python(reading)
            except ValidationError as refusal:
                errors = refusal.errors()
                complaints += [e["msg"] for e in errors if not e["type"].endswith(_WRONG_SHAPE)]
            else:
                return self.adapter.dump_python(value, mode="json", exclude_unset=True)
        if complaints:
            raise ValueError(complaints[0].replace("Input should", "Must").rstrip(".") + ".")
        raise ValueError(f"Enter {self.expects}.")

    def text(self, value: Any) -> str:
        """What `parse` reads back as the value."""
        if value is None or isinstance(value, str):
            return value or ""
        joints = (", ", "\n", "\n\n") if self.is_long else (", ", "; ", " | ")
        with suppress(ValueError, IndexError):
            if self.parse(friendly := _joined(value, joints)) == value:
                return friendly
        return _as_toml(value) if value or isinstance(value, int | float) else ""


@cache
def fields_of(model: type[BaseModel]) -> dict[str, Field]:
    """A model's keys, those that must be given first."""
    fields = [_field(info.alias or name, info) for name, info in model.model_fields.items()]
    return {field.key: field for field in sorted(fields, key=lambda field: not field.required)}


@cache
def place_fields(model: type[BaseModel], coordinates: str | None) -> dict[str, Field]:
    """The keys of something on the map, its positions described in the mission's coordinates."""
    unit, order = ("deg", "latitude, longitude") if coordinates == "latlon" else ("m", "x, y")
    fields = dict(fields_of(model))
    for key in fields.keys() & _POSITIONS:
        described = f"{fields[key].description}, as {order}"
        # A region without its outline would vanish from the map.
        required = fields[key].required or (key in ("at", "polygon") and "polygon" in fields)
        fields[key] = replace(
            fields[key],
            unit=unit,
            description=described,
            required=required,
            has_many_digits=unit == "deg",
        )
    return fields


def _field(key: str, info: FieldInfo) -> Field:
    kind: Any = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
    is_model = isinstance(kind, type) and issubclass(kind, BaseModel)
    config = ConfigDict(allow_inf_nan=False, arbitrary_types_allowed=True)
    adapter: TypeAdapter[Any] = TypeAdapter(kind, config=None if is_model else config)
    try:
        schema = adapter.json_schema()
    except Exception:  # a plugin's own type may have no schema; it is then typed in as TOML
        schema = {}
    forms = [form for form in schema.get("anyOf", [schema]) if form.get("type") != "null"]
    forms = [schema.get("$defs", {}).get(f.get("$ref", "").split("/")[-1], f) for f in forms]
    extra = info.json_schema_extra
    unit = str(extra.get("unit", "")) if isinstance(extra, dict) else ""
    default = None if info.is_required() else info.get_default(call_default_factory=True)
    default = adapter.dump_python(default, mode="json", warnings=False)
    title, description = info.title or "", info.description or ""
    return Field(key, title, description, unit, info.is_required(), default, tuple(forms), adapter)


def _part(form: dict[str, Any]) -> dict[str, Any]:
    return form.get("items") or next(iter(form.get("prefixItems", ())), {})


def _depth(form: dict[str, Any]) -> int:
    return 1 + _depth(_part(form)) if form.get("type") == "array" else 0


def _in_words(form: dict[str, Any]) -> str:
    kind, depth = form.get("type"), _depth(form)
    if kind in ("number", "integer"):
        bounds = " and ".join(
            f"{word} {form[key]:g}" for key, word in _BOUNDS.items() if key in form
        )
        return f"{'a number' if kind == 'number' else 'a whole number'} {bounds}".strip()
    if depth == 1:
        noun = "numbers" if _part(form).get("type") in ("number", "integer") else "values"
        return f"{form.get('maxItems', 'some')} {noun} with commas between"
    if depth == 2:
        return f"rows of {_part(form).get('maxItems', 'some')} values, split by ; or new lines"
    if depth == 3:
        return "groups of rows, split by empty lines"
    return "text" if kind == "string" else "a value as a mission file has it"


def _readings(text: str, *, plain: bool) -> Iterator[Any]:
    """Everything that some text could mean, the simplest first."""
    if not plain:
        yield _atom(text)
        for atom in (_atom, str):
            yield from (_split(text, depth, atom) for depth in (1, 2, 3))
    else:
        yield from (text, _atom(text))


def _split(text: str, depth: int, atom: Callable[[str], Any]) -> Any:
    if depth == 0:
        return atom(text.strip())
    parts = re.split(_SEPARATORS[depth - 1], text)
    return [_split(part, depth - 1, atom) for part in parts if part.strip()]


def _atom(text: str) -> Any:
    for read in (int, float, lambda value: tomllib.loads(f"v = {value}")["v"]):
        with suppress(ValueError):
            return read(text.replace("\N{MINUS SIGN}", "-"))
    return text


def _joined(value: Any, joints: tuple[str, ...]) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if not isinstance(value, list):
        return str(value)
    depth, first = 0, value[0]
    while isinstance(first, list):
        depth, first = depth + 1, first[0]
    return joints[depth].join(_joined(part, joints) for part in value)


def _as_toml(value: Any) -> str:
    holder = tomlkit.array()
    holder.append(value)
    return holder.as_string()[1:-1]
