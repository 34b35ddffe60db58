"""What a Landau expansion says when it keeps to one site, to transverse torques or to one plane."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from symtensor.exact.matrices import Vector
from symtensor.groups.names.point_groups import oriented_symbol
from symtensor.groups.operations import PointOperation
from symtensor.models.landau.plane import RotationPlane
from symtensor.models.landau.sublattices import OrbitAtom, Sublattices
from symtensor.models.landau.terms import LandauTerm, scaled
from symtensor.results.landau.spelling import Spelling, Sums, by_index, sum_strings, vector_symbols
from symtensor.results.models.terms import coefficient_symbol
from symtensor.results.places import position, position_data
from symtensor.wording import counted
from symtensor.writing import notation, polynomials
from symtensor.writing.document import (
    Block,
    Fact,
    Heading,
    Line,
    Math,
    Paragraph,
    Part,
    Table,
    listed,
    pieces,
)
from symtensor.writing.facts import Condition
from symtensor.writing.text import line_text

_PHI, _M, _B = Math("phi", r"\phi"), Math("m", r"\mathbf{m}"), Math("B", r"\mathbf{B}")
_OTHER_DEGREES = {
    "spin-orbit-torque": "The terms of odd degree are those of field-like-torque.",
    "magnetic-spin-orbit-torque": "The terms of even degree are those of damping-like-torque.",
}


def _combination(weights: Vector) -> Math:
    return notation.linear((x, each) for x, each in zip(weights, vector_symbols(len(weights))) if x)


def _plane_line(plane: RotationPlane) -> Line:
    start = [
        symbol + " = " + notation.linear((x, notation.plain(axis)) for x, axis in zip(row, "xyz") if x)
        for symbol, row in zip(vector_symbols(len(plane.start)), plane.start)
    ]
    line: list[str | Math] = ["all moments rotate rigidly by ", _PHI, f", from {plane.name[0]} towards "]
    line += [f"{plane.name[1]}. At ", _PHI + " = 0", ", ", *listed(start)]
    if plane.source_angle is not None:
        degrees = f"{round(plane.source_angle, 3) + 0.0:g}"
        line += [". The source has ", _PHI + " = " + Math(f"{degrees} deg", rf"{degrees}^{{\circ}}")]
    return line


@dataclass(frozen=True, eq=False)
class Restrictions:
    """Each method gives nothing for an option that was not asked for. `terms` are by their coefficients."""

    spelling: Spelling
    terms: Mapping[str, LandauTerm]

    @cached_property
    def field(self) -> Sums:
        return by_index({name: term.field for name, term in self.terms.items()})

    @cached_property
    def sublattices(self) -> list[tuple[OrbitAtom, Sums]]:
        orbit = self.spelling.expansion.sublattices
        return [
            (member, by_index({name: term.everywhere[n] for name, term in self.terms.items()}))
            for n, member in enumerate(orbit.members if orbit else ())
        ]

    @property
    def title(self) -> str:
        expansion = self.spelling.expansion
        site = f", on {expansion.sublattices.site.label}" if expansion.sublattices else ""
        plane = f", in the {expansion.plane.name} plane" if expansion.plane else ""
        return f"{site}{', transverse' if expansion.moment else ''}{plane}"

    def columns(self) -> dict[str, list[Line]]:
        expansion, terms = self.spelling.expansion, self.terms.values()
        if expansion.sublattices is None:
            return {}
        if expansion.moment is None:
            return {"Sublattices": [term.part or "" for term in terms]}
        return {"Torque": [term.part or "" for term in terms], "Field": [*map(_field_part, terms)]}

    def _site_line(self, orbit: Sublattices) -> Line:
        symbol = notation.group_symbol(_site_symmetry(orbit))
        return [
            f"{orbit.site.label} at ", position(orbit.site), ", with the site symmetry ", symbol,
            f" in the theory, on an orbit of {counted(orbit.count, 'sublattice')}. A uniform term is the "
            "same on each, and a staggered one adds up to zero over them",
        ]  # fmt: skip

    def _torque_line(self, moment: Vector) -> Line:
        expansion = self.spelling.expansion
        whose = "the direction of this atom's moment" if expansion.sublattices else "the order parameter"
        other = _OTHER_DEGREES.get(expansion.kind.name) if expansion.kind else None
        return [
            "the tensor is ", _M + Math(" x ", r" \times ") + _B, " on its first index, where ",
            _M + " = " + _combination(moment), f" is {whose}. The effective field ", _B,
            " is fixed only up to a part along ", _M, ", and holds any factor such as the gyromagnetic "
            "ratio, with its sign", f". {other}" if other else "",
        ]  # fmt: skip

    def facts(self) -> Iterator[Fact]:
        expansion = self.spelling.expansion
        if expansion.sublattices:
            yield Condition("On site", self._site_line(expansion.sublattices))
        if expansion.moment:
            yield Condition("Transverse", self._torque_line(expansion.moment))
        if expansion.plane:
            yield Condition("Plane", _plane_line(expansion.plane))

    def _moment(self, member: OrbitAtom) -> Vector | None:
        orbit = self.spelling.expansion.sublattices
        return member.moment(orbit.moment) if orbit and orbit.moment else None

    def _relation(self, n: int) -> Line | None:
        """Say how a sublattice's tensor follows from an earlier one, if signs can say that."""
        tensors = {name: term.everywhere for name, term in self.terms.items()}
        for m in range(n):
            changed = [name for name, each in tensors.items() if each[n] != each[m]]
            if all(tensors[name][n] == scaled(tensors[name][m], -1) for name in changed):
                if len(changed) in (0, len(tensors)):
                    return f"{'opposite to that' if changed else 'as'} on {m + 1}"
                names = listed([*map(coefficient_symbol, changed)])
                return [f"as on {m + 1}, with the opposite sign of ", *names]
        return None

    def _sublattice_blocks(self) -> Iterator[Block]:
        relations = ["as above", *map(self._relation, range(1, len(self.sublattices)))]
        members = [member for member, _ in self.sublattices]
        columns: dict[str, list[Line]] = {
            "Sublattice": [str(n + 1) for n in range(len(members))],
            "Position": [position(each.site) for each in members],
        }
        if self._moment(members[0]):
            columns["Moment along"] = [_combination(self._moment(each) or ()) for each in members]
        columns["Tensor"] = [each or "see below" for each in relations]
        yield Table(list(columns), list(zip(*columns.values())))
        for n, (relation, (_, sums)) in enumerate(zip(relations, self.sublattices), 1):
            if relation is None:
                yield Paragraph(f"On sublattice {n}:" if sums else f"On sublattice {n} it is zero.")
                yield from [self.spelling.equations(sums)] if sums else []

    def blocks(self, title: Line) -> Iterator[Block]:
        if self.field:
            equations = self.spelling.equations(
                self.field, lambda i: notation.subscripted(notation.plain("B"), i)
            )
            yield Heading("Effective field", 2)
            yield Part("field", [*pieces(title), ": the effective field"], [equations])
        if self.terms and len(self.sublattices) > 1:
            yield Heading("On each sublattice", 2)
            yield Part("sublattices", [*pieces(title), ", on each sublattice"], [*self._sublattice_blocks()])

    def term_data(self, term: LandauTerm) -> dict[str, Any]:
        data: dict[str, Any] = {"part": term.part} if term.part else {}
        if term.field:
            data["field"] = {index: polynomials.string(each) for index, each in term.field.items()}
            data |= {"field_part": _field_part(term)} if term.part else {}
        return data

    def data(self) -> dict[str, Any]:
        expansion, data = self.spelling.expansion, dict[str, Any]()
        if orbit := expansion.sublattices:
            place = {"label": orbit.site.label, "position": position_data(orbit.site)}
            data["on_site"] = {**place, "symmetry": _site_symmetry(orbit)}
            data["sublattices"] = [
                {
                    "position": position_data(member.site),
                    "moment": (moment := self._moment(member)) and [*map(notation.value_string, moment)],
                    "components": sum_strings(sums),
                }
                for member, sums in self.sublattices
            ]
        if expansion.moment:
            data["transverse"] = {
                "moment": [*map(notation.value_string, expansion.moment)],
                "field": sum_strings(self.field),
                "description": line_text(self._torque_line(expansion.moment)),
            }
        if plane := expansion.plane:
            data["plane"] = {
                "name": plane.name,
                "start": [[*map(notation.value_string, row)] for row in plane.start],
                "source_angle": plane.source_angle and round(plane.source_angle, 6),
                "description": line_text(_plane_line(plane)),
            }
        return data


def _field_part(term: LandauTerm) -> str:
    return "staggered" if term.is_staggered else "uniform"


def _site_symmetry(orbit: Sublattices) -> str:
    return oriented_symbol([PointOperation(each.rotation) for each in orbit.lowered])
