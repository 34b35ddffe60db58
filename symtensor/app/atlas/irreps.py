"""Characters, multipoles and Raman tensors by irrep, with a section for each of the 32 point groups."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice, takewhile

import symtensor as st
from symtensor.groups.names.point_groups import crystal_classes
from symtensor.models.irreps.tensors import raman_kind
from symtensor.results.context import SymmetryResult, context_of
from symtensor.results.result import Result, blocks_of
from symtensor.results.tensors.form import definition_fact
from symtensor.writing import notation
from symtensor.writing.captioned import inline_matrix
from symtensor.writing.document import Block, Fact, Facts, Grid, Heading, Paragraph, Table, listed

MULTIPOLE_RANK = 4
_FRAME = (
    "x along a and z along c*. The places of a symbol are z, x, [110] in tetragonal groups, z, x, y in "
    "trigonal and hexagonal ones, and x, y, z in orthorhombic ones. A lone monoclinic axis is y."
)


def _answer(result: Result) -> list[Block]:
    """Give the blocks between the heading and the facts."""
    return [*takewhile(lambda block: not isinstance(block, Facts), blocks_of(result)[1:])]


def _document(
    title: str, stated: Iterable[Fact], notes: Iterable[Block], section: Callable[[str], Iterable[Block]]
) -> list[Block]:
    blocks = [Heading(title), Facts([("Frame", _FRAME), *stated]), *notes]
    for group in crystal_classes():
        blocks += [
            Heading([notation.group_symbol(group.symbol), f" ({group.schoenflies[0]})"], 2),
            *section(group.symbol),
        ]
    return blocks


def _of_answers(title: str, answer: Callable[[str], SymmetryResult]) -> list[Block]:
    example = answer("3")  # It has a complex pair, so its facts explain every kind of label.
    notes = (block for block in _answer(example) if isinstance(block, Paragraph))
    return _document(
        title,
        context_of(example).details,
        notes,
        lambda group: (each for each in _answer(answer(group)) if isinstance(each, Table)),
    )


def character_tables(double: bool) -> list[Block]:
    title = f"Characters of the {'double' if double else 'single'}-valued irreps"
    return _of_answers(title, lambda group: st.irreps(group, double=double))


def multipoles_by_irrep() -> list[Block]:
    title = f"Multipoles up to rank {MULTIPOLE_RANK}, by irrep"
    return _of_answers(title, lambda group: st.irreps(group, "multipoles", rank=MULTIPOLE_RANK))


def _raman_table(group: str) -> Iterator[Block]:
    result = st.irreps(group, "raman")
    blocks = blocks_of(result)
    grids = (block for block in blocks if isinstance(block, Grid))
    present = [each for each in result if each.label in result.multiplicities]
    rows = next(block for block in blocks if isinstance(block, Table)).rows
    yield Table(
        ["Irrep", "Function", "The tensor of each partner"],
        [
            [label, function, listed([*map(inline_matrix, islice(grids, irrep.dim))])]
            for (label, function, *_), irrep in zip(rows, present, strict=True)
        ],
    )


def raman_tensors() -> list[Block]:
    note = Paragraph(
        "Rows and columns run over x, y and z. Each irrep has its own parameters, which its partners share. "
        "A complex pair of irreps is given as one real irrep. Irreps that are not listed are Raman-inactive."
    )
    raman = raman_kind().named
    assert raman is not None
    stated = [*context_of(st.irreps("3", "raman")).details, definition_fact(raman)]
    return _document("Raman tensors", stated, [note], _raman_table)
