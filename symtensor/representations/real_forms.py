"""Irreps over the real numbers, as tensors and order parameters need them.

At k = 0 the partners go as (x, y), (x^2 - y^2, 2 x y) or (x, y, z) in the frame.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from symtensor.exact import matrices, sparse
from symtensor.exact.complexes import IMAGINARY_UNIT, conjugate, phase, polar
from symtensor.exact.matrices import Matrix
from symtensor.exact.numbers import reciprocal
from symtensor.exact.surds import sqrt
from symtensor.groups.operations import Operation
from symtensor.representations.induction import (
    IrrepMatrices,
    SparseMatrix,
    conjugate_matrix,
    irreps_of,
    matrix_product,
    scaled_matrix,
)
from symtensor.representations.little_groups import LittleGroup
from symtensor.representations.orientation import GroupOrientation

Characters = Mapping[int, Any]
Cartesian = Callable[[Matrix], Matrix]


def _in_a_plane(group: LittleGroup, characters: Characters, cartesian: Cartesian) -> IrrepMatrices:
    """Rotations and reflections. The characters fix them all, once one of each is chosen."""
    axes, table = GroupOrientation(group), group.table
    cosines = {n: Fraction(x, 2) for n, x in characters.items()}
    rotating = {n for n, x in characters.items() if x * x - characters[table[n][n]] == 2}
    first = next(e for e in axes.by_angle(True) if e.number in rotating and abs(cosines[e.number]) < 1)
    cosine = cosines[first.number]
    sine = sqrt(1 - cosine**2) * (-1 if first.improper else 1)
    found = {}
    for n in rotating:
        own = (cosines[n] * cosine - cosines[table[n][first.number]]) * reciprocal(sine)
        found[n] = sparse.from_dense(matrices.matrix(((cosines[n], -own), (own, cosines[n]))))
    kept = axes.z if axes.is_cubic else axes.x

    def on_kept_axis(n: int) -> float:
        return round(float(kept @ np.array(cartesian(group.cosets[n].rotation), dtype=float) @ kept), 6)

    if others := [each for each in axes.elements if each.number not in rotating]:
        flip = max(others, key=lambda e: (abs(on_kept_axis(e.number)), on_kept_axis(e.number), e.improper))
        mirror = scaled_matrix([{0: 1}, {1: -1}], -1 if on_kept_axis(flip.number) < 0 else 1)
        found |= {table[n][flip.number]: matrix_product(found[n], mirror) for n in rotating}
    return IrrepMatrices(found)


def _of_rotations(group: LittleGroup, cartesian: Cartesian) -> Iterator[IrrepMatrices]:
    irreps, pairs = irreps_of(group, frozenset(group.unitary)), []
    for irrep in irreps:
        characters = irrep.characters
        if any(x != conjugate(x) for x in characters.values()):
            if (paired := {n: x + conjugate(x) for n, x in characters.items()}) not in pairs:
                pairs.append(paired)
                yield _in_a_plane(group, paired, cartesian)
        elif irrep.dim == 2:
            yield _in_a_plane(group, characters, cartesian)
        elif irrep.dim == 1:
            yield irrep
            if any(each.dim == 3 for each in irreps):
                rotations = (sparse.from_dense(cartesian(point.rotation)) for point in group.point_operations)
                yield IrrepMatrices(
                    {n: scaled_matrix(rotation, characters[n]) for n, rotation in enumerate(rotations)}
                )


def real_irreps(group: LittleGroup, cartesian: Cartesian) -> Iterator[IrrepMatrices]:
    """Yield the real irreps at k = 0. A real quantity takes a primed operation as it takes any other."""
    rotations = list(dict.fromkeys(point.rotation for point in group.point_operations))
    plain = LittleGroup(tuple(map(Operation, rotations)), lattice=group.lattice)
    for irrep in _of_rotations(plain, cartesian):
        for sign in (1, -1)[: len(group.cosets) // len(rotations)]:
            yield IrrepMatrices(
                {
                    n: scaled_matrix(irrep.matrices[rotations.index(rotation)], sign if primed else 1)
                    for n, (rotation, primed) in enumerate(group.point_operations)
                }
            )


def made_real(group: LittleGroup, irrep: IrrepMatrices) -> IrrepMatrices:
    """In a basis that time reversal keeps, all matrices are real. Unchanged where there is no plain one."""
    reversal = Operation(matrices.IDENTITY, primed=True)
    if group.double or reversal not in group.cosets:
        return irrep
    matrix = irrep.matrices[group.cosets.index(reversal)]
    if any(len(row) > 1 for row in matrix):
        return irrep
    basis: SparseMatrix = []
    half = sqrt(Fraction(1, 2))
    for j, ((i, x),) in enumerate(row.items() for row in matrix):
        if i == j:
            basis.append({j: phase(Fraction(polar(x)[1], 2))})
        elif j < i:
            basis += [{j: half, i: x * half}, {j: IMAGINARY_UNIT * half, i: -IMAGINARY_UNIT * x * half}]
    back, columns = conjugate_matrix(basis), sparse.transposed(basis, irrep.dim)
    rotated = {
        n: matrix_product(
            matrix_product(back, m), conjugate_matrix(columns) if group.cosets[n].primed else columns
        )
        for n, m in irrep.matrices.items()
    }
    return IrrepMatrices(rotated, irrep.pieces)
