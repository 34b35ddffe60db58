"""The axes of IEEE Std 176, the Standard on Piezoelectricity.

It goes by the crystal class without primes, in the low systems by the lengths c < a < b, and at last by the
signs of piezoelectric constants. Lengths only choose among lattice directions, so results stay exact.
"""

from __future__ import annotations

from itertools import pairwise, product

import numpy as np

from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import IDENTITY, INVERSION, Matrix, Vector
from symtensor.groups import lattices
from symtensor.groups.frames.axes import AxisPair, angle_between, handedness, primitive
from symtensor.groups.frames.conventions import (
    Convention,
    Reference,
    along_z_and_x,
    orthorhombic_cells,
    symbol_in,
)
from symtensor.groups.frames.metric import ANGLE_TOLERANCE
from symtensor.groups.names.point_groups import crystal_class
from symtensor.groups.operations import PointOperation

EQUAL_LENGTHS = 1e-3  # relative

_ORIENTATIONS = ("mm2", "-42m", "321", "3m1", "-3m1", "-62m")
_OTHER_CELL = {
    "tetragonal": ((1, 1, 0), (-1, 1, 0), (0, 0, 1)),
    "hexagonal": ((2, 1, 0), (-1, 1, 0), (0, 0, 1)),
}

_NO_LENGTHS = (
    "IEEE 176 chooses the axes of this class by the lengths of the cell (c < a < b), and a bare group has "
    "none. The edges keep their order as far as symmetry allows. Give a structure to apply the rule."
)
_TIE = (
    "IEEE 176 chooses the axes of this class by c < a < b and by obtuse angles. This cell has lengths that "
    "agree within 0.1 % or a right angle there, so other axes fit as well."
)
_SIGNS = (
    "IEEE 176 fixes the senses of the axes by the signs of piezoelectric constants, which symmetry does not "
    "give. Here they follow the cell, so values may differ in sign from those in the standard's axes."
)
_NO_SIGNS = (
    "This class is not piezoelectric, so no constant fixes the senses of the IEEE 176 axes. Here they follow "
    "the cell."
)
_TWO_SETTINGS = (
    "In this class x lies along a two-fold axis. Some tables put it normal to a mirror, with d22 for d11."
)
_PARENT = "IEEE 176 knows no moments, so the axes follow the crystal class of the atoms alone."


def _length(edge: Vector, lattice: Floats) -> float:
    return float(np.linalg.norm(np.array(edge, dtype=float) @ lattice))


def _has_tie(edges: Matrix, lattice: Floats) -> bool:
    lengths = sorted(_length(edge, lattice) for edge in edges)
    return any(long - short < EQUAL_LENGTHS * long for short, long in pairwise(lengths))


def _shortest(edges: Matrix, lattice: Floats) -> list[Vector]:
    """The shortest independent vectors of the lattice that two or three edges span, by rising length."""
    unit = lattices.common_denominator(edges)
    whole = tuple(tuple(round(1e9 * x) for x in row) for row in (lattice @ lattice.T).tolist())
    basis = list(lattices.shortened([lattices.to_steps(edge, unit) for edge in edges], whole))
    # Among three vectors, a sum of all may still be shorter than the longest.
    while len(basis) == 3:
        sums = matrices.multiply(tuple(product((1, -1), (1, -1), (1,))), tuple(basis))
        best = min(sums, key=lambda edge: _length(edge, lattice))
        if _length(best, lattice) > (1 - 1e-6) * _length(basis[2], lattice):
            break
        basis = list(lattices.shortened([*basis[:2], best], whole))
    return basis


def _oblique(system: str, edges: Matrix, lattice: Floats) -> tuple[Matrix, bool]:
    """The right-handed cell with the shortest edges and obtuse alpha and beta, and whether it has a rival."""
    free = _shortest(edges if system == "triclinic" else edges[::2], lattice)
    c, *others = free
    if max(c, key=abs) < 0:
        c = matrices.negated(c)
    angles = [angle_between(c, edge, lattice) for edge in others]
    obtuse = [edge if angle >= 90 else matrices.negated(edge) for edge, angle in zip(others, angles)]
    cell = (*obtuse, c) if system == "triclinic" else (obtuse[0], edges[1], c)
    if system == "triclinic" and matrices.determinant(cell) * handedness(lattice) < 0:
        cell = matrices.scaled(cell, -1)
    return cell, _has_tie(tuple(free), lattice) or any(abs(angle - 90) < ANGLE_TOLERANCE for angle in angles)


def _as_given(system: str, edges: Matrix) -> AxisPair:
    """Put z along the given c, or along the edge that follows a unique axis a or c. No length is used."""
    if system == "triclinic":
        return along_z_and_x(IDENTITY)
    unique = tuple(map(abs, primitive(edges[1])))
    if unique in IDENTITY:
        return AxisPair(1, unique, 2, IDENTITY[(IDENTITY.index(unique) + 1) % 3])
    return AxisPair(1, primitive(edges[1]), 2, primitive(edges[2]))


def _by_symmetry(reference: Reference, cells: list[Matrix]) -> list[Matrix]:
    """The cells in which the class lies as the standard has it."""
    plain = [*map(PointOperation, reference.rotations)]
    return [cell for cell in cells if symbol_in(cell, plain) in _ORIENTATIONS] or cells


def _directions(reference: Reference, lattice: Floats, measured: bool) -> tuple[AxisPair, str]:
    system, edges = reference.system, reference.edges(lattice)
    if system == "cubic":
        return along_z_and_x(edges), ""
    if system in _OTHER_CELL:
        cells = _by_symmetry(reference, [edges, matrices.multiply(_OTHER_CELL[system], edges)])
        return along_z_and_x(cells[0]), ""
    if system != "orthorhombic":
        if not measured:
            return _as_given(system, edges), _NO_LENGTHS
        cell, tie = _oblique(system, edges, lattice)
        return along_z_and_x(cell), _TIE if tie else ""
    cells = _by_symmetry(reference, orthorhombic_cells(edges, lattice))
    if not measured:
        return along_z_and_x(cells[0]), _NO_LENGTHS
    cell = min(cells, key=lambda cell: (_length(cell[2], lattice), _length(cell[0], lattice)))
    is_polar = crystal_class(reference.rotations).symbol == "mm2"
    return along_z_and_x(cell), _TIE if _has_tie(cell[:2] if is_polar else cell, lattice) else ""


def ieee_axes(reference: Reference, lattice: Floats, measured: bool) -> Convention:
    """`measured` says whether the lattice is a structure's own, and not a stand-in for a bare group."""
    directions, lengths = _directions(reference, lattice, measured)
    symbol = crystal_class(reference.rotations).symbol
    piezoelectric = INVERSION not in reference.rotations and symbol != "432"
    notes = (
        _PARENT if reference.is_parent else "",
        lengths,
        _TWO_SETTINGS if symbol == "-6m2" else "",
        _SIGNS if piezoelectric else _NO_SIGNS,
    )
    return Convention(directions, tuple(filter(None, notes)))
