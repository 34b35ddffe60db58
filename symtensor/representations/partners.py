"""The vectors of a representation that transform as the partners of an irrep.

They are the invariants of the product of the two, so the one solver finds them. A complex irrep enters as a
real one of twice the dimension, on which a primed operation is as linear as any other.
"""

from __future__ import annotations

from collections.abc import Sequence

from symtensor.exact import sparse
from symtensor.exact.complexes import IMAGINARY_UNIT, parts
from symtensor.exact.matrices import Matrix
from symtensor.exact.sparse import Row
from symtensor.representations.induction import SparseMatrix
from symtensor.representations.invariants import invariants
from symtensor.representations.products import Matrices, Product, Representation

Partners = list[Row]  # one vector for each partner


def _on_real_parts(matrix: SparseMatrix, primed: bool) -> Matrix:
    split = [[parts(row.get(j, 0)) for j in range(len(matrix))] for row in matrix]
    sign = -1 if primed else 1
    return (
        *((*(a for a, _ in row), *(sign * b for _, b in row)) for row in split),
        *((*(-b for _, b in row), *(sign * a for a, _ in row)) for row in split),
    )


def partner_sets(
    dim: int,
    generators: Sequence[tuple[SparseMatrix, bool]],
    space: Representation,
    is_real: bool,
    conditions: Sequence[Row] = (),
) -> list[Partners]:
    """A basis, over the reals, of the sets v with g v_j = sum(D(g)[i][j] v_i).

    generators: the irrep's matrix for each generator of `space`, and whether that generator is primed.
    conditions: rows that every vector must annihilate.
    """
    width, size = dim if is_real else 2 * dim, space.size
    doubled = (_on_real_parts(matrix, primed) for matrix, primed in generators)
    factor = Matrices(width, tuple(tuple(row[:width] for row in each[:width]) for each in doubled))
    rows = [{block * size + n: x for n, x in row.items()} for block in range(width) for row in conditions]
    found = []
    for solution in invariants(Product((factor, space), (1,) * len(generators)), rows):
        blocks: list[Row] = [{} for _ in range(2 * dim)]
        for column, value in solution.items():
            blocks[column // size][column % size] = value
        found.append([sparse.combine({j: 1, dim + j: IMAGINARY_UNIT}, blocks) for j in range(dim)])
    return found


def independent(sets: Sequence[Partners]) -> list[int]:
    """Which sets add to the span of the earlier ones. They count the copies of the irrep."""
    chosen, span = [], list[Row]()
    for n, partners in enumerate(sets):
        if len(larger := sparse.echelon([*span, *partners])) > len(span):
            chosen.append(n)
            span = larger
    return chosen
