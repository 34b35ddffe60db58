"""What a table over groups can be about: a tensor, its multipoles, a multipole family, the Hamiltonian."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from symtensor.errors import SymtensorError
from symtensor.exact.matrices import ZERO
from symtensor.models.kp import collinear_axis, expansion
from symtensor.multipoles import families
from symtensor.multipoles.decomposition import AllowedSet, allowed_set, multipole_sets
from symtensor.questions.allowed import allowed
from symtensor.questions.models import Model
from symtensor.questions.symmetry import Symmetry
from symtensor.results.models.terms import factored_term, term_strings
from symtensor.results.multipoles.multipoles import REAL_HARMONICS, relation_rows
from symtensor.results.tensors.form import (
    TensorForm,
    conventions,
    kind_data,
    kind_facts,
    kind_title,
    tensor_letter,
)
from symtensor.results.tensors.remarks import left_out_line
from symtensor.tensors.jahn import IndexSymmetry
from symtensor.tensors.kinds import FAMILY_NAMES, TensorKind, moment_tensor
from symtensor.tensors.voigt import matrix_layout
from symtensor.writing import notation
from symtensor.writing.captioned import TableCell, cell_of
from symtensor.writing.document import Fact, Grid, Line, Math, listed, pieces
from symtensor.writing.facts import Aside, as_notes
from symtensor.writing.latex import NOT_LISTED
from symtensor.writing.polynomials import written_shape
from symtensor.writing.text import line_text

FORBIDDEN = cell_of("forbidden")
UNLISTED = "In a list, components that are not named are zero, up to index symmetry."


class AllowedForm(NamedTuple):
    """What one symmetry allows. Two groups share a row if their `data` are equal."""

    dof: int
    cell: TableCell
    data: dict[str, Any]
    note: str = ""


class TableHeadings(NamedTuple):
    """A table's title, the facts of its caption, the heading of its forms, and the same for JSON."""

    title: Line
    facts: Sequence[Fact]
    heading: str
    data: dict[str, Any]


class Subject(NamedTuple):
    """`kind` is a tensor with the parities of the subject, or None for the Hamiltonian."""

    about: TableHeadings
    form: Callable[[Symmetry], AllowedForm]
    kind: TensorKind | None = None


def _listing(independent: Sequence[Math], relations: Sequence[Math]) -> TableCell:
    parts = [("Independent", listed(independent)), ("Relations", listed(relations))]
    return TableCell([part for part in parts if part[1]]) if independent else FORBIDDEN


def list_conventions(kind: TensorKind) -> str:
    stated = [each for each in conventions(kind) if each != NOT_LISTED]
    return " ".join([*stated, UNLISTED])


def list_note(kind: TensorKind | None) -> str:
    """The sentence that a table of matrices can do without."""
    return UNLISTED if kind and matrix_layout(kind) else ""


def tensor_subject(kind: TensorKind) -> Subject:
    def form(symmetry: Symmetry) -> AllowedForm:
        tensor = allowed(kind, symmetry)
        written = TensorForm(tensor)
        cells = written.cells() if tensor.dof else []
        grid = Grid(tensor_letter(kind), cells, [], written.listing()) if cells else None
        return AllowedForm(
            tensor.dof,
            TableCell(_listing(written.symbols, written.relations).parts, grid),
            written.data(),
            line_text(left_out_line(tensor)),
        )

    facts = [*kind_facts(kind), ("Conventions", list_conventions(kind))]
    if kind.jahn.has(IndexSymmetry.LINKED):
        facts += as_notes("The partner of this linked tensor is not shown.")
    return Subject(TableHeadings(kind_title(kind), facts, "Form", {"tensor": kind_data(kind)}), form, kind)


def _independent(found: AllowedSet) -> list[Math]:
    rows = enumerate(found.relations)
    return [notation.multipole_name(found.multipoles[n].name) for n, row in rows if n in row]


def _multipole_data(sets: Sequence[AllowedSet]) -> dict[str, Any]:
    """Each allowed multipole as {independent multipole: coefficient}."""
    return {
        "multipoles": {
            each.name: {found.multipoles[n].name: notation.value_string(x) for n, x in row.items()}
            for found in sets
            for each, row in zip(found.multipoles, found.relations)
            if row
        }
    }


def multipoles_subject(kind: TensorKind) -> Subject:
    """Irreducible multipoles with SOC. Without it the channel ones, where the tensor has them."""

    def form(symmetry: Symmetry) -> AllowedForm:
        tensor = allowed(kind, symmetry)
        channel, irreducible = multipole_sets(tensor)
        if not (chosen := irreducible if symmetry.model is Model.SOC else channel or irreducible):
            raise SymtensorError(
                f"{kind.name} of {symmetry.crystal.name} has no multipoles to list: ask for the tensor itself"
            )
        found = allowed_set(tensor, chosen)
        cell = _listing(_independent(found), relation_rows(found))
        return AllowedForm(tensor.dof, cell, _multipole_data([found]), line_text(left_out_line(tensor)))

    weights = (
        f"{REAL_HARMONICS} A multipole is a sum of Cartesian components, with weights whose absolute values "
        "add up to 1. Multipoles that are not named are zero."
    )
    title, facts = (
        [*pieces(kind_title(kind)), ", as multipoles"],
        [*kind_facts(kind), ("Conventions", weights)],
    )
    return Subject(TableHeadings(title, facts, "Multipoles", {"tensor": kind_data(kind)}), form, kind)


def rank_label(l: int) -> Math:
    return Math(f"l = {l}", f"{{l = {l}}}")  # The braces keep it on one line.


def family_subject(family: str, rank: int) -> Subject:
    ranks = families.family_ranks(family, rank)

    def line(l: int, found: AllowedSet) -> Line:
        if l > 1 and found.dof == 2 * l + 1:
            return f"all {found.dof}"
        relations = listed(relation_rows(found))
        return [*listed(_independent(found)), *([", with ", *relations] if relations else [])]

    def form(symmetry: Symmetry) -> AllowedForm:
        sets = [families.allowed_multiplet(family, l, symmetry) for l in ranks]
        parts = [(rank_label(l), line(l, found)) for l, found in zip(ranks, sets) if found.dof]
        cell = TableCell(parts) if parts else cell_of(f"none to rank {rank}")
        return AllowedForm(sum(found.dof for found in sets), cell, _multipole_data(sets))

    weights = (
        f"{REAL_HARMONICS} A multipole is the trace-free tensor of rank l contracted with the harmonic "
        "polynomial, scaled so that the absolute values of its coefficients add up to 1. "
        + "Above rank 4 the subscripts are l and m, with m < 0 for sines. " * (rank > 4)
        + "Multipoles that are not named are zero."
    )
    prefix = str(families.family_kind(family, 2).jahn).partition("<")[0]
    facts: list[Fact] = [
        Aside("Jahn symbol", prefix + Math("<Vl>", r"\langle V^{l}\rangle")),
        ("Conventions", weights),
    ]
    title = f"{FAMILY_NAMES[family].capitalize()} multipoles {family} to rank {rank}"
    about = TableHeadings(title, facts, "Multipoles", {"family": family, "rank": rank})
    return Subject(about, form, families.family_kind(family, 1))


def spin_family_subject(rank: int) -> Subject:
    """Without SOC, the magnetic multipoles are a harmonic in space times a direction of the spin."""

    def line(found: AllowedSet) -> Line:
        relations = listed(relation_rows(found))
        return [*listed(_independent(found)), *([", with ", *relations] if relations else [])]

    def form(symmetry: Symmetry) -> AllowedForm:
        sets = [families.allowed_spin_multiplet(l, symmetry) for l in range(rank)]
        counts = [len(_independent(found)) for found in sets]
        parts = [(rank_label(l), line(found)) for l, found in enumerate(sets) if counts[l]]
        return AllowedForm(
            sum(counts), TableCell(parts) if parts else cell_of(f"none to rank {rank}"), _multipole_data(sets)
        )

    weights = (
        f"{REAL_HARMONICS} A channel multipole is the harmonic of degree l times one component of the spin, "
        "in the moment tensor M of rank l + 1, with weights whose absolute values add up to 1. "
        + "Above l = 4 the subscripts are l and m, with m < 0 for sines. " * (rank > 5)
        + "Multipoles that are not named are zero."
    )
    title = f"Magnetic channel multipoles to rank {rank}"
    about = TableHeadings(title, [("Conventions", weights)], "Multipoles", {"family": "M", "rank": rank})
    return Subject(about, form, moment_tensor("M", 1))


def hamiltonian_subject(order: int) -> Subject:
    def form(symmetry: Symmetry) -> AllowedForm:
        by_power, axis = expansion(symmetry, order, ZERO).terms, collinear_axis(symmetry)
        parts = [
            (
                Math(f"k^{power}", f"k^{{{power}}}"),
                listed([written_shape(factored_term(t, axis)) for t in terms]),
            )
            for power, terms in enumerate(by_power)
            if terms
        ]
        data = {"terms": [*map(term_strings, by_power)]}
        return AllowedForm(
            sum(map(len, by_power)), TableCell(parts) if parts else cell_of(f"none to order {order}"), data
        )

    definition = Math("H(k) = h(k).sigma", r"H(\mathbf{k}) = \mathbf{h}(\mathbf{k})\cdot\boldsymbol{\sigma}")
    meaning = (
        "Each term has its own real coefficient, which absorbs any overall factor. k is Cartesian and "
        "measured from the zone centre, and time reversal reverses it. The spin-independent dispersion is "
        "left out."
    )
    facts: list[Fact] = [("Definition", definition), ("Conventions", meaning)]
    return Subject(
        TableHeadings(f"Spin Hamiltonian to order {order} in k", facts, "Terms", {"order": order}), form
    )
