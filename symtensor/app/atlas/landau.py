"""The altermagnets with k = 0: their Landau theories, and the Wyckoff positions that can hold each."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.group_sets import group_set
from symtensor.exact.polynomials import Polynomial
from symtensor.groups.names.point_groups import point_group_class
from symtensor.models.landau.altermagnets import Altermagnet, altermagnets
from symtensor.models.landau.expansion import LandauExpansion
from symtensor.models.landau.order import LandauOrder, order_of
from symtensor.models.landau.terms import LandauTerm
from symtensor.multipoles.harmonics import SHELLS
from symtensor.results.irreps.spelling import label, own_label
from symtensor.results.landau.spelling import Spelling
from symtensor.results.surveys.members import CRYSTAL_FRAME, orientation_line
from symtensor.tensors.kinds import tensor_kind
from symtensor.writing import notation
from symtensor.writing.captioned import CaptionedTable
from symtensor.writing.document import Line, listed
from symtensor.writing.polynomials import factored, written_shape

_HIGHEST_POWER, _HIGHEST_DEGREE = 6, 5
_COMPARISON = (
    "Schiff, McClarty, Rau and Romhányi (arXiv:2412.18025v3, Table XII) also find 210 groups, but 1197 "
    "positions and 1941 orders. The two tables agree in the primitive groups that were compared, and differ "
    "in centred ones. There theirs has positions such as 2a of C2, whose two atoms are a lattice "
    "translation apart, so that opposite moments leave the bands degenerate."
)


class _Theory(NamedTuple):
    """A point group in the axes of a standard cell, and an irrep of it."""

    point_group: str
    irrep: str


@cache
def _orders() -> list[tuple[CrystalData, Altermagnet, _Theory]]:
    return [
        (crystal, each, _Theory((crystal.point_group or "").removesuffix("1'"), str(each.irrep)))
        for crystal in group_set("space")
        for each in altermagnets(crystal)
    ]


def _lowest(terms: list[LandauTerm]) -> list[LandauTerm]:
    return [term for term in terms if (term.degree, term.power) == (terms[0].degree, terms[0].power)]


@cache
def _multipole(order: LandauOrder) -> tuple[str, Line]:
    """The wave, and the spatial factors of the lowest magnetic multipoles."""
    terms = _lowest(LandauExpansion(order, None, 1, False, _HIGHEST_POWER).terms)
    # Each hz is a polynomial in k times Nz.
    factors = (
        Polynomial.from_indices(
            (index[1:], x.leading) for index, x in term.polynomials.items() if index[0] == "z"
        )
        for term in terms
    )
    return SHELLS[terms[0].power or 0], listed([written_shape(factored(each)) for each in factors])


def _couplings(order: LandauOrder) -> Iterator[Line]:
    for degree in range(1, _HIGHEST_DEGREE + 1, 2):
        if (moment := LandauExpansion(order, tensor_kind("magnetization"), degree, True, None)).terms:
            yield listed([*map(Spelling(moment).coupling, moment.terms)], "; ")
            break
    piezomagnetic = LandauExpansion(order, tensor_kind("piezomagnetic"), 1, True, None).terms
    yield f"{len(piezomagnetic)} ({sum(bool(term.without_soc) for term in piezomagnetic)})"


def altermagnet_theories() -> list[CaptionedTable]:
    orders = _orders()
    first = {theory: (crystal, each) for crystal, each, theory in reversed(orders)}
    theories = {theory: order_of(first[theory][0], "crystal", theory.irrep) for _, _, theory in orders}
    number = {theory: str(n) for n, theory in enumerate(theories, 1)}
    classes = {(point_group_class(c.group.point_operations), str(each.irrep)) for c, each, _ in orders}
    conventions = [("Frame", CRYSTAL_FRAME), ("Orientation", orientation_line())]
    use = (
        "The signs of the moments follow the irrep. The multipole is the spatial factor times the spin "
        "along N, and the splitting without spin-orbit coupling has the same form in k. The couplings to M "
        "are the lowest ones; they need spin-orbit coupling, and give the Hall vector too. The last column "
        "counts the piezomagnetic terms that are linear in N, and in brackets those that survive without "
        "spin-orbit coupling."
    )
    settings = (
        f"There are {len(classes)} pairs of a class and an irrep. Schiff et al. count 54, with both settings "
        f"of -42m and of -6m2. With both settings of 32, 3m and -3m too, there are these {len(theories)}."
    )
    by_theory = CaptionedTable(
        "The Landau theories of collinear altermagnets with k = 0",
        [("Use", use), ("Count", settings), *conventions],
        ["Theory", "Point group", "Irrep", "Wave", "Multipole", "Couplings to M", "Piezomagnetic"],
        [
            [
                number[theory],
                notation.group_symbol(theory.point_group),
                own_label(first[theory][1].irrep),
                *_multipole(order),
                *_couplings(order),
            ]
            for theory, order in theories.items()
        ],
    )
    positions = {(crystal.bns, position.letter) for crystal, each, _ in orders for position in each.positions}
    counts = (
        f"{len({crystal.bns for crystal, _, _ in orders})} space groups, {len(positions)} Wyckoff positions, "
        f"and {sum(len(each.positions) for _, each, _ in orders)} pairs of a position and an irrep."
    )
    rule = (
        "A position holds an irrep if the operations that fix one of its atoms all keep the sign. Groups "
        "are in their standard settings, and the table of theories has the couplings. An irrep has its label "
        "in ISO-IR, and then Mulliken's."
    )
    by_position = CaptionedTable(
        "The Wyckoff positions that can hold a collinear altermagnet with k = 0",
        [("Use", rule), ("Count", counts), ("Comparison", _COMPARISON), *conventions],
        ["No.", "Space group", "Irrep", "Wyckoff positions", "Multipole", "Theory"],
        [
            [
                str(crystal.setting.type.space_group),
                notation.group_symbol(crystal.setting.type.space_group_symbol),
                label(each.irrep),
                ", ".join(position.label for position in each.positions),
                _multipole(theories[theory])[1],
                number[theory],
            ]
            for crystal, each, theory in orders
            if crystal.setting
        ],
    )
    return [by_theory, by_position]
