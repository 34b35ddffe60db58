"""A claim's cells against the distinct components of its tensors, with the norm of the full tensor."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from symtensor.checking.cells import WrittenComponent
from symtensor.exact import sparse
from symtensor.exact.numbers import reciprocal
from symtensor.exact.sparse import Row
from symtensor.tensors import voigt
from symtensor.tensors.components import components, locate, multiplicities
from symtensor.tensors.kinds import TensorKind


def first_columns(kinds: Sequence[TensorKind]) -> list[int]:
    """Where each tensor starts when their components stand in one row, and last the row's length."""
    return [0, *itertools.accumulate(len(components(kind.jahn.tree)) for kind in kinds)]


@dataclass(frozen=True, eq=False)
class ComponentLayout:
    """Cells that cover every component. `kinds` is one tensor, or one for each power of a Hamiltonian.

    Several cells may stand for one component, as c_12 and c_21 do, and need not agree.
    """

    kinds: tuple[TensorKind, ...]
    cells: Sequence[WrittenComponent]

    @cached_property
    def counts(self) -> list[int]:
        """How many entries of the full tensor each column stands for."""
        return [count for kind in self.kinds for count in multiplicities(kind.jahn.tree)]

    @cached_property
    def places(self) -> list[tuple[int, Any]]:
        """For each cell, a column and its multiple; 0 where antisymmetry makes the entry vanish."""
        starts = first_columns(self.kinds)
        found = (locate(self.kinds[cell.part].jahn.tree, cell.axes) for cell in self.cells)
        return [(starts[c.part] + column, sign * c.factor) for c, (column, sign) in zip(self.cells, found)]

    @cached_property
    def sharing(self) -> Counter[int]:
        """How many cells each column has."""
        return Counter(column for column, multiple in self.places if multiple)

    @cached_property
    def weights(self) -> list[Any]:
        """The squared norm of the full tensor is sum(weight * value^2) over the cells."""

        def entries(cell: WrittenComponent, column: int, multiple: Any) -> Fraction:
            if multiple:
                return Fraction(self.counts[column], self.sharing[column])
            return Fraction(2 ** sum(len(set(slot)) == 2 for slot in cell.slots))

        return [entries(cell, *place) / cell.factor**2 for cell, place in zip(self.cells, self.places)]

    @cached_property
    def first_cells(self) -> dict[int, int]:
        """The first cell of each column."""
        return {column: n for n, (column, multiple) in reversed(list(enumerate(self.places))) if multiple}

    @cached_property
    def _cells_by_column(self) -> list[Row]:
        return sparse.transposed(({c: x} if x else {} for c, x in self.places), len(self.counts))

    def written(self, tensor: Row) -> Row:
        """From a row over the columns to one over the cells."""
        return sparse.combine(tensor, self._cells_by_column)

    def averaged(self, values: Row) -> Row:
        """From exact values of the cells to the nearest row over the columns."""
        return sparse.combine(values, self._shares)

    @cached_property
    def _shares(self) -> list[Row]:
        return [{c: reciprocal(x * self.sharing[c])} if x else {} for c, x in self.places]


def tensor_sheet(kind: TensorKind, listed: Sequence[WrittenComponent]) -> ComponentLayout:
    """The listed cells, then one for each component that none of them stands for."""
    covered, indices = ComponentLayout((kind,), listed).sharing, components(kind.jahn.tree)
    in_voigt = not listed or any(cell.label.isdigit() for cell in listed)
    entries = voigt.entries(kind) if in_voigt else map(voigt.VoigtEntry, indices, itertools.count())
    rest = (
        WrittenComponent(e.label, tuple(indices[e.column]), e.factor)
        for e in entries
        if e.column not in covered
    )
    return ComponentLayout((kind,), [*listed, *rest])


def hamiltonian_sheet(kinds: Sequence[TensorKind]) -> ComponentLayout:
    """A cell for the coefficient of each monomial in each of hx, hy, hz, labelled by that axis first."""
    cells = [
        WrittenComponent(index, tuple(index), count, power)
        for power, kind in enumerate(kinds)
        for index, count in zip(components(kind.jahn.tree), multiplicities(kind.jahn.tree))
    ]
    return ComponentLayout(tuple(kinds), cells)
