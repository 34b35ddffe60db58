"""Atoms in a cell. These are measured numbers, so they are floats."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from symtensor.crystals.structure.cells import crystal_axes, without_rounding, wrapped
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import Matrix
from symtensor.groups.group import Group
from symtensor.groups.lattices import hermite

Occupants = tuple[tuple[str, float], ...]

POSITION_TOLERANCE = 0.02  # Angstrom
MOMENT_TOLERANCE = 0.02  # Bohr magnetons

# Atomic numbers that can have an open d or f shell: Ti to Cu, Zr to Ag, Ce to Yb, Hf to Au, the actinides.
_OPEN_SHELLS = ((22, 29), (40, 47), (58, 70), (72, 79), (90, 102))
_STATE = re.compile(r"(?<=[A-Za-z])[0-9.]+[+-]$|(?<=^H)[0-9]\.[0-9]+$")


class Bound(Protocol):
    """What a source says of the symmetry of a crystal, beyond the atoms that it lists."""

    @property
    def atoms(self) -> Structure:
        """The structure as it was read, without the bound."""

    @property
    def group(self) -> Group | None:
        """The operations that the crystal has; None if these are all that the atoms have."""

    def in_supercell(self, rows: Matrix) -> Bound: ...


@dataclass(frozen=True, eq=False)
class Structure:
    """Every atom of the cell as given.

    lattice:    rows a, b, c in Angstrom, in the crystal frame (x along a, z along c*, y = z cross x).
                A left-handed cell keeps its negative determinant.
    positions:  fractional, shape (atoms, 3).
    occupants:  for each atom, its sorted (element, occupancy) pairs. Atoms that share a place are one atom.
    labels:     for each atom, the labels of its site; several where species share the place.
    moments:    Bohr magnetons in the crystal frame, shape (atoms, 3).
    oriented:   False for collinear moments given without a direction, which are then stored along z.
    input_axes: rows x, y, z of the crystal frame in the Cartesian axes of the input, such as a POSCAR's.
    species:    as `occupants`, with names such as "Fe3+" and "H0.75". Symmetry tells atoms apart by these.
                Empty unless an element is there in more than one state.
    bound:      no search finds an operation beyond it.
    """

    lattice: Floats
    positions: Floats
    occupants: tuple[Occupants, ...]
    labels: tuple[tuple[str, ...], ...]
    moments: Floats
    oriented: bool = True
    input_axes: Floats = field(default_factory=lambda: np.eye(3))
    species: tuple[Occupants, ...] = ()
    bound: Bound | None = None

    def __post_init__(self) -> None:
        for array in (self.lattice, self.positions, self.moments, self.input_axes):
            array.flags.writeable = False

    @property
    def is_magnetic(self) -> bool:
        return bool(np.any(self.moments))

    def in_crystal_frame(self) -> Structure:
        """Rotate a new or changed cell into its crystal frame, and bring the atoms inside it."""
        axes = crystal_axes(self.lattice)
        return replace(
            self,
            lattice=without_rounding(self.lattice @ axes.T),
            positions=wrapped(self.positions),
            moments=without_rounding(self.moments @ axes.T) if self.oriented else self.moments,
            input_axes=without_rounding(axes @ self.input_axes),
        )


def fully_occupied(species: Iterable[str]) -> list[Occupants]:
    """Give each of these species a site of its own."""
    return [((name, 1.0),) for name in species]


def summed_occupants(pairs: Iterable[tuple[str, float]]) -> Occupants:
    """Add up the occupancies of each species on one site, to 1 at most."""
    shares: dict[str, float] = defaultdict(float)
    for name, share in pairs:
        shares[name] += share
    return tuple(sorted((name, round(min(share, 1.0), 6)) for name, share in shares.items()))


def element_of(species: str) -> str:
    """The element of an ion or a pseudo-hydrogen."""
    return _STATE.sub("", species)


def has_open_shell(element: str) -> bool:
    """Whether it can have an open d or f shell. A name that is no element gets the benefit of the doubt."""
    import gemmi

    number = gemmi.Element(element).atomic_number
    return not number or any(first <= number <= last for first, last in _OPEN_SHELLS)


def rival_species(occupants: tuple[Occupants, ...]) -> list[str]:
    """The species that share their element with another."""
    states = defaultdict(set)
    for shared in set(occupants):
        for name, _ in shared:
            states[element_of(name)].add(name)
    return sorted(name for names in states.values() if len(names) > 1 for name in names)


def with_plain_elements(structure: Structure) -> Structure:
    """For a structure whose `occupants` are still species, as a reader names them."""
    given = structure.occupants
    elements = {shared: _elements(shared) for shared in set(given)}
    if all(shared == plain for shared, plain in elements.items()):
        return structure
    species = given if rival_species(given) else ()
    return replace(structure, occupants=tuple(elements[shared] for shared in given), species=species)


def _elements(shared: Occupants) -> Occupants:
    plain = tuple((element_of(name), share) for name, share in shared)
    return plain if len(plain) == 1 else summed_occupants(plain)


def repeated(structure: Structure, supercell: Matrix) -> Structure:
    """The rows of `supercell` give the new a, b, c in the old. The copies of each atom follow it."""
    cells = matrices.determinant(supercell)
    check_atom_count(cells * len(structure.positions), "the supercell")
    rows = np.array(supercell, dtype=float)
    # The box under the diagonal of the Hermite normal form holds one lattice vector for each old cell.
    origins = np.indices(np.diag(hermite(supercell)).tolist()).reshape(3, -1).T
    return replace(
        structure,
        lattice=rows @ structure.lattice,
        positions=(structure.positions[:, None] + origins).reshape(-1, 3) @ np.linalg.inv(rows),
        occupants=tuple(occupants for occupants in structure.occupants for _ in range(cells)),
        species=tuple(species for species in structure.species for _ in range(cells)),
        labels=tuple(labels for labels in structure.labels for _ in range(cells)),
        moments=np.repeat(structure.moments, cells, axis=0),
        bound=structure.bound and structure.bound.in_supercell(supercell),
    ).in_crystal_frame()
