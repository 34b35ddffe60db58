"""Complex matrices, split into real and imaginary parts.

A `Complex` is a sum of roots of unity, and one that holds sqrt(35) has hundreds of terms. The matrices of an
angular momentum are full of such roots, so they are multiplied as pairs of real numbers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.exact.complexes import parts
from symtensor.exact.cyclotomics import cos_2pi, sin_2pi
from symtensor.exact.sparse import collected
from symtensor.exact.surds import Rational

MatrixIndex = tuple[int, int, int]  # row, column, and 1 for the imaginary part
Split = dict[MatrixIndex, Any]  # It holds no zeros.


def from_rows(rows: Sequence[Mapping[int, Any] | Sequence[Any]]) -> Split:
    """Make a matrix from sparse or dense rows of exact numbers."""
    return {
        (i, j, p): x
        for i, row in enumerate(rows)
        for j, value in (row.items() if isinstance(row, Mapping) else enumerate(row))
        for p, x in enumerate(parts(value))
        if x
    }


def identity(size: int) -> Split:
    return {(i, i, 0): 1 for i in range(size)}


def product(left: Split, right: Split) -> Split:
    rows: dict[int, list[tuple[int, int, Any]]] = {}
    for (j, k, q), y in right.items():
        rows.setdefault(j, []).append((k, q, y))
    return collected(
        ((i, k, p ^ q), -x * y if p & q else x * y)
        for (i, j, p), x in left.items()
        for k, q, y in rows.get(j, ())
    )


def kronecker(left: Split, right: Split, size: int) -> Split:
    """`size` is that of the right factor."""
    return collected(
        ((i * size + k, j * size + l, p ^ q), -x * y if p & q else x * y)
        for (i, j, p), x in left.items()
        for (k, l, q), y in right.items()
    )


def conjugate(matrix: Split, conjugates: bool = True) -> Split:
    return {place: -x if place[2] else x for place, x in matrix.items()} if conjugates else matrix


def adjoint(matrix: Split) -> Split:
    return {(j, i, p): -x if p else x for (i, j, p), x in matrix.items()}


def image(operator: Split, by: Split, conjugates: bool) -> Split:
    """What a unitary matrix, perhaps times complex conjugation, makes of an operator."""
    return product(product(by, conjugate(operator, conjugates)), adjoint(by))


def times_phase(matrix: Split, cycles: Rational) -> Split:
    """The matrix times exp(2 pi i cycles)."""
    if not cycles % 1:
        return matrix
    return kronecker(matrix, {(0, 0, 0): cos_2pi(cycles % 1), (0, 0, 1): sin_2pi(cycles % 1)}, 1)


def placed(matrix: Split, rows: Sequence[int], columns: Sequence[int]) -> Split:
    """Place a matrix as a block of a larger one."""
    return {(rows[i], columns[j], p): x for (i, j, p), x in matrix.items()}


def trace(matrix: Split) -> tuple[Any, Any]:
    """Its real and imaginary part."""
    real, imaginary = (sum(x for (i, j, p), x in matrix.items() if i == j and p == part) for part in (0, 1))
    return real, imaginary


def approximate(matrix: Split, size: int) -> NDArray[np.complex128]:
    found = np.zeros((size, size), complex)
    for (i, j, p), x in matrix.items():
        found[i, j] += float(x) * 1j**p
    return found
