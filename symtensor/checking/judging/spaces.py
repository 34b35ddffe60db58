"""The allowed tensors as one linear space, in their exact frame or seen from any other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.judging.sheets import first_columns
from symtensor.exact.floats import Floats
from symtensor.exact.sparse import Row
from symtensor.groups.actions import Action, ActionGroup
from symtensor.models.kp import Expansion, spin_kind
from symtensor.questions.allowed import allowed
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors import voigt
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.representation import invariant_basis, rotated_tensors

SAME_AXES = 1e-9


def inexact(value: Any) -> Any:
    """A float, unless the value is complex."""
    return complex(value) if isinstance(value, complex) else float(value)


def dense(rows: Sequence[Row], width: int) -> NDArray[Any]:
    is_complex = any(isinstance(value, complex) for row in rows for value in row.values())
    matrix = np.zeros((len(rows), width), dtype=complex if is_complex else float)
    for n, row in enumerate(rows):
        matrix[n, list(row)] = list(map(inexact, row.values()))
    return matrix


def same_axes(one: Floats, other: Floats, tolerance: float = SAME_AXES) -> bool:
    return bool(np.abs(one - other).max() <= tolerance)


def _joined(kinds: Sequence[TensorKind], bases: Sequence[list[Row]]) -> list[Row]:
    starts = first_columns(kinds)
    return [{start + n: x for n, x in row.items()} for start, basis in zip(starts, bases) for row in basis]


@dataclass(frozen=True, eq=False)
class Space:
    """An exact basis over the components of `kinds`. Only its nth row is not zero in the column free[n]."""

    kinds: tuple[TensorKind, ...]
    symmetry: Symmetry
    group: ActionGroup
    rows: list[Row]
    free: list[int]

    @cached_property
    def matrix(self) -> Floats:
        return dense(self.rows, first_columns(self.kinds)[-1])

    def fixed_by(self, generators: tuple[Action, ...]) -> Space:
        """The tensors of these kinds that some other operations allow."""
        bases = [invariant_basis(kind.jahn, generators, kind.mixed_traces_vanish) for kind in self.kinds]
        rows = _joined(self.kinds, bases)
        return Space(self.kinds, self.symmetry, self.group, rows, [min(row) for row in rows])

    def is_in(self, axes: Floats, spin_axes: Floats) -> bool:
        return same_axes(axes, self.symmetry.frame.axes) and same_axes(spin_axes, self.symmetry.spin_axes)

    def seen_from(self, axes: Floats, spin_axes: Floats) -> Floats:
        """The basis in floats, in other right-handed axes, which are rows in the crystal frame."""
        if not self.rows or self.is_in(axes, spin_axes):
            return self.matrix
        turns = (axes @ self.symmetry.frame.axes.T, spin_axes @ self.symmetry.spin_axes.T)
        space, spin = (tuple(map(tuple, turn.round(15).tolist())) for turn in turns)
        blocks = np.hsplit(self.matrix, first_columns(self.kinds)[1:-1])
        return np.hstack(
            [rotated_tensors(kind.jahn.tree, space, spin, block) for kind, block in zip(self.kinds, blocks)]
        )


def tensor_space(kind: TensorKind, symmetry: Symmetry) -> Space:
    tensor = allowed(kind, symmetry)
    free, rows = voigt.parametrised(kind, tensor.basis)
    return Space((kind,), symmetry, tensor.group, rows, [entry.column for entry in free])


def hamiltonian_space(expansion: Expansion) -> Space:
    powers = range(expansion.order + 1)
    kinds = tuple(map(spin_kind, powers))
    rows = _joined(kinds, [expansion.basis(power) for power in powers])
    return Space(kinds, expansion.symmetry, expansion.point.group, rows, [min(row) for row in rows])
