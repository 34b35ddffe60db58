"""The spin moments of a run beside those of its source, which test the order of atoms and the axes."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from symtensor.checking.judging.places import PlacedRun
from symtensor.checking.multipoles.components import AtomicMoments
from symtensor.checking.multipoles.formats import FileAtom
from symtensor.errors import Option
from symtensor.exact.floats import Floats

_MAGNETIC = 0.05  # Bohr magnetons
_PARALLEL = 0.99  # the least cosine between two sets of moments that count as the same
_NOISE = 1e-6  # of that cosine
_ROTATED = "All spins of the run were rotated together, to lie along the source's moments."
_OTHER_SPINS = (
    "The spin moments of the run are not those of the source. It may have another magnetic order, another "
    "order of atoms, or other axes, as with VASP's SAXIS."
)


class SpinComparison(NamedTuple):
    """`spins @ rotation` lie along the source's moments. Without SOC a run may have them point anywhere."""

    rotation: Floats | None = None
    note: str = ""
    doubt: str = ""


def compared_spins(
    moments: AtomicMoments, ions: dict[FileAtom, int], run: PlacedRun, is_same_cell: bool
) -> SpinComparison:
    placement = run.placement
    shown, spins = placement.shown, dict[FileAtom, Any]()
    for moment, values in moments.items():
        if (moment.nu, moment.ranks) == (1, "011"):
            spins |= {atom: spins.get(atom, 0) - w for atom, w in values.items()}
    own = np.array([*spins.values()])
    if np.abs(own).max(initial=0) < _MAGNETIC:
        return SpinComparison()
    # A run in a smaller cell has one spin for several atoms, whose moments may differ.
    copies = [run.copies((int(run.atoms[ions[atom]]),)) for atom in spins]
    own = np.repeat(own, [*map(len, copies)], axis=0)
    theirs = run.structure.moments[[key[0] for keys in copies for key in keys]]
    if not theirs.any():
        return SpinComparison(
            doubt=f"The run is magnetic, and the source has no moments there: give {Option('magmom')}."
        )
    overlap = own.T @ theirs @ shown.spin_axes.T / np.linalg.norm(own) / np.linalg.norm(theirs)
    (left, sizes, right), cosine = np.linalg.svd(overlap), np.trace(overlap)
    if not placement.exact.has_soc and sizes.sum() > max(_PARALLEL, abs(cosine) + _NOISE):
        if np.linalg.det(left @ right) < 0:  # Only spins in no one plane can be the other domain.
            left = left * ([1, 1, -1] if sizes[2] < 1 - _PARALLEL else -1)
        return SpinComparison(left @ right, _ROTATED)
    if abs(cosine) < _PARALLEL:
        return SpinComparison(doubt=_OTHER_SPINS)
    is_reversed = is_same_cell and cosine < 0  # Another cell may be laid on either domain.
    return SpinComparison(note="The run is the time-reversed domain of the source." if is_reversed else "")
