"""Moment tensors, order parameters and properties by their Jahn symbols, and how many groups allow each."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from symtensor.api.sources import question
from symtensor.crystals.group_sets import group_set
from symtensor.exact.floats import Floats
from symtensor.multipoles import order_parameters
from symtensor.multipoles.decomposition import irreducible_multipoles
from symtensor.multipoles.families import FAMILIES, family_kind, family_ranks
from symtensor.results.multipoles.order_parameters import parity_symbol
from symtensor.results.tensors.form import kind_title
from symtensor.tensors.catalogue import all_properties
from symtensor.tensors.characters import character_count
from symtensor.tensors.jahn import JahnSymbol
from symtensor.tensors.kinds import FAMILY_NAMES, TensorKind, moment_tensor, tensor_kind
from symtensor.tensors.properties.evidence import SOURCES, sources_of
from symtensor.writing import notation
from symtensor.writing.captioned import CaptionedTable
from symtensor.writing.document import Fact, Line, Math, listed
from symtensor.writing.text import line_text

_PARITIES = notation.plain("(P,T)")
_COUNTS: list[Fact] = [
    ("Groups", "how many of the 122 magnetic point groups allow it, with spin-orbit coupling"),
    ("Jahn symbols", "e marks an axial tensor, a a time-odd one, and M a spin index, which is aeV here"),
]
_SIGNS: Fact = ("(P,T)", "the signs under inversion and time reversal")


@cache
def _point_groups() -> list[list[tuple[Floats, Floats]]]:
    symmetries = (question(group, None, True, "crystal", None) for group in group_set("magnetic-point"))
    return [symmetry.measured_operations() for symmetry in symmetries]


@cache
def _free_parameters(jahn: JahnSymbol, family: str = "") -> tuple[int, ...]:
    """Count them by characters in each magnetic point group, of which the first has no symmetry."""
    kind = TensorKind(str(jahn), jahn, family)
    return tuple(character_count(kind, operations) for operations in _point_groups())


def _groups(kind: TensorKind) -> str:
    return str(sum(map(bool, _free_parameters(kind.jahn, kind.family))))


def _titles(names: Iterable[str]) -> str:
    """Join the titles with semicolons, since some have a comma of their own."""
    return "; ".join(line_text(kind_title(tensor_kind(name))) for name in names)


def _alike(jahn: JahnSymbol) -> str:
    """The properties of this rank that have as many free parameters in every group."""
    kinds = (tensor_kind(each.name) for each in all_properties())
    same_rank = (kind for kind in kinds if kind.jahn.rank == jahn.rank)
    return _titles(kind.name for kind in same_rank if _free_parameters(kind.jahn) == _free_parameters(jahn))


def _multiplets(kind: TensorKind) -> Line:
    firsts = (each for each in irreducible_multipoles(kind) if each.m == 0)
    return listed([notation.subscripted(notation.plain(each.family), str(each.l)) for each in firsts])


def moment_tensors(highest: int) -> list[CaptionedTable]:
    rows: list[list[Line]] = [
        [
            kind.name,
            parity_symbol(FAMILIES.get(family) or {"N": "M", "D": "Q"}[family], kind.jahn.rank),
            notation.jahn_symbol(str(kind.jahn)),
            str(_free_parameters(kind.jahn, family)[0]),
            _multiplets(kind),
            _groups(kind),
            _alike(kind.jahn),
        ]
        for family in FAMILY_NAMES
        for kind in (moment_tensor(family, rank) for rank in range(1, highest + 1))
    ]
    facts: list[Fact] = [
        ("Families", ", ".join(f"{letter} {name}" for letter, name in FAMILY_NAMES.items())),
        _SIGNS,
        ("Size", "independent components with no symmetry; the mixed traces of G, T, E and H vanish"),
        ("Multiplets", "the family and l of each irreducible part"),
        *_COUNTS,
        ("Properties", "those with this Jahn symbol, up to the order of the indices"),
    ]
    header: list[Line] = ["Tensor", _PARITIES, "Jahn symbol", "Size", "Multiplets", "Groups", "Properties"]
    return [
        CaptionedTable("Moment tensors and the properties that share their symmetry", facts, header, rows)
    ]


def order_parameter_table(highest: int) -> list[CaptionedTable]:
    rows: list[list[Line]] = [
        [
            order_parameters.multiplet_name(family, l),
            notation.subscripted(notation.plain(family), f"{l}m" if l else "00"),
            parity_symbol(family, l),
            notation.jahn_symbol(str(family_kind(family, l).jahn)),
            _groups(family_kind(family, l)),
            order_parameters.phase(family, l),
            _titles(order_parameters.responses(family, l)),
        ]
        for family in order_parameters.FAMILY_PARITIES
        for l in family_ranks(family, highest)
    ]
    facts = [_SIGNS, *_COUNTS, ("Part of", "the main responses that contain a multiplet of this symmetry")]
    header: list[Line] = ["Name", "Symbol", _PARITIES, "Jahn symbol", "Groups", "Order", "Part of"]
    return [CaptionedTable("Multipoles as ferroic order parameters", facts, header, rows)]


def property_tables() -> list[CaptionedTable]:
    checks = "D, derived from its definition; " + "; ".join(
        f"{key}, compared with {source.description}" for key, source in SOURCES.items()
    )
    facts: list[Fact] = [("Size", "independent components with no symmetry"), *_COUNTS]
    header = ["Property", "Jahn symbol", "Definition", "Size", "Groups", "Checks"]
    by_category: dict[str, list[list[Line]]] = {}
    for each in all_properties():
        kind = tensor_kind(each.name)
        by_category.setdefault(each.category, []).append(
            [
                f"{each.title} ({each.name})",
                notation.jahn_symbol(each.jahn),
                Math(each.equation, each.equation_latex),
                str(_free_parameters(kind.jahn)[0]),
                _groups(kind),
                " ".join(["D", *sources_of(each.name)]),
            ]
        )
    return [
        CaptionedTable(
            f"Properties: {name}",
            [*facts, ("Checks", "as in the first table" if n else checks)],
            header,
            rows,
        )
        for n, (name, rows) in enumerate(by_category.items())
    ]
