"""One isotropy subgroup, as the cells of a table and as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from symtensor.exact import sparse
from symtensor.exact.matrices import Vector
from symtensor.groups.group import Group
from symtensor.groups.names.group_types import GroupType
from symtensor.groups.names.point_groups import oriented_symbol
from symtensor.groups.xyz import format_operation, format_transform
from symtensor.models.subgroups.phases import IsotropyClass, irrep_names
from symtensor.models.subgroups.search import SubgroupSearch
from symtensor.models.subgroups.sites import SplitSite
from symtensor.questions.models import LockedSpins
from symtensor.questions.standard_names import named_vector
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.stars import StarIrrep
from symtensor.results.irreps import spelling
from symtensor.results.irreps.directions import direction_line, direction_strings
from symtensor.results.places import position, position_data
from symtensor.writing import notation
from symtensor.writing.document import Line, Math, listed


def k_strings(k: Vector) -> list[str]:
    return [*map(str, k)]


def type_line(found: GroupType) -> list[str | Math]:
    return [notation.group_symbol(found.symbol), f" ({found.bns})"]


def _moment_terms(site: SplitSite) -> list[list[tuple[Any, str]]]:
    """Give each component in the free ones, which go by the axes of their first entries."""
    axes = ["xyz"[min(row)] for row in site.moments]
    return [[(x, axes[n]) for n, x in form.items()] for form in sparse.transposed(site.moments, 3)]


def _moment(site: SplitSite) -> Line:
    m = notation.plain("m")
    terms = _moment_terms(site)
    entries = [notation.linear((x, notation.subscripted(m, axis)) for x, axis in each) for each in terms]
    return spelling.in_brackets(entries) if site.moments else "no moment"


@dataclass(frozen=True, eq=False)
class SubgroupRow:
    """Rows are numbered from 1."""

    search: SubgroupSearch
    number: int

    @property
    def subgroup(self) -> IsotropyClass:
        return self.search.subgroups[self.number - 1]

    @property
    def irreps(self) -> Sequence[StarIrrep]:
        return self.subgroup.order.irreps

    @cached_property
    def symmetry(self) -> Symmetry:
        """What a tensor of the whole crystal obeys, in the parent's frame."""
        parent = self.search.symmetry
        crystal = replace(parent.crystal, group=Group(tuple(self.subgroup.cosets)))
        return replace(parent, crystal=crystal, rules=LockedSpins(crystal, parent.frame))

    @cached_property
    def sites(self) -> list[SplitSite]:
        return self.search.site.split(self.subgroup) if self.search.site else []

    @property
    def supergroups(self) -> list[int]:
        return [n + 1 for n in self.search.supergroups[self.number - 1]]

    @property
    def point_group(self) -> str:
        return oriented_symbol([each.point for each in self.subgroup.cosets])

    @property
    def transform(self) -> str:
        return format_transform(*self.subgroup.transform)

    def irrep_line(self) -> Line:
        return listed([spelling.label(each.label) for each in self.irreps], " ")

    def direction_line(self) -> Line:
        return direction_line(self.subgroup.direction.basis, self.irreps)

    def direction_strings(self) -> list[str]:
        return direction_strings(self.subgroup.direction.basis, self.irreps)

    def group_line(self) -> Line:
        return type_line(self.subgroup.setting.type)

    def cell_line(self) -> Line:
        edges, origin = (part.split(",") for part in self.transform.split(";"))
        return [*listed([*map(notation.plain, edges)]), "; ", notation.plain(f"({', '.join(origin)})")]

    def domains_line(self) -> Line:
        shifted = self.subgroup.translation_domains
        states = self.subgroup.index // shifted
        return Math(f"{states} x {shifted}", rf"{states}\times {shifted}")

    def _is_on_a_line(self, irrep: StarIrrep) -> bool:
        parent, k = self.search.symmetry.crystal, irrep.star.arms[0]
        named = parent.remember(("named", k), lambda: parent.setting and named_vector(parent.setting, k))
        return bool(named and named.k_type.directions)

    def secondary_line(self) -> Line:
        """An irrep on a line or a plane comes with its wave vector."""
        names: list[Line] = []
        for each in self.search.secondary[self.subgroup]:
            name = spelling.standard_label(each.label.standard) if each.label.standard else notation.NOTHING
            names.append(name + spelling.point(each.star.arms[0]) if self._is_on_a_line(each) else name)
        return listed(names) or "none"

    def site_lines(self) -> list[Line]:
        has_moments = any(each.magnetic for each in self.irreps)
        return [
            [
                f"{each.wyckoff} at ",
                position(each.site),
                *listed(["", _moment(each)] if has_moments else [], ": "),
            ]
            for each in self.sites
        ]

    def site_data(self) -> list[dict[str, Any]]:
        return [
            {
                "position": position_data(each.site),
                "wyckoff": each.wyckoff,
                "moment": [
                    notation.linear_string((x, f"m_{axis}") for x, axis in terms)
                    for terms in _moment_terms(each)
                ],
                "dof": len(each.moments),
            }
            for each in self.sites
        ]

    def data(self) -> dict[str, Any]:
        subgroup = self.subgroup
        return {
            "number": self.number,
            "irreps": irrep_names(self.irreps),
            "direction": self.direction_strings(),
            "bns": subgroup.setting.type.bns,
            "symbol": subgroup.setting.type.symbol,
            "enantiomorph": subgroup.enantiomorph.bns if subgroup.enantiomorph else None,
            "point_group": self.point_group,
            "transform": self.transform,
            "generators": [*map(format_operation, subgroup.generators)],
            "index": subgroup.index,
            "domains": subgroup.index,
            "translation_domains": subgroup.translation_domains,
            "arms": [[*map(k_strings, each)] for each in subgroup.arms],
            "maximal": subgroup.is_maximal,
            "supergroups": self.supergroups,
            "secondary": [
                {**spelling.label_data(each.label), "at": k_strings(each.star.arms[0])}
                for each in self.search.secondary[subgroup]
            ],
            "sites": self.site_data() if self.search.site else None,
        }
