"""Rotation axes as lattice directions, and the paper's rule for a frame adapted to a group."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from symtensor.exact import matrices
from symtensor.exact.floats import Floats, normalised
from symtensor.exact.matrices import IDENTITY, Matrix, Vector
from symtensor.groups.lattices import common_denominator, to_steps

_ORDER_BY_TRACE = {3: 1, -1: 2, 0: 3, 1: 4, 2: 6}


class AxisPair(NamedTuple):
    """A frame from two lattice directions: axis `first_axis` (0, 1, 2 for x, y, z) lies along `first`,
    and axis `second_axis` along the part of `second` that is perpendicular to it."""

    first_axis: int
    first: Vector
    second_axis: int
    second: Vector


class AxisAndOrder(NamedTuple):
    """An operation as a rotation of some order about an axis, times the inversion if improper."""

    axis: Vector
    order: int
    improper: bool


def primitive(direction: Iterable[Any]) -> Vector:
    """Return the shortest integer vector along a rational one."""
    entries = tuple(direction)
    is_whole = set(map(type, entries)) == {int}
    integers = entries if is_whole else to_steps(entries, common_denominator([entries]))
    divisor = math.gcd(*integers)
    return integers if divisor < 2 else tuple([entry // divisor for entry in integers])


def _upward(direction: Vector) -> Vector:
    """Choose, of a direction and its opposite, the one whose first non-zero index is positive."""
    return max(direction, matrices.negated(direction))


def proper_part(rotation: Matrix) -> Matrix:
    return matrices.scaled(rotation, matrices.determinant(rotation))


def order_of(rotation: Matrix) -> int:
    """Return the order of the proper part of a rotation."""
    return _ORDER_BY_TRACE[matrices.trace(rotation) * matrices.determinant(rotation)]


def axis_projector(rotation: Matrix) -> Matrix:
    """Sum all powers of the proper part. That gives the projector on its axis, times its order."""
    proper, powers = proper_part(rotation), [IDENTITY]
    for _ in range(order_of(rotation) - 1):
        powers.append(matrices.multiply(powers[-1], proper))
    return tuple(tuple(map(sum, zip(*rows))) for rows in zip(*powers))


def handedness(lattice: Floats) -> int:
    """Return 1 for a right-handed cell and -1 for a left-handed one."""
    return 1 if matrices.determinant(lattice.tolist()) > 0 else -1


@lru_cache(maxsize=4096)
def axis_and_order(rotation: Matrix) -> AxisAndOrder:
    """The axis and order of a lattice rotation. The axis of 1 and -1 means nothing."""
    if matrices.determinant(rotation) < 0:
        return axis_and_order(proper_part(rotation))._replace(improper=True)
    axis = next(column for column in matrices.transpose(axis_projector(rotation)) if any(column))
    return AxisAndOrder(_upward(primitive(axis)), order_of(rotation), False)


def cell_directions(cell: Matrix, lattice: Floats) -> AxisPair:
    """x along a and z along c* of the cell whose edges are the columns of `cell`."""
    a, b, _ = (primitive(edge) for edge in matrices.transpose(cell))
    right_handed = handedness(lattice) * matrices.determinant(cell) > 0
    return AxisPair(0, a, 1, b if right_handed else matrices.negated(b))


def adapted_directions(
    rotations: Sequence[Matrix], lattice: Floats, wider: Sequence[Matrix] = ()
) -> AxisPair:
    """z along the proper axis of highest order; x along a two-fold axis, else a mirror normal, across it.

    Where the paper leaves a choice: an axis that also carries -4 wins a tie, a lone mirror gives z, and
    then the axis nearest to the crystal's z or x wins. Failing all, x comes from the `wider` group.
    """
    elements = {axis_and_order(rotation): rotation for rotation in rotations if order_of(rotation) > 1}
    if not elements:
        return cell_directions(IDENTITY, lattice)

    def nearest(candidates: Iterable[Vector], crystal_axis: int) -> Vector:
        def closeness(direction: Vector) -> tuple[float, int, Vector]:
            return round(abs(unit_vector(direction, lattice)[crystal_axis]), 6), -abs(direction[2]), direction

        return max(candidates, key=closeness)

    def merit(axis: Vector) -> tuple[int, int]:
        along = [each for each in elements if each.axis == axis]
        return max(1 if each.improper else each.order for each in along), max(each.order for each in along)

    best = max(merit(each.axis) for each in elements)
    z = nearest((each.axis for each in elements if merit(each.axis) == best), 2)
    about_z = next(rotation for each, rotation in elements.items() if each.axis == z)
    projector, order = axis_projector(about_z), order_of(about_z)
    across = [each for each in elements if not any(matrices.apply(projector, each.axis))]
    others = [axis_and_order(rotation) for rotation in wider]
    flattened = [
        _upward(primitive(order * e - p for e, p in zip(edge, matrices.apply(projector, edge))))
        for edge in IDENTITY
    ]
    choices = (
        [each.axis for each in across if not each.improper],
        [each.axis for each in across],
        [each.axis for each in others if each.order > 1 and not any(matrices.apply(projector, each.axis))],
        [edge for edge in flattened if any(edge)],
    )
    return AxisPair(2, z, 0, nearest(next(choice for choice in choices if choice), 0))


def unit_vector(direction: Vector, lattice: Floats) -> Floats:
    return normalised(np.array(direction, dtype=float) @ lattice)


def float_axes(directions: AxisPair, lattice: Floats) -> Floats:
    """Rows x, y, z in the crystal frame."""
    axes = np.zeros((3, 3))
    first, second = unit_vector(directions.first, lattice), unit_vector(directions.second, lattice)
    second = second - first * (first @ second)
    axes[directions.first_axis], axes[directions.second_axis] = first, normalised(second)
    third = 3 - directions.first_axis - directions.second_axis
    axes[third] = matrices.cross(axes[(third + 1) % 3].tolist(), axes[(third + 2) % 3].tolist())
    return axes


def angle_between(first: Vector, second: Vector, lattice: Floats) -> float:
    """The angle between two lattice directions, in degrees."""
    return math.degrees(math.acos(np.clip(unit_vector(first, lattice) @ unit_vector(second, lattice), -1, 1)))
