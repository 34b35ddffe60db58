"""Symmetry operations in lattice coordinates, and magnetic groups made of them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, ZERO, Matrix, Vector


class PointOperation(NamedTuple):
    """A rotation of fractional coordinates, with time reversal if primed."""

    rotation: Matrix
    primed: bool = False


class Operation(NamedTuple):
    """x -> rotation x + translation on fractional coordinates, with time reversal if primed.

    Entries are ints or Fractions. A rotation has Fractions only in a supercell that it does not preserve.
    """

    rotation: Matrix
    translation: Vector = ZERO
    primed: bool = False

    def apply(self, position: Vector) -> Vector:
        return tuple(x + t for x, t in zip(matrices.apply(self.rotation, position), self.translation))

    def after(self, first: Operation) -> Operation:
        """The product that does `first`, then this operation."""
        rotation = matrices.matrix(matrices.multiply(self.rotation, first.rotation))
        return Operation(rotation, self.apply(first.translation), self.primed != first.primed)

    def shifted(self, shift: Vector = ZERO) -> Operation:
        """This operation followed by a shift, with its translation brought into [0, 1)."""
        translation = matrices.vector((t + s) % 1 for t, s in zip(self.translation, shift))
        return Operation(self.rotation, translation, self.primed)


@dataclass(frozen=True)
class MagneticGroup:
    """A magnetic space group, or a magnetic point group, in some cell.

    `cosets` has one operation for each pair (rotation, primed), the identity first. `centrings` are
    the unprimed translations inside the cell, zero first. A point group is not `periodic`.
    """

    cosets: tuple[Operation, ...]
    centrings: tuple[Vector, ...] = (ZERO,)
    periodic: bool = True

    @property
    def order(self) -> int:
        """The number of operations, up to translations by whole cells."""
        return len(self.cosets) * len(self.centrings)

    def operations(self) -> Iterator[Operation]:
        """Every operation, up to translations by whole cells."""
        return (coset.shifted(centring) for centring in self.centrings for coset in self.cosets)

    @cached_property
    def point_operations(self) -> tuple[PointOperation, ...]:
        """The magnetic point group. An anti-translation makes it grey."""
        return tuple(PointOperation(coset.rotation, coset.primed) for coset in self.cosets)

    @property
    def reverses_time(self) -> bool:
        """Whether time reversal, alone or with a translation, is a symmetry."""
        return PointOperation(IDENTITY, True) in self.point_operations
