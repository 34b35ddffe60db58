"""The matrix of a term for SymPy, for JSON and for NumPy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.errors import SymtensorError, quoted
from symtensor.models.bands import fields
from symtensor.models.bands.fields import CoupledField
from symtensor.models.bands.model import BandModel, Entries, by_monomial
from symtensor.results import values
from symtensor.writing import notation

Cells = dict[tuple[int, int], list[tuple[Any, tuple[Any, int, str, str]]]]
_ROUNDING = 1e-9


def _cells(terms: Iterable[tuple[Any, Entries]]) -> Cells:
    cells: Cells = {}
    for name, entries in terms:
        for (i, j, p, symbol, monomial), x in sorted(entries.items()):
            cells.setdefault((i, j), []).append((x, (name, p, symbol, monomial)))
    return cells


@lru_cache(maxsize=4096)
def _text(name: str, imaginary: int, symbol: str, monomial: str) -> str:
    return "*".join(filter(None, ("I" * imaginary, name, symbol, notation.monomial_string(monomial))))


def matrix_strings(terms: Iterable[tuple[str, Entries]], size: int) -> list[list[str]]:
    """Of a sum of matrices, each with the name of its coefficient."""
    rows = [["0"] * size for _ in range(size)]
    for (i, j), cell in _cells(terms).items():
        rows[i][j] = notation.linear_string((x, _text(*factors)) for x, factors in cell)
    return rows


@lru_cache(maxsize=4096)
def _product(factor: Any, imaginary: int, symbol: str, monomial: str) -> Any:
    import sympy

    symbols = values.symbols([*filter(None, [symbol]), *(f"k{axis}" for axis in monomial)])
    return sympy.Mul(factor, *[sympy.I] * imaginary, *symbols)


def matrix_expression(terms: Iterable[tuple[Any, Entries]], size: int) -> Any:
    """The same in SymPy, with an expression for each coefficient."""
    import sympy

    rows = [[sympy.S.Zero] * size for _ in range(size)]
    for (i, j), cell in _cells(terms).items():
        rows[i][j] = sympy.Add(*(values.expression(x) * _product(*factors) for x, factors in cell))
    return sympy.ImmutableMatrix(rows)


def _real_array(value: Any, name: str) -> NDArray[np.float64]:
    try:
        if not np.iscomplexobj(value):
            return np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        pass
    raise SymtensorError(f"{name} must be an array of real numbers, not {quoted(value)}")


def _components(field: CoupledField, value: Any) -> dict[str, float]:
    array, shape = _real_array(value, field.keyword), (3,) * len(field.components[0])
    if array.shape != shape:
        raise SymtensorError(f"{field.keyword} must have the shape {shape}, not {array.shape}")
    if np.abs(array - array.T).max() > _ROUNDING * np.abs(array).max():
        raise SymtensorError("the strain must be a symmetric matrix")
    return {field.symbol + each: array[tuple(map("xyz".index, each))] for each in field.components}


def _strengths(model: BandModel, given: Mapping[str, Any]) -> dict[str, float]:
    known = {field.keyword: field for field in model.fields}
    if unknown := [name for name in given if name not in known]:
        raise SymtensorError(
            f"this model has no terms in {quoted(unknown[0])}: "
            + (f"it takes {', '.join(known)}" if known else "ask for them with linear_in=")
        )
    both = (fields.MAGNETIC.keyword, fields.ZEEMAN.keyword)
    if both[1] in known and (both[0] in given) != (both[1] in given):
        raise SymtensorError(
            f"without SOC a magnetic field acts twice, so give both {both[0]}, in the axes of the frame, and "
            f"{both[1]}, in the axes of the spin matrices"
        )
    return {"": 1.0} | {s: x for name in given for s, x in _components(known[name], given[name]).items()}


def numeric_function(model: BandModel, coefficients: Any) -> Callable[..., NDArray[np.complex128]]:
    amplitudes = values.amplitudes(coefficients, list(model.named))
    if np.iscomplexobj(amplitudes):
        name = list(model.named)[np.flatnonzero(amplitudes.imag)[0]]
        raise SymtensorError(f"the value of {name} must be real, or H would not be Hermitian")
    terms = (term.entries for term in model.named.values())
    weights = by_monomial(zip(amplitudes, terms), model.bands.size)
    x, y, z = np.array([[monomial.count(axis) for _, monomial in weights] for axis in "xyz"])
    stack, order = np.array(list(weights.values())), max(model.orders.values())

    def hamiltonian(k: Any, **given: Any) -> NDArray[np.complex128]:
        k, strengths = _real_array(k, "k"), _strengths(model, given)
        if k.shape[-1:] != (3,):
            raise SymtensorError(f"k must have the shape (..., 3), not {k.shape}")
        powers = k[..., None] ** np.arange(order + 1)
        factors = np.array([strengths.get(symbol, 0.0) for symbol, _ in weights])
        return np.tensordot(powers[..., 0, x] * powers[..., 1, y] * powers[..., 2, z] * factors, stack, 1)

    return hamiltonian
