"""Least squares in the norm of the full tensor: in floats for numbers, and exactly for symbols."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.judging.sheets import ComponentLayout
from symtensor.checking.judging.spaces import dense
from symtensor.exact import sparse
from symtensor.exact.floats import Floats
from symtensor.exact.sparse import Row
from symtensor.tensors.components import trace_conditions

_MANY_ROWS = 100


def _blocks(basis: Floats) -> Iterator[tuple[Any, Any]]:
    """The rows and columns of each part of a basis that shares no column with the rest."""
    if len(basis) < _MANY_ROWS or 2 * np.count_nonzero(basis) > basis.size:
        yield slice(None), slice(None)
        return
    supports = [np.flatnonzero(row).tolist() for row in basis]
    for rows in sparse.connected(supports):
        yield rows, sorted({column for n in rows for column in supports[n]})


class FloatFit:
    """Rows of values on a sheet, each divided by its largest entry to keep the squares in range.

    The values may be complex. A basis is real, so their real and imaginary parts are fitted apart.
    """

    def __init__(self, sheet: ComponentLayout, vectors: list[Row] | NDArray[Any]) -> None:
        values = vectors if isinstance(vectors, np.ndarray) else dense(vectors, len(sheet.cells))
        largest = np.abs(values).max(axis=1, keepdims=True)
        self.scales = np.where(largest > 0, largest, 1)
        values = values / self.scales
        columns = np.array([column for column, _ in sheet.places])
        multiples = np.array([multiple for _, multiple in sheet.places], dtype=float)
        weights = np.array(sheet.weights, dtype=float)
        self._sheet, self._roots = sheet, np.sqrt(np.array(sheet.counts, dtype=float))
        self._tensors = np.zeros((len(values), len(sheet.counts)), dtype=values.dtype)
        np.add.at(self._tensors.T, columns, (values * weights * multiples).T)
        self._tensors /= self._roots**2
        self._norms = np.sqrt(np.abs(values) ** 2 @ weights)
        self.norm = float(np.linalg.norm(self._norms))
        self._asymmetries = np.sqrt(np.abs(values - self._tensors[:, columns] * multiples) ** 2 @ weights)

    @property
    def sizes(self) -> Floats:
        """The norm of each row, in its own units."""
        return self._norms * self.scales[:, 0]

    def forbidden_sizes(self, basis: Floats) -> Floats:
        """The same for the part of each row that lies outside the span."""
        outside = np.linalg.norm((self._tensors - self.nearest(basis)) * self._roots, axis=1)
        return np.hypot(self._asymmetries, outside) * self.scales[:, 0]

    def nearest(self, basis: Floats) -> Floats:
        """For each scaled row, the nearest tensor in the span of an independent basis."""
        weighted = self._tensors * self._roots
        found = np.zeros_like(weighted)
        for rows, columns in _blocks(basis):
            orthonormal, _ = np.linalg.qr((basis[rows][:, columns] * self._roots[columns]).T)
            found[:, columns] = weighted[:, columns] @ orthonormal @ orthonormal.T
        return found / self._roots

    def residual(self, basis: Floats) -> float:
        """The norm of the part outside the span over the norm of the whole; 0 for a zero tensor."""
        return self._relative(self._tensors - self.nearest(basis))

    def own_residual(self) -> float:
        """The same for the part that breaks the tensor's index symmetry or has a trace where none may be."""
        return self._relative(self.nearest(self._traces() / self._roots**2))

    def own_dof(self) -> int:
        """The number of free parameters without any crystal symmetry."""
        return len(self._roots) - len(self._traces())

    def _traces(self) -> Floats:
        kind = self._sheet.kinds[0]  # The tensors of a Hamiltonian have no trace conditions.
        return dense(
            sparse.echelon(trace_conditions(kind.jahn.tree, kind.mixed_traces_vanish)), len(self._roots)
        )

    def _relative(self, forbidden: Floats) -> float:
        size = np.hypot(np.linalg.norm(self._asymmetries), np.linalg.norm(forbidden * self._roots))
        return min(float(size) / self.norm, 1.0) if self.norm else 0.0


def exact_nearest(sheet: ComponentLayout, basis: list[Row], vectors: list[Row]) -> list[Row]:
    """For each exact row of values, the nearest tensor in the span, from the normal equations."""
    size = len(basis)
    by_column = sparse.transposed([*basis, *map(sheet.averaged, vectors)], len(sheet.counts))
    equations = (sparse.combine({n: x * sheet.counts[n] for n, x in b.items()}, by_column) for b in basis)
    amplitudes = sparse.transposed(sparse.echelon(equations), size + len(vectors))[size:]
    return [sparse.combine(row, basis) for row in amplitudes]


def squared_norm(sheet: ComponentLayout, vectors: list[Row]) -> Any:
    """Of exact rows of values, all together."""
    return sum(sheet.weights[cell] * x * x for vector in vectors for cell, x in vector.items())
