"""Vectors of formulas in the language of GEKKO's model files."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

_SUM, _PRODUCT, _ATOM = range(3)


def _operator(sign: str, rank: int) -> Callable[[Formulas, Formulas], Formulas]:
    def apply(a: Formulas, b: Formulas) -> Formulas:
        return Formulas(a.bound(rank) + sign + b.bound(rank + 1), rank)

    return apply


class Formulas:
    """Text is built a vector at a time, far faster than through GEKKO's own operators."""

    def __init__(self, texts: np.ndarray, rank: int = _ATOM) -> None:
        self.texts, self.rank = texts, rank

    @classmethod
    def of_numbers(cls, values: Any) -> Formulas:
        texts = [f"({v!r})" if v < 0 else repr(abs(v)) for v in np.atleast_1d(values).tolist()]
        return cls(np.array(texts, object))

    def bound(self, rank: int) -> np.ndarray:
        """The texts, in brackets unless they bind this tightly."""
        return self.texts if self.rank >= rank else "(" + self.texts + ")"

    def __getitem__(self, places: Any) -> list[str]:
        return self.texts[places].tolist()

    def __pow__(self, exponent: Formulas) -> Formulas:
        return Formulas("(" + self.bound(_ATOM) + "^" + exponent.bound(_ATOM) + ")")

    __add__ = _operator("+", _SUM)
    __sub__ = _operator("-", _SUM)
    __mul__ = _operator("*", _PRODUCT)
    __truediv__ = _operator("/", _PRODUCT)


class Functions:
    """`sin`, `sqrt` and the rest, by their own names."""

    def __getattr__(self, name: str) -> Callable[[Formulas], Formulas]:
        return lambda argument: Formulas(name + "(" + argument.texts + ")")
