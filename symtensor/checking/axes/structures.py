"""A calculation laid on a source that has atoms: by its lattice, and by its ions where they fit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from symtensor.checking.axes.lattices import Overlay, cell_of, overlays
from symtensor.checking.claims import Ions
from symtensor.crystals.search.parent import searched_parent
from symtensor.crystals.structure.atoms import Structure
from symtensor.crystals.structure.cells import cell_parameters
from symtensor.crystals.structure.matching import Locator, lengths
from symtensor.exact.floats import Floats, Ints

FARTHEST_ION = 0.3  # Angstrom from its atom
# How far the cell of a calculation may have relaxed from the source's and still be the same cell.
SAME_CELL_ANGLE = 2.0  # degrees
SAME_CELL_RATIO = 0.1
_SAME_CELL_SIZE = 0.15  # A supercell of the same shape may be turned.
_BOND = 4.0  # Angstrom: over this length a strain is compared with a displacement
_AS_GOOD = (1.5, 0.01)  # a misfit up to this multiple of the least, plus this many Angstrom
_MOST_ORIGINS = 64


class AxesFit(NamedTuple):
    """Rows x, y, z of the calculation in the crystal frame, and the source's atom under each ion, if known.

    is_same_cell: the calculation's lattice vectors are the source's a, b, c.
    """

    axes: Floats
    is_same_cell: bool = False
    atoms: Ints | None = None
    misfit: float = 0.0


def structure_fits(
    structure: Structure, tolerance: float, lattice: Floats, ions: Ions | None
) -> list[AxesFit]:
    """The best fits, which are several where the lattice or the atoms have more symmetry than the source."""
    primitive = lattice
    if ions:
        own = cell_of(lattice, ions).structure(tolerance)
        primitive = searched_parent(own, tolerance).tiling.lattice @ own.input_axes
    found = overlays(searched_parent(structure, tolerance).tiling.lattice, primitive)
    same = [Overlay(np.linalg.solve(structure.lattice, lattice))] * _has_same_shape(
        structure.lattice, lattice
    )
    fits = list(_by_ions(structure, lattice, ions, same, found)) if ions else []
    by_lattice = [
        AxesFit(each.axes, n < len(same), None, _BOND * each.strain) for n, each in enumerate(same + found)
    ]
    least = min((fit.misfit for fit in fits or by_lattice), default=0)
    best = [fit for fit in fits or by_lattice if fit.misfit <= _AS_GOOD[0] * least + _AS_GOOD[1]]
    # A relaxation may have changed which of two edges is the longer, so the same cell always stays in.
    return [fit for fit in best if fit.is_same_cell] or by_lattice[: len(same) * (not fits)] + best


def _has_same_shape(one: Floats, other: Floats) -> bool:
    own, theirs = np.array(cell_parameters(one)), np.array(cell_parameters(other))
    stretches = np.log(theirs[:3] / own[:3])
    has_edges = np.ptp(stretches) < SAME_CELL_RATIO and abs(stretches.mean()) < _SAME_CELL_SIZE
    return bool(has_edges and np.abs(own - theirs)[3:].max() < SAME_CELL_ANGLE)


def main_elements(structure: Structure) -> list[str]:
    return [max(shared, key=lambda pair: pair[1])[0] for shared in structure.occupants]


def _by_ions(
    structure: Structure, lattice: Floats, ions: Ions, same: list[Overlay], others: list[Overlay]
) -> Iterator[AxesFit]:
    """Where the two name other elements, each element of one must lie on one element of the other."""
    own, theirs = np.array(main_elements(structure)), np.array(ions.elements)
    kinds, wanted = np.zeros(len(own), dtype=np.int64), np.zeros(len(theirs), dtype=np.int64)
    if set(own) == set(theirs):
        kinds, wanted = (np.unique(names, return_inverse=True)[1] for names in (own, theirs))
    locator = Locator(structure.lattice, structure.positions, kinds, 2 * FARTHEST_ION)
    anchor = int(np.argmin(np.bincount(kinds)[wanted]))
    origins = structure.positions[kinds == wanted[anchor]]
    origins = origins[np.argsort(lengths(origins - ions.positions[anchor]))[:_MOST_ORIGINS]]
    for n, overlay in enumerate(same + others):
        placed = ions.positions @ lattice @ np.linalg.inv(structure.lattice @ overlay.change)
        for hand in (1, -1):  # An inverted crystal allows the same tensors.
            points = hand * (placed - placed[anchor]) + origins[:, None]
            for moved, atoms in zip(points, locator.nearest(points, wanted)[0]):
                if atoms.min() < 0 or not len(set(zip(theirs, own[atoms]))) == len(set(own)) == len(
                    set(theirs)
                ):
                    continue
                gaps = moved - structure.positions[atoms]
                gaps = (gaps - np.rint(gaps)) @ structure.lattice
                if (farthest := float(lengths(gaps - gaps.mean(axis=0)).max())) <= FARTHEST_ION:
                    yield AxesFit(overlay.axes, n < len(same), atoms, farthest + _BOND * overlay.strain)
