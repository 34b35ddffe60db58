"""A structure repeated over a larger cell."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from symtensor.crystals.structure.atoms import Structure
from symtensor.crystals.structure.cells import crystal_axes, without_rounding, wrapped
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import Matrix


def repeated(structure: Structure, supercell: Matrix) -> Structure:
    """The rows of `supercell` give the new a, b, c in the old. The copies of each atom follow it."""
    cells = matrices.determinant(supercell)
    check_atom_count(cells * len(structure.positions), "the supercell")
    rows = np.array(supercell, dtype=float)
    lattice = rows @ structure.lattice
    axes = crystal_axes(lattice)
    positions = (structure.positions[:, None] + _cell_origins(supercell, cells)).reshape(-1, 3)
    moments = np.repeat(structure.moments, cells, axis=0)
    return replace(
        structure,
        lattice=without_rounding(lattice @ axes.T),
        positions=wrapped(positions @ np.linalg.inv(rows)),
        occupants=tuple(occupants for occupants in structure.occupants for _ in range(cells)),
        species=tuple(species for species in structure.species for _ in range(cells)),
        labels=tuple(labels for labels in structure.labels for _ in range(cells)),
        moments=without_rounding(moments @ axes.T) if structure.oriented else moments,
        input_axes=axes @ structure.input_axes,
        bound=structure.bound and structure.bound.in_supercell(supercell),
    )


def _cell_origins(supercell: Matrix, cells: int) -> Floats:
    """One lattice vector for each old cell in the new one, zero first."""
    # The diagonal of the Hermite normal form, from the common divisors of the leading minors.
    columns = np.array(supercell, dtype=np.int64).T
    first = np.gcd.reduce(columns[0])
    second = np.gcd.reduce(np.cross(columns[0], columns[1]))
    return np.indices((first, second // first, cells // second)).reshape(3, -1).T.astype(float)
