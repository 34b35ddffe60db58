"""Rotation axes as lattice directions, and the paper's rule for a frame adapted to a group."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import IDENTITY, Matrix, Vector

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


def primitive(direction: Iterable[int]) -> Vector:
    """The shortest integer vector along a rational one."""
    entries = list(direction)
    whole = math.lcm(*[entry.denominator for entry in entries])
    integers = [int(entry * whole) for entry in entries]
    divisor = math.gcd(*integers) or 1
    return tuple([entry // divisor for entry in integers])


def _upward(direction: Vector) -> Vector:
    """Of a direction and its opposite, the one whose first non-zero index is positive."""
    return max(direction, tuple(-entry for entry in direction))


def _power_sum(rotation: Matrix) -> tuple[Matrix, int]:
    """The sum of all powers of the proper part, which projects on its axis, and its order."""
    proper = matrices.scaled(rotation, matrices.determinant(rotation))
    powers = [IDENTITY]
    for _ in range(_ORDER_BY_TRACE[matrices.trace(proper)] - 1):
        powers.append(matrices.multiply(powers[-1], proper))
    return tuple(tuple(map(sum, zip(*rows))) for rows in zip(*powers)), len(powers)


@lru_cache(maxsize=4096)
def axis_and_order(rotation: Matrix) -> AxisAndOrder:
    """The axis and order of a lattice rotation. The axis of 1 and -1 means nothing."""
    projector, order = _power_sum(rotation)
    axis = next(column for column in matrices.transpose(projector) if any(column))
    return AxisAndOrder(_upward(primitive(axis)), order, matrices.determinant(rotation) < 0)


def cell_directions(cell: Matrix, lattice: Floats) -> AxisPair:
    """x along a and z along c* of the cell whose edges are the columns of `cell`."""
    a, b, _ = (primitive(edge) for edge in matrices.transpose(cell))
    right_handed = matrices.determinant(lattice.tolist()) * matrices.determinant(cell) > 0
    return AxisPair(0, a, 1, b if right_handed else tuple(-entry for entry in b))


def adapted_directions(
    rotations: Sequence[Matrix], lattice: Floats, wider: Sequence[Matrix] = ()
) -> AxisPair:
    """z along the proper axis of highest order; x along a two-fold axis, else a mirror normal, across it.

    Where the paper leaves a choice: an axis that also carries -4 wins a tie, a lone mirror gives z, and
    then the axis nearest to the crystal's z or x wins. Failing all, x comes from the `wider` group.
    """
    turns = {
        axis_and_order(rotation): rotation for rotation in rotations if axis_and_order(rotation).order > 1
    }
    if not turns:
        return cell_directions(IDENTITY, lattice)

    def nearest(candidates: Iterable[Vector], crystal_axis: int) -> Vector:
        def closeness(direction: Vector) -> tuple[float, int, Vector]:
            return round(abs(_unit(direction, lattice)[crystal_axis]), 6), -abs(direction[2]), direction

        return max(candidates, key=closeness)

    def merit(axis: Vector) -> tuple[int, int]:
        along = [turn for turn in turns if turn.axis == axis]
        return max(1 if turn.improper else turn.order for turn in along), max(turn.order for turn in along)

    best = max(merit(turn.axis) for turn in turns)
    z = nearest((turn.axis for turn in turns if merit(turn.axis) == best), 2)
    projector, order = _power_sum(next(rotation for turn, rotation in turns.items() if turn.axis == z))
    across = [turn for turn in turns if not any(matrices.apply(projector, turn.axis))]
    others = [axis_and_order(rotation) for rotation in wider]
    flattened = [
        _upward(primitive(order * e - p for e, p in zip(edge, matrices.apply(projector, edge))))
        for edge in IDENTITY
    ]
    choices = (
        [turn.axis for turn in across if not turn.improper],
        [turn.axis for turn in across],
        [turn.axis for turn in others if turn.order > 1 and not any(matrices.apply(projector, turn.axis))],
        [edge for edge in flattened if any(edge)],
    )
    return AxisPair(2, z, 0, nearest(next(choice for choice in choices if choice), 0))


def _unit(direction: Vector, lattice: Floats) -> Floats:
    return _normalised(np.array(direction, dtype=float) @ lattice)


def _normalised(vector: Floats) -> Floats:
    return vector / math.sqrt(vector @ vector)


def float_axes(directions: AxisPair, lattice: Floats) -> Floats:
    """Rows x, y, z in the crystal frame."""
    axes = np.zeros((3, 3))
    first, second = _unit(directions.first, lattice), _unit(directions.second, lattice)
    second = second - first * (first @ second)
    axes[directions.first_axis], axes[directions.second_axis] = first, _normalised(second)
    third = 3 - directions.first_axis - directions.second_axis
    axes[third] = matrices.cross(axes[(third + 1) % 3].tolist(), axes[(third + 2) % 3].tolist())
    return axes


def angle_between(first: Vector, second: Vector, lattice: Floats) -> float:
    """The angle between two lattice directions, in degrees."""
    return math.degrees(math.acos(np.clip(_unit(first, lattice) @ _unit(second, lattice), -1, 1)))
