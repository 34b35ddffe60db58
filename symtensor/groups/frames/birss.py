"""The axes of R. R. Birss, Symmetry and Magnetism, Tables 4a, 6 and 7.

He lists each magnetic point group in one orientation. A monoclinic axis lies along z, and the second place
of a trigonal or hexagonal symbol along y.
"""

from __future__ import annotations

from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import IDENTITY, Matrix
from symtensor.groups.frames.axes import AxisPair, adapted_directions, primitive
from symtensor.groups.frames.conventions import (
    Convention,
    Reference,
    along_z_and_x,
    orthorhombic_cells,
    symbol_in,
)
from symtensor.groups.names.point_groups import crystal_class
from symtensor.groups.operations import PointOperation

# His orientation of each group whose primes decide it. The others lie as their class does by default.
_AS_LISTED = (
    *("2'2'2", "m'm'2", "2'm'm", "m'm'm", "mmm'"),
    *("4'22'", "4'mm'", "-4'2m'", "-4'm2'", "4'/mmm'", "4'/m'm'm"),
    *("6'22'", "6'mm'", "-6'2m'", "-6'm2'", "6'/m'mm'", "6'/mm'm"),
)
# The rows are new edges, in terms of the standard ones.
_CHANGES_OF_CELL = {
    "tetragonal": (IDENTITY, ((1, 1, 0), (-1, 1, 0), (0, 0, 1))),
    "hexagonal": (((0, 1, 0), (-1, -1, 0), (0, 0, 1)), ((1, 2, 0), (-2, -1, 0), (0, 0, 1))),
    "cubic": (IDENTITY,),
}
_OPEN = {
    "triclinic": "Birss allows any axes in a triclinic group, and these are the crystal frame's.",
    "monoclinic": "Birss fixes only z, the unique axis, so x was chosen as near to a as it can be.",
}
_EQUIVALENT = (
    "Birss's tables give one form for several choices of axes, which differ in the signs or the order of "
    "the values. These were chosen to follow the cell."
)


def _candidates(system: str, edges: Matrix, lattice: Floats) -> list[Matrix]:
    """Cells whose edges the places of his symbol could stand for."""
    if system == "orthorhombic":
        return orthorhombic_cells(edges, lattice)
    return [matrices.multiply(change, edges) for change in _CHANGES_OF_CELL[system]]


def birss_axes(reference: Reference, lattice: Floats) -> Convention:
    system, rotations = reference.system, sorted(reference.rotations)
    if system in _OPEN:
        return Convention(adapted_directions(rotations, lattice), (_OPEN[system],))
    plain = [*map(PointOperation, rotations)]
    default = crystal_class(rotations).orientations[0]

    def fit(cell: Matrix) -> tuple[bool, bool]:
        return symbol_in(cell, reference.operations or plain) in _AS_LISTED, symbol_in(cell, plain) == default

    cell = max(_candidates(system, reference.edges(lattice), lattice), key=fit)
    if system == "hexagonal":
        return Convention(AxisPair(2, primitive(cell[2]), 1, primitive(cell[0])), (_EQUIVALENT,))
    return Convention(along_z_and_x(cell), (_EQUIVALENT,))
