"""The Wyckoff positions of the 230 space groups, derived from their operations and lettered by spglib.

A position is an orbit of flats: the points, lines and planes that some operations fix. Starting from all of
space, cutting each flat with the fixed points of each operation finds them all. Coordinates here are those
of the primitive cell, in steps of 1/unit.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from string import ascii_lowercase
from typing import Any, NamedTuple

from symtensor.errors import SymtensorError
from symtensor.exact.matrices import IDENTITY, ZERO
from symtensor.groups import database, lattices
from symtensor.groups.cells import PrimitiveSetting, primitive_group
from symtensor.groups.wyckoff.flats import Flat, FlatKey

LAST_LETTER = "alpha"
LETTERS = (*ascii_lowercase, LAST_LETTER)

# Numbers with no simple relation, for a model crystal that has no more symmetry than its group.
_GENERIC_METRIC = ((50, 3, 7), (3, 61, 11), (7, 11, 83))
_GENERIC_PARAMETERS = ((0.1237, 0.2843, 0.4519), (0.3571, 0.0613, 0.1949))


class Positions(NamedTuple):
    """A space group's positions: the flats of each letter, from a on, and the letter of each flat."""

    group: PrimitiveSetting
    flats: dict[str, list[Flat]]
    letters: dict[FlatKey, str]


def _cuts(flat: Flat, group: PrimitiveSetting) -> Iterator[Flat]:
    """The parts of a flat that each operation fixes."""
    normals, values = flat.key(group.unit)
    for (rotation, _), translation in group.cosets.items() if flat.directions else ():
        equations = lattices.congruences((*normals, *lattices.displacement(rotation)))
        for point in equations.solutions((*values, *translation), group.unit):
            yield Flat(point, equations.directions)


def _orbits(group: PrimitiveSetting) -> list[dict[FlatKey, Flat]]:
    """The general position first."""
    orbits: list[dict[FlatKey, Flat]] = []
    seen: set[FlatKey] = set()
    pending = [Flat(ZERO, IDENTITY)]
    for flat in pending:
        if flat.key(group.unit) not in seen:
            images = (flat.moved(rotation, shift) for (rotation, _), shift in group.cosets.items())
            orbits.append({image.key(group.unit): image for image in images})
            seen.update(orbits[-1])
            pending.extend(_cuts(flat, group))
    return orbits


def model_crystal(group: PrimitiveSetting, flats: list[Flat]) -> tuple[Any, Any, list[int]]:
    """A cell for spglib with species i on flat i, and one more species on the general position."""
    import numpy as np

    rotations = np.array([rotation for rotation, _ in group.cosets])
    translations = np.array(list(group.cosets.values())) / group.unit
    basis = np.array(group.basis) / group.scale
    metric = (rotations.transpose(0, 2, 1) @ basis.T @ _GENERIC_METRIC @ basis @ rotations).mean(axis=0)
    seeds = [np.array(_GENERIC_PARAMETERS[0]) @ (*flat.directions, ZERO, ZERO, ZERO)[:3] for flat in flats]
    seeds = [seed + np.array(flat.point) / group.unit for seed, flat in zip(seeds, flats)]
    positions: list[Any] = []
    species: list[int] = []
    for index, seed in enumerate([*seeds, np.array(_GENERIC_PARAMETERS[1])]):
        images = (rotations @ seed + translations) % 1
        distinct = {tuple(key): image for key, image in zip((images.round(8) % 1).tolist(), images)}
        positions += distinct.values()
        species += [index] * len(distinct)
    return np.linalg.cholesky(metric), np.array(positions), species


def _lettered(number: int, group: PrimitiveSetting, flats: list[Flat]) -> Iterator[tuple[str, FlatKey]]:
    """The letter of one flat of each orbit.

    spglib may move the crystal to another, equally standard, origin or set of axes, and that permutes the
    letters. Each letter belongs to the place that its atom is moved to.
    """
    import numpy as np

    lattice, positions, species = model_crystal(group, flats)
    hall = database.space_group_entry(number).hall_number
    found = database.ask_spglib("get_symmetry_dataset", (lattice, positions, species), hall_number=hall)
    if found is None:
        return
    change = np.rint(np.array(group.from_given) @ found.transformation_matrix).astype(int).tolist()
    shift = (np.array(group.from_given) @ found.origin_shift * group.unit).tolist()
    for index, flat in enumerate(flats):
        letter = found.wyckoffs[species.index(index)]
        yield letter if letter in LETTERS else LAST_LETTER, flat.moved(change, shift).key(group.unit)


@cache
def positions_of(number: int) -> Positions:
    """The Wyckoff positions of a space group in the setting that BNS uses."""
    group = primitive_group(database.standard_group(database.unis_of(number)[0]))
    orbits = _orbits(group)
    keys = dict(_lettered(number, group, [next(iter(orbit.values())) for orbit in orbits]))
    named = {letter: orbit for letter in LETTERS for orbit in orbits if keys.get(letter) in orbit}
    letters = {key: letter for letter, orbit in named.items() for key in orbit}
    if tuple(named) != LETTERS[: len(orbits)] or len(letters) != sum(map(len, orbits)):
        raise SymtensorError(
            f"spglib's Wyckoff letters for space group {number} do not fit its operations: upgrade spglib"
        )
    return Positions(group, {letter: list(orbit.values()) for letter, orbit in named.items()}, letters)
