"""The isotropy subgroups of an order parameter: one for each class of its directions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, Matrix, Vector
from symtensor.groups import lattices
from symtensor.groups.closure import point_generators
from symtensor.groups.group import Group
from symtensor.groups.identify import Setting, identify
from symtensor.groups.operations import Operation
from symtensor.models.subgroups.quotient import Quotient, first_partners
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.isotropy import Direction, isotropy_classes, plainness
from symtensor.representations.stars import StarIrrep

# In the matrices of all the operations. A single k has few directions, so it can have more.
_MOST_ENTRIES, _MOST_FOR_SINGLE_K = 1_000_000, 8_000_000


def diagonal(entries: Sequence[Fraction | int]) -> Matrix:
    return matrices.matrix([x * one for one in row] for x, row in zip(entries, IDENTITY))


def _repeats(lattice: Matrix) -> Vector:
    """Return the least multiples of the edges of the cell that lie in a lattice."""
    return tuple(lattices.common_denominator([edge]) for edge in matrices.inverse(lattice))


@dataclass(frozen=True, eq=False)
class OrderParameter:
    """One irrep of a paramagnet, or several of which none is zero.

    single_k: keep to the directions that have one arm of each star.
    """

    symmetry: Symmetry
    irreps: tuple[StarIrrep, ...]
    single_k: bool = False

    @cached_property
    def quotient(self) -> Quotient:
        return Quotient(self.symmetry.crystal.group, tuple(k for each in self.irreps for k in each.star.arms))

    @property
    def dim(self) -> int:
        return sum(each.dim for each in self.irreps)

    def fits(self, single_k: bool) -> bool:
        """Say whether the search is small enough to take seconds."""
        is_cheap = single_k and len(self.irreps) == 1
        return self.quotient.order * self.dim**2 <= (_MOST_FOR_SINGLE_K if is_cheap else _MOST_ENTRIES)

    def _partners(self) -> list[int]:
        """For a single k, those of the first arm, and of any other that has the same periods."""
        first, group = self.irreps[0], self.quotient.group
        arms: Sequence[Vector] = first.star.arms
        if self.single_k:
            waves = {*map(group.reduced_k, Quotient(group, first.star.arms[:1]).wave_vectors)}
            arms = [k for k in arms if group.reduced_k(k) in waves]
        return [n for n in range(self.dim) if n >= first.dim or first.star.arms[n // first.arm_dim] in arms]

    @cached_property
    def subgroups(self) -> list[IsotropyClass]:
        """The subgroups by rising index."""
        found = isotropy_classes(
            self.quotient.matrices(self.irreps), self._partners(), first_partners(self.irreps)
        )
        every = [IsotropyClass(self, direction) for direction in found]
        chosen = [each for each in every if not self.single_k or all(len(k) == 1 for k in each.arms)]
        return sorted(chosen, key=lambda each: (each.index, plainness(each.direction.basis)))


@dataclass(frozen=True, eq=False)
class IsotropyClass:
    """The subgroup that an order parameter leaves in one direction, for one of its domains."""

    order: OrderParameter
    direction: Direction

    @property
    def index(self) -> int:
        return self.order.quotient.order // len(self.direction.kept)

    @property
    def is_maximal(self) -> bool:
        return not self.direction.special

    @cached_property
    def arms(self) -> list[list[Vector]]:
        """For each irrep, the arms on which it is not zero."""
        active, irreps = {n for row in self.direction.basis for n in row}, self.order.irreps
        return [
            [
                *dict.fromkeys(
                    each.star.arms[n // each.arm_dim] for n in range(each.dim) if first + n in active
                )
            ]
            for each, first in zip(irreps, first_partners(irreps))
        ]

    @cached_property
    def _in_parent(self) -> tuple[list[Operation], Matrix]:
        return self.order.quotient.cosets_and_lattice(self.direction.kept)

    @property
    def cosets(self) -> list[Operation]:
        """One operation for each rotation and prime, in the parent's cell."""
        return self._in_parent[0]

    @property
    def lattice(self) -> Matrix:
        """Rows that span the unprimed translations, in the parent's cell."""
        return self._in_parent[1]

    @cached_property
    def generators(self) -> list[Operation]:
        """Operations that generate it, in the parent's cell."""
        by_point = {each.point: each for each in self.cosets}
        periods = [Operation(IDENTITY, period) for period in self.lattice]
        return [*(by_point[point] for point in point_generators(by_point)), *periods]

    @property
    def translation_domains(self) -> int:
        """The number of domains that differ by a translation alone, and so have the same tensors."""
        return self.index * len(self.cosets) // len(self.order.quotient.group.cosets)

    @cached_property
    def repeats(self) -> Vector:
        """The multiples of the parent's edges that make its cell: the least that its rotations preserve."""
        repeats = _repeats(self.lattice)
        tied = {(i, j) for each in self.cosets for i in range(3) for j in range(3) if each.rotation[i][j]}
        if all(each.rotation[i][j] * repeats[j] % repeats[i] == 0 for each in self.cosets for i, j in tied):
            return repeats
        return tuple(math.lcm(*(repeats[j] for j in range(3) if {(i, j), (j, i)} & tied)) for i in range(3))

    def in_own_cell(self, operation: Operation) -> Operation:
        n = self.repeats
        if n[0] == n[1] == n[2]:
            rotation = operation.rotation
        else:
            rows = enumerate(operation.rotation)
            rotation = matrices.matrix(
                [Fraction(x * n[j], n[i]) for j, x in enumerate(row)] for i, row in rows
            )
        translation = matrices.vector(map(Fraction, operation.translation, n))
        return Operation(rotation, translation, operation.primed)

    def group_of(self, cosets: Sequence[Operation], lattice: Matrix) -> Group:
        """Write this subgroup, or one that holds it, in its cell."""
        periods = [matrices.vector(map(Fraction, row, self.repeats)) for row in lattice]
        unit = lattices.common_denominator(periods)
        basis = lattices.cell_lattice((lattices.to_steps(each, unit) for each in periods), unit)
        centrings = tuple(lattices.from_steps(each, unit) for each in lattices.points_in_cell(basis, unit))
        return Group(tuple(self.in_own_cell(each).shifted() for each in cosets), centrings)

    @cached_property
    def group(self) -> Group:
        return self.group_of(self.cosets, self.lattice)

    @cached_property
    def setting(self) -> Setting:
        """Its type, and its standard cell in its own cell."""
        structure = self.order.symmetry.crystal.structure
        return identify(self.group, structure and structure.lattice)

    @property
    def transform(self) -> tuple[Matrix, Vector]:
        """The edges of its standard cell, as columns, and its origin, in the parent's cell."""
        stretch = diagonal(self.repeats)
        edges = matrices.matrix(matrices.multiply(stretch, self.setting.matrix))
        return edges, matrices.vector(matrices.apply(stretch, self.setting.origin))
