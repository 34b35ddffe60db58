"""How the atoms of one of the parent's sites split in a subgroup, and which of their moments are free."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import NamedTuple

from symtensor.crystals.sites import Site, site_operations
from symtensor.exact import matrices, sparse
from symtensor.exact.matrices import IDENTITY, Matrix, Vector
from symtensor.exact.sparse import Row
from symtensor.groups import lattices
from symtensor.groups.operations import Operation
from symtensor.groups.site_orbits import SiteOrbit
from symtensor.groups.wyckoff.positions import position_of
from symtensor.models.subgroups.phases import IsotropyClass
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.induction import trace
from symtensor.representations.stars import StarIrrep


class SplitSite(NamedTuple):
    """One orbit of a subgroup.

    site:    one of its atoms, in the parent's cell, and inside the subgroup's multiple of that.
    wyckoff: its Wyckoff position in the subgroup's standard cell.
    moments: a basis of the moments that this atom can have, in the frame.
    """

    site: Site
    wyckoff: str
    moments: list[Row]


@dataclass(frozen=True, eq=False)
class ParentSite:
    """The orbit of a site in a paramagnet."""

    symmetry: Symmetry
    site: Site

    @cached_property
    def _orbit(self) -> SiteOrbit:
        return SiteOrbit(self.symmetry.crystal.group, site_operations(self.symmetry.crystal, self.site))

    def spin(self, operation: Operation) -> Matrix:
        return self.symmetry.rules.action(operation).spin

    def takes(self, irrep: StarIrrep) -> bool:
        """Say whether the moments here hold an irrep: by Frobenius reciprocity, from the stabiliser alone."""
        pairs = ((irrep.matrix(each), sparse.from_dense(self.spin(each))) for each in self.stabiliser)
        return bool(sum(trace(own) * trace(spin) for own, spin in pairs))

    @property
    def stabiliser(self) -> Sequence[Operation]:
        return self._orbit.stabiliser

    def work(self, subgroup: IsotropyClass) -> int:
        """Estimate the cost of a split. An orbit costs as much as 20 atoms."""
        count = len(self._orbit.representatives)
        orbits = count * subgroup.translation_domains // len({each.rotation for each in subgroup.cosets})
        return count * len(self._orbit.group.centrings) * prod(subgroup.repeats) + 20 * (orbits + 1)

    def atoms(self, repeats: Vector) -> Iterator[Operation]:
        """Yield an operation that takes the site to each of its images in a multiple of the cell."""
        for corner in product(*map(range, repeats)):
            for centring in self._orbit.group.centrings:
                shift = Operation(IDENTITY, lattices.add(corner, centring))
                yield from (shift.after(each) for each in self._orbit.representatives)

    def split(self, subgroup: IsotropyClass) -> list[SplitSite]:
        to_periods = matrices.inverse(matrices.transpose(subgroup.lattice))

        def atom_of(operation: Operation) -> tuple[int, Vector]:
            number, shift = self._orbit.destination(operation, 0)
            return number, tuple(x % 1 for x in matrices.apply(to_periods, shift))

        found, seen = [], set[tuple[int, Vector]]()
        for move in self.atoms(subgroup.repeats):
            if (atom := atom_of(move)) not in seen:
                images = {each: atom_of(each.after(move)) for each in subgroup.cosets}
                seen.update(images.values())
                found.append(self._split_site(subgroup, move, [g for g in images if images[g] == atom]))
        return found

    def _split_site(self, subgroup: IsotropyClass, move: Operation, fixing: list[Operation]) -> SplitSite:
        own = {each.point: each for each in (h.conjugated(move) for h in self._orbit.stabiliser)}
        exact = tuple(subgroup.in_own_cell(own[each.point]) for each in fixing)
        position = position_of(subgroup.group, subgroup.setting, exact)
        offset = [round(x, 9) + 0.0 if isinstance(x, float) else x for x in move.apply(self.site.offset)]
        inside = tuple(x % n for x, n in zip(offset, subgroup.repeats))
        site = Site(self.site.label, inside, matrices.multiply(move.rotation, self.site.matrix))
        moments = sparse.fixed_space([sparse.from_dense(self.spin(each)) for each in fixing])
        return SplitSite(site, position.label, moments)
