"""A program's table of tensors against energy or temperature: its numbers, and the property that it holds."""

from __future__ import annotations

import math
import re
from array import array
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.cells import fits
from symtensor.checking.claims import TensorSeries
from symtensor.checking.limits import MAX_MAGNITUDE, MAX_PRINTED_NUMBERS
from symtensor.checking.outputs.blocks import LONGEST_LINE, is_cut
from symtensor.checking.outputs.quantities import OutputQuantity
from symtensor.crystals.readers.stream import FileOrBytes, numbered_lines
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind, tensor_kind

_MOST_COMMENTS = 200
# Fortran lets numbers touch, and drops the E of an exponent with three digits.
_TOUCHING = re.compile(r"(?<=[0-9])(?=-[0-9]*\.)")
_BARE_EXPONENT = re.compile(r"(?<=[0-9])(?=[-+][0-9]{3}\b)")


class PrintedTable(NamedTuple):
    """`comments` are the distinct lines that start with #, without that mark."""

    comments: list[str]
    rows: Floats


class HeldProperty(NamedTuple):
    """What a table holds: its name in the result, and its property or Jahn symbol if that is another."""

    name: str
    symbol: str = ""
    note: str = ""

    @property
    def kind(self) -> TensorKind:
        return tensor_kind(self.symbol or self.name)


def _numbers(line: str, place: int) -> list[float]:
    try:
        values = list(map(float, line.split()))
    except ValueError:
        try:
            values = list(map(float, _BARE_EXPONENT.sub("E", _TOUCHING.sub(" ", line)).split()))
        except ValueError:
            raise SymtensorError(f"line {place}: {quoted(line.strip())} is no row of numbers") from None
    if not math.hypot(*values) < MAX_MAGNITUDE:
        raise SymtensorError(f"line {place}: a number is not finite, or exceeds {MAX_MAGNITUDE:g}")
    return values


def printed_table(source: FileOrBytes) -> PrintedTable:
    """A heading may come again, as it does for each frequency, but another one would start another table."""
    comments: dict[str, None] = {}
    values, width, last = array("d"), 0, deque[str](maxlen=3)
    for place, line in numbered_lines(source):
        if (text := line.strip()).startswith("#"):
            comment = text.lstrip("# ")[: 20 * LONGEST_LINE]
            if width and comment not in comments and re.search(r"(?:\b|_)[xyz]{1,4}\s", comment):
                raise SymtensorError(f"line {place}: another table starts here: give one table in a file")
            if len(comments) < _MOST_COMMENTS:
                comments[comment] = None
        elif text:
            row = _numbers(text, place)
            if len(row) != (width := width or len(row)):
                raise SymtensorError(f"line {place} has {len(row)} numbers, and the rows above have {width}")
            values.extend(row)
            last.append(line)
            check_size(len(values))
    if not width:
        raise SymtensorError("the table has no rows")
    if (
        len(last) > 1
        and len(last[-1].rstrip()) < len(last[-2].rstrip())
        and is_cut([x.split() for x in last])
    ):
        raise SymtensorError("the last number of the table is cut short: delete its row")
    return PrintedTable(list(comments), np.frombuffer(values).reshape(-1, width))


def check_size(count: int) -> None:
    if count > MAX_PRINTED_NUMBERS:
        raise SymtensorError(f"the table has more numbers than the limit of {MAX_PRINTED_NUMBERS}")


def _spin_places(kind: TensorKind) -> list[bool]:
    return [index.spin for index in kind.jahn.indices]


def tabulated(
    held: HeldProperty | None,
    asked: TensorKind | None,
    values: NDArray[Any],
    variables: Mapping[str, Floats],
    unit: str = "",
    indices: tuple[str, ...] = (),
) -> OutputQuantity:
    """Judge the tensors as the kind that the user names, or else as that which the file names."""
    kind = asked or (held.kind if held else None)
    if kind is None:
        raise SymtensorError(
            "the table does not say which property it holds: name it, as in check SOURCE anomalous-hall FILE"
        )
    shape, notes = (3,) * len(indices[0]) if indices else values.shape[1:], []
    if not fits(kind, shape):
        what = held.name if held else f"tensors of shape {shape}"
        raise SymtensorError(f"the table holds {what}, which does not fit {kind.name}")
    if held and asked and asked.jahn != held.kind.jahn:
        notes.append(f"The table holds {held.name}, which is {held.kind.jahn}. It is judged as {asked.name}.")
        if len(shape) == 2 and _spin_places(asked) == _spin_places(held.kind)[::-1] != _spin_places(
            held.kind
        ):
            values = values.swapaxes(1, 2)
            notes.append("Its indices were exchanged, which puts the spin index where that has it.")
    elif held and held.note and not asked:
        notes.append(held.note)
    if not held and len(shape) > 1:
        notes.append(f"The indices are taken in the order in which {kind.name} has them.")
    (first, *others), columns = variables, [column.tolist() for column in variables.values()]
    pattern = ", ".join(["{:.8g}", *(re.sub("[{}]", "", name) + " {:.8g}" for name in others)])
    series = TensorSeries(
        values, first, tuple(pattern.format(*row) for row in zip(*columns)), indices, grid=variables
    )
    name = kind.name if asked or not held else held.name
    return OutputQuantity(name, kind, series, unit=unit, notes=tuple(notes))
