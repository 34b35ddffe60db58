"""The maximal magnetic subgroups of the 230 space groups, at each special wave vector."""

from __future__ import annotations

from collections.abc import Iterator

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.group_sets import group_set
from symtensor.models.subgroups.choice import distinct_stars
from symtensor.models.subgroups.phases import IsotropyClass, PrimaryOrder
from symtensor.questions.standard_names import special_points
from symtensor.questions.symmetry import symmetry_of
from symtensor.results.irreps.spelling import point_name, standard_label
from symtensor.writing import notation
from symtensor.writing.captioned import CaptionedTable
from symtensor.writing.document import Line, listed

_LAST_OF_SYSTEM = {
    "triclinic and monoclinic": 15,
    "orthorhombic": 74,
    "tetragonal": 142,
    "trigonal and hexagonal": 194,
    "cubic": 230,
}
_FACTS = [
    (
        "Use",
        "Each magnetic irrep is followed by the BNS numbers of the subgroups that its most symmetric "
        "directions leave, for an order with one wave vector. A subgroup is maximal if no other such "
        "direction of that irrep holds it. A number that stands twice belongs to two subgroups that are not "
        "conjugate, and two numbers with a slash are enantiomorphic domains of one order.",
    ),
    (
        "Setting",
        "Labels are those of ISO-IR, and depend on the origin. The wave vector is in the reciprocal of the "
        "conventional cell. The command subgroups gives the cell and origin of each subgroup, the orders "
        "with several wave vectors, and the irreps that a given site can take.",
    ),
]


def _numbers(subgroup: IsotropyClass) -> str:
    return "/".join(each.bns for each in (subgroup.setting.type, subgroup.enantiomorph) if each)


def _maximal(order: PrimaryOrder) -> str:
    return ", ".join(_numbers(each) for each in order.subgroups if each.is_maximal)


def _rows(parent: CrystalData) -> Iterator[list[Line]]:
    assert parent.setting is not None
    own, symmetry, points = parent.setting.type, symmetry_of(parent), special_points(parent)
    group: Line = [f"{own.space_group} ", notation.group_symbol(own.space_group_symbol)]
    names = {k: name for name, k in reversed(points.items())}
    for k, irreps in distinct_stars(symmetry, points.values(), [True]):
        entries: list[Line] = [
            [standard_label(label), f": {_maximal(PrimaryOrder(symmetry, (irrep,), single_k=True))}"]
            for irrep in irreps
            if (label := irrep.label.standard)
        ]
        yield [group, point_name(names[k]), ", ".join(map(str, k)), listed(entries, "; ")]


def subgroup_entries() -> Iterator[tuple[str, str, str, list[CaptionedTable]]]:
    """Give the path, title, summary and table of each document."""
    first = 1
    for system, last in _LAST_OF_SYSTEM.items():
        rows = [row for parent in group_set("space")[first - 1 : last] for row in _rows(parent)]
        title = f"Maximal magnetic subgroups of the {system} space groups"
        header: list[Line] = ["Space group", "Point", notation.plain("k"), "Subgroups"]
        path, summary = f"subgroups/{system.split()[-1]}", f"Space groups {first} to {last}"
        yield path, system.capitalize(), summary, [CaptionedTable(title, _FACTS, header, rows)]
        first = last + 1
