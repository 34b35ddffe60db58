"""The tables of an OUTCAR. Each reader is sent lines, and returns its numbers."""

from __future__ import annotations

import re
from collections.abc import Generator

import numpy as np

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats

TableReader = Generator[None, str, Floats | None]

# Fortran leaves no gap between wide numbers. The longest in a table have nine decimals.
_DECIMAL = re.compile(r"-?\d{0,9}\.\d{1,9}", re.A)
_FUSED = re.compile(r"\.\d*\.", re.A)
_NUMBER = re.compile(r"-?\d{0,9}\.\d+(?:E[-+]?\d{1,2})?", re.A)
_LONGEST_ROW = 400
_LONGEST_HEADING = 6  # lines between the title of a table and its first row


def decimals(line: str) -> list[float]:
    line = line[:_LONGEST_ROW]
    return [float(word) for word in (_DECIMAL if _FUSED.search(line) else _NUMBER).findall(line)]


def rows(count: int, what: str) -> TableReader:
    """The first three numbers of each of `count` lines. None if the file is cut off among them."""
    values: list[list[float]] = []
    while len(values) < count:
        line = yield
        if not line.strip(" -\t"):
            continue
        numbers = decimals(line.partition("*")[0].partition("NaN")[0])
        if len(numbers) < 3:
            yield from _refuse_unless_last(line, f"the three numbers of {what}")
        values.append(numbers[:3])
    if len(numbers) == 3 and len(line.rstrip().rpartition(".")[2]) < 5:
        yield  # the last number may be cut short, unless a line follows
    return np.array(values)


def moment_column(atoms: int) -> TableReader:
    """The last column, "tot", of a table of moments by atom and by orbital, with or without f."""
    values: list[float] = []
    widths: list[tuple[int, int]] = []
    heading = 0
    while len(values) < atoms:
        line = yield
        words = line[:_LONGEST_ROW].split()
        if not words or (not values and not words[0].isdigit()):
            heading += not values
            if heading > _LONGEST_HEADING:
                return None
            continue
        numbers = decimals(line)
        if words[0] != str(len(values) + 1) or not numbers or not decimals(words[-1]):
            yield from _refuse_unless_last(line, f"the moment of atom {len(values) + 1}")
        values.append(numbers[-1])
        widths.append((len(numbers), len(words[-1].rpartition(".")[2])))
    if atoms == 1 or widths[-1] < widths[-2]:
        yield  # the last row may be cut short, unless a line follows
    return np.array(values)


def _refuse_unless_last(line: str, expected: str) -> Generator[None, str, None]:
    """A run that is killed leaves half a line, which is no fault if nothing follows it."""
    while not (yield).strip():
        pass
    raise SymtensorError(f"the OUTCAR has {quoted(line.strip())} before this line, in place of {expected}")
