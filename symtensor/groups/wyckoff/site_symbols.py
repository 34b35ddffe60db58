"""Oriented site-symmetry symbols, like m.m'm': the elements along each set of symmetry directions.

As in International Tables, a dot stands for a set with no element, and directions that the site group makes
equivalent count once.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, INVERSION, Matrix, Vector
from symtensor.groups import lattices
from symtensor.groups.frames.axes import axis_and_order, order_of
from symtensor.groups.names.group_types import (
    CUBIC,
    HEXAGONAL,
    MONOCLINIC,
    ORTHORHOMBIC,
    TETRAGONAL,
    GroupType,
)
from symtensor.groups.names.hermann_mauguin import GREY, TIME_REVERSAL, SymmetryElement, primed_name
from symtensor.groups.operations import PointOperation

_A, _B, _C = IDENTITY
_FACE_DIAGONALS = ((1, -1, 0), (1, 1, 0), (0, 1, -1), (0, 1, 1), (1, 0, -1), (1, 0, 1))
# The sets of symmetry directions in each crystal family.
_DIRECTIONS: dict[range, tuple[tuple[Vector, ...], ...]] = {
    MONOCLINIC: ((_B,),),
    ORTHORHOMBIC: ((_A,), (_B,), (_C,)),
    TETRAGONAL: ((_C,), (_A, _B), _FACE_DIAGONALS[:2]),
    HEXAGONAL: ((_C,), (_A, _B, (1, 1, 0)), ((1, -1, 0), (1, 2, 0), (2, 1, 0))),
    CUBIC: (IDENTITY, ((1, 1, 1), (1, -1, -1), (1, -1, 1), (1, 1, -1)), _FACE_DIAGONALS),
}

# A place of a symbol: one element, or a rotation and the mirror normal to it.
SymbolPosition = list[SymmetryElement]


def elements_about(rotations: Collection[Matrix]) -> SymbolPosition:
    """The elements that name all rotations about one axis."""
    proper = {order_of(r): r for r in rotations if matrices.determinant(r) > 0}
    improper = {order_of(r): r for r in rotations if matrices.determinant(r) < 0}
    order = max(*proper, *improper, 1)
    axis = [SymmetryElement(str(order), proper[order])] if order in proper else []
    if 2 in improper and (axis or order == 2):
        return [*axis, SymmetryElement("m", improper[2])]
    return [SymmetryElement(f"-{order}", improper[order])] if order in improper else axis


def _places(directions: tuple[Vector, ...], rotations: set[Matrix]) -> list[SymbolPosition]:
    """A place for each direction of a set that has an element and is not equivalent to an earlier one."""
    axes = {rotation: axis_and_order(rotation).axis for rotation in rotations - {IDENTITY, INVERSION}}
    places = []
    seen: set[Vector] = set()
    for direction in directions:
        along = [rotation for rotation, axis in axes.items() if axis == direction]
        if along and direction not in seen:
            places.append(elements_about(along))
            seen.update(lattices.hermite([matrices.apply(rotation, direction)])[0] for rotation in rotations)
    return places


@lru_cache(maxsize=4096)
def site_symbol(operations: frozenset[PointOperation], named: GroupType) -> str:
    """The symbol of a site's operations, which are given in a conventional cell of the group."""
    rotations = {operation.rotation for operation in operations}
    sets = next(sets for numbers, sets in _DIRECTIONS.items() if named.space_group < numbers.stop)
    sets = sets[:2] if named.space_group_symbol.startswith("R") else sets
    found = [_places(directions, rotations) for directions in sets]
    count = sum(map(len, found))
    if not count:
        only = SymmetryElement("-1", INVERSION) if INVERSION in rotations else SymmetryElement("1", IDENTITY)
        found = [[[only]]]
    cubic_site = sum(order_of(rotation) == 3 for rotation in rotations) > 4

    def written(place: SymbolPosition) -> str:
        short = cubic_site or (count > 1 and place[0].name == "2")
        return "/".join(primed_name(*element, operations) for element in (place[-1:] if short else place))

    def rank(place: SymbolPosition) -> tuple[int, bool]:
        """Within a set, the tables write m2m. and m.2m for tetragonal groups but m.m2 for cubic ones."""
        return -order_of(place[0].rotation), (place[-1].name == "m") != (named.space_group in CUBIC)

    symbol = "".join("".join(map(written, sorted(places, key=rank))) or "." for places in found)
    return symbol + (GREY if TIME_REVERSAL in operations else "")
