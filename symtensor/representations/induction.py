"""Every irreducible representation of a little group, built up exactly along a chain of subgroups.

A crystallographic group is solvable: it is reached from the identity in steps of index 2 or 3, each subgroup
normal in the next. At each step an irrep either extends to the larger group in as many ways as the index, or
joins its conjugates in an induced one (Clifford's theorem). Primed operations are the last step, and give
Wigner's co-representations. Nothing is diagonalised, so nothing but roots of unity and square roots appears.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from itertools import product
from typing import Any

from symtensor.exact import sparse
from symtensor.exact.complexes import conjugate, phase, polar
from symtensor.exact.numbers import reciprocal
from symtensor.exact.sparse import Row
from symtensor.exact.surds import simplest, sqrt
from symtensor.representations.little_groups import LittleGroup

SparseMatrix = list[Row]  # a square matrix


def matrix_product(left: SparseMatrix, right: SparseMatrix) -> SparseMatrix:
    return [sparse.combine(row, right) for row in left]


def conjugate_matrix(matrix: SparseMatrix) -> SparseMatrix:
    return [{j: conjugate(x) for j, x in row.items()} for row in matrix]


def scaled_matrix(matrix: SparseMatrix, factor: Any) -> SparseMatrix:
    return matrix if factor == 1 else [sparse.times(row, factor) for row in matrix]


def trace(matrix: SparseMatrix) -> Any:
    diagonal = [row[n] for n, row in enumerate(matrix) if n in row] or [0]
    total = sum(diagonal[1:], diagonal[0])
    return simplest(total) if type(total) is Fraction else total


@dataclass(frozen=True, eq=False)
class IrrepMatrices:
    """A unitary matrix for each numbered operation. Operation g sends partner j to sum(D[i][j] partner i).

    `pieces` are the irreps of the unprimed operations that it holds: one, or two that time reversal joins.
    """

    matrices: Mapping[int, SparseMatrix]
    pieces: tuple[IrrepMatrices, ...] = ()

    @property
    def dim(self) -> int:
        return len(self.matrices[0])

    @cached_property
    def characters(self) -> dict[int, Any]:
        return {n: trace(matrix) for n, matrix in self.matrices.items()}

    @property
    def wigner_type(self) -> str | None:
        """a: no further degeneracy; b: two copies of one irrep; c: two different irreps."""
        if not self.pieces:
            return None
        return "a" if len(self.pieces) == 1 else "b" if self.pieces[0] is self.pieces[1] else "c"


def _step_down(group: LittleGroup, members: frozenset[int]) -> tuple[frozenset[int], int]:
    """A normal subgroup of index 2 or 3, and the first element outside it."""
    table = group.table
    kept = group.generated_by({table[a][a] for a in members}).members  # It holds every commutator.
    if kept == members:
        commutators = {table[group.inverses[a]][group.conjugated(a, b)] for a in members for b in members}
        kept = group.generated_by(commutators | {table[a][table[a][a]] for a in members}).members
    for element in sorted(members):
        if element not in kept and (larger := group.generated_by([*kept, element]).members) != members:
            kept = larger
    return kept, min(members - kept)


def _conjugate_irrep(group: LittleGroup, irrep: IrrepMatrices, by: int) -> IrrepMatrices:
    """h -> D(by)^-1 D(h) D(by)."""
    moved = {}
    for h in irrep.matrices:
        inner = group.conjugated(h, by)
        matrix = conjugate_matrix(irrep.matrices[inner]) if group.cosets[by].primed else irrep.matrices[inner]
        moved[h] = scaled_matrix(matrix, group.factor(h, by) * conjugate(group.factor(by, inner)))
    return IrrepMatrices(moved)


def _intertwiner(irrep: IrrepMatrices, other: IrrepMatrices) -> SparseMatrix:
    """A unitary U with irrep(h) U = U other(h), by Schur's average of the first matrix unit that survives."""
    for i, j in product(range(irrep.dim), repeat=2):
        columns = [
            {a: x for a, row in enumerate(other.matrices[h]) if (x := conjugate(row.get(j, 0)))}
            for h in irrep.matrices
        ]
        average = [
            sparse.combine({n: m[a][i] for n, m in enumerate(irrep.matrices.values()) if i in m[a]}, columns)
            for a in range(irrep.dim)
        ]
        if square := sum(x * conjugate(x) for x in average[0].values()):
            return scaled_matrix(average, reciprocal(sqrt(square)))
    raise AssertionError("equal characters promise an intertwiner")


def _extended(
    group: LittleGroup, irrep: IrrepMatrices, outside: int, matrix: SparseMatrix
) -> dict[int, SparseMatrix]:
    """Extend an irrep, with this matrix for the element outside."""
    found, layer = dict(irrep.matrices), irrep.matrices
    while group.table[outside][next(iter(layer))] not in found:
        layer = {
            group.table[outside][h]: scaled_matrix(
                matrix_product(matrix, conjugate_matrix(m) if group.cosets[outside].primed else m),
                conjugate(group.factor(outside, h)),
            )
            for h, m in layer.items()
        }
        found |= layer
    return found


def induced(group: LittleGroup, irrep: IrrepMatrices, members: Iterable[int]) -> dict[int, SparseMatrix]:
    """Induce a representation of a subgroup to the larger one whose left cosets the `members` reach.

    It acts on the images of the partners under the first member of each coset in turn.
    """
    firsts, places = list[int](), dict[int, tuple[int, int]]()
    for member in members:
        if member not in places:
            places |= {group.table[member][h]: (len(firsts), h) for h in irrep.matrices}
            firsts.append(member)
    found = {}
    for g in places:
        blocks = {}
        for m, first in enumerate(firsts):
            n, h = places[group.table[g][first]]
            block = (
                conjugate_matrix(irrep.matrices[h]) if group.cosets[firsts[n]].primed else irrep.matrices[h]
            )
            factor = group.factor(g, first) * conjugate(group.factor(firsts[n], h))
            blocks[n] = [{m * irrep.dim + j: x * factor for j, x in row.items()} for row in block]
        found[g] = [row for n in sorted(blocks) for row in blocks[n]]
    return found


def _misfit(group: LittleGroup, irrep: IrrepMatrices, powers: Sequence[int], matrix: SparseMatrix) -> Any:
    """The phase by which the last power of this matrix exceeds that which the group law asks for."""
    outside = powers[1]
    following = conjugate_matrix(matrix) if group.cosets[outside].primed else matrix
    power = reduce(matrix_product, [following] * (len(powers) - 1), matrix)
    wanted = irrep.matrices[group.table[outside][powers[-1]]]
    column, entry = next(iter(power[0].items()))
    factors = (group.factor(outside, each) for each in powers)
    return entry * reciprocal(reduce(lambda a, b: a * b, factors, wanted[0][column]))


def _step_up(group: LittleGroup, irreps: Sequence[IrrepMatrices], outside: int) -> Iterator[IrrepMatrices]:
    square = group.table[outside][outside]
    powers = [0, outside] if square in irreps[0].matrices else [0, outside, square]
    is_primed, left = group.cosets[outside].primed, list(irreps)
    while left:
        irrep = left[0]
        images = [_conjugate_irrep(group, irrep, power) for power in powers[1:]]
        orbit = [each for each in left if any(each.characters == i.characters for i in (irrep, *images))]
        left = [each for each in left if each not in orbit]
        if len(orbit) > 1:
            yield IrrepMatrices(induced(group, irrep, powers), tuple(orbit) if is_primed else ())
            continue
        matrix = _intertwiner(irrep, images[0])
        size, angle = polar(_misfit(group, irrep, powers, matrix))
        assert size == 1
        if not is_primed:
            for m in range(len(powers)):
                root = phase(Fraction(m - angle) / len(powers))
                yield IrrepMatrices(_extended(group, irrep, outside, scaled_matrix(matrix, root)))
        elif angle:
            yield IrrepMatrices(induced(group, irrep, powers), (irrep, irrep))
        else:
            yield IrrepMatrices(_extended(group, irrep, outside, matrix), (irrep,))


def irreps_of(group: LittleGroup, members: frozenset[int]) -> list[IrrepMatrices]:
    """Find the irreps of a subgroup whose operations all count as unitary."""
    if len(members) == 1:
        return [IrrepMatrices({0: [{0: 1}]})]
    kept, outside = _step_down(group, members)
    return list(_step_up(group, irreps_of(group, kept), outside))


def corepresentations(group: LittleGroup, irreps: Sequence[IrrepMatrices]) -> list[IrrepMatrices]:
    """Build the corepresentations from the irreps of the unprimed operations, in their order."""
    return list(_step_up(group, irreps, group.antiunitary[0]) if group.antiunitary else irreps)
