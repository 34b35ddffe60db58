"""The one class of symmetry groups: operations (R, t, U), taken modulo a lattice.

Wave vectors are in fractions of the reciprocal of the group's cell.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeVar

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, ZERO, Matrix, Vector
from symtensor.groups import lattices
from symtensor.groups.finite import GrowingGroup
from symtensor.groups.operations import Operation, PointOperation, acts_on_k, umklapp

MultiplicationTable = tuple[tuple[int, ...], ...]
AnyGroup = TypeVar("AnyGroup", bound="Group")
NO_OPERATION = Operation(IDENTITY)


@dataclass(frozen=True)
class Group:
    """A space group, a layer group or a point group, in some cell. It is finite modulo its lattice.

    cosets:        one operation for each coset of the lattice, the identity first. They are numbered from 0.
    centrings:     the lattice translations inside the cell, zero first.
    periodic_axes: the edges of the cell that are periods: two in a layer, and none in a point group.

    A magnetic group has one coset for each pair (rotation, primed). It has more `modulo` a sublattice.
    """

    cosets: tuple[Operation, ...]
    centrings: tuple[Vector, ...] = (ZERO,)
    periodic_axes: tuple[int, ...] = (0, 1, 2)

    @property
    def periodic(self) -> bool:
        return bool(self.periodic_axes)

    @cached_property
    def translations(self) -> tuple[Operation, ...]:
        """The pure translations inside the cell, whose products with the cosets are all the operations."""
        return tuple(Operation(IDENTITY, centring) for centring in self.centrings)

    @property
    def size(self) -> int:
        """The number of operations, up to translations by whole cells."""
        return len(self.cosets) * len(self.translations)

    def operations(self, cosets: Sequence[Operation] = ()) -> Iterator[Operation]:
        """Yield every operation inside the cell, or those of some cosets."""
        return (t.after(coset).shifted() for t in self.translations for coset in cosets or self.cosets)

    @cached_property
    def point_operations(self) -> tuple[PointOperation, ...]:
        """The magnetic point group. An anti-translation makes it grey."""
        return tuple([coset.point for coset in self.cosets])

    @cached_property
    def rotations(self) -> frozenset[Matrix]:
        return frozenset([coset.rotation for coset in self.cosets])

    @property
    def reverses_time(self) -> bool:
        """Whether time reversal, alone or with a translation, is a symmetry."""
        return PointOperation(IDENTITY, True) in self.point_operations

    def subgroup(self: AnyGroup, keeps: Callable[[Operation], bool]) -> AnyGroup:
        return replace(self, cosets=tuple(filter(keeps, self.cosets)))

    # The lattice.

    @cached_property
    def primitive_cell(self) -> Matrix:
        """Rows that span the edges of the cell and the centrings."""
        basis, unit = lattices.spanned_with_cell(self.centrings)
        return tuple(lattices.from_steps(row, unit) for row in basis)

    @cached_property
    def _to_primitive(self) -> Matrix:
        return matrices.inverse(matrices.transpose(self.primitive_cell))

    def of_layer(self, axis: int, height: float) -> Group:
        """Return the group of the one layer of a stack whose middle lies at this height along an axis."""

        def keeping_layer(operation: Operation) -> Operation:
            cells = round(height * (1 - operation.rotation[axis][axis]) - operation.translation[axis])
            return operation._replace(translation=lattices.add(operation.translation, IDENTITY[axis], cells))

        in_plane = tuple(n for n in range(3) if n != axis)
        return Group(tuple(map(keeping_layer, self.cosets)), self.centrings, in_plane)

    # The numbered cosets.

    @cached_property
    def _is_told_by_points(self) -> bool:
        return len(set(self.point_operations)) == len(self.cosets)

    def coset_of(self, second: Operation, first: Operation = NO_OPERATION) -> Hashable:
        """Return a key for the coset of an operation or a product. In a magnetic group it is the `point`."""
        if self._is_told_by_points:
            return matrices.multiply(second.rotation, first.rotation), second.primed != first.primed
        product = second.after(first)
        return product._replace(translation=matrices.apply(self._to_primitive, product.translation)).shifted()

    @cached_property
    def number(self) -> dict[Hashable, int]:
        """The number of each coset, by its key."""
        return {self.coset_of(coset): n for n, coset in enumerate(self.cosets)}

    @cached_property
    def table(self) -> MultiplicationTable:
        """table[i][j] is coset j followed by coset i."""
        if self._is_told_by_points:
            return _table_of(self.point_operations)
        return tuple(tuple(self.number[self.coset_of(a, b)] for b in self.cosets) for a in self.cosets)

    @cached_property
    def inverses(self) -> list[int]:
        return [row.index(0) for row in self.table]

    def conjugated(self, element: int, by: int) -> int:
        """Return by^-1 element by."""
        return self.table[self.inverses[by]][self.table[element][by]]

    def generated_by(self, candidates: Iterable[int]) -> GrowingGroup[int]:
        table = self.table
        return GrowingGroup(0, lambda a, b: table[a][b], candidates)

    @cached_property
    def generators(self) -> tuple[int, ...]:
        return self.generated_by(range(len(self.cosets))).generators

    # Wave vectors.

    def keeps_k(self, operation: Operation | PointOperation, k: Vector) -> bool:
        """Say whether an operation moves k by a reciprocal lattice vector at most."""
        shift = umklapp(k, operation)
        return all(lattices.rational_dot(shift, self.primitive_cell[n]) % 1 == 0 for n in self.periodic_axes)

    def period(self, k: Vector) -> int:
        """Count the primitive cells after which a wave repeats."""
        return lattices.common_denominator([matrices.apply(self.primitive_cell, k)])

    def reduced_k(self, k: Vector) -> Vector:
        """Return one vector for all those that differ from k by the reciprocal lattice."""
        on_periods = matrices.apply(self.primitive_cell, k)
        inside = tuple(x % 1 if n in self.periodic_axes else 0 for n, x in enumerate(on_periods))
        return matrices.vector(matrices.apply(matrices.transpose(self._to_primitive), inside))

    def little_group(self, k: Vector) -> Group:
        return self.subgroup(lambda operation: self.keeps_k(operation, k))

    def star(self, k: Vector) -> dict[Vector, Operation]:
        """Map each arm of the star of k, reduced, to the first operation that takes it to k."""
        arms: dict[Vector, Operation] = {}
        for coset in self.cosets:
            arms.setdefault(self.reduced_k(matrices.apply(matrices.transpose(acts_on_k(coset)), k)), coset)
        return arms


@lru_cache(maxsize=256)
def _table_of(points: tuple[PointOperation, ...]) -> MultiplicationTable:
    """Only the rows of generators need matrices. Any other row is one row followed by another."""
    assert points[0] == NO_OPERATION.point
    number = {point: n for n, point in enumerate(points)}
    rows = GrowingGroup(tuple(range(len(points))), lambda second, first: tuple([second[i] for i in first]))
    for n, point in enumerate(points):
        if n not in [row[0] for row in rows.members]:  # A row opens with its own number.
            rows.add(tuple([number[point.after(each)] for each in points]))
    return tuple(sorted(rows.members))
