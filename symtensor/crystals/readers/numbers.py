"""Measured numbers as files write them, and the slips in them that have one reading only."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import takewhile
from typing import cast

from symtensor.crystals.structure.limits import MAX_NUMBER, MAX_PERIOD

# Patterns for the output of a Fortran program, which may leave no space between two numbers.
DECIMAL = r"-?\d{1,9}\.\d+"
THREE_DECIMALS = rf" *({DECIMAL}) *({DECIMAL}) *({DECIMAL})"

SHORT_PERIOD = 12  # cells: a fraction this plain may be meant as commensurate

_LONGEST = 60
_TYPED_FRACTION = 5e-4  # 0.333 stands for 1/3
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?)(?:\([\d.]*\))?", re.I | re.A)
_FRACTION = re.compile(r"([+-]?\d+)/(0*[1-9]\d*)", re.A)
_SLIPS = (
    (r"\.{2,}", "."),  # 5..888
    (r"(\.\d+|\))[.,]$", r"\1"),  # -3.11.
    (r"^([^(]*)\)$", r"\1"),  # 5.191)
    (r"(\(\w*\)?)+$", ""),  # a garbled uncertainty: 5.19(1, 7.23(I), 4.7(3)(1)
    (r"^([+-]?\d+),(\d+)$", r"\1.\2"),  # a decimal comma
)


def number(text: str) -> float | None:
    """The value of 4.87, 4.87(2), 1.0D-3 or 1/3; None for anything else, or beyond the limit."""
    return None if len(text) > _LONGEST else _short_number(text)


@lru_cache(maxsize=4096)  # most numbers of a file are 0, 1 and 0.5
def _short_number(text: str) -> float | None:
    if match := _NUMBER.fullmatch(text):
        value = float(match[1].lower().replace("d", "e"))
    elif match := _FRACTION.fullmatch(text):
        value = int(match[1]) / int(match[2])
    else:
        return None
    return value if abs(value) <= MAX_NUMBER else None


def leading_numbers(words: Iterable[str]) -> list[float]:
    """Read the words up to the first that is no number."""
    return cast("list[float]", list(takewhile(lambda value: value is not None, map(number, words))))


def repaired_number(text: str) -> float | None:
    """The value of a number with a stray point or bracket, or a decimal comma."""
    if len(text) > _LONGEST:
        return None
    for slip, replacement in _SLIPS:
        text = re.sub(slip, replacement, text)
    return number(text)


def commensurate(wave_vector: Sequence[float]) -> list[Fraction] | None:
    """The fractions that these numbers stand for; None if there are none with a short enough period."""
    vector = [Fraction(x).limit_denominator(MAX_PERIOD) for x in wave_vector]
    # Only short periods are recognised in rounded decimals: 0.137 is a measurement, not 7/51.
    fits = all(
        abs(x - k) <= (_TYPED_FRACTION if k.denominator <= 12 else 1e-9) for x, k in zip(wave_vector, vector)
    )
    return vector if fits else None
