"""Gathers the constants of expressions. A solver's time goes with the operations that are left."""

from __future__ import annotations

from collections.abc import Hashable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from missionplan.algebra.expression import Expression, Unknowns, Value, is_symbolic


class Sum(NamedTuple):
    """A constant, plus a coefficient times each term."""

    constant: Any
    terms: dict[Expression, Any]

    def scaled(self, factor: Any) -> Sum:
        return Sum(self.constant * factor, {t: c * factor for t, c in self.terms.items()})

    def plus(self, other: Sum) -> Sum:
        terms = self.terms | {t: self.terms.get(t, 0.0) + c for t, c in other.terms.items()}
        return Sum(self.constant + other.constant, terms)


class Simplifier:
    """Equal terms become one object, so that they add up and are computed once."""

    def __init__(self) -> None:
        self._sums: dict[Expression, Sum] = {}
        self._terms: dict[Hashable, Expression] = {}

    def __call__(self, value: Value) -> Value:
        return self._written(self._sum(value))

    def _sum(self, value: Value) -> Sum:
        if not is_symbolic(value):
            return Sum(value, {})
        if value not in self._sums:
            self._sums[value] = self._gathered(value)
        return self._sums[value]

    def _gathered(self, node: Expression) -> Sum:
        if isinstance(node, Unknowns):
            return Sum(0.0, {self._terms.setdefault(node.positions.tobytes(), node): 1.0})
        a, b = self._sum(node.operands[0]), self._sum(node.operands[-1])
        match node.operation:
            case "+":
                return a.plus(b)
            case "-":
                return a.plus(b.scaled(-1.0))
            case "*" if not (a.terms and b.terms):
                return a.scaled(b.constant) if a.terms else b.scaled(a.constant)
            case "*":
                (p, x), (q, y) = self._factored(a), self._factored(b)
                return Sum(0.0, {self._term("*", x, y): p * q})
            case "**" if isinstance(b.constant, int):
                p, x = self._factored(a)
                return Sum(0.0, {self._term("**", x, b.constant): p**b.constant})
        return Sum(0.0, {self._term(node.operation, *map(self, node.operands)): 1.0})

    def _factored(self, total: Sum) -> tuple[Any, Value]:
        if len(total.terms) == 1 and not np.any(total.constant):
            return next((coefficient, term) for term, coefficient in total.terms.items())
        return 1.0, self._written(total)

    def _term(self, operation: str, *operands: Value) -> Expression:
        key = operation, *(o if is_symbolic(o) else np.asarray(o).tobytes() for o in operands)
        return self._terms.setdefault(key, Expression(operation, *operands))

    def _written(self, total: Sum) -> Value:
        def join(so_far: Value, item: tuple[Expression, Any]) -> Value:
            term, coefficient = item
            sign = "-" if np.all(coefficient < 0) and so_far is not None else "+"
            size = -coefficient if sign == "-" else coefficient
            part = term if np.all(abs(size - 1) < 1e-14) else self._term("*", term, size)
            return part if so_far is None else self._term(sign, so_far, part)

        constant = total.constant if np.any(total.constant) or not total.terms else None
        return reduce(join, total.terms.items(), constant)
