"""The last step of reading: a layout of exact values becomes a numeric or a symbolic Claim."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.claims import ArrayLayout, Claim, ClaimLayout, Components, TensorSeries
from symtensor.checking.limits import MAX_MAGNITUDE
from symtensor.checking.values.arrays import grid_of
from symtensor.checking.values.context import Context
from symtensor.checking.values.pauli import as_hamiltonian
from symtensor.errors import SymtensorError


def settled(layout: ArrayLayout | Components | TensorSeries, context: Context) -> Claim:
    """A decimal makes a claim numeric, unless it has symbols: then it is the rational that it spells."""
    if isinstance(layout, TensorSeries):
        series = replace(layout, values=_checked_floats(layout.values))
        return Claim(series.member(0), True, tuple(context.notes), rounded=True, series=series)
    if context.is_matrix:
        return Claim(layout, False, tuple(context.notes), rounded=context.saw_decimal, stated=context.stated)
    final = _with_imaginary_unit(layout) if context.kind else as_hamiltonian(layout, context)
    values = _values(final)
    symbols = set().union(*(value.free_symbols for value in values))
    numeric = context.saw_decimal and not symbols
    if context.saw_decimal and symbols and not (isinstance(final, Components) and final.relations):
        context.note("There are symbols, so each decimal is read as the exact fraction that it spells.")
    parts = (part for value in values for part in (value.as_real_imag() if value.is_number else [value]))
    whole = context.kind and not context.saw_sympy and all(v.is_Integer or v.is_Symbol for v in parts)
    return Claim(
        _floating(final) if numeric else final,
        numeric,
        tuple(context.notes),
        rounded=context.saw_decimal or bool(whole),
        stated=context.stated,
        orbit=context.orbit,
    )


def _with_imaginary_unit(layout: ArrayLayout | Components) -> ArrayLayout | Components:
    """Among symbols, i is the imaginary unit if it multiplies one, and not if it only follows h."""
    import sympy

    values = _values(layout)
    units = {sympy.Symbol("i"), sympy.Symbol("I")}
    products = (term.free_symbols for value in values for term in value.atoms(sympy.Mul))
    meant = {unit: sympy.I for symbols in products if symbols - units for unit in symbols & units}
    if not meant:
        return layout
    values = [value.xreplace(meant) for value in values]
    if isinstance(layout, ArrayLayout):
        return grid_of(values, layout.values.shape)
    return Components(dict(zip(layout.values, values)), tuple(r.xreplace(meant) for r in layout.relations))


def _values(layout: ClaimLayout) -> list[Any]:
    if isinstance(layout, ArrayLayout):
        return list(layout.values.flat)
    return list(layout.values.values())


def _floating(layout: ClaimLayout) -> ClaimLayout:
    floats = _checked_floats(np.array([_rounded(value) for value in _values(layout)]))
    if isinstance(layout, ArrayLayout):
        return ArrayLayout(floats.reshape(layout.values.shape))
    return Components(dict(zip(layout.values, floats.tolist())))


def _rounded(value: Any) -> complex:
    """SymPy's own `complex` may be off by one bit."""
    return complex(*map(float, (value, 0) if value.is_Rational else value.as_real_imag()))


def _checked_floats(values: NDArray[np.inexact]) -> NDArray[np.inexact]:
    """Complex only if an imaginary part is not zero."""
    largest = np.abs(values).max(initial=0)
    if not largest <= MAX_MAGNITUDE:
        raise SymtensorError(f"an entry of size {largest:.3g} is above the limit of {MAX_MAGNITUDE:g}")
    return values if values.imag.any() else values.real
