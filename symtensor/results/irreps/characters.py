"""Character tables and the matrices of an irrep, as blocks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from symtensor.representations.irreps import Labelled
from symtensor.results.irreps import spelling
from symtensor.results.irreps.common import ShownIrreps
from symtensor.writing import notation, text
from symtensor.writing.document import Block, Equations, Grid, Heading, Line, Paragraph, Part, Table

_ROOM = 84  # in letters, for the columns beside labels of the usual width
_USUAL_LABEL = 14
_TYPES = "Type is Wigner's: primed operations add no degeneracy (a), double one irrep (b) or join two (c). "
_COLUMNS = "A column gives one operation, with its lattice direction, and in brackets the size of its class."
CharacterColumn = list[Line]


def _table(columns: Sequence[CharacterColumn]) -> Table:
    header, *rows = zip(*columns)
    return Table(header, rows)


def _width(columns: Sequence[CharacterColumn]) -> int:
    """A header breaks before the size of its class."""
    return sum(
        2 + max(map(len, [text.line_text(header).split()[0], *map(text.line_text, cells)]))
        for header, *cells in columns
    )


def _character_columns(listing: ShownIrreps, members: Sequence[Labelled]) -> Iterator[CharacterColumn]:
    group = listing.irreps.group
    for first, *others in [*listing.irreps.classes, *([group.antiunitary[:1]] if listing.is_signed else [])]:
        found = (listing.character(each, first) for each in members)
        header: Line = [spelling.operation_name(group, first), f" ({1 + len(others)})" if others else ""]
        yield [header, *(spelling.number(each) for each in found if each)]


def character_blocks(listing: ShownIrreps) -> Iterator[Block]:
    """One table if it fits. Otherwise the functions come first, and the characters follow in equal parts."""
    group, members = listing.irreps.group, listing.members
    if any(group.k):
        members = sorted(members, key=lambda each: each.label.standard_place())
    has_types = bool(group.antiunitary) and not listing.is_signed
    labels: CharacterColumn = ["Irrep", *(spelling.label(each.label) for each in members)]
    about: list[CharacterColumn] = []
    if not any(group.k):
        about.append(["Function", *map(listing.function_line, members)])
    elif members[0].label.standard:
        about.append(["Ours", *(spelling.own_label(each.label) for each in members)])
    about += [["Type", *(each.irrep.wigner_type or "" for each in members)]] if has_types else []
    columns, room = (
        list(_character_columns(listing, members)),
        _ROOM - max(0, _width([labels]) - _USUAL_LABEL),
    )
    if _width([*about, *columns]) <= room:
        yield _table([labels, *about, *columns])
    else:
        yield _table([labels, ["Dimension", *(str(each.irrep.dim) for each in members)], *about])
        sizes = (math.ceil(len(columns) / parts) for parts in range(1, len(columns) + 1))
        cuts = ([columns[n : n + size] for n in range(0, len(columns), size)] for size in sizes)
        yield from (_table([labels, *part]) for part in next(c for c in cuts if max(map(_width, c)) <= room))
    differ = "" if listing.irreps.has_real_forms else " The other members of a class may differ by a phase."
    yield Paragraph((_TYPES if has_types else "") + _COLUMNS + differ)


def operation_blocks(listing: ShownIrreps) -> Iterator[Block]:
    group = listing.irreps.group
    numbers = [*(each[0] for each in listing.irreps.classes), *group.antiunitary[:1]]
    rows = [
        [spelling.operation_name(group, n), notation.plain(f"({spelling.coordinates(group, n)})")]
        for n in numbers
    ]
    yield Heading("The operations", 2)
    table = Table(["Operation", "Coordinates"], rows)
    yield Part("operations", ["Operations", *listing.title_end], [table], listing.facts())


def matrix_blocks(listing: ShownIrreps, member: Labelled) -> Iterator[Block]:
    """Write the matrices of the generators."""
    group = listing.irreps.group
    for n in group.generators or (0,):
        name = notation.plain(f"D({spelling.coordinates(group, n)})")
        cells = [[spelling.number(x) for x in row] for row in listing.matrix(member, n)]
        entries = [
            notation.subscripted(name, f"{i},{j}") + " = " + cell
            for i, row in enumerate(cells, 1)
            for j, cell in enumerate(row, 1)
            if cell != notation.ZERO
        ]
        yield Grid(name, cells, [], Equations(entries))
