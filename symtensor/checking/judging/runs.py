"""A program's tensors are judged in that program's axes: the ways in which its run may lie on the source."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, TypeVar

import numpy as np

from symtensor.checking.axes.structures import cell_of
from symtensor.checking.claims import Claim
from symtensor.checking.judging.judgement import CheckQuestion
from symtensor.checking.judging.placing import (
    ClaimFrame,
    exact_frame,
    has_own_axes,
    in_input_axes,
    is_named,
    is_unnamed,
    outcar_placements,
    placed_in,
)
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.options import Options
from symtensor.crystals.readers.account import Account
from symtensor.crystals.whole_cells import from_account
from symtensor.errors import SymtensorError
from symtensor.questions.symmetry import symmetry_of

_SAME_RESIDUAL = 1e-6


class _Judged(Protocol):
    @property
    def ok(self) -> bool: ...

    @property
    def residual(self) -> float: ...


AnyJudged = TypeVar("AnyJudged", bound=_Judged)


def run_placements(question: CheckQuestion, claim: Claim) -> list[ClaimFrame]:
    """Take the axes from the run's cell. If it has none, they are the source's own or the frame named."""
    crystal, site, model, frame, _ = question
    is_default, program = is_named(frame, "crystal"), claim.program
    if claim.places and claim.ions:
        found = outcar_placements(symmetry_of(crystal, None, model, exact=False), claim)
        unused = () if is_default else ("The ions fix the axes, so the frame given is not used.",)
        return [each._replace(notes=(*unused, *each.notes)) for each in found]
    symmetry = symmetry_of(crystal, site, model, exact_frame(frame), exact=False)
    # Beside a cell, "crystal" means the run's own axes. Without one, only the default leaves them open.
    if not (is_default if claim.lattice is not None else is_unnamed(frame)):
        placement = placed_in(symmetry, frame, claim, False)
    elif claim.lattice is not None or program == "OUTCAR":
        return outcar_placements(symmetry, claim)
    else:
        assumed = "the source's own Cartesian axes" if has_own_axes(crystal) else "those of the crystal frame"
        note = (
            f"The {program} gives no cell, so its axes are taken to be {assumed}. If the run had others, "
            "give its structure as the source, or name them with --frame (frame=)."
        )
        placement = ClaimFrame(symmetry, in_input_axes(symmetry, program), (note,))
    atoms = np.arange(len(crystal.structure.positions)) if claim.places and crystal.structure else None
    return [placement._replace(atoms=atoms).doubting(claim.doubt)]


def best_of(candidates: Sequence[AnyJudged], program: str) -> tuple[AnyJudged, str]:
    """Where a run fits the source in several ways, the values decide. Also give the doubt that is left."""
    passing = [each for each in candidates if each.ok]
    least = min(each.residual for each in passing or candidates)
    best = next(each for each in passing or candidates if each.residual <= least + _SAME_RESIDUAL)
    if not 0 < len(passing) < len(candidates):
        return best, ""
    return best, (
        f"The {program} fits the source in several orientations, and does not say which is meant. The values "
        "pass in the one shown, and fail in others. To settle it, give the cell of the run as the source."
    )


def with_atoms(crystal: CrystalData, claim: Claim) -> CrystalData:
    """A bare group has no atoms, so the run's own stand in, if they have that group."""
    if crystal.structure is not None:
        return crystal
    program = claim.program
    if claim.lattice is None or claim.ions is None:
        raise SymtensorError(
            f"the {program} does not say where its atoms are, and {crystal.name} is a bare group: give the "
            "run's structure as the source"
        )
    account = Account(
        f"its ions, which have the symmetry of {crystal.name}", cell_of(claim.lattice, claim.ions)
    )
    own = from_account(program, account, Options.read())
    numbers = {each.bns.partition(".")[0] for each in (crystal, own) if each.bns}
    if len(numbers) > 1 or _rotation_types(own) != _rotation_types(crystal):
        raise SymtensorError(
            f"the ions of the {program} have the group {own.symbol}, so {crystal.name} does not say which "
            f"are equivalent: give a structure as the source, such as that of the run"
        )
    return own


def _rotation_types(crystal: CrystalData) -> list[tuple[int, int]]:
    rotations = np.array(list({coset.rotation for coset in crystal.group.cosets}), dtype=float)
    return sorted((round(np.linalg.det(each)), round(np.trace(each))) for each in rotations)
