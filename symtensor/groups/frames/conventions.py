"""What the frames of published tables share: the group that they orient, and its conventional cells."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import ZERO, Matrix
from symtensor.groups.closure import generate
from symtensor.groups.frames.axes import AxisPair, axis_and_order, float_axes, primitive
from symtensor.groups.identify import identify
from symtensor.groups.names.hermann_mauguin import GREY, TIME_REVERSAL, primed_name
from symtensor.groups.names.point_groups import crystal_class, oriented_symbol
from symtensor.groups.operations import Operation, PointOperation
from symtensor.groups.wyckoff.site_symbols import elements_about

PLACES_NOTE = "The places of a group's symbol refer to the cell, and not to x, y and z."

# Each system under its last space group.
_SYSTEMS = {
    2: "triclinic",
    15: "monoclinic",
    74: "orthorhombic",
    142: "tetragonal",
    194: "hexagonal",
    230: "cubic",
}


class Reference(NamedTuple):
    """What a convention is applied to.

    rotations:  those of the crystal class that the axes follow.
    operations: the magnetic point group; empty where it is not defined.
    cell:       the edges of the class's standard cell, as columns; None for a point group.
    is_parent:  whether the class is that of the atoms without their moments.
    """

    rotations: frozenset[Matrix]
    operations: frozenset[PointOperation] = frozenset()
    cell: Matrix | None = None
    is_parent: bool = False

    @property
    def system(self) -> str:
        """The crystal system, where "hexagonal" includes the trigonal classes."""
        number = crystal_class(self.rotations).space_groups[0]
        return next(system for last, system in _SYSTEMS.items() if number <= last)

    def edges(self, lattice: Floats) -> Matrix:
        """The standard a, b and c, as rows."""
        cell = (
            self.cell
            or identify(generate(Operation(r, ZERO) for r in sorted(self.rotations)), lattice).matrix
        )
        return matrices.transpose(cell)


class Convention(NamedTuple):
    """The axes that a convention gives, and sentences on what it left open."""

    directions: AxisPair
    notes: tuple[str, ...]


def combined(edges: Matrix, *rows: tuple[int, int, int]) -> Matrix:
    """New edges from their coefficients in the old ones."""
    return matrices.multiply(rows, edges)


def along_z_and_x(edges: Matrix) -> AxisPair:
    return AxisPair(2, primitive(edges[2]), 0, primitive(edges[0]))


def symbol_in(edges: Matrix, operations: Iterable[PointOperation]) -> str:
    """The symbol of a group whose places refer to these edges."""
    cell = matrices.transpose(edges)
    back = matrices.inverse(cell)
    turned = ((matrices.multiply(back, matrices.multiply(r, cell)), primed) for r, primed in operations)
    return oriented_symbol([PointOperation(matrices.matrix(r), primed) for r, primed in turned])


def orthorhombic_cells(edges: Matrix, lattice: Floats) -> list[Matrix]:
    """The edges in every order and sense: first those that reverse and move the given axes least."""

    def nearness(cell: Matrix) -> tuple[float, float]:
        axes = float_axes(along_z_and_x(cell), lattice)
        return round(axes.sum(), 6), round(axes.trace(), 6)

    cells = [
        combined(tuple(order), (x, 0, 0), (0, 1, 0), (0, 0, z))
        for order in permutations(edges)
        for x, z in product((1, -1), repeat=2)
    ]
    return sorted(cells, key=nearness, reverse=True)


def places_note(reference: Reference, axes: Floats, lattice: Floats) -> str:
    """Warns that a symbol keeps to the cell, and says where its elements lie in these axes."""
    operations, parts = reference.operations, []
    turning = sorted({rotation for rotation, _ in operations if axis_and_order(rotation).order > 1})
    for name, axis in zip("xyz", axes):
        about = [r for r in turning if _is_along(np.array(axis_and_order(r).axis) @ lattice, axis)]
        if about:
            elements = (primed_name(*element, operations) for element in elements_about(about))
            parts.append(f"{'/'.join(elements)} along {name}")
    if not parts:
        return PLACES_NOTE
    grey = f", and {GREY}" * (TIME_REVERSAL in operations)
    mirrors = "; a mirror is named by its normal" * any("m" in part for part in parts)
    return f"{PLACES_NOTE} Here the group has {', '.join(parts)}{grey}{mirrors}."


def _is_along(vector: Floats, axis: Floats) -> bool:
    return bool(np.linalg.norm(np.cross(vector, axis)) < 1e-6 * np.linalg.norm(vector))
