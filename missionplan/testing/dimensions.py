"""Dimensional analysis of equations. A dimension holds the powers of length, mass and time."""

from __future__ import annotations

import re

import numpy as np

from missionplan.algebra.expression import Expression, Value, is_symbolic
from missionplan.testing.subject import require

Dimension = np.ndarray

_BASE = ("m", "kg", "s")
_SI = {
    **dict.fromkeys(["1", "rad"], (0, 0, 0)),
    "m": (1, 0, 0),
    "kg": (0, 1, 0),
    "s": (0, 0, 1),
    "Hz": (0, 0, -1),
    "N": (1, 1, -2),
    "Pa": (-1, 1, -2),
    "J": (2, 1, -2),
    "W": (2, 1, -3),
}
_SCALED = {"deg": "rad", "°": "rad", "%": "1", "km": "m", "cm": "m", "mm": "m", "g": "kg"}
_SCALED |= {"min": "s", "h": "s", "ms": "s", "Wh": "J", "kWh": "J", "kJ": "J", "kW": "W"}
_POWERS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹·*", "-0123456789  ", "^()")
_FACTOR = re.compile(r"(1|[^\W\d]+|[°%$€£])(-?\d+)?")


class Quantity(Expression):
    """A symbol that stands for any value in some unit."""

    def __init__(self, unit: str) -> None:
        super().__init__("quantity")
        self.dimension = dimension_of(unit)


def dimension_of(unit: str) -> Dimension | None:
    """Of a unit such as "W s³/m³"; None if it has a part such as "dB" or "K"."""
    total = np.zeros(3)
    for symbol, power in _factors(unit):
        if (base := _SI.get(_SCALED.get(symbol, symbol))) is None:
            return None
        total += power * np.array(base)
    return total


def is_si(unit: str) -> bool:
    return not any(symbol in _SCALED for symbol, _ in _factors(unit))


def require_unit(value: Value, unit: str, what: str, *, per_second: bool = False) -> None:
    found, wanted = _infer(value, what), dimension_of(unit)
    if found is not None and wanted is not None:
        wanted = wanted - [0, 0, per_second]
        require(np.allclose(found, wanted), f"{what} is in {_spelt(found)}, not {_spelt(wanted)}")


def _factors(unit: str) -> list[tuple[str, int]]:
    factors = []
    for position, part in enumerate(unit.replace("**", "^").translate(_POWERS).split("/")):
        for word in part.split():
            if not (match := _FACTOR.fullmatch(word)):
                raise AssertionError(f"cannot read the unit '{unit}': write it like 'kg m/s²'")
            factors.append((match[1], int(match[2] or 1) * (-1 if position else 1)))
    return factors


def _infer(value: Value, what: str) -> Dimension | None:
    """None where it cannot be told: a bare number, such as 9.81, may have any unit."""
    if isinstance(value, Quantity):
        return value.dimension
    if not is_symbolic(value):
        return None
    parts = [_infer(operand, what) for operand in value.operands]
    known = [part for part in parts if part is not None]
    if value.operation in "+-":
        agree = not known or np.allclose(known[0], known[-1])
        require(agree, f"{what} adds {' to '.join(map(_spelt, known))}")
        return known[0] if known else None
    if value.operation in ("*", "/"):
        return known[0] + known[1] * (1 if value.operation == "*" else -1) if known[1:] else None
    if value.operation in ("**", "sqrt"):
        exponent = value.operands[1] if value.operation == "**" else 0.5
        return None if parts[0] is None or is_symbolic(exponent) else parts[0] * exponent
    for part in known:
        require(not part.any(), f"{what} takes the {value.operation} of {_spelt(part)}")
    return np.zeros(3)


def _spelt(dimension: Dimension) -> str:
    powers = zip(_BASE, dimension, strict=True)
    return (
        " ".join(base + f"^{power:g}" * bool(power != 1) for base, power in powers if power) or "1"
    )
