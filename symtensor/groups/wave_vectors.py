"""How operations act on wave vectors, which are in fractions of the reciprocal of the given cell.

`periods` are translations that span the lattice. Those of a layer span only its plane.
"""

from __future__ import annotations

from collections.abc import Sequence

from symtensor.exact import matrices
from symtensor.exact.matrices import Matrix, Vector
from symtensor.groups.operations import PointOperation


def acts_on_k(operation: PointOperation) -> Matrix:
    """Return the rotation, times -1 if the operation reverses time. Its transpose moves k backwards."""
    return matrices.scaled(operation.rotation, -1 if operation.primed else 1)


def umklapp(k: Vector, operation: PointOperation) -> Vector:
    """Return G = +-k - R^T k, which is a reciprocal lattice vector if the operation keeps k."""
    moved = matrices.apply(matrices.transpose(operation.rotation), k)
    return tuple((-x if operation.primed else x) - y for x, y in zip(k, moved))


def is_reciprocal(vector: Vector, periods: Sequence[Vector]) -> bool:
    """Say whether a vector belongs to the reciprocal lattice."""
    return all(matrices.dot(vector, period) % 1 == 0 for period in periods)


def keeps_k(operation: PointOperation, k: Vector, periods: Sequence[Vector]) -> bool:
    """Say whether an operation belongs to the little group of k."""
    return is_reciprocal(umklapp(k, operation), periods)


def reduced_k(k: Vector, periods: Matrix) -> Vector:
    """Return one vector for all those that differ from k by the reciprocal lattice of three periods."""
    return matrices.vector(
        matrices.apply(matrices.inverse(periods), tuple(x % 1 for x in matrices.apply(periods, k)))
    )
