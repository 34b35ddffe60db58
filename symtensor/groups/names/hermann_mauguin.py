"""What the places of a Hermann-Mauguin symbol mean.

A symbol is a few places, like "4_2/m", "n", "m". Each stands for a direction, and names a rotation about it,
a reflection across it, or both. A magnetic symbol primes those that come with time reversal.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache
from typing import NamedTuple

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, Matrix
from symtensor.groups.operations import PointOperation

GREY = "1'"
TIME_REVERSAL = PointOperation(IDENTITY, True)

# For each place, the rotations about its direction by their order.
RotationsByOrder = dict[int, Matrix]
_A: RotationsByOrder = {2: ((1, 0, 0), (0, -1, 0), (0, 0, -1))}
_B: RotationsByOrder = {2: ((-1, 0, 0), (0, 1, 0), (0, 0, -1))}
_C: RotationsByOrder = {
    2: ((-1, 0, 0), (0, -1, 0), (0, 0, 1)),
    3: ((0, -1, 0), (1, -1, 0), (0, 0, 1)),
    4: ((0, -1, 0), (1, 0, 0), (0, 0, 1)),
    6: ((1, -1, 0), (1, 0, 0), (0, 0, 1)),
}
_HEXAGONAL_A: RotationsByOrder = {2: ((1, -1, 0), (0, -1, 0), (0, 0, -1))}
_DIAGONAL: RotationsByOrder = {2: ((0, -1, 0), (-1, 0, 0), (0, 0, -1))}
_BODY_DIAGONAL: RotationsByOrder = {3: ((0, 0, 1), (1, 0, 0), (0, 1, 0))}
_UNIQUE_AXIS_B = (_B,)
_ORTHORHOMBIC = (_A, _B, _C)
_TETRAGONAL = (_C, _A, _DIAGONAL)
_HEXAGONAL = (_C, _HEXAGONAL_A, _DIAGONAL)
_CUBIC = (_C, _BODY_DIAGONAL, _DIAGONAL)


class SymmetryElement(NamedTuple):
    """A rotation or a mirror, with its name in a symbol, such as "4_2" or "m"."""

    name: str
    rotation: Matrix


def _order(element: str) -> int:
    """The order of the rotation in "-4" or "6_3/m". A reflection is a twofold rotation, inverted."""
    return 2 if element[0].isalpha() else int(element.lstrip("-")[0])


def _directions(places: Sequence[str]) -> Sequence[RotationsByOrder]:
    orders = [_order(place) for place in places]
    if orders[1:2] == [3]:
        return _CUBIC
    if orders[0] > 2:
        return _TETRAGONAL if orders[0] == 4 else _HEXAGONAL
    return _UNIQUE_AXIS_B if len(places) == 1 else _ORTHORHOMBIC


def _rotation(element: str, about: RotationsByOrder) -> Matrix:
    order = _order(element)
    proper = about[order] if order > 1 else IDENTITY
    return proper if element[0].isdigit() else matrices.scaled(proper, -1)


@cache
def elements(places: tuple[str, ...]) -> list[list[SymmetryElement]]:
    """For each place of an unprimed symbol, its one or two elements with their matrices."""
    return [
        [SymmetryElement(element, _rotation(element, about)) for element in place.split("/")]
        for place, about in zip(places, _directions(places))
    ]


def primed_name(name: str, rotation: Matrix, operations: Collection[PointOperation]) -> str:
    """The name of an element, with a prime if the group holds it only with time reversal."""
    return name if PointOperation(rotation) in operations else f"{name}'"


def with_primes(places: Sequence[str], operations: Collection[PointOperation]) -> str:
    """The symbol with the primes that a group puts on its elements."""
    names = [[primed_name(*element, operations) for element in place] for place in elements(tuple(places))]
    return "".join(map("/".join, names))


def magnetic_symbol(places: Sequence[str], operations: Collection[PointOperation]) -> str:
    """The symbol of a magnetic point group with these places: primed, or followed by 1' if grey."""
    return with_primes(places, operations) + (GREY if TIME_REVERSAL in operations else "")
