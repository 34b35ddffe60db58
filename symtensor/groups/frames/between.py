"""The rotation from a frame to axes that are given in the lattice.

It is worked out in two unrelated metrics that obey the symmetry. Of its Euler angles, those that are the same
in both are exact. The others depend on the cell, and stay symbols.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, permutations
from typing import Any, NamedTuple

import numpy as np

from symtensor.errors import FrameError, Option, SymtensorError
from symtensor.exact import matrices
from symtensor.exact.floats import Floats, normalised
from symtensor.exact.matrices import Matrix, Vector
from symtensor.exact.surds import signed_root
from symtensor.groups.frames.axes import AxisPair, cell_directions, float_axes, handedness, primitive
from symtensor.groups.frames.frame import AxisDirection, Frame, OrthogonalAxes, shared_directions
from symtensor.groups.frames.rotations import AxialRotation, LatticeAxis, axes_rotated_about

CELL_ANGLES = ("phi_0", "theta_0", "psi_0")
_EULER_AXES = (2, 1, 2)
GivenAxes = Sequence[tuple[int, LatticeAxis]]  # each after its number: 0, 1, 2 for x, y, z
Target = AxisPair | GivenAxes


class Rotation(NamedTuple):
    """`steps` lead from the frame before its own `rotation` to axes along `directions`.

    measured: the value in the frame's own cell, in radians, of each angle that is a symbol.
    """

    steps: tuple[Matrix, ...]
    directions: tuple[AxisDirection | None, ...]
    measured: dict[Any, float]


def rotation_to(target: Target, frame: Frame, metrics: Sequence[Matrix]) -> Rotation:
    import sympy

    assert frame.along is not None
    hand, cell = handedness(frame.lattice), frame.lattice @ frame.lattice.T
    # A trace of a sample keeps apart two directions that only the measured numbers make parallel.
    measured_metric = tuple(
        tuple(round(x * 1e14) * 10**12 + trace for x, trace in zip(*rows))
        for rows in zip(cell.tolist(), metrics[0])
    )
    olds = [OrthogonalAxes(frame.along, metric, hand) for metric in (*metrics, measured_metric)]
    if isinstance(target, AxisPair):
        news = [old.along(target) for old in olds]
    else:
        _check(target, metrics, frame.lattice)
        (_, first), *_ = target
        is_upright = not any(matrices.cross(_vector(first, metrics[0]), olds[0].direct[2]))
        news = [_completed(target, old, is_upright) for old in olds]
        _check_third(target, news[:2])
    squares = [*map(_signed_squares, news, olds)]
    steps, measured = [], {}
    eulers = (_euler(each, abs(squares[0][2][2]) == 1) for each in squares)
    for axis, name, (one, other, own) in zip(_EULER_AXES, CELL_ANGLES, zip(*eulers)):
        if one == other:
            steps.append(axes_rotated_about(axis, *map(_root, one)))
        else:
            steps.append(AxialRotation(axis, sympy.Symbol(name)).matrix)
            cos, sin = (math.copysign(math.sqrt(abs(x)), x) for x in own)
            measured[sympy.Symbol(name)] = math.atan2(sin, cos)
    return Rotation(tuple(steps), shared_directions(*news[:2]), measured)


def directions_of(given: GivenAxes, metrics: Sequence[Matrix], lattice: Floats) -> AxisPair:
    """Find two lattice directions that give the axes of `rotation_to`, from the crystal frame."""
    _check(given, metrics, lattice)
    (_, first), *_ = given
    cartesian = np.array(first.indices) @ (np.linalg.inv(lattice).T if first.is_normal else lattice)
    crystal = cell_directions(matrices.IDENTITY, lattice)
    is_upright = bool(np.linalg.norm(float_axes(crystal, lattice)[:2] @ normalised(cartesian)) < 1e-6)
    olds = (OrthogonalAxes(crystal, metric, handedness(lattice)) for metric in metrics)
    one, other = (_completed(given, old, is_upright) for old in olds)
    _check_third(given, [one])
    for i, j in permutations(range(3), 2):
        if other.along(found := AxisPair(i, one.direct[i], j, one.direct[j])).direct == other.direct:
            return found
    raise FrameError(
        "these axes follow no lattice directions: give two axes along symmetry directions",
        f"A tensor can be rotated to them with {Option('transform')}",
    )


def _vector(axis: LatticeAxis, metric: Matrix) -> Vector:
    """Return the axis in lattice coordinates."""
    if not axis.is_normal:
        return axis.indices
    return primitive(matrices.apply(matrices.inverse(metric), axis.indices))


def has_hexagonal_axes(lattice: Floats) -> bool:
    cell = lattice @ lattice.T
    return np.allclose(cell[:2] / cell[0, 0], [[1, -0.5, 0], [-0.5, 1, 0]], atol=1e-3)


def _check(given: GivenAxes, metrics: Sequence[Matrix], lattice: Floats) -> None:
    for _, axis in given:
        if axis.hexagonal and not has_hexagonal_axes(lattice):
            raise SymtensorError("four indices need a cell with hexagonal axes, and this is none: give three")
        plane = axis._replace(is_normal=True)
        if axis.is_normal is None and any(_vector(plane, metric) != axis.indices for metric in metrics):
            raise SymtensorError(
                f"round brackets with commas could mean two axes here: write {axis} for the direction, "
                f"or {plane} for the normal of the plane"
            )
    for (_, first), (_, second) in pairwise(given[:2]):
        if any(matrices.dot(_vector(first, m), matrices.apply(m, _vector(second, m))) for m in metrics):
            raise SymtensorError(
                f"the axes must be perpendicular, and symmetry does not make {first} and {second} so: "
                "give one axis alone, or a plane and a direction that lies in it"
            )


def _check_third(given: GivenAxes, found: Sequence[OrthogonalAxes]) -> None:
    for _, third in given[2:]:
        if any(_vector(third, axes.metric) != axes.direct[2] for axes in found):
            raise SymtensorError(f"z = {third} is not x cross y: give two axes, and the third follows")


def _completed(given: GivenAxes, old: OrthogonalAxes, is_upright: bool) -> OrthogonalAxes:
    """With x or y alone, z stays as near to the old z as it can. With z alone, x points away from that."""
    (axis, first), *others = ((axis, _vector(each, old.metric)) for axis, each in given)
    if others:
        second = others[0]
    elif is_upright:
        second = (1, old.direct[1]) if axis == 0 else (0, old.direct[0])
    else:
        second = (0, matrices.negated(old.direct[2])) if axis == 2 else (2, old.direct[2])
    return old.along(AxisPair(axis, first, *second))


def _signed_squares(new: OrthogonalAxes, old: OrthogonalAxes) -> Matrix:
    """r * |r| for each entry r of the rotation; these are rational."""
    overlaps = matrices.multiply(new.dual, matrices.transpose(old.direct))
    return tuple(
        tuple(Fraction(x * abs(x), m * n) for x, n in zip(row, old.lengths))
        for row, m in zip(overlaps, new.lengths)
    )


def _root(signed_square: Any) -> Any:
    return signed_root(signed_square.numerator, signed_square.denominator)


def _euler(squares: Matrix, is_upright: bool) -> list[tuple[Any, Any]]:
    """The signed squares of (cos, sin) for the rotations about z, the new y and the new z."""
    x, y, z = squares
    if is_upright or abs(z[2]) == 1:
        return [(1, 0), (z[2], 0), (y[1], x[1])]
    across = 1 - abs(z[2])
    return [(z[0] / across, z[1] / across), (z[2], across), (-x[2] / across, y[2] / across)]
