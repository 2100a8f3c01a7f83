"""Functions for equations: the same line runs on numbers, arrays and solver symbols.

On numbers they are exact. On symbols, those with a corner are rounded off over a small share of
`scale`, the usual size of their arguments, because solvers need smooth functions.
"""

from collections.abc import Callable

import numpy as np

from missionplan.algebra.expression import Expression, Value, is_symbolic

__all__ = ["cos", "exp", "hypot", "log", "maximum", "sin", "sqrt", "tan", "tanh"]

_ROUNDING = 2e-3


def _elementwise(name: str) -> Callable[[Value], Value]:
    return lambda x: Expression(name, x) if is_symbolic(x) else getattr(np, name)(x)


cos = _elementwise("cos")
exp = _elementwise("exp")
log = _elementwise("log")
sin = _elementwise("sin")
sqrt = _elementwise("sqrt")
tan = _elementwise("tan")
tanh = _elementwise("tanh")


def hypot(x: Value, y: Value, *, scale: float) -> Value:
    """The length of (x, y)."""
    if is_symbolic(x) or is_symbolic(y):
        return sqrt(x**2 + y**2 + (_ROUNDING * scale) ** 2)
    return np.hypot(x, y)


def maximum(a: Value, b: Value, *, scale: float) -> Value:
    """The greater of the two."""
    return (a + b + hypot(a - b, 0.0, scale=scale)) / 2
