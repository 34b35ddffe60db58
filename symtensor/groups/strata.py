"""The kinds of direction in a lattice that a group of rotations tells apart."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator
from typing import NamedTuple

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, Matrix, Vector
from symtensor.groups.frames.axes import axis_and_order, primitive, proper_part

# The last ones lie on no symmetry element of a cell with small indices.
_SEEDS = (
    *itertools.product((0, 1), repeat=3),
    *itertools.permutations((1, 2, 0)),
    (1, 1, 2),
    (1, 2, 3),
    (2, 3, 7),
    (3, 7, 17),
)


class Stratum(NamedTuple):
    """The directions that the same rotations keep or reverse, with those equivalent to them.

    dimension: 1 for an axis, 2 for the other directions in a plane, and 3 for all the rest.
    example:   the plainest of the directions.
    signs:     +1 for each rotation that keeps it, and -1 for each that reverses it.
    indices:   of each equivalent axis [uvw] or plane (hkl), that of the example first.
    """

    dimension: int
    example: Vector
    signs: dict[Matrix, int]
    indices: tuple[Vector, ...]


def _line(direction: Vector) -> Vector:
    whole = primitive(direction)
    return max(whole, tuple(-x for x in whole))


def _plainness(direction: Vector) -> tuple[object, ...]:
    return sum(map(abs, direction)), min(direction) < 0, direction != (0, 0, 1), [-x for x in direction]


def _signs(rotations: Collection[Matrix], direction: Vector) -> dict[Matrix, int]:
    sign_of = {direction: 1, tuple(-x for x in direction): -1}
    return {each: sign for each in rotations if (sign := sign_of.get(matrices.apply(each, direction)))}


def _candidates(proper: Collection[Matrix]) -> Iterator[Vector]:
    yield from _SEEDS
    for rotation in proper:
        axis, order, _ = axis_and_order(rotation)
        yield axis
        for seed in _SEEDS if order == 2 else ():
            yield tuple(x - y for x, y in zip(seed, matrices.apply(rotation, seed)))


def strata(rotations: Collection[Matrix]) -> list[Stratum]:
    """Axes first, then planes, then the general direction."""
    proper = {proper_part(each) for each in rotations}
    found, seen = [], set[frozenset[tuple[Matrix, int]]]()
    for direction in sorted({_line(each) for each in _candidates(proper) if any(each)}, key=_plainness):
        own = _signs(proper, direction)
        if frozenset(own.items()) in seen:
            continue
        lines = sorted({_line(matrices.apply(each, direction)) for each in proper}, key=_plainness)
        images = [_signs(proper, line) for line in dict.fromkeys([direction, *lines])]
        seen |= {frozenset(each.items()) for each in images}
        dimension = 3 if len(own) == 1 else 2 if sorted(own.values()) == [-1, 1] else 1
        if dimension == 2:
            twofolds = (rotation for each in images for rotation in each if rotation != IDENTITY)
            lines = [_line(axis_and_order(matrices.transpose(rotation)).axis) for rotation in twofolds]
        indices = dict.fromkeys([direction, *lines] if dimension == 1 else lines if dimension == 2 else [])
        found.append(Stratum(dimension, direction, _signs(rotations, direction), tuple(indices)))
    return sorted(found, key=lambda each: (each.dimension, -len(each.signs)))
