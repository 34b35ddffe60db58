"""One question about subgroups: its order parameters, its sites, and the rows that it keeps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.sites import atom_sites
from symtensor.crystals.structure.atoms import has_open_shell
from symtensor.errors import Option, SymtensorError
from symtensor.exact.matrices import ZERO, Vector
from symtensor.groups.names.group_types import GroupType
from symtensor.models.irreps.moments import moment_analysis
from symtensor.models.subgroups.candidates import DEFAULT_MOMENT, candidate
from symtensor.models.subgroups.choice import irreps_at, is_at, named_irrep, typed_labels
from symtensor.models.subgroups.phases import IsotropyClass, OrderParameter
from symtensor.models.subgroups.secondary import secondary_irreps
from symtensor.models.subgroups.sites import ParentSite
from symtensor.questions.standard_names import special_points
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.stars import StarIrrep


class Target(NamedTuple):
    """The types of subgroup that are looked for, and the order of their point group."""

    types: tuple[GroupType, ...]
    rotations: int


def irrep_names(irreps: Sequence[StarIrrep]) -> list[str]:
    return [str(each.label.standard) for each in irreps]


@dataclass(frozen=True, eq=False)
class SubgroupSearch:
    """The `symmetry` is that of the paramagnet of the `source`. Without an `irrep`, each is taken alone."""

    source: CrystalData
    symmetry: Symmetry
    irrep: Any = None
    at: Vector | None = None
    site: ParentSite | None = None
    maximal: bool = False
    single_k: bool = False
    target: Target | None = None

    @cached_property
    def own_k(self) -> Vector | None:
        """The wave vector of the source's moments, if that stands in for all that was left out."""
        is_open = self.irrep is None and self.at is None and self.target is None
        analysis = moment_analysis(self.source) if is_open else None
        return analysis and analysis.irreps(soc=False)[0].k

    @cached_property
    def magnetic_sites(self) -> list[ParentSite]:
        """The given site, or else those with moments, or else those that could have one."""
        structure, sites = self.symmetry.crystal.structure, atom_sites(self.symmetry.crystal)
        if self.site or structure is None or self.source.structure is None:
            return [self.site] if self.site else []
        atoms = np.flatnonzero(self.source.structure.moments.any(axis=1))
        labels = {structure.labels[n] for n in atoms}
        ordered = [each for each in sites if structure.labels[each.atom or 0] in labels]
        open_shells = [
            x for x in sites if any(has_open_shell(e) for e, _ in structure.occupants[x.atom or 0])
        ]
        return [ParentSite(self.symmetry, each) for each in ordered or open_shells or sites]

    def _single_irreps(self) -> Iterator[StarIrrep]:
        sites = self.magnetic_sites if self.site or self.own_k else []
        kinds = {each.kind != 2 for each in self.target.types} if self.target else {False, True}
        is_scan = self.at is None and self.target is not None
        points = (
            special_points(self.symmetry.crystal).values() if is_scan else [self.at or self.own_k or ZERO]
        )
        seen: list[StarIrrep] = []
        for k in (k for k in points if not any(is_at(each, k) for each in seen)):
            seen += (found := irreps_at(self.symmetry, k, [True] if sites else sorted(kinds)))[:1]
            yield from (each for each in found if not sites or any(x.moment_patterns(each) for x in sites))

    def _coupled_irreps(self) -> tuple[StarIrrep, ...]:
        irreps = tuple(named_irrep(self.symmetry, each, self.at) for each in typed_labels(self.irrep))
        if self.at is not None and not any(is_at(each, self.at) for each in irreps):
            raise SymtensorError(
                f"the wave vector {','.join(map(str, self.at))} is not in the star of "
                f"{' or '.join(irrep_names(irreps))}: leave out {Option('at')}"
            )
        return irreps

    @cached_property
    def orders(self) -> list[OrderParameter]:
        sets = [(each,) for each in self._single_irreps()] if self.irrep is None else [self._coupled_irreps()]
        orders = [OrderParameter(self.symmetry, each, self.single_k) for each in sets]
        for order in (each for each in orders if not each.fits(self.single_k)):
            remedy = f"keep to one arm with {Option('single-k')}" if order.fits(single_k=True) else ""
            raise SymtensorError(
                f"{' with '.join(irrep_names(order.irreps))} is too large to search: it has {order.dim} "
                f"partners, and {order.quotient.order:,} operations that act on them differently. You can "
                f"{remedy or 'give fewer irreps, or a wave vector with a shorter period'}"
            )
        return orders

    def _keeps(self, subgroup: IsotropyClass) -> bool:
        if self.maximal and not subgroup.is_maximal:
            return False
        return self.target is None or (
            len({each.rotation for each in subgroup.cosets}) == self.target.rotations
            and subgroup.setting.type in self.target.types
        )

    @cached_property
    def subgroups(self) -> list[IsotropyClass]:
        return [each for order in self.orders for each in order.subgroups if self._keeps(each)]

    @cached_property
    def secondary(self) -> dict[IsotropyClass, list[StarIrrep]]:
        alike = (secondary_irreps([*rows]) for _, rows in groupby(self.subgroups, lambda each: each.order))
        return {subgroup: irreps for found in alike for subgroup, irreps in found.items()}

    @cached_property
    def supergroups(self) -> list[list[int]]:
        """For each row, the numbers of the nearest rows above it that hold it, in one of their domains."""
        number = {each.direction: n for n, each in enumerate(self.subgroups)}
        directions = (each.direction for order in self.orders for each in order.subgroups)
        above: dict[Any, set[Any]] = {}
        for direction in sorted(directions, key=lambda each: len(each.basis)):
            above[direction] = {x for each in direction.special for x in (each, *above.get(each, ()))}
        listed = [above[each.direction] & number.keys() for each in self.subgroups]
        return [sorted(number[x] for x in own.difference(*(above[y] for y in own))) for own in listed]

    def crystal(self, subgroup: IsotropyClass) -> CrystalData:
        """Its largest moment is that of the source, if that has any."""
        structure = self.source.structure
        size = float(np.linalg.norm(structure.moments, axis=1).max()) if structure else 0
        irreps = " ".join(irrep_names(subgroup.order.irreps))
        name = f"{self.source.name} {irreps} {subgroup.setting.type.bns}"
        return candidate(subgroup, name, self.magnetic_sites, size or DEFAULT_MOMENT)
