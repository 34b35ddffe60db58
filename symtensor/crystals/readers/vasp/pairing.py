"""Whether an OUTCAR belongs to a cell, and which of its atoms is which."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.crystals.readers.cartesian import CartesianCell
from symtensor.crystals.readers.elements import element_named, species_of
from symtensor.crystals.readers.vasp.run import Run, Step
from symtensor.crystals.structure.cells import distances
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats

_FARTHEST = 0.5  # Angstrom; less than half of any bond
_MOST_STRAIN = 0.1
_MOST_REORDERED = 1000  # atoms


class Pairing(NamedTuple):
    """How a run lies on a cell.

    order:    the run's atom for each atom of the cell.
    rotation: takes the run's vectors, as rows, to the cell's.
    misfit:   the largest difference of a position or of the length of an edge, in Angstrom.
    """

    order: NDArray[np.intp]
    rotation: Floats
    misfit: float


def paired(run: Run, cell: CartesianCell) -> Pairing:
    """The cell is compared with the start and the end of the run. A refusal says what differs."""
    if run.first is None or run.last is None:
        raise SymtensorError("it lists no atoms")
    if len(run.first.positions) != len(cell.positions):
        raise SymtensorError(f"it has {len(run.first.positions)} atoms, not {len(cell.positions)}")
    own = np.array(cell.elements)
    theirs = np.array([species_of(name) for name in run.potentials])
    if not len(theirs) or not all(map(element_named, set(own.tolist()))):
        theirs = own
    if sorted(own) != sorted(theirs):
        raise SymtensorError("it has other elements")
    steps = [step for step in (run.last, run.first) if _rotation(step, cell) is not None]
    if not steps:
        raise SymtensorError("it has another cell")
    pairings = [pairing for step in steps if (pairing := _pairing(step, theirs, cell, own))]
    if not pairings:
        raise SymtensorError("its atoms lie elsewhere")
    return min(pairings, key=lambda pairing: pairing.misfit)


def _rotation(step: Step, cell: CartesianCell) -> Floats | None:
    """The rotation that is left of the change of cell when a small strain is taken out."""
    if not (np.isfinite(step.lattice).all() and abs(np.linalg.det(step.lattice)) > 1e-9):
        return None
    left, stretches, right = np.linalg.svd(np.linalg.solve(step.lattice, cell.lattice))
    rotation = left @ right
    return rotation if np.abs(stretches - 1).max() <= _MOST_STRAIN and np.linalg.det(rotation) > 0 else None


def _pairing(
    step: Step, theirs: NDArray[np.str_], cell: CartesianCell, own: NDArray[np.str_]
) -> Pairing | None:
    order = np.arange(len(own))
    apart = np.where(own == theirs, distances(cell.lattice, cell.positions - step.positions), np.inf)
    if apart.max() > _FARTHEST and len(own) <= _MOST_REORDERED:
        table = distances(cell.lattice, cell.positions[:, None] - step.positions)
        table[own[:, None] != theirs] = np.inf
        order, apart = table.argmin(axis=1), table.min(axis=1)
    rotation = _rotation(step, cell)
    if rotation is None or apart.max() > _FARTHEST or len(set(order.tolist())) < len(order):
        return None
    edges = np.linalg.norm(step.lattice @ rotation - cell.lattice, axis=1)
    return Pairing(order, rotation, float(max(apart.max(), edges.max())))
