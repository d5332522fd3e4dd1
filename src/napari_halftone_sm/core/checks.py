"""Argument checks. Each error names the argument, what came and what would work."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {_brief(value)}.")
    return value


def whole_number(name: str, value: Any, least: int, most: int | None = None) -> int:
    span = f"of at least {least}" if most is None else f"from {least} to {most}"
    sentence = f"{name} must be a whole number {span}, not {_brief(value)}."
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(sentence)
    if int(value) < least or (most is not None and int(value) > most):
        raise ValueError(sentence)
    return int(value)


def number(name: str, value: Any, least: float = -math.inf, most: float = math.inf, *, strict: bool = False) -> float:
    """Return a finite float within the limits, which ``strict`` excludes."""
    limits = [f"{'above' if strict else 'of at least'} {least:g}"] * (least > -math.inf)
    limits += [f"{'below' if strict else 'of at most'} {most:g}"] * (most < math.inf)
    sentence = f"{name} must be a finite number {' and '.join(limits)}".rstrip() + f", not {_brief(value)}."
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(sentence)
    real = float(value)
    if not math.isfinite(real) or not least <= real <= most or (strict and real in (least, most)):
        raise ValueError(sentence)
    return real


def positive(name: str, value: Any) -> float:
    return number(name, value, 0, strict=True)


def level_count(name: str, value: Any) -> int:
    return whole_number(name, value, 2, 256)


def _brief(value: Any) -> str:
    return f"an array of shape {value.shape}" if getattr(value, "ndim", 0) else repr(value)
