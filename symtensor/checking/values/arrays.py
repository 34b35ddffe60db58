"""Entries in a shape: one tensor, or a series with a tensor at each frequency."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from symtensor.checking.cells import fits
from symtensor.checking.claims import ArrayLayout, Complexes, TensorSeries
from symtensor.checking.limits import check_number_count
from symtensor.checking.values.entries import GivenValue, Reading
from symtensor.errors import SymtensorError, quoted
from symtensor.tensors.jahn import IndexSymmetry
from symtensor.tensors.kinds import TensorKind

if TYPE_CHECKING:
    from sympy import Expr

ArrayShape = tuple[int, ...]


def grid_of(entries: Sequence[Expr], shape: ArrayShape) -> ArrayLayout:
    """Make an array of exact values, without axes of length 1."""
    if not entries:
        raise SymtensorError("there are no entries to check")
    values = np.empty(len(entries), dtype=object)
    values[:] = entries
    return ArrayLayout(values.reshape(_squeezed(shape)))


def _squeezed(shape: ArrayShape) -> ArrayShape:
    return tuple(length for length in shape if length != 1)


def array_layout(
    entries: Sequence[GivenValue], shape: ArrayShape, reading: Reading, is_table: bool = False
) -> ArrayLayout | TensorSeries:
    """In a table of text, rows are tensors only if the first column says where they belong."""
    if may_be_series(shape, reading.kind, is_table) and not reading.is_symbolic:
        check_number_count(len(entries))
        if series := series_of(reading.numbers(entries).reshape(shape), reading):
            return series
    return grid_of(reading.values(entries), shape)


def fits_series(kind: TensorKind, shape: ArrayShape) -> bool:
    """A series may give the six pairs of any tensor of rank 2."""
    return fits(kind, shape) or (
        shape == (6,) and kind.jahn.has(IndexSymmetry.ONSAGER) and kind.jahn.rank == 2
    )


def may_be_series(shape: ArrayShape, kind: TensorKind | None, is_table: bool = False) -> bool:
    shape = _squeezed(shape)
    if kind is None or len(shape) < 2 or 0 in shape or fits(kind, shape):
        return False
    if len(shape) > 2:
        return fits(kind, shape[1:]) or fits(kind, shape[:-1])
    has_plain_rows = not is_table and shape[0] not in (3, 6) and fits_series(kind, shape[1:])
    return has_plain_rows or fits_series(kind, (shape[1] - 1,))


def series_of(values: Complexes, reading: Reading) -> TensorSeries | None:
    """Read a shape that `may_be_series`, or give None if it is more likely one tensor of another kind."""
    kind, values = reading.kind, values.squeeze()
    assert kind is not None
    if values.ndim == 2 and fits_series(kind, (values.shape[1] - 1,)):
        steps = np.diff(values[:, 0].real)
        if values[:, 0].imag.any() or not (all(steps > 0) or all(steps < 0)):
            return None
        reading.note("The first column is read as the frequency, and the rest of each row as a tensor.")
        return TensorSeries(values[:, 1:], "Frequency", tuple(f"{x:.10g}" for x in values[:, 0].real))
    is_optical = kind.jahn.has(IndexSymmetry.ONSAGER) or bool(kind.named and "omega" in kind.named.equation)
    if set(values.shape) == {3} and not (is_optical or values.imag.any()):
        return None
    axis = "first" if fits_series(kind, values.shape[1:]) else "last"
    values = values if axis == "first" else np.moveaxis(values, -1, 0)
    reading.note(f"The array is read as {len(values)} tensors along its {axis} axis, counted from 0.")
    return TensorSeries(values, "Index", tuple(map(str, range(len(values)))))


def series_of_arrays(
    variable: str,
    labels: Sequence[str],
    arrays: Sequence[tuple[list[GivenValue], ArrayShape]],
    reading: Reading,
) -> TensorSeries:
    """Make a series from the entries and the shape of the tensor at each label."""
    shape = common_shape(labels, arrays)
    if reading.kind is None:
        raise SymtensorError("a Hamiltonian cannot be given as a series: give one")
    values = reading.numbers([entry for entries, _ in arrays for entry in entries])
    return TensorSeries(values.reshape(len(arrays), *_squeezed(shape)), variable, tuple(labels))


def common_shape(labels: Sequence[str], arrays: Sequence[tuple[list[GivenValue], ArrayShape]]) -> ArrayShape:
    first = arrays[0][1]
    for label, (_, shape) in zip(labels, arrays):
        if shape != first or 0 in shape:
            raise SymtensorError(
                f"the tensor at {quoted(label)} has the shape {shape}, and the first {first}"
            )
    return first
