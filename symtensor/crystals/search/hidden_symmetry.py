"""A quick test that rules out symmetry beyond a given group, so that most files need no full search.

Any further operation, combined with one of the group, takes a chosen atom to the first atom of some
orbit, and its rotation preserves the lattice; or else there is a further translation, which is of that
form too. That leaves a few dozen candidates, and a probe or two usually refutes them all.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import product

import numpy as np

from symtensor.crystals.structure.atoms import Structure
from symtensor.crystals.structure.cells import distances
from symtensor.crystals.structure.matching import kinds_of, lengths, shortening
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import Vector
from symtensor.groups import lattices
from symtensor.groups.group import Group

_PROBES = 12
_MOST_COMPARISONS = 500_000  # beyond this the full search is the quicker
_MARGIN = 3  # tolerances: the chosen atom and the probe may both be off, and the cell strained
_SHORT_VECTORS = np.array(list(product((-1.0, 0.0, 1.0), repeat=3)))


def may_have_more_symmetry(
    structure: Structure, group: Group, tolerance: float, moment_tolerance: float
) -> bool:
    """False if `group` is all the symmetry of a structure that it generated, with a label for each orbit."""
    reach, slack = _MARGIN * tolerance, _MARGIN * moment_tolerance
    kinds, moments, lattice = kinds_of(structure), structure.moments, structure.lattice
    places, to_cell = structure.positions @ lattice, np.linalg.inv(lattice)
    labels = structure.labels
    firsts = np.array(sorted({labels[atom]: atom for atom in reversed(range(len(labels)))}.values()))
    anchor = firsts[np.bincount(kinds)[kinds[firsts]].argmin()]
    known = len(group.cosets) * len(group.centrings) // labels.count(labels[anchor])
    targets = firsts[kinds[firsts] == kinds[anchor]]

    turns = _lattice_rotations(lattice, group, reach)
    turn, target, primed = np.indices((len(turns), len(targets), 2)).reshape(3, -1)
    if len(turn) * len(places) > _MOST_COMPARISONS:
        return True
    turns, signs, origins = turns[turn], np.linalg.det(turns)[turn], places[targets[target]]
    spins = turns * (signs * (1 - 2 * primed))[:, None, None]
    spread = np.arange(_PROBES) * len(places) // _PROBES
    for probe in dict.fromkeys(
        [int(lengths(moments).argmax()), *firsts[::-1][:_PROBES].tolist(), *spread.tolist()]
    ):
        alike = kinds == kinds[probe]
        images = (places[probe] - places[anchor]) @ turns + origins
        turned = moments[probe] @ spins
        near = distances(lattice, (images @ to_cell)[:, None] - structure.positions[alike]) <= reach
        fits = (near & (lengths(turned[:, None] - moments[alike]) <= slack)).any(axis=1)
        turns, spins, origins = turns[fits], spins[fits], origins[fits]
        if len(turns) <= known:
            return False
    return True


@lru_cache(maxsize=256)
def _primitive_rows(centrings: tuple[Vector, ...]) -> Floats:
    unit = lattices.common_denominator(centrings)
    steps = lattices.cell_lattice((lattices.to_steps(centring, unit) for centring in centrings), unit)
    return np.array(steps) / unit


def _lattice_rotations(lattice: Floats, group: Group, reach: float) -> Floats:
    """The Cartesian matrices, acting on rows, that nearly preserve the lattice of the group."""
    basis = _primitive_rows(group.centrings) @ lattice
    basis = shortening(basis) @ basis
    vectors, edges = _SHORT_VECTORS @ basis, lengths(basis)
    a, b, c = np.abs(lengths(vectors) - edges[:, None]) <= reach
    cells = vectors[np.argwhere(a[:, None, None] & b[:, None] & c)]
    misfits = np.abs(cells @ cells.transpose(0, 2, 1) - basis @ basis.T)
    return np.linalg.inv(basis) @ cells[(misfits <= reach * np.add.outer(edges, edges)).all(axis=(1, 2))]
