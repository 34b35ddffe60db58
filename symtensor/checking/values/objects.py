"""Claims held in Python objects: NumPy and SymPy arrays, nested lists, mappings, and our own results."""

from __future__ import annotations

import cmath
import math
import numbers
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from symtensor.checking.claims import AnyLayout, Components, TensorSeries
from symtensor.checking.limits import (
    MAX_NESTING,
    bounded_sum,
    check_entry_count,
    check_number_count,
    checked_size,
)
from symtensor.checking.syntax.labels import index_in
from symtensor.checking.syntax.numbers import is_number
from symtensor.checking.values.arrays import (
    ArrayShape,
    array_layout,
    may_be_series,
    series_of,
    series_of_arrays,
)
from symtensor.checking.values.entries import GivenValue, Reading
from symtensor.checking.values.multipoles import MULTIPOLE, listed_multipoles, plain_label
from symtensor.checking.values.stored import basis_of, is_result, matrix_of, values_of
from symtensor.errors import SymtensorError, quoted


def object_layout(values: Any, reading: Reading) -> AnyLayout:
    if isinstance(values, Mapping) and reading.is_matrix:
        values = matrix_of(values, reading)
    if isinstance(values, Mapping):
        return _mapping_layout(values, reading)
    if isinstance(values, np.ndarray) and values.dtype.kind in "iufc":
        reading.saw_decimal = True  # a NumPy array is numbers, also where they happen to be whole
        check_number_count(values.size)
        is_series = may_be_series(values.shape, reading.kind) and np.isfinite(values).all()
        if is_series and (series := series_of(np.asarray(values, dtype=complex), reading)):
            return series
    return array_layout(*_entries(values, "", reading), reading)


def _entries(values: Any, path: str, reading: Reading) -> tuple[list[GivenValue], ArrayShape]:
    shape = _shape(values)
    return [scalar_entry(value, where, reading) for value, where in _leaves(values, shape, path)], shape


def _rows(values: Any) -> Any:
    """Give a list for anything that has rows, else the scalar."""
    if isinstance(values, Mapping) and set(values) == {"real", "imag"}:  # as our JSON has a complex number
        return f"({values['real']},{values['imag']})"
    if hasattr(values, "tolist"):
        shape = getattr(values, "shape", ())
        check_number_count(math.prod(max(length, 1) for length in shape))
        return values[()] if shape == () and not isinstance(values, np.generic) else values.tolist()
    return list(values) if isinstance(values, tuple) else values


def _shape(values: Any) -> tuple[int, ...]:
    shape: list[int] = []
    while isinstance(values := _rows(values), list):
        shape.append(len(values))
        check_number_count(math.prod(shape))
        if len(shape) > MAX_NESTING:
            raise SymtensorError(f"lists nest deeper than the limit of {MAX_NESTING}")
        values = values[0] if values else None
    return tuple(shape)


def _leaves(values: Any, shape: tuple[int, ...], path: str) -> Iterator[tuple[Any, str]]:
    values, where = _rows(values), f"entry {path}" if path else "the value"
    if (len(values) if isinstance(values, list) else None) != (shape[0] if shape else None):
        wanted = f"a list of {shape[0]}" if shape else "a single value"
        raise SymtensorError(f"{where} must be {wanted}, like the first one at its depth")
    if not shape:
        yield values, where
    for position, row in enumerate(values if shape else ()):
        yield from _leaves(row, shape[1:], f"{path}[{position}]")


def scalar_entry(value: Any, where: str, reading: Reading) -> GivenValue:
    """A float is written out, so that it is the decimal that it prints as, like any other."""
    import sympy

    if isinstance(value, (float, np.floating, Decimal, complex, np.complexfloating)):
        if not cmath.isfinite(value):
            raise SymtensorError(f"{where} is {quoted(value)}: every entry must be finite")
        reading.saw_decimal = True
        return GivenValue(str(value), where)
    if isinstance(value, str):
        return GivenValue(value, where)
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        reading.saw_sympy = True
        reading.is_symbolic |= bool(value.free_symbols)
        return GivenValue(_sympy_scalar(value, where, reading), where)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        exact = sympy.Rational(int(value.numerator), int(value.denominator))
        is_short = exact.is_Integer and abs(exact) < 2**63
        return GivenValue(str(exact) if is_short else _sympy_scalar(exact, where, reading), where)
    raise SymtensorError(
        f"{where} is of type {quoted(type(value).__name__)}: give numbers, SymPy expressions or formulas as"
        " text, alone, in nested lists, in an array or in a mapping {index: value}"
    )


def _sympy_scalar(value: Any, where: str, reading: Reading) -> Any:
    import sympy

    try:
        checked_size(value)
    except SymtensorError as error:
        raise SymtensorError(f"{where}: {error}") from None
    if value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise SymtensorError(f"{where} is {quoted(value)}: every entry must be finite")
    floats = {number: scalar_entry(float(number), where, reading) for number in value.atoms(sympy.Float)}
    return value.xreplace(
        {number: reading.formula(str(entry.given), where) for number, entry in floats.items()}
    )


def _mapping_layout(values: Mapping[Any, Any], reading: Reading) -> AnyLayout:
    if is_result(values) and (listed := values_of(values, reading)) is not None:
        return object_layout(listed, reading)
    if is_result(values):
        reading.is_symbolic = True
        return Components(_general_sum(basis_of(values, reading), reading, values.get("numeric") is True))
    if values and all(is_number(str(key)) and _shape(value) for key, value in values.items()):
        return _by_frequency(values, reading)
    if reading.kind and any(MULTIPOLE.match(plain_label(str(key))) for key in values):
        pairs = [(str(key), scalar_entry(_rows(x), quoted(key), reading)) for key, x in values.items()]
        if multipoles := listed_multipoles(pairs, reading):
            return multipoles
    return Components(_by_index(values, reading))


def _by_frequency(values: Mapping[Any, Any], reading: Reading) -> TensorSeries:
    check_number_count(len(values) * math.prod(_shape(next(iter(values.values())))))
    arrays = {str(key): _entries(value, f"[{key}]", reading) for key, value in values.items()}
    return series_of_arrays("Frequency", list(arrays), list(arrays.values()), reading)


def _general_sum(members: list[Mapping[Any, Any]], reading: Reading, numeric: bool) -> dict[str, Any]:
    """Add C_1 times the first member of a basis, C_2 times the second, and so on."""
    import sympy

    if numeric:
        reading.saw_decimal = True
        reading.note("The result is numeric, so one weighted sum of its basis is checked.")
    terms: dict[str, list[Any]] = {}
    for number, member in enumerate(members, 1):
        weight = 1 + sympy.Rational(1, number + 1) if numeric else sympy.Symbol(f"C_{number}")
        for index, value in _by_index(member, reading).items():
            terms.setdefault(index, []).append(weight * value)
    return {index: bounded_sum(parts) for index, parts in terms.items()}


def _by_index(values: Mapping[Any, Any], reading: Reading) -> dict[str, Any]:
    check_entry_count(len(values))
    found = {}
    for key, value in values.items():
        index = _index(key)
        if index in found:
            raise SymtensorError(f"the component {quoted(index)} is given twice")
        found[index] = scalar_entry(_rows(value), f"component {quoted(key)}", reading)
    return dict(zip(found, reading.values(list(found.values()))))


def _index(key: Any) -> str:
    """Tuples of integers are refused: nothing says whether they count from 0 or from 1."""
    text = "".join(key) if isinstance(key, tuple) and all(isinstance(part, str) for part in key) else key
    index = index_in(str(text)) if isinstance(text, (str, numbers.Integral)) else None
    if index is None and not re.fullmatch("h_?[xyz]|", str(text)):
        raise SymtensorError(f'{quoted(key)} is no index: use keys such as "xyz", "123", "14" or "d_14"')
    return index or str(text)
