"""Tensors on ions or bonds: each is judged by the symmetry of its own place, and against its equivalents."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.axes.structures import FARTHEST_ION
from symtensor.checking.claims import Place
from symtensor.checking.judging.judgement import JudgedPart, Judgement, Partner, judged_parts
from symtensor.checking.judging.moving import RunAction, bond_space
from symtensor.checking.judging.placing import ClaimFrame
from symtensor.checking.judging.series import Stack, worst_of
from symtensor.checking.judging.spaces import TensorSpace, tensor_space
from symtensor.checking.judging.vectors import FloatFit
from symtensor.crystals.sites import FIXED, Site, atom_site
from symtensor.crystals.structure.matching import Locator, reach
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats
from symtensor.groups.operations import Operation

_MOST_COMPARED = 50  # members of an orbit, in the choice of the one that the others are held against
PlaceKey = tuple[int, ...]  # an atom of the source, or two and the cell of the second


class PlacedRun:
    """It tells where the source's operations take the ions and bonds of a run."""

    def __init__(self, placement: ClaimFrame, program: str) -> None:
        crystal = placement.exact.crystal
        if placement.atoms is None or crystal.structure is None:
            raise SymtensorError(
                f"the ions of the {program} cannot be laid on the atoms of {crystal.name} within "
                f"{FARTHEST_ION} Angstrom, so their sites are unknown: give the run's structure as the "
                "source"
            )
        self.placement, self.atoms, self.structure = placement, placement.atoms, crystal.structure
        self.operations = list(placement.exact.rules.space_group.operations())
        self.action = RunAction(placement)
        self._rotations = np.array([each.rotation for each in self.operations], dtype=float)
        self._translations = np.array([each.translation for each in self.operations], dtype=float)
        self._kinds = np.zeros(len(self.structure.positions), dtype=np.int64)
        lattice, positions = self.structure.lattice, self.structure.positions
        self._locator = Locator(lattice, positions, self._kinds, reach(crystal.tolerance))
        self._images: dict[int, NDArray[Any]] = {}

    def atoms_at(self, positions: Floats) -> NDArray[Any]:
        return self._locator.nearest(positions, self._kinds[:1])[0]

    def key(self, place: Place) -> PlaceKey:
        atoms = self.atoms[list(place.ions)].tolist()
        if len(atoms) == 1:
            return tuple(atoms)
        cell = np.eye(3) if self.placement.cell is None else self.placement.cell
        steps = self.structure.positions[atoms[0]] + np.array(place.vector) @ cell - self.structure.positions
        # A run in a smaller cell has one ion for several atoms, so only the vector tells where a bond ends.
        end = int(np.argmin((((steps - np.rint(steps)) @ self.structure.lattice) ** 2).sum(axis=1)))
        return (atoms[0], end, *np.rint(steps[end]).astype(int).tolist())

    def _images_of(self, atom: int) -> NDArray[Any]:
        if atom not in self._images:
            moved = self._rotations @ self.structure.positions[atom] + self._translations
            self._images[atom] = self.atoms_at(moved)
        return self._images[atom]

    @cached_property
    def number_of(self) -> dict[Operation, int]:
        return {operation: n for n, operation in enumerate(self.operations)}

    def images(self, key: PlaceKey, numbers: list[int] | slice = slice(None)) -> list[PlaceKey]:
        """Give the image under each of the `operations`, or under those with these numbers."""
        ends = [self._images_of(atom)[numbers] for atom in key[:2]]
        if len(key) > 1:
            positions = self.structure.positions
            vectors = self._rotations[numbers] @ (positions[key[1]] + key[2:] - positions[key[0]])
            ends += list(np.rint(vectors - positions[ends[1]] + positions[ends[0]]).astype(int).T)
        return list(map(tuple, np.transpose(ends).tolist()))

    @cached_property
    def _shifted(self) -> list[list[int]]:
        """Give the atom to which each lattice vector of the run takes each atom, or -1."""
        cell, positions = self.placement.cell, self.structure.positions
        if cell is None or np.allclose(cell, np.rint(cell), atol=1e-3):
            return []
        # The source may be a distorted supercell of the run.
        locator = Locator(self.structure.lattice, positions, self._kinds, 2 * FARTHEST_ION)
        return [locator.nearest(positions + row, self._kinds[:1])[0].tolist() for row in cell]

    def copies(self, key: PlaceKey) -> list[PlaceKey]:
        """List the places that one place of a run stands for, which are several if its cell is smaller."""
        positions, ends = self.structure.positions, [key[:2]]
        for pair in ends:
            images = dict.fromkeys(tuple(shifted[atom] for atom in pair) for shifted in self._shifted)
            ends += [image for image in images if min(image) >= 0 and image not in ends]
        if len(key) == 1:
            return ends
        vector = positions[key[1]] + key[2:] - positions[key[0]]
        return [(i, j, *np.rint(vector - positions[j] + positions[i]).astype(int).tolist()) for i, j in ends]


def reversed_key(key: PlaceKey) -> PlaceKey:
    return key if len(key) == 1 else (key[1], key[0], *(-n for n in key[2:]))


class PlaceOrbit(NamedTuple):
    """The tensors of a series whose places are equivalent. The first is the reference.

    members:  their numbers in the series.
    space:    what the symmetry of the reference's place allows.
    carriers: for each member, the matrix that takes the reference's distinct components to its own, as
              `components @ carrier`.
    """

    label: str
    members: list[int]
    space: TensorSpace
    carriers: Floats


class PlacedStack:
    """It judges a stack whose tensors each have a place."""

    def __init__(self, stack: Stack, run: PlacedRun, places: Sequence[Place], only: Site | None) -> None:
        self.stack, self.run, self.places, self._only = stack, run, places, only
        self.keys = list(map(run.key, places))
        self.members_at: dict[PlaceKey, list[int]] = defaultdict(list)
        for member, key in enumerate(self.keys):
            self.members_at[key].append(member)
        self.values = stack.padded
        self.fit = FloatFit(stack.components, self.values)
        self.tolerance = stack.tolerance(self.fit.sizes)
        self.parts: dict[int, JudgedPart] = {}
        self.symmetrised = self.values.copy()
        self.orbits = list(self._orbits())
        for orbit in self.orbits:
            self._judge(orbit)
        self.parts = dict(sorted(self.parts.items()))

    @cached_property
    def _wanted_atom(self) -> int | None:
        only = self._only
        if only is None or only.matrix != FIXED:  # It is a Wyckoff position that no one orbit of atoms fills.
            return None
        return int(self.run.atoms_at(np.array([only.offset], dtype=float))[0])

    def _space(self, key: PlaceKey) -> TensorSpace:
        exact = self.run.placement.exact
        if len(key) == 1:
            return tensor_space(self.stack.kind, exact.at(atom_site(exact.crystal, key[0])))
        moves = zip(self.run.operations, self.run.images(key))
        fixing = [(op, image != key) for op, image in moves if image in (key, reversed_key(key))]
        return bond_space(self.stack.kind, exact, fixing)

    def _orbits(self) -> Iterator[PlaceOrbit]:
        left, kind, run = dict(self.members_at), self.stack.kind, self.run
        for key in self.members_at:
            if key not in left:
                continue
            members, carriers, images = [], [], run.images(key)
            for operation, image in zip(run.operations, images):
                for is_reversed, place in ((False, image), (True, reversed_key(image))):
                    for member in left.pop(place, ()):
                        members.append(member)
                        carriers.append(run.action.matrix(kind, operation, is_reversed))
            if self._only is None or any(self._wanted_atom in image[:2] for image in images):
                label = "-".join(atom_site(run.placement.exact.crystal, atom).label for atom in key[:2])
                yield PlaceOrbit(label, members, self._space(key), np.array(carriers))

    def _judge(self, orbit: PlaceOrbit) -> None:
        stack, members, tolerance = self.stack, orbit.members, self.tolerance
        written, basis = stack.components.written_floats, stack.basis(orbit.space, self.run.placement)
        columns, own = self.fit.columns[members], self.values[members]
        at_reference = np.linalg.solve(orbit.carriers.transpose(0, 2, 1), columns[..., None])[..., 0]
        fit = FloatFit(stack.components, written(at_reference))
        # The allowed parts are compared, so that a fault at one place is not counted twice.
        allowed = fit.nearest(basis) * fit.scales
        distances = stack.norms(written(allowed)[:, None] - written(allowed)[:_MOST_COMPARED])
        typical = int(np.argmin(distances.sum(axis=0).round(9)))
        labels, sizes = [stack.labels[n] for n in members], self.fit.sizes[members]
        forbidden = np.hypot(fit.forbidden_sizes(basis), stack.norms(own - written(columns)))
        at_places = judged_parts(labels, forbidden, sizes, tolerance)
        wider = tolerance._replace(noise=2 * tolerance.noise)
        between = judged_parts(labels, distances[:, typical], np.maximum(sizes, sizes[typical]), wider)
        required = written(allowed[typical] @ orbit.carriers)
        self.symmetrised[members] = written(allowed.mean(axis=0) @ orbit.carriers)
        for n, (part, other) in enumerate(zip(at_places, between)):
            partner = Partner(labels[typical], other.residual, other.excess, required[n])
            self.parts[members[n]] = part._replace(
                site=orbit.label, partner=None if n == typical else partner
            )

    def judged(self) -> Judgement:
        """Report on every place, and show the worst at its own place."""
        if not self.parts:
            raise SymtensorError(
                f"the site {self._only.label if self._only else ''} names no orbit of the "
                f"{self.stack.claim.program}'s ions: give an atom's label"
            )
        worst, placement = worst_of(self.parts), self.run.placement
        space = self._space(self.keys[worst])
        shown = replace(placement.shown, site=space.symmetry.site)
        at_place = placement._replace(exact=space.symmetry, shown=shown)
        judgement = self.stack.showing(worst, self.parts, self.values, at_place, self.tolerance, space)
        return replace(judgement, symmetrised=self.stack.laid_out(self.symmetrised[list(self.parts)]))
