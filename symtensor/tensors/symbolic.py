"""The textbook derivation in SymPy, which shares no step with the package's own solver.

A tensor has an unknown for each of its 3^rank entries that index symmetry leaves distinct. Each operation
(R, U) gives the equations

    T_ij..k = (det R)^e (det U)^a  R_il R_jm .. U_kn  T_lm..n

and SymPy's `DomainMatrix` finds their null space, in the number field of the matrices.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sympy import LeviCivita
from sympy.polys.matrices import DomainMatrix
from sympy.utilities.iterables import connected_components

from symtensor.tensors.jahn import IndexSymmetry, JahnSymbol, brackets, rank_of

IndexTuple = tuple[int, ...]
#: The sum of coefficient * T[indices], where a coefficient is an element of the number field.
Terms = Iterable[tuple[IndexTuple, Any]]


def _swapped(indices: IndexTuple, start: int, width: int) -> IndexTuple:
    """Exchange two neighbouring runs of `width` indices."""
    middle, end = start + width, start + 2 * width
    return indices[:start] + indices[middle:end] + indices[start:middle] + indices[end:]


class SymbolicTensor:
    """The most general tensor with the index symmetry of a Jahn symbol, over a SymPy `field`.

    unknowns: the indices of each distinct entry, with 0, 1, 2 for x, y, z.
    entries:  {indices: (unknown, sign)} for every entry that antisymmetry does not make zero.
    """

    def __init__(self, jahn: JahnSymbol, field: Any) -> None:
        self.jahn, self.field = jahn, field
        self.unknowns: list[IndexTuple] = []
        self.entries: dict[IndexTuple, tuple[int, int]] = {}
        swaps, seen = list(self._index_swaps()), set()
        for first in self._all_indices():
            if first in seen:
                continue
            signs, tied, vanishes = {first: 1}, [first], False
            for indices in tied:
                for start, width, sign in swaps:
                    other = _swapped(indices, start, width)
                    if other not in signs:
                        signs[other] = sign * signs[indices]
                        tied.append(other)
                    vanishes |= signs[other] != sign * signs[indices]
            seen.update(tied)
            if not vanishes:
                self.entries.update({each: (len(self.unknowns), sign) for each, sign in signs.items()})
                self.unknowns.append(first)

    def _all_indices(self) -> Iterator[IndexTuple]:
        return itertools.product(range(3), repeat=self.jahn.rank)

    def _index_swaps(self) -> Iterator[tuple[int, int, int]]:
        """Give (start, width, sign) for each exchange of neighbours that multiplies the tensor by a sign."""
        for bracket, start in brackets(self.jahn.tree):
            if not bracket.symmetry.is_starred:
                width, sign = (
                    rank_of(bracket.part),
                    -1 if bracket.symmetry is IndexSymmetry.ANTISYMMETRIC else 1,
                )
                yield from ((start + n * width, width, sign) for n in range(bracket.copies - 1))

    def _matrix(self, sums: Iterable[Terms]) -> Any:
        """Write each sum of entries as a row of coefficients of the unknowns."""
        rows = []
        for terms in sums:
            row: dict[int, Any] = defaultdict(lambda: self.field.zero)
            for indices, coefficient in terms:
                if indices in self.entries:
                    unknown, sign = self.entries[indices]
                    row[unknown] += coefficient if sign > 0 else -coefficient
            rows.append(row)
        return DomainMatrix.from_dod(dict(enumerate(rows)), (len(rows), len(self.unknowns)), self.field)

    def _factors(self, rotation: Any, spin_rotation: Any) -> list[dict[int, dict[int, Any]]]:
        """Give the matrix for each index, without its zeros."""
        return [(spin_rotation if index.spin else rotation).to_dod() for index in self.jahn.indices]

    def transformed(self, rotation: Any, spin_rotation: Any) -> Any:
        """Give the matrix that takes the unknowns to their values after an operation."""
        one = self.field.one
        is_improper, reverses_time = rotation.det() == -one, spin_rotation.det() == -one
        sign = (-1) ** ((self.jahn.axial and is_improper) + (self.jahn.time_odd and reverses_time))
        sources = self.unknowns
        for pair, start in brackets(self.jahn.tree):
            if reverses_time and pair.symmetry.is_starred:  # Onsager reciprocity
                sources = [_swapped(indices, start, rank_of(pair.part)) for indices in sources]
                sign *= -1 if pair.symmetry is IndexSymmetry.ONSAGER_ODD else 1
        factors = self._factors(rotation, spin_rotation)

        def expanded(indices: IndexTuple) -> Terms:
            terms: Terms = [((), one if sign > 0 else -one)]
            for i, matrix in zip(indices, factors):
                terms = [((*done, j), x * y) for done, x in terms for j, y in matrix[i].items()]
            return terms

        return self._matrix(map(expanded, sources))

    def vanishing(self, mixed_traces_vanish: bool) -> Any:
        """Give a row for each trace that is zero, and for each component of a part that is left out."""
        jahn, sums = self.jahn, defaultdict(list)
        traced = [start for each, start in brackets(jahn.tree) if each.symmetry is IndexSymmetry.TRACE_FREE]
        if mixed_traces_vanish or jahn.lacks is IndexSymmetry.TRACE_FREE:
            traced.append(jahn.rank - 2)
        for indices in self._all_indices():
            for n in traced:
                if indices[n] == indices[n + 1]:
                    sums[n, indices[:n] + indices[n + 2 :]].append((indices, 1))
            if jahn.lacks in (IndexSymmetry.SYMMETRIC, IndexSymmetry.ANTISYMMETRIC):
                sign = 1 if jahn.lacks is IndexSymmetry.SYMMETRIC else int(LeviCivita(*indices))
                sums[-1, tuple(sorted(indices))].append((indices, sign))
        # Index symmetry makes many of these sums equal.
        distinct = {tuple((self.entries.get(at), x) for at, x in terms): terms for terms in sums.values()}
        return self._matrix([(indices, self.field(x)) for indices, x in terms] for terms in distinct.values())

    def count_terms(self, rotation: Any, spin_rotation: Any) -> int:
        """Count the terms that `transformed` would add up, without computing them."""
        factors = self._factors(rotation, spin_rotation)
        return sum(math.prod(len(matrix[i]) for i, matrix in zip(each, factors)) for each in self.unknowns)

    def elimination_steps(self, generators: Sequence[Sequence[Any]]) -> int:
        """Estimate the cost of the null space: the cube of the size of each block of coupled unknowns."""
        coupled = set()
        for generator in generators:
            factors = self._factors(*generator)
            for unknown, indices in enumerate(self.unknowns):
                reached = itertools.product(*(matrix[i] for i, matrix in zip(indices, factors)))
                coupled.add(
                    frozenset([unknown, *(self.entries[at][0] for at in reached if at in self.entries)])
                )
        links = [pair for each in coupled for pair in itertools.pairwise(each)]
        return sum(len(block) ** 3 for block in connected_components((range(len(self.unknowns)), links)))

    def equations(self, transformed: Sequence[Any], mixed_traces_vanish: bool) -> Any:
        """Stack the coefficients of all equations. The allowed tensors are the null space."""
        identity = DomainMatrix.eye(len(self.unknowns), self.field)
        return self.vanishing(mixed_traces_vanish).vstack(*(matrix - identity for matrix in transformed))


def row_space(matrix: Any) -> Any:
    """Give the reduced echelon basis of the rows, which is the same however they were chosen."""
    reduced, pivots = matrix.rref()
    return reduced[: len(pivots), :]
