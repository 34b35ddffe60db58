"""A calculation laid on a source that has atoms: by its lattice, and by its ions where they fit."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.claims import Ions
from symtensor.crystals.readers.cartesian import CartesianCell
from symtensor.crystals.search.parent import searched_parent
from symtensor.crystals.structure.atoms import Structure
from symtensor.crystals.structure.cells import cell_parameters
from symtensor.crystals.structure.matching import Locator, lengths, shortening
from symtensor.exact.floats import Floats, Ints

# How far two lattices may differ in shape and in size. A supercell fits by chance more easily.
_SAME_CELL = (0.06, 0.15)
_SUPERCELL = (0.015, 0.04)
_MOST_CELLS = 256
_MOST_TRIED = 2_000_000
FARTHEST_ION = 0.3  # Angstrom from its atom
# How far the cell of a calculation may have relaxed from the source's and still be the same cell.
SAME_CELL_ANGLE = 2.0  # degrees
SAME_CELL_RATIO = 0.1
_SAME_CELL_SIZE = 0.15  # A supercell of the same shape may be rotated.
_BOND = 4.0  # Angstrom: over this length a strain is compared with a displacement
_AS_GOOD = (1.5, 0.01)  # a misfit up to this multiple of the least, plus this many Angstrom
_MOST_ORIGINS = 64


class Overlay(NamedTuple):
    """`change` takes a vector of the source, as a row in its crystal frame, to that of the calculation."""

    change: NDArray[np.floating]

    @property
    def axes(self) -> Floats:
        """Remove the strain, which leaves the rows x, y, z of the calculation in the crystal frame.

        Reversing all three edges changes the hand of a cell and none of its rotations.
        """
        left, _, right = np.linalg.svd(self.change)
        return (left @ right).T * np.sign(np.linalg.det(self.change))

    @property
    def strain(self) -> float:
        """Take half the spread of the principal stretches, so that a change of size alone gives 0."""
        return float(np.ptp(np.log(np.linalg.svd(self.change, compute_uv=False)))) / 2


def cell_of(lattice: Floats, ions: Ions) -> CartesianCell:
    return CartesianCell(lattice, ions.positions, [((element, 1.0),) for element in ions.elements])


def reduced(lattice: Floats) -> Floats:
    return shortening(lattice) @ lattice


def overlays(source: Floats, calculation: Floats) -> list[Overlay]:
    """Find each rotation under which the coarser of two lattices is part of the finer one."""
    ratio = abs(np.linalg.det(calculation) / np.linalg.det(source))
    if ratio >= 1:
        return [Overlay(change) for change in _embeddings(reduced(source), reduced(calculation))]
    return [Overlay(np.linalg.inv(change)) for change in _embeddings(reduced(calculation), reduced(source))]


def _embeddings(fine: Floats, coarse: Floats) -> list[NDArray[np.floating]]:
    ratio = abs(np.linalg.det(coarse) / np.linalg.det(fine))
    found = []
    for cells in range(1, _MOST_CELLS + 1):
        shape, size = _SAME_CELL if cells == 1 else _SUPERCELL
        scale = (ratio / cells) ** (1 / 3)
        if abs(np.log(scale)) < size:
            changes = (np.linalg.solve(rows, coarse) for rows in _triples(fine, coarse / scale, cells, shape))
            found += [change for change in changes if Overlay(change).strain < shape]
    return found


def _triples(lattice: Floats, wanted: Floats, cells: int, strain: float) -> list[Floats]:
    """Find three lattice vectors with the shape and hand of the wanted ones, which span so many cells."""
    slack, edges = 1.5 * strain, lengths(wanted)
    reach = np.ceil(edges.max() * (1 + slack) * lengths(np.linalg.inv(lattice).T)).astype(int)
    if np.prod(2.0 * reach + 1) > _MOST_TRIED:
        return []
    vectors = np.stack(np.meshgrid(*(np.arange(-n, n + 1) for n in reach)), -1).reshape(-1, 3) @ lattice
    shells = [vectors[abs(lengths(vectors) / edge - 1) < slack] for edge in edges]
    if np.prod(sorted(map(len, shells))[1:]) > _MOST_TRIED:
        return []
    fit = {
        (i, j): abs(shells[i] @ shells[j].T - wanted[i] @ wanted[j]) < 2 * slack * edges[i] * edges[j]
        for i, j in itertools.combinations(range(3), 2)
    }
    volume = cells * abs(np.linalg.det(lattice)) * np.sign(np.linalg.det(wanted))
    found = []
    for i, j in zip(*np.nonzero(fit[0, 1])):
        thirds = shells[2][fit[0, 2][i] & fit[1, 2][j]]
        spans = abs(thirds @ np.cross(shells[0][i], shells[1][j]) / volume - 1) < 1e-6
        found += [np.array([shells[0][i], shells[1][j], third]) for third in thirds[spans]]
    return found


class AxesFit(NamedTuple):
    """`axes` are the calculation's x, y, z in the crystal frame, and `atoms` lie under its ions, if known.

    is_same_cell: the calculation's lattice vectors are the source's a, b, c.
    cell:         its lattice vectors in fractions of the source's, where the ions fit.
    """

    axes: Floats
    is_same_cell: bool = False
    atoms: Ints | None = None
    misfit: float = 0.0
    cell: Floats | None = None


def structure_fits(
    structure: Structure, tolerance: float, lattice: Floats, ions: Ions | None
) -> list[AxesFit]:
    """Find the best fits. There are several if the lattice or atoms have more symmetry than the source."""
    primitive = lattice
    if ions:
        own = cell_of(lattice, ions).structure(tolerance)
        primitive = searched_parent(own, tolerance).tiling.lattice @ own.input_axes
    found = overlays(searched_parent(structure, tolerance).tiling.lattice, primitive)
    has_same_shape = _has_same_shape(structure.lattice, lattice)
    same = [Overlay(np.linalg.solve(structure.lattice, lattice))] if has_same_shape else []
    fits = list(_by_ions(structure, lattice, ions, same, found)) if ions else []
    by_lattice = [
        AxesFit(each.axes, n < len(same), None, _BOND * each.strain) for n, each in enumerate(same + found)
    ]
    least = min((fit.misfit for fit in fits or by_lattice), default=0)
    best = [fit for fit in fits or by_lattice if fit.misfit <= _AS_GOOD[0] * least + _AS_GOOD[1]]
    # A relaxation may have changed which of two edges is the longer, so the same cell always stays in.
    return [fit for fit in best if fit.is_same_cell] or (best if fits else by_lattice[: len(same)] + best)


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
        cell = lattice @ np.linalg.inv(structure.lattice @ overlay.change)
        placed = ions.positions @ cell
        for hand in (1, -1):  # An inverted crystal allows the same tensors.
            points = hand * (placed - placed[anchor]) + origins[:, None]
            for moved, atoms in zip(points, locator.nearest(points, wanted)[0]):
                pairs = set(zip(theirs, own[atoms]))
                if atoms.min() < 0 or not len(pairs) == len(set(own)) == len(set(theirs)):
                    continue
                shifts = moved - structure.positions[atoms]
                shifts = (shifts - np.rint(shifts)) @ structure.lattice
                if (farthest := float(lengths(shifts - shifts.mean(axis=0)).max())) <= FARTHEST_ION:
                    misfit = farthest + _BOND * overlay.strain
                    yield AxesFit(overlay.axes, n < len(same), atoms, misfit, hand * cell)
