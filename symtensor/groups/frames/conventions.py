"""What the frames of published tables share: the group that they orient, and its conventional cells."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import Matrix
from symtensor.groups.closure import generate
from symtensor.groups.frames.axes import (
    AxisPair,
    axis_and_order,
    float_axes,
    order_of,
    primitive,
    unit_vector,
)
from symtensor.groups.identify import identify
from symtensor.groups.names.hermann_mauguin import GREY, TIME_REVERSAL, primed_name
from symtensor.groups.names.point_groups import crystal_class, oriented_symbol
from symtensor.groups.operations import Operation, PointOperation
from symtensor.groups.wyckoff.site_symbols import elements_about

PLACES_NOTE = "The places of a group's symbol refer to the cell, and not to x, y and z."

_SYSTEMS = ("triclinic", "monoclinic", "orthorhombic", "tetragonal", "hexagonal", "cubic")
_LAST_SPACE_GROUPS = (2, 15, 74, 142, 194, 230)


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
        return next(system for system, last in zip(_SYSTEMS, _LAST_SPACE_GROUPS) if number <= last)

    def edges(self, lattice: Floats) -> Matrix:
        """The standard a, b and c, as rows."""
        cell = self.cell or identify(generate(map(Operation, sorted(self.rotations))), lattice).matrix
        return matrices.transpose(cell)


class Convention(NamedTuple):
    """The axes that a convention gives, and sentences on what it left open."""

    directions: AxisPair
    notes: tuple[str, ...]


def along_z_and_x(edges: Matrix) -> AxisPair:
    return AxisPair(2, primitive(edges[2]), 0, primitive(edges[0]))


def symbol_in(edges: Matrix, operations: Iterable[PointOperation]) -> str:
    """The symbol of a group whose places refer to these edges."""
    cell = matrices.transpose(edges)
    back = matrices.inverse(cell)
    return oriented_symbol([PointOperation(matrices.product(back, r, cell), p) for r, p in operations])


def orthorhombic_cells(edges: Matrix, lattice: Floats) -> list[Matrix]:
    """The edges in every order and sense: first those that reverse and move the given axes least."""

    def nearness(cell: Matrix) -> tuple[float, float]:
        axes = float_axes(along_z_and_x(cell), lattice)
        return round(axes.sum(), 6), round(axes.trace(), 6)

    cells = [
        matrices.multiply(((x, 0, 0), (0, 1, 0), (0, 0, z)), order)
        for order in permutations(edges)
        for x, z in product((1, -1), repeat=2)
    ]
    return sorted(cells, key=nearness, reverse=True)


def places_note(reference: Reference, axes: Floats, lattice: Floats) -> str:
    """Warns that a symbol keeps to the cell, and says where its elements lie in these axes."""
    operations, parts = reference.operations, []
    rotations = sorted({rotation for rotation, _ in operations if order_of(rotation) > 1})
    directions = {rotation: unit_vector(axis_and_order(rotation).axis, lattice) for rotation in rotations}
    for name, axis in zip("xyz", axes):
        about = [r for r in rotations if np.linalg.norm(np.cross(directions[r], axis)) < 1e-6]
        if about:
            elements = (primed_name(*element, operations) for element in elements_about(about))
            parts.append(f"{'/'.join(elements)} along {name}")
    if not parts:
        return PLACES_NOTE
    grey = f", and {GREY}" if TIME_REVERSAL in operations else ""
    mirrors = "; a mirror is named by its normal" if any("m" in part for part in parts) else ""
    return f"{PLACES_NOTE} Here the group has {', '.join(parts)}{grey}{mirrors}."
