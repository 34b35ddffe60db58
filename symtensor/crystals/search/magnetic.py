"""The magnetic space group of a structure, from its atoms and moments alone.

It is picked from the parent's operations, and not asked of spglib's magnetic search, which loses the
rotations that the given cell does not preserve and returns floats.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from symtensor.crystals.search.averaging import moment_rotations, orthogonal_rotations
from symtensor.crystals.search.moment_symmetry import MagneticCell, MomentSubgroup
from symtensor.crystals.search.parent import parent_group, searched_parent
from symtensor.crystals.structure.atoms import MOMENT_TOLERANCE, POSITION_TOLERANCE, Structure
from symtensor.crystals.structure.matching import lengths
from symtensor.exact.floats import Floats, Ints
from symtensor.groups.group import Group
from symtensor.groups.identify import Setting, identify
from symtensor.groups.operations import Operation

LADDER = (0.0001, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2)  # Angstrom


def find_magnetic_group(
    structure: Structure, tolerance: float = POSITION_TOLERANCE, moment_tolerance: float = MOMENT_TOLERANCE
) -> Group:
    """The exact magnetic space group in the given cell; grey when no moment stands out from the tolerance.

    Moments without a direction count as scalars that time reversal negates.
    """
    if 2 * lengths(structure.moments).max() < moment_tolerance or not structure.is_magnetic:
        parent = parent_group(structure, tolerance)
        primed = tuple(coset._replace(primed=True) for coset in parent.cosets)
        return Group(parent.cosets + primed, parent.centrings)
    cell, (members, spins, _) = magnetic_symmetry(structure, tolerance, moment_tolerance)
    reverses = np.linalg.det(spins) < 0
    cosets = tuple(
        Operation(rotation, translation, primed)
        for primed in (False, True)
        for rotation, translation, _ in cell.cosets(members[reverses == primed])
    )
    return Group(cosets, tuple(centring for centring, _ in cell.translations(0, members[~reverses])))


def tolerance_ladder(
    structure: Structure, moment_tolerance: float = MOMENT_TOLERANCE
) -> list[tuple[float, Setting]]:
    """The magnetic space group at each tolerance of `LADDER`, the tightest first."""
    atoms = replace(structure, bound=None)
    groups = [find_magnetic_group(atoms, tolerance, moment_tolerance) for tolerance in LADDER]
    settings = {group: identify(group, structure.lattice) for group in set(groups)}
    return [(tolerance, settings[group]) for tolerance, group in zip(LADDER, groups)]


def magnetic_symmetry(
    structure: Structure, tolerance: float, moment_tolerance: float
) -> tuple[MagneticCell, MomentSubgroup]:
    """Find the magnetic cell of a structure with moments, and its operations that hold with SOC."""
    parent = searched_parent(structure, tolerance)
    cell = MagneticCell(parent, structure.moments, moment_tolerance)
    _, cartesian = orthogonal_rotations(parent.tiling.lattice, parent.rotations)
    unprimed = moment_rotations(cartesian, structure.oriented)

    def with_better_sign(operations: Ints, moments: Floats, images: Floats) -> Floats:
        spins = unprimed[operations // cell.size]
        overlaps = np.einsum("oai,oai->o", moments @ spins.transpose(0, 2, 1), images)
        return np.where(overlaps[:, None, None] < 0, -spins, spins)

    subgroups = cell.subgroups(cell.moments, with_better_sign)
    return cell, next(filter(_primes_multiply, subgroups))


def _primes_multiply(subgroup: MomentSubgroup) -> bool:
    primed = np.linalg.det(subgroup.spins) < 0
    return np.array_equal(primed[subgroup.steps], primed[subgroup.steps[:, :1]] ^ primed)
