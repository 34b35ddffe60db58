"""The axes of an OUTCAR's values, from its own lattice and ions, with a sentence on how they were found."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from symtensor.checking.axes.groups import group_fits
from symtensor.checking.axes.structures import AxesFit, main_elements, structure_fits
from symtensor.checking.claims import Claim
from symtensor.checking.judging.placing import ClaimFrame, has_own_axes, in_axes, in_input_axes, input_axes
from symtensor.crystals.structure.cells import check_volume
from symtensor.questions.models import rotations_of
from symtensor.questions.symmetry import Symmetry

OUTCAR = "OUTCAR"
_SAME_AXES = 1e-3
_MOST_WAYS = 48


def outcar_placements(symmetry: Symmetry, claim: Claim) -> list[ClaimFrame]:
    """One for each way to lay the OUTCAR on the source that the source's symmetry does not repeat."""
    crystal, lattice = symmetry.crystal, claim.lattice
    if lattice is None:
        return [_unplaced(symmetry, "it gives no lattice vectors")]
    check_volume(lattice)
    if crystal.structure is None:
        fits, by_ions = group_fits(crystal.group, symmetry.asked_frame, lattice, claim.ions)
        mismatch = "Its ions lack this symmetry."
    else:
        fits = structure_fits(crystal.structure, crystal.tolerance, lattice, claim.ions)
        by_ions = bool(fits) and fits[0].atoms is not None
        mismatch = "Its ions do not lie on the source's atoms."
    if not fits:
        return [
            _unplaced(symmetry, f"it has another cell than {crystal.name}, and no rotation makes them fit")
        ]
    how = f"which were found by laying its {'lattice and ions' if by_ions else 'lattice'} on the source"
    how = "with its lattice vectors taken as a, b, c" if fits[0].is_same_cell else how
    notes = [mismatch] if claim.ions and not by_ions else []
    if claim.ions and by_ions and crystal.structure:
        own, theirs = (
            ", ".join(sorted(set(e))) for e in (main_elements(crystal.structure), claim.ions.elements)
        )
        if own != theirs:
            notes.append(f"Its ions are {theirs}, where the source has {own}.")
    note = " ".join([f"The values are in the OUTCAR's Cartesian axes, {how}.", *notes])
    # Among equals, the axes that the source has itself are the likeliest, and the simplest to read.
    fits.sort(key=lambda fit: -round(float(np.trace(fit.axes @ input_axes(crystal).T)), 3))
    return [
        ClaimFrame(symmetry, in_axes(symmetry, OUTCAR, fit.axes), (note,), atoms=fit.atoms)
        for fit in _distinct(symmetry, fits, claim.is_by_ion)[:_MOST_WAYS]
    ]


def _distinct(symmetry: Symmetry, fits: Iterable[AxesFit], by_ion: bool) -> list[AxesFit]:
    """For tensors on ions it also matters which site each ion lies on."""
    lattice = symmetry.frame.lattice
    rotations = np.array(list(rotations_of(symmetry.crystal, symmetry.model)), dtype=float)
    proper = lattice.T @ rotations @ np.linalg.inv(lattice.T)
    proper *= np.sign(np.linalg.det(proper))[:, None, None]
    if symmetry.site is not None:  # The crystal's rotations take a site to another.
        proper = np.eye(3)[None]
    structure = symmetry.crystal.structure
    kept: dict[tuple[tuple[str, ...], ...], list[AxesFit]] = {}
    for fit in fits:
        atoms = fit.atoms.tolist() if by_ion and fit.atoms is not None else []
        alike = kept.setdefault(tuple(structure.labels[n] for n in atoms) if structure else (), [])
        if all(np.abs(fit.axes @ proper - other.axes).max(axis=(1, 2)).min() > _SAME_AXES for other in alike):
            alike.append(fit)
    return [fit for alike in kept.values() for fit in alike]


def _unplaced(symmetry: Symmetry, reason: str) -> ClaimFrame:
    crystal = symmetry.crystal
    assumed = "the source's own" if has_own_axes(crystal) else "the crystal frame"
    doubt = (
        f"The axes cannot be taken from the OUTCAR: {reason}. The verdict holds only if its Cartesian axes "
        f"are {assumed}. If they are others, name them with --frame (frame=)."
    )
    return ClaimFrame(symmetry, in_input_axes(symmetry, OUTCAR), doubt=doubt)
