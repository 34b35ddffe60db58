"""Where symmetry fixes the spin frame in the lattice, the exact rotation between the two.

Each rotation of the magnetic group is also a spin rotation, so its axis is known exactly in both
frames. The measured moments only tell which of a few exact spin directions that axis is.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from symtensor.exact import matrices, sparse
from symtensor.exact.cyclotomics import cos_2pi, sin_2pi
from symtensor.exact.matrices import IDENTITY, Matrix, Vector
from symtensor.exact.numbers import reciprocal
from symtensor.exact.surds import sqrt
from symtensor.groups.frames.axes import proper_part
from symtensor.groups.frames.frame import Frame
from symtensor.groups.spin import SpinGroup, SpinOrder

SPIN_Z = (0, 0, 1)
# The sine of the largest angle between a measured spin direction and the lattice axis that it is.
# Symmetry makes them equal, so this only has to tell apart directions that differ.
SAME_DIRECTION = 0.05
_FOURFOLD = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])


def spin_axes_in(frame: Frame, group: SpinGroup, magnetic_rotations: Iterable[Matrix]) -> Matrix | None:
    """The exact matrix whose columns are the spin axes in `frame`; None if symmetry does not fix them."""
    spins = _spin_rotations(group)
    only_signs = not group.spin_only and np.allclose(np.abs(np.trace(spins, axis1=1, axis2=2)), 3)
    if group.order is SpinOrder.NONMAGNETIC or only_signs:
        return IDENTITY  # These spin groups look the same in every frame.
    base = frame.unrotated()
    measured = base.axes @ np.array(group.axes).T
    axes = [_axis(base.cartesian(r)) for r in sorted(magnetic_rotations) if abs(matrices.trace(r)) != 3]
    pairs = _matches(list(dict.fromkeys(axes)), _spin_directions(group, spins), measured)
    # Without cross axes the spin x is arbitrary, and any exact perpendicular will do.
    is_round = group.rotates_freely or np.allclose(spins @ _FOURFOLD, _FOURFOLD @ spins)
    if pairs and pairs[0][0] == SPIN_Z and is_round:
        least_parallel = min(IDENTITY, key=lambda axis: abs(float(matrices.dot(axis, pairs[0][1]))))
        pairs[1:] = [((1, 0, 0), least_parallel)]
    if len(pairs) < 2:
        return None
    in_spin_frame, in_lattice = (_triad(first, second) for first, second in zip(pairs[0], pairs[1]))
    exact = matrices.multiply(matrices.transpose(in_lattice), in_spin_frame)
    return matrices.matrix(exact if frame.rotation is None else matrices.multiply(frame.rotation, exact))


def _spin_rotations(group: SpinGroup) -> np.ndarray:
    """The spin matrix of every operation, as floats."""
    translations, cosets = (
        np.array(list({operation.spin for operation in operations}), dtype=float)
        for operations in (group.spin_translations, group.cosets)
    )
    return (translations[:, None] @ cosets).reshape(-1, 3, 3)


def _spin_directions(group: SpinGroup, spins: np.ndarray) -> list[Vector]:
    """Unit vectors in the spin frame, among which are all axes of the spin rotations; z is first."""
    if group.order is SpinOrder.COLLINEAR or group.rotates_freely:
        return [SPIN_Z]
    if not np.allclose(np.abs(spins[:, 2, 2]), 1):
        cubic = (v for v in itertools.product((0, 1, -1), repeat=3) if v > (0, 0, 0))
        return [_unit(direction) for direction in cubic]
    # Up to sign the spins form a dihedral group of n rotations, whose cross axes are 180/n degrees apart.
    blocks = spins[:, :2, :2]
    proper = blocks[np.linalg.det(blocks) > 0]
    steps = 2 * len(np.unique(np.concatenate([proper, -proper]).round(6) + 0.0, axis=0))
    return [
        SPIN_Z,
        *((cos_2pi(Fraction(k, steps)), sin_2pi(Fraction(k, steps)), 0) for k in range(steps // 2)),
    ]


def _matches(
    axes: list[Vector], directions: list[Vector], measured: np.ndarray
) -> list[tuple[Vector, Vector]]:
    """(spin direction, the lattice axis that points the same way), in the order of the directions."""
    candidates = np.array(directions, dtype=float) @ measured.T
    found = {}
    for axis in axes:
        cosines = candidates @ np.array(axis, dtype=float)
        best = int(np.abs(cosines).argmax())
        if 1 - cosines[best] ** 2 < SAME_DIRECTION**2:
            found[best] = axis if cosines[best] > 0 else tuple(-x for x in axis)
    return [(directions[n], found[n]) for n in sorted(found)]


def _axis(rotation: Matrix) -> Vector:
    (axis,) = sparse.fixed_space([sparse.from_dense(proper_part(rotation))])
    return _unit(tuple(axis.get(j, 0) for j in range(3)))


def _unit(direction: Vector) -> Vector:
    factor = reciprocal(sqrt(matrices.dot(direction, direction)))
    return tuple(x * factor for x in direction)


def _triad(first: Vector, second: Vector) -> Matrix:
    """Rows of the right-handed orthonormal frame that starts with two directions."""
    overlap = matrices.dot(first, second)
    across = _unit(tuple(s - overlap * f for s, f in zip(second, first)))
    return first, across, matrices.cross(first, across)
