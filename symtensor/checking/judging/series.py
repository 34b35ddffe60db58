"""Many numeric tensors in one layout, each judged against its own norm: a spectrum, or one on each ion."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.axes.structures import FARTHEST_ION, cell_of
from symtensor.checking.cells import fits
from symtensor.checking.claims import Claim
from symtensor.checking.judging.causes import find_causes
from symtensor.checking.judging.judgement import JudgedPart, Judgement, Partner, judged_parts
from symtensor.checking.judging.placing import ClaimFrame
from symtensor.checking.judging.spaces import TensorSpace, tensor_space
from symtensor.checking.judging.vectors import FloatFit, tensor_vectors
from symtensor.checking.judging.verdict import CheckTolerance
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.options import Options
from symtensor.crystals.readers.account import Account
from symtensor.crystals.sites import FIXED, Site, atom_site
from symtensor.crystals.structure.matching import Locator, reach
from symtensor.crystals.whole_cells import from_account
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats, Ints
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.voigt import VOIGT_PAIRS

# A spectrum is noise where it vanishes, as below a gap. Every tensor gets the tolerance of one that is this
# much smaller than the largest.
NOISE_FLOOR = 1e-3
_RANK_TOLERANCE = 1e-6
_MOST_COMPARED = 50  # ions of an orbit, in the choice of the one that the others are held against


class Stack:
    """It holds the tensors of a series as rows over the same cells."""

    def __init__(self, claim: Claim, kind: TensorKind, tolerance: CheckTolerance) -> None:
        series = claim.series
        assert series is not None
        if not series.indices and series.values.shape[1:] == (6,) and not fits(kind, (6,)):
            series = replace(series, indices=VOIGT_PAIRS)
        self.claim, self.kind, self.series, self._tolerance = claim, kind, series, tolerance
        self._first = tensor_vectors(Claim(series.member(0), True), kind)
        self.components = self._first.components
        self.labels = [f"{series.variable} {label}" for label in series.labels]
        self.values = series.values.reshape(len(series.values), -1)

    def basis(self, space: TensorSpace, placement: ClaimFrame) -> Floats:
        return space.verdict(self._first, placement.shown, self._tolerance).matrix

    def tolerance(self, sizes: Floats) -> CheckTolerance:
        """Add the forbidden norm that passes in every tensor: the floor, or what printing may have caused."""
        printed = self.series.step / 2 * np.sqrt(sum(self.components.weights))
        floor = self._tolerance.rtol * NOISE_FLOOR * sizes.max()
        return self._tolerance._replace(noise=float(max(floor, printed)))

    def _completed(self, basis: Floats) -> tuple[NDArray[Any], list[str]]:
        """A spectrum seldom lists every component. The others get the values that suit those listed."""
        listed = self._first.listed
        if listed == len(self.components.cells):
            return self.values, []
        allowed = self.components.written_floats(basis)
        rest = np.linalg.pinv(allowed[:, :listed], _RANK_TOLERANCE) @ allowed[:, listed:]
        notes = ["Components without a column are not judged. They get the values that suit the others."]
        if len(basis) and np.linalg.matrix_rank(allowed[:, :listed], _RANK_TOLERANCE) == listed:
            notes.append("Symmetry puts no condition on these columns, so any values pass.")
        return np.hstack([self.values, self.values @ rest]), notes

    def judged(self, placement: ClaimFrame) -> Judgement:
        """Judge every tensor by the same symmetry."""
        basis = self.basis(tensor_space(self.kind, placement.exact), placement)
        values, notes = self._completed(basis)
        fit = FloatFit(self.components, values)
        tolerance = self.tolerance(fit.sizes)
        parts = dict(enumerate(judged_parts(self.labels, fit.forbidden_sizes(basis), fit.sizes, tolerance)))
        judgement = self.showing(worst_of(parts), parts, values, placement, tolerance)
        return replace(judgement, claim=judgement.claim.with_notes(*notes))

    def showing(
        self,
        member: int,
        parts: Mapping[int, JudgedPart],
        values: NDArray[Any],
        placement: ClaimFrame,
        tolerance: CheckTolerance,
    ) -> Judgement:
        """Report on all parts, with the full verdict on one member."""
        claim, solve = (
            replace(self.claim, layout=self.series.member(member)),
            partial(tensor_space, self.kind),
        )
        given = replace(self._first, vectors=[{n: x for n, x in enumerate(values[member].tolist()) if x}])
        space = solve(placement.exact)
        verdict = space.verdict(given, placement.shown, tolerance)
        causes = partial(find_causes, claim, self.kind, verdict, placement.shown, space, solve)
        return Judgement(
            claim, self.kind, verdict, placement, causes, None, list(parts.values()), parts[member]
        )


def worst_of(parts: Mapping[int, JudgedPart]) -> int:
    return max(parts, key=lambda n: parts[n].worst_excess)


class _Orbit(NamedTuple):
    """`rotations` take the tensor on the site of `symmetry` to each of the `ions`, in the OUTCAR's axes."""

    symmetry: Symmetry
    ions: Ints
    rotations: Floats


def with_atoms(crystal: CrystalData, claim: Claim) -> CrystalData:
    """A bare group has no atoms, so the OUTCAR's own stand in, if they have that group."""
    if crystal.structure is not None:
        return crystal
    assert claim.lattice is not None and claim.ions is not None
    account = Account(
        f"its ions, which have the symmetry of {crystal.name}", cell_of(claim.lattice, claim.ions)
    )
    own = from_account("OUTCAR", account, Options.read())
    numbers = {each.bns.partition(".")[0] for each in (crystal, own) if each.bns}
    if len(numbers) > 1 or _rotation_types(own) != _rotation_types(crystal):
        raise SymtensorError(
            f"the ions of the OUTCAR have the group {own.symbol}, so {crystal.name} does not say which are "
            "equivalent: give a structure as the source, such as the OUTCAR itself"
        )
    return own


def _rotation_types(crystal: CrystalData) -> list[tuple[int, int]]:
    rotations = np.array(list({coset.rotation for coset in crystal.group.cosets}), dtype=float)
    return sorted((round(np.linalg.det(each)), round(np.trace(each))) for each in rotations)


def _orbits(placement: ClaimFrame, only: Site | None) -> Iterator[_Orbit]:
    exact, atoms = placement.exact, placement.atoms
    crystal, structure = exact.crystal, exact.crystal.structure
    if atoms is None or structure is None:
        raise SymtensorError(
            f"the ions of the OUTCAR cannot be laid on the atoms of {crystal.name} within {FARTHEST_ION} "
            "Angstrom, so their sites are unknown: give the run's structure, or the OUTCAR, as the source"
        )
    kinds = np.zeros(len(structure.positions), dtype=np.int64)
    locator = Locator(structure.lattice, structure.positions, kinds, reach(crystal.tolerance))
    to_outcar = placement.shown.frame.axes @ exact.frame.axes.T
    wanted = None
    if only and only.matrix == FIXED:  # Otherwise it is a Wyckoff position that no one orbit of atoms fills.
        wanted = locator.nearest(np.array([only.offset], dtype=float), kinds[:1])[0][0]
    left = np.ones(len(atoms), dtype=bool)
    while left.any():
        first = int(atoms[np.argmax(left)])
        symmetry = exact.at(atom_site(crystal, first))
        images = locator.nearest(np.array([each.site.offset for each in symmetry.orbit]), kinds[:1])[0]
        rotations = {first: np.eye(3)} | {
            atom: to_outcar @ np.array(image.action.space, dtype=float) @ to_outcar.T
            for atom, image in zip(images.tolist(), symmetry.orbit)
            if atom >= 0
        }
        ions = np.flatnonzero(left & np.isin(atoms, list(rotations)))
        left[ions] = False
        if only is None or wanted in rotations:
            yield _Orbit(symmetry, ions, np.array([rotations[atom] for atom in atoms[ions].tolist()]))


def judged_ions(stack: Stack, placement: ClaimFrame, only: Site | None) -> Judgement:
    """Judge each ion on the site `only`, or else all, and show the worst at its own site.

    The tensors are polar, even in time and of rank 2, so an operation R takes T to R T R^T.
    """
    tensors = stack.series.values.astype(float)
    tolerance = stack.tolerance(np.linalg.norm(tensors, axis=(1, 2)))
    parts: dict[int, JudgedPart] = {}
    for symmetry, ions, rotations in _orbits(placement, only):
        assert symmetry.site is not None
        basis = stack.basis(tensor_space(stack.kind, symmetry), placement)
        fit = FloatFit(
            stack.components, (rotations.transpose(0, 2, 1) @ tensors[ions] @ rotations).reshape(-1, 9)
        )
        # The allowed parts are compared, so that a fault at one site is not counted twice.
        allowed = stack.components.written_floats(fit.nearest(basis) * fit.scales)
        distances = np.linalg.norm(allowed[:, None] - allowed[:_MOST_COMPARED], axis=2)
        typical = int(np.argmin(distances.sum(axis=0).round(9)))
        labels, sizes = [stack.labels[ion] for ion in ions], np.maximum(fit.sizes, fit.sizes[typical])
        at_sites = judged_parts(labels, fit.forbidden_sizes(basis), fit.sizes, tolerance)
        between = judged_parts(
            labels, distances[:, typical], sizes, tolerance._replace(noise=2 * tolerance.noise)
        )
        required = rotations @ allowed[typical].reshape(3, 3) @ rotations.transpose(0, 2, 1)
        for n, (own, other) in enumerate(zip(at_sites, between)):
            partner = Partner(labels[typical], other.residual, other.excess, required[n].ravel())
            parts[int(ions[n])] = own._replace(
                site=symmetry.site.label, partner=None if n == typical else partner
            )
    if not parts:
        raise SymtensorError(
            f"the site {only.label if only else ''} names no orbit of the OUTCAR's ions: give an atom's label"
        )
    parts = dict(sorted(parts.items()))
    worst = worst_of(parts)
    assert placement.atoms is not None
    site = atom_site(placement.shown.crystal, int(placement.atoms[worst]))
    at_site = placement._replace(exact=placement.exact.at(site), shown=placement.shown.at(site))
    return stack.showing(worst, parts, stack.values, at_site, tolerance)
