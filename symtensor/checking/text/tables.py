"""Rows of cells, from text, CSV or LaTeX, to a layout. Labels are taken off and their order is obeyed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from symtensor.checking.claims import AnyLayout, Components
from symtensor.checking.limits import check_number_count
from symtensor.checking.syntax.labels import (
    index_in,
    missing_labels,
    names_component,
    standard_order,
    without_unit,
)
from symtensor.checking.syntax.numbers import is_number
from symtensor.checking.syntax.tokens import has_word
from symtensor.checking.syntax.units import is_unit
from symtensor.checking.text.columns import without_side_columns
from symtensor.checking.text.spectra import series_table
from symtensor.checking.text.splitting import TextRow, with_decimal_points, with_unit_joined
from symtensor.checking.text.triangles import is_left_out, matrix_of, with_zero
from symtensor.checking.values.arrays import ArrayShape, array_layout
from symtensor.checking.values.entries import GivenValue, Reading
from symtensor.checking.values.multipoles import MULTIPOLE, listed_multipoles, plain_label
from symtensor.errors import SymtensorError, quoted

# How many rows or columns a tensor can have.
LENGTHS = (1, 3, 6, 9, 18, 27)


def table_layout(
    rows: list[TextRow], reading: Reading, labelled: bool = True, factor: Fraction | int = 1
) -> AnyLayout:
    """`labelled` is whether the first row and column may be labels."""
    if labelled and reading.kind:
        rows = _tidied(without_side_columns(rows, reading) if rows else rows, reading)
        if multipoles := _multipoles(rows, reading):
            return multipoles
        if series := series_table(rows, reading):
            return series
        if pairs := _index_value_pairs(rows):
            return _components(pairs, reading)
        _refuse_two_values(rows)
    return array_layout(*table_entries(rows, reading, labelled, factor), reading, is_table=True)


def table_entries(
    rows: list[TextRow], reading: Reading, labelled: bool = True, factor: Fraction | int = 1
) -> tuple[list[GivenValue], ArrayShape]:
    """Give the entries of a matrix, in the standard order of its rows and columns."""
    rows = _tidied(rows, reading)
    top, side = _labels(rows) if labelled and reading.kind else (None, None)
    body = rows[top is not None :]
    matrix = matrix_of(body, side is not None, reading)
    if top and len(top.cells) != len(matrix[0]):
        raise SymtensorError(f"line {top.line} has {len(top.cells)} labels for {len(matrix[0])} columns")
    down, across = _order(side, len(matrix), "rows", reading), _order(top, len(matrix[0]), "columns", reading)
    entries = [matrix[row][column] for row in down for column in across]
    if factor != 1:
        entries = [entry._replace(factor=entry.factor * factor) for entry in entries]
    return entries, (len(down), len(across))


def _tidied(rows: list[TextRow], reading: Reading) -> list[TextRow]:
    if not any(row.cells for row in rows):
        raise SymtensorError("there are no entries to check")
    check_number_count(sum(len(row.cells) for row in rows))
    rows = with_decimal_points(_without_blank_margins(rows), reading)
    return [TextRow(line, with_unit_joined(cells)) for line, cells in rows]


def _without_blank_margins(rows: list[TextRow]) -> list[TextRow]:
    """A delimiter at the start or the end of every line makes no column."""
    filled = [n for row in rows for n, cell in enumerate(row.cells) if cell] or [0]
    start, end, width = min(filled), max(filled) + 1, len(rows[-1].cells)
    if not start and end >= width:
        return rows
    # Blank columns at the edge may be zeros, unless the table writes its zeros and is whole without them.
    has_side = _are_labels([row.cells[0] for row in rows[-3:]]) or _are_labels(
        [row.cells[0] for row in rows[-6:]]
    )
    is_whole = end - start - has_side in LENGTHS and all(all(row.cells[start:end]) for row in rows[1:])
    if width - has_side in LENGTHS and not (is_whole and end - start > 1):
        return rows
    if width - has_side - 1 in LENGTHS and not is_whole:
        start, end = (0, width - 1) if end < width else (1, width)
    return [TextRow(line, cells[start:end]) for line, cells in rows]


def _labels(rows: list[TextRow]) -> tuple[TextRow | None, TextRow | None]:
    """Find the labels of the columns and of the rows.

    Beside numbers, names such as x and XY are labels. Anything else is only where the table has one row or
    column more than a tensor.
    """
    first, width = rows[0], max(len(row.cells) for row in rows[len(rows) > 1 :])
    inner = [cell for row in rows[1:30] for cell in row.cells[1:]]
    has_numbers = 2 * sum(is_number(cell) or is_left_out(cell) for cell in inner) > len(inner)
    names = [cell for cell in first.cells[1:] if cell]
    has_top = has_numbers and _are_names(names) and any(map(is_number, inner))
    may_have_side = width - 1 in LENGTHS
    has_top = has_top or (len(rows) - 1 in LENGTHS and _are_labels(first.cells[may_have_side - width :]))
    side = [row.cells[0] for row in rows[has_top:]]
    has_side = width > 1 and may_have_side and _are_labels(side)
    has_side = has_side or (has_numbers and _are_names(side) and _are_axes(side))
    corner = len(first.cells) > width - has_side and has_side
    return TextRow(first.line, first.cells[corner:]) if has_top else None, (
        TextRow(rows[has_top].line, side) if has_side else None
    )


def _are_names(cells: Sequence[str]) -> bool:
    is_name = all(names_component(cell) and not is_number(cell) for cell in cells)
    return is_name and len(set(cells)) > 1


def _are_axes(cells: Sequence[str]) -> bool:
    """Tell whether they are x, y, z or pairs of those, with no letter before them to make a symbol."""
    return all(re.fullmatch(r"[xyzXYZ]{1,2}:?", cell.strip("$ ")) for cell in cells)


def _are_labels(cells: Sequence[str]) -> bool:
    """Labels are distinct names, indices such as 11 22 33 23 13 12, or a count from 0."""
    if len(cells) == 1:
        return cells[0].removesuffix(":").isalpha()
    if standard_order(cells) or (len(cells) in LENGTHS and list(cells) == list(map(str, range(len(cells))))):
        return True
    are_names = all(re.search(r"[^\W\d]", cell) and not is_number(cell) for cell in cells)
    return are_names and len(set(cells)) == len(cells)


def _multipoles(rows: list[TextRow], reading: Reading) -> Components | None:
    """Read names and values in two columns, with or without a heading, or in two rows."""
    first, last = rows[0].cells, rows[-1].cells
    if len(rows) == 2 and len(first) == len(last) and all(map(is_number, last)):
        rows = [TextRow(rows[1].line, list(pair)) for pair in zip(first, last)]
    elif len(rows) > 1 and not re.search("[0-9]", first[-1]) and not MULTIPOLE.match(plain_label(first[0])):
        reading.heed_heading(first[0])
        rows = rows[1:]
    # Spaces cut the name of a channel in two, as in "d_xy M_z".
    pairs = [(" ".join(cells[:-1]), GivenValue(cells[-1], f"line {line}")) for line, cells in rows]
    is_list = all(len(row.cells) == 2 or MULTIPOLE.fullmatch(label) for row, (label, _) in zip(rows, pairs))
    return listed_multipoles(pairs, reading) if is_list else None


def _index_value_pairs(rows: list[TextRow]) -> list[TextRow]:
    """Find indices and values in two columns, perhaps under a heading, or two rows, as "c11 c12 c44"."""
    first, last = rows[0].cells, rows[-1].cells
    has_header = len(rows) == 2 and len(first) == len(last) > 1 and all(map(index_in, first))
    if has_header and (len(first) > 2 or (_are_names(first) and all(map(is_number, last)))):
        return [TextRow(rows[1].line, list(pair)) for pair in zip(first, last)]
    indexed = all(len(row.cells) == 2 for row in rows) and all(index_in(row.cells[0]) for row in rows[1:])
    is_pair_of_numbers = len(rows) == 1 and first[0].isdigit()
    return rows if indexed and index_in(last[0]) and not is_pair_of_numbers else []


def _refuse_two_values(rows: list[TextRow]) -> None:
    """Without a header, a second number may be an uncertainty, an imaginary part or another tensor."""
    listed = rows[not any(map(is_number, rows[0].cells)) :]
    if len(listed) < 2 or not _are_names([cells[0] for _, cells in listed]):
        return
    if all(len(cells) == 3 and is_number(cells[1]) for _, cells in listed):
        line, (label, *_) = listed[0]
        raise SymtensorError(
            f"line {line}: two cells follow {quoted(label)}: give one value for each component, "
            'or name the columns in a header such as "component value error"'
        )


def _components(rows: list[TextRow], reading: Reading) -> Components:
    entries: dict[str, GivenValue] = {}
    for line, (label, cell) in rows:
        # The heading "index" ends like the label of a component.
        is_heading = not entries and has_word(cell) and not is_number(cell) and not names_component(label)
        index = None if is_heading else index_in(label)
        if index in entries:
            raise SymtensorError(f"line {line}: the component {quoted(index)} is given twice")
        if index:
            entry = GivenValue(cell, f"line {line}, at {quoted(label)}")
            entries[index] = with_zero(entry, reading) if cell else entry
            if has_word(remark := label.removeprefix(without_unit(label))) and not is_unit(remark):
                reading.note(f"The label {quoted(label)} is read as the component {index}.")
        elif is_number(label) or re.match(r"(?:[-+−$({<>~≈ ]|\\?sqrt|\\t?frac)*\.?[0-9]", cell):
            raise SymtensorError(f'line {line}: {quoted(label)} is no index such as "xyz" or "14"')
    return Components(dict(zip(entries, reading.values(list(entries.values())))))


def _order(labels: TextRow | None, count: int, name: str, reading: Reading) -> list[int]:
    as_written = list(range(count))
    if labels is None:
        return as_written
    order, shown = standard_order(labels.cells), quoted(" ".join(labels.cells))
    if not order and count > 1 and (missing := missing_labels(labels.cells)):
        lacking = ", ".join(f"{label} (or zx)" if label == "xz" else label for label in missing)
        if not any(map(is_number, labels.cells)) or count not in LENGTHS:
            raise SymtensorError(
                f"line {labels.line}: the {name} are labelled {shown}, and lack the {name[:-1]} {lacking}"
                + (". If each column is a tensor, check one column at a time" if name == "rows" else "")
            )
    done = (
        "are read in the order written" if order in (None, as_written) else "were put in the standard order"
    )
    reading.note(f"The {name} labelled {shown} {done}.")
    return order or as_written
