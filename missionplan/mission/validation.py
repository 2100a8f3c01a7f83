"""Checks a table against its model, and says in plain words what is wrong with it."""

from __future__ import annotations

import json
import types
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from missionplan.mission.errors import KeyPath, MissionError, suggestion

Model = TypeVar("Model", bound=BaseModel)

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_PLAIN_TYPES = {
    float: "a number",
    int: "a whole number",
    bool: "true or false",
    str: "text in quotes",
}


def validated(
    model: type[Model], table: Mapping[str, Any], key: KeyPath = (), also: Iterable[str] = ()
) -> Model:
    """Build a model from the table at `key`, in which the caller itself reads the keys `also`."""
    try:
        built = model.model_validate(table, by_alias=True, by_name=False)
    except ValidationError as error:
        # A misspelt key is also a missing one, and a bound says more than a union's other types.
        fault = min(error.errors(), key=lambda e: (e["type"] != "extra_forbidden", _is_vague(e)))
        raise _explain(fault, model, table, key, also) from None
    for name, field in _fields(model).items():
        if (
            name in table
            and name in model.model_fields
            and _cast(table[name], getattr(built, name))
        ):
            raise _wrong_type(subject(key), (*key, name), field, table[name])
    return built


def subject(key: KeyPath, name: object = "") -> str:
    """How a message begins that is about the table at `key`, such as "target 'mast': "."""
    if len(key) > 1 and isinstance(key[1], int):
        return f"{key[0]} '{name}': " if name else f"{key[0]} {key[1] + 1}: "
    return f"[{'.'.join(map(str, key))}] " if key else ""


def shown(value: Any) -> str:
    """A value as a mission file would spell it, cut short."""
    text = json.dumps(value, default=str, ensure_ascii=False, skipkeys=True)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _is_vague(fault: Mapping[str, Any]) -> bool:
    return fault["type"] != "finite_number" and not _BOUNDS.keys() & fault.get("ctx", {}).keys()


def _cast(given: Any, kept: Any) -> bool:
    """Whether pydantic changed a value's kind, as in making a number of true or "3"."""
    if isinstance(given, list | tuple) and isinstance(kept, list | tuple):
        return not isinstance(next(iter(kept), None), BaseModel) and any(map(_cast, given, kept))
    if isinstance(kept, bool):
        return not isinstance(given, bool)
    return isinstance(kept, int | float) and isinstance(given, bool | str)


def _fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _inner_model(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_inner_model, get_args(annotation))), None)


def _explain(
    fault: Mapping[str, Any], model: type[BaseModel], table: Any, key: KeyPath, also: Iterable[str]
) -> MissionError:
    """Follow the fault down to the innermost table that holds it."""
    if not fault["loc"]:
        return _refusal(fault, subject(key), "Change one of these keys.", key)
    steps, about = list(fault["loc"]), subject(key)
    while True:
        name = steps.pop(0)
        field, value, place = _fields(model).get(name), table.get(name), (*key, name)
        inner = _inner_model(field.annotation) if field else None
        if steps and isinstance(steps[0], int) and isinstance(value, list | tuple) and inner:
            value, place = value[steps[0]], (*place, steps.pop(0))
        if not (inner and steps and isinstance(value, Mapping)):
            break
        about = about if len(key) > 1 else subject(place, value.get("name"))
        model, table, key, also = inner, value, place, ()
    if field is None:
        valid = [*_fields(model), *also]
        cure = suggestion(str(name), valid) if valid else "Remove it."
        return MissionError(f"{about}unknown key '{name}'", cure, place)
    if name not in table:
        cure = f"Add it: {_expected(field.annotation)}{_meaning(field)}."
        return MissionError(f"{about}{name} is missing", cure, key)
    return _bad_value(fault, about, place, field, value)


def _bad_value(
    fault: Mapping[str, Any], about: str, key: KeyPath, field: FieldInfo, value: Any
) -> MissionError:
    name, context = key[-1], fault.get("ctx", {})
    if fault["type"] == "finite_number":
        return MissionError(f"{about}{name} holds {fault['input']}", "Give a finite number.", key)
    for bound, words in _BOUNDS.items():
        if bound in context:
            cure = f"It must be {words} {context[bound]:g}."
            return MissionError(f"{about}{name} cannot be {shown(fault['input'])}", cure, key)
    if fault["type"] in ("value_error", "assertion_error"):
        return _refusal(fault, f"{about}{name}: ", "Change it.", key)
    return _wrong_type(about, key, field, value)


def _refusal(fault: Mapping[str, Any], about: str, cure: str, key: KeyPath) -> MissionError:
    """What a model's own check said, with its cure if it gave one."""
    raised = fault.get("ctx", {}).get("error", fault["msg"])
    if isinstance(raised, MissionError):
        return MissionError(about + raised.problem, raised.cure or cure, key)
    return MissionError(f"{about}{raised}", cure, key)


def _wrong_type(about: str, key: KeyPath, field: FieldInfo, value: Any) -> MissionError:
    name = key[-1] if isinstance(key[-1], str) else key[-2]
    cure = f"Give {_expected(field.annotation)}{_meaning(field)}."
    if _inner_model(field.annotation) and len(key) <= 2 and key[0] == name:
        header = f"[[{name}]]" if get_origin(field.annotation) is tuple else f"[{name}]"
        cure = f"Write its keys under a line that reads {header}."
    return MissionError(f"{about}{name} cannot be {shown(value)}", cure, key)


def _meaning(field: FieldInfo) -> str:
    text = field.description or ""
    return f" ({text[0].lower()}{text[1:]})" if text else ""


def _expected(annotation: Any, inside: bool = False) -> str:
    """A type in the words of a mission file, such as "a number or [number, number]"."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _expected(parts[0], inside)
    if origin in (Union, types.UnionType):
        return " or ".join(_expected(part, inside) for part in parts if part is not type(None))
    if origin is Literal:
        return " or ".join(map(shown, parts))
    if origin in (tuple, list):
        items = ["..." if part is ... else _expected(part, True) for part in parts]
        return f"[{', '.join(items + ['...'] * (origin is list))}]"
    words = _PLAIN_TYPES.get(annotation, "a table")
    return words.removeprefix("a ") if inside else words
