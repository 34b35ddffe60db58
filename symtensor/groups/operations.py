"""Symmetry operations (R, t, U) in lattice coordinates."""

from __future__ import annotations

import operator
from typing import NamedTuple

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, ZERO, Matrix, Vector
from symtensor.groups import lattices


class PointOperation(NamedTuple):
    """A rotation of fractional coordinates, with time reversal if primed."""

    rotation: Matrix
    primed: bool = False

    @property
    def kind(self) -> tuple[int, int, bool]:
        """The determinant, the trace and the prime, which are the same in any axes."""
        return matrices.determinant(self.rotation), matrices.trace(self.rotation), self.primed

    def after(self, first: PointOperation) -> PointOperation:
        """Return the product that does `first`, then this operation."""
        # Closing a group is little else, and the constructor would take a third of the time.
        return tuple.__new__(PointOperation, (matrices.multiply(self[0], first[0]), self[1] != first[1]))


class Operation(NamedTuple):
    """x -> rotation x + translation on fractional coordinates, with time reversal if primed.

    Entries are ints or Fractions. A rotation has Fractions only in a supercell that it does not preserve.
    In a spin group a moment goes to `spin` m, an exact orthogonal matrix in the spin frame, whose determinant
    is -1 if the operation is primed. With SOC `spin` is empty, since it follows from the rotation and prime.
    """

    rotation: Matrix
    translation: Vector = ZERO
    primed: bool = False
    spin: Matrix = ()

    @property
    def point(self) -> PointOperation:
        return tuple.__new__(PointOperation, (self.rotation, self.primed))

    def apply(self, position: Vector) -> Vector:
        rotated = position if self.rotation == IDENTITY else matrices.apply(self.rotation, position)
        return tuple(map(operator.add, rotated, self.translation))

    def shift_about(self, origin: Vector) -> Vector:
        """Return the translation that this operation has if the origin is moved to a point."""
        if not any(origin):
            return self.translation
        moved = lattices.rational_image(lattices.displacement(self.rotation), origin)
        return tuple(map(operator.sub, self.translation, moved))

    def after(self, first: Operation) -> Operation:
        """Return the product that does `first`, then this operation."""
        spin = _product(self.spin, first.spin) if self.spin and first.spin else self.spin or first.spin
        translation = matrices.vector(self.apply(first.translation))
        return Operation(
            _product(self.rotation, first.rotation), translation, self.primed != first.primed, spin
        )

    def inverse(self) -> Operation:
        rotation = matrices.inverse(self.rotation)
        translation = tuple(-x for x in matrices.apply(rotation, self.translation))
        return Operation(rotation, translation, self.primed, self.spin and matrices.transpose(self.spin))

    def conjugated(self, by: Operation) -> Operation:
        """Return by g by^-1: this operation in the place, or in the coordinates, to which `by` leads."""
        return by.after(self).after(by.inverse())

    def shifted(self, shift: Vector = ZERO) -> Operation:
        """Follow this operation by a shift, and bring its translation into [0, 1)."""
        translation = matrices.vector((t + s) % 1 for t, s in zip(self.translation, shift))
        return Operation(self.rotation, translation, self.primed, self.spin)


def _product(left: Matrix, right: Matrix) -> Matrix:
    if left == IDENTITY:
        return right
    return left if right == IDENTITY else matrices.matrix(matrices.multiply(left, right))


def acts_on_k(operation: Operation | PointOperation) -> Matrix:
    """Return the rotation, times -1 if the operation reverses time. Its transpose moves k backwards."""
    return matrices.scaled(operation.rotation, -1 if operation.primed else 1)


def umklapp(k: Vector, operation: Operation | PointOperation) -> Vector:
    """Return G = +-k - R^T k, which is a reciprocal lattice vector if the operation keeps k."""
    moved = lattices.rational_image(matrices.transpose(operation.rotation), k)
    return tuple((-x if operation.primed else x) - y for x, y in zip(k, moved))
