"""The named points, lines and planes of each Brillouin zone, and on which of them a wave vector lies.

The names are those of Cracknell, Davies, Miller and Love, as ISO-IR gives them (Stokes, Campbell and Cordes,
Acta Cryst. A69, 388 (2013)). Everything here is in ISO-IR's setting, which is our standard one.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from symtensor.exact import matrices
from symtensor.exact.matrices import INVERSION, Vector
from symtensor.groups import database, lattices
from symtensor.groups.group import Group
from symtensor.groups.operations import Operation
from symtensor.groups.xyz import parse_coordinates

CONCORDANCE = Path(__file__).with_name("standard_labels.json")
GENERIC = (Fraction(1, 7), Fraction(1, 11), Fraction(1, 13))  # parameters without a symmetry of their own

# ISOTROPY names the star of -k with a further A, except for these, which CrystOD's notes list.
_OPPOSITES = {"DT": "DU", "LD": "LE", "SM": "SN", "GP": "GQ"}
_WITH_C = {143: "BCDEP", 144: "BCDEP", 145: "BCDEP", 156: "D", 157: "CP", 158: "D", 159: "CP", 174: "BE"}


class KType(NamedTuple):
    """The wave vectors start + a directions[0] + b directions[1] + ..., and their stars.

    opposite: the name of the star of -k, where that is another star.
    suffixes: those of its irreps, such as 4+, in the order of `standard_labels.sorting_key`.
    """

    name: str
    opposite: str
    start: Vector
    directions: tuple[Vector, ...]
    suffixes: tuple[str, ...]

    def at(self, parameters: Vector) -> Vector:
        k = self.start
        for direction, parameter in zip(self.directions, parameters):
            k = lattices.add(k, direction, parameter)
        return matrices.vector(k)


class NamedK(NamedTuple):
    """The operation takes `k_type.at(parameters)` to the wave vector, or to minus it if `is_opposite`."""

    k_type: KType
    parameters: Vector
    is_opposite: bool
    operation: Operation

    @property
    def name(self) -> str:
        return self.k_type.opposite if self.is_opposite else self.k_type.name


@cache
def _concordance() -> dict[str, Any]:
    return json.loads(CONCORDANCE.read_text(encoding="utf-8"))


def space_group(number: int) -> Group:
    return database.standard_group(database.unis_of(number)[0])


@cache
def k_types(number: int) -> tuple[KType, ...]:
    """List the points of a space group, from GM on, then its lines, its planes and the general point."""
    zone, *orders = _concordance()["groups"][str(number)].split()
    found = []
    for entry, order in zip(_concordance()["zones"][zone].split(), orders, strict=True):
        name, coordinates = entry.split("=")
        free, start = parse_coordinates(coordinates)
        opposite = _OPPOSITES.get(name, name + ("C" if name in _WITH_C.get(number, "") else "A"))
        directions = tuple(filter(any, matrices.transpose(free)))
        found.append(KType(name, opposite, start, directions, tuple(re.findall(r"\d[+-]?", order))))
    return tuple(found)


@cache
def has_opposite(number: int, k_type: KType) -> bool:
    """Say whether -k lies outside the star of k."""
    if INVERSION in space_group(number).rotations:
        return False
    return named_k(number, matrices.negated(k_type.at(GENERIC))).is_opposite


def _parameters(k_type: KType, offset: Vector, unit: int, centrings: list[Vector]) -> Iterator[Vector]:
    """Yield the small parameters that reach an offset from the start, up to the reciprocal lattice.

    All is in steps of 1/unit. Each direction is alone in its first coordinate, and has 1 there.
    """

    def missed(parameters: Vector) -> Vector:
        rest = offset
        for direction, parameter in zip(k_type.directions, parameters):
            rest = lattices.add(rest, direction, -parameter)
        return rest

    first = tuple(offset[direction.index(1)] % unit for direction in k_type.directions)
    if any(x % unit for x in missed(first)):
        return
    # In a centred lattice a parameter has a period of up to 3.
    shifts = (-2, -1, 0, 1) if centrings else (-1, 0)
    for parameters in product(*([x + n * unit for n in shifts] for x in first)):
        if not any(matrices.dot(missed(parameters), each) % (unit * unit) for each in centrings):
            yield parameters


@lru_cache(maxsize=1024)
def named_k(number: int, k: Vector) -> NamedK:
    """Name a wave vector, by the smallest parameters that reach its star, and of those by the most positive.

    So all arms and all equivalent vectors get the same parameters, on which the labels of a line depend.
    """
    group = space_group(number)
    unit = 6 * lattices.common_denominator([k])
    steps = lattices.to_steps(k, unit)
    centrings = [lattices.to_steps(each, unit) for each in group.centrings[1:]]
    images = {matrices.apply(matrices.transpose(each.rotation), steps): each for each in group.cosets}
    arms = [(arm, False, each) for arm, each in images.items()]
    arms += [
        (opposite, True, each) for arm, _, each in arms if (opposite := matrices.negated(arm)) not in images
    ]
    for k_type in k_types(number):
        start = lattices.to_steps(k_type.start, unit)
        found = [
            NamedK(k_type, parameters, is_opposite, operation)
            for arm, is_opposite, operation in arms
            for parameters in _parameters(k_type, lattices.add(arm, start, -1), unit, centrings)
        ]
        if found:
            best = min(found, key=_size)
            return best._replace(parameters=lattices.from_steps(best.parameters, unit))
    raise AssertionError("the general point holds every wave vector")


def _size(named: NamedK) -> tuple[Any, ...]:
    return sum(x * x for x in named.parameters), matrices.negated(named.parameters), named.is_opposite
