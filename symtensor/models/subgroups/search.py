"""One question about subgroups: its order parameters, its sites, and the rows that it keeps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.sites import atom_sites
from symtensor.crystals.structure.atoms import has_open_shell
from symtensor.errors import Option, SymtensorError
from symtensor.exact.matrices import ZERO, Vector
from symtensor.groups.database import standard_group
from symtensor.groups.names.group_types import GroupType
from symtensor.groups.names.point_groups import Census, census
from symtensor.models.irreps.moments import moment_analysis
from symtensor.models.subgroups.candidates import DEFAULT_MOMENT, candidate
from symtensor.models.subgroups.choice import distinct_stars, is_at, named_irrep, typed_labels
from symtensor.models.subgroups.phases import (
    MOST_WORK,
    IsotropyClass,
    PrimaryOrder,
    irrep_names,
)
from symtensor.models.subgroups.secondary import secondary_irreps
from symtensor.models.subgroups.sites import ParentSite
from symtensor.progress import tracked
from symtensor.questions.standard_names import special_points
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.stars import StarIrrep

LONGEST_PERIOD = 256
_MOST_SITE_WORK = 300_000


def _check_period(irrep: StarIrrep) -> None:
    k = irrep.star.arms[0]
    period = irrep.star.group.period(k)
    if period > LONGEST_PERIOD:
        raise SymtensorError(
            f"the wave vector {','.join(map(str, k))} repeats after {period:,} cells, and the limit is "
            f"{LONGEST_PERIOD}. An incommensurate order has a superspace group, which is not listed here: "
            "give fractions with a short period, such as 1/7 for 0.137"
        )


@dataclass(frozen=True, eq=False)
class SubgroupSearch:
    """The `symmetry` is that of the paramagnet of the `source`. Without an `irrep`, each is taken alone.

    target: the types of subgroup that are looked for, if any.
    """

    source: CrystalData
    symmetry: Symmetry
    irrep: Any = None
    at: Vector | None = None
    site: ParentSite | None = None
    maximal: bool = False
    single_k: bool = False
    target: tuple[GroupType, ...] = ()

    @cached_property
    def own_k(self) -> Vector | None:
        """The wave vector of the source's moments, if that stands in for all that was left out."""
        is_open = self.irrep is None and self.at is None and not self.target
        analysis = moment_analysis(self.source) if is_open else None
        return analysis.irreps(soc=False)[0].k if analysis else None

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

    @property
    def keeps_to_moments(self) -> bool:
        """Whether the irreps are those that the moments of the magnetic sites can take."""
        is_grey = {each.kind for each in self.target} == {2}
        return self.irrep is None and bool(self.site or self.own_k) and not is_grey

    @cached_property
    def _censuses(self) -> tuple[Census, ...]:
        return tuple(census(standard_group(each.uni).point_operations) for each in self.target)

    def _single_irreps(self) -> Iterator[StarIrrep]:
        sites = self.magnetic_sites if self.keeps_to_moments else []
        kinds = {each.kind != 2 for each in self.target} or {False, True}
        points = [self.at or self.own_k or ZERO]
        if self.at is None and self.target:
            # The anti-translations of the target need a wave vector, and its rotations must be the parent's.
            needs_k, parent = all(each.kind == 4 for each in self.target), self.symmetry.crystal
            is_possible = any(each <= census(parent.group.point_operations) for each in self._censuses)
            points = [k for k in special_points(parent).values() if is_possible and (any(k) or not needs_k)]
        for _, found in distinct_stars(self.symmetry, points, [True] if sites else sorted(kinds)):
            yield from (each for each in found if not sites or any(x.takes(each) for x in sites))

    def _coupled_irreps(self) -> tuple[StarIrrep, ...]:
        irreps = tuple(named_irrep(self.source, self.symmetry, x, self.at) for x in typed_labels(self.irrep))
        if self.at is not None and not any(is_at(each, self.at) for each in irreps):
            raise SymtensorError(
                f"the wave vector {','.join(map(str, self.at))} is not in the star of "
                f"{' or '.join(irrep_names(irreps))}: leave out {Option('at')}"
            )
        return irreps

    @cached_property
    def orders(self) -> list[PrimaryOrder]:
        sets = [(each,) for each in self._single_irreps()] if self.irrep is None else [self._coupled_irreps()]
        orders = [PrimaryOrder(self.symmetry, each, self.single_k, self._censuses) for each in sets]
        for order in orders:
            for irrep in order.irreps:
                _check_period(irrep)
            if not order.fits(self.single_k):
                count = f"{order.quotient.order:,} operations that act on them differently"
                raise order.too_large(f"it has {order.dim} partners, and {count}")
        return orders

    def _keeps(self, subgroup: IsotropyClass) -> bool:
        if self.maximal and not subgroup.is_maximal:
            return False
        return not self.target or (
            census(each.point for each in subgroup.cosets) in self._censuses
            and (subgroup.setting.type in self.target or subgroup.enantiomorph in self.target)
        )

    def _check_work(self) -> None:
        """Search the irreps in turn, and foresee the work for the rest from the classes found so far."""
        done, classes = 0, 0
        for count, order in enumerate(self.orders[:-1], 1):
            classes += len(order.directions)
            done += len(order.directions) * order.work_for_a_class
            if done + classes / count * sum(x.work_for_a_class for x in self.orders[count:-1]) > MOST_WORK:
                raise SymtensorError(
                    f"these {len(self.orders)} irreps have too many subgroups for one table: give one irrep, "
                    f"such as {order.irreps[0].label.standard}, or keep to one arm with {Option('single-k')}"
                )

    @cached_property
    def subgroups(self) -> list[IsotropyClass]:
        self._check_work()
        found = [
            each
            for order in tracked(self.orders, "Searching")
            for each in order.subgroups
            if self._keeps(each)
        ]
        if self.site and sum(map(self.site.work, found)) > _MOST_SITE_WORK:
            raise SymtensorError(
                f"{self.site.site.label} has too many atoms to list in the cells of {len(found)} subgroups: "
                f"leave out {Option('site')}, or keep fewer rows with an irrep, {Option('maximal')} or "
                f"{Option('to')}"
            )
        return found

    @cached_property
    def secondary(self) -> dict[IsotropyClass, list[StarIrrep]]:
        alike = groupby(self.subgroups, lambda each: each.order.quotient)
        return {row: irreps for _, rows in alike for row, irreps in secondary_irreps([*rows]).items()}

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

    def crystal(self, subgroup: IsotropyClass, direction: str) -> CrystalData:
        """Its largest moment is that of the source, if that has any."""
        structure = self.source.structure
        size = float(np.linalg.norm(structure.moments, axis=1).max()) if structure else 0
        irreps = " ".join(irrep_names(subgroup.order.irreps))
        name = f"{self.source.name} {irreps} {subgroup.setting.type.bns}"
        understood = f"isotropy subgroup of index {subgroup.index}, for the direction {direction}"
        return candidate(subgroup, name, understood, self.magnetic_sites, size or DEFAULT_MOMENT)
