"""Which component of a tensor each written entry stands for."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from symtensor.checking.claims import ClaimLayout, Components
from symtensor.checking.values.linear_forms import solved
from symtensor.errors import SymtensorError, quoted
from symtensor.tensors import voigt
from symtensor.tensors.components import AXES, components, locate
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.voigt import VOIGT_PAIRS

_DIGITS = str.maketrans(AXES, "123")
_SLOT_VALUES: dict[int, Sequence[str]] = {1: AXES, 2: VOIGT_PAIRS}
DUAL_PAIRS = ("yz", "zx", "xy")
Widths = tuple[int, ...]


class WrittenComponent(NamedTuple):
    """A written entry is `factor` times one Cartesian component.

    slots: its index in the order of the Jahn symbol, split into axes and the pairs written as one digit.
    """

    label: Any
    slots: tuple[str, ...]
    factor: Any = 1

    @property
    def axes(self) -> str:
        return "".join(self.slots)


def _cell(kind: TensorKind, slots: tuple[str, ...]) -> WrittenComponent:
    index = "".join(slots)
    if len(slots) == len(index) or not voigt.uses_voigt_labels(kind):
        return WrittenComponent(index, slots)
    entry = voigt.voigt_entry(kind, slots)
    return WrittenComponent(entry.label, slots, abs(entry.factor) or 1)


def _contractions(kind: TensorKind) -> list[Widths]:
    """Give the ways to split the indices into axes (1) and Voigt pairs (2), the Cartesian one first."""
    tree, rank = kind.jahn.tree, kind.jahn.rank
    found = [(1,) * rank, voigt.slot_widths(tree)]
    if 2 not in found[1] and rank > 2:  # As the 3x6 matrix of [V3].
        for widths in ((1,) * (rank - 2) + (2,), (2,) * (rank // 2), (1,) * (rank - 3) + (2, 1)):
            if sum(widths) == rank and all(_is_symmetric(kind, start) for start in pair_starts(widths)):
                found.append(widths)
    return list(dict.fromkeys(found))


def pair_starts(widths: Widths) -> list[int]:
    """Give the position of the first index of each pair."""
    return [end - 2 for end, width in zip(itertools.accumulate(widths), widths) if width == 2]


def _is_symmetric(kind: TensorKind, start: int) -> bool:
    one, other = (("z" * start + pair).ljust(kind.jahn.rank, "z") for pair in ("xy", "yx"))
    found = locate(kind.jahn.tree, one)
    return found[1] != 0 and found == locate(kind.jahn.tree, other)


def _shape(widths: Widths) -> tuple[int, ...]:
    return tuple(3 * width for width in widths)


def _all_slots(widths: Widths) -> Iterator[tuple[str, ...]]:
    return itertools.product(*(_SLOT_VALUES[width] for width in widths))


def is_dual_to_vector(kind: TensorKind) -> bool:
    """Tell whether the tensor is an antisymmetric matrix, as the Hall tensor is."""
    return kind.jahn.rank == 2 and len(components(kind.jahn.tree)) == 3


def fits(kind: TensorKind, shape: tuple[int, ...]) -> bool:
    """Tell whether an array of this shape is one tensor of the kind."""
    shapes = [_shape(widths) for widths in _contractions(kind)]
    return (shape == (3,) and is_dual_to_vector(kind)) or any(
        shape in (full, (math.prod(full),)) or (len(shape) == 2 and shape[::-1] == full) for full in shapes
    )


def mirror_sign(kind: TensorKind, size: int) -> int:
    """Give 1 or -1 if the tensor's square matrix is symmetric or antisymmetric in every crystal, else 0."""
    if not fits(kind, (size, size)):
        return 0
    cells = grid_cells(kind, (size, size))[0]
    (one, sign), (other, other_sign) = (locate(kind.jahn.tree, cells[n].axes) for n in (size - 1, -size))
    return sign * other_sign if one == other else 0


def grid_cells(kind: TensorKind, shape: tuple[int, ...]) -> tuple[list[WrittenComponent], list[str]]:
    """Give the cells of an array, last axis fastest, and notes on how it was read."""
    contractions = _contractions(kind)
    if shape == (3,) and is_dual_to_vector(kind):
        note = f"The three values are a vector, whose x, y, z are the components {', '.join(DUAL_PAIRS)}."
        return [_cell(kind, tuple(pair)) for pair in DUAL_PAIRS], [note]
    if kind.has_moment_index and kind.jahn.rank == 3 and shape in ((3, 6), (18,)):
        return _transposed(kind, (2, 1)), ["Matrix rows are the moment index."]
    for widths in contractions:
        if shape == _shape(widths):
            return [_cell(kind, slots) for slots in _all_slots(widths)], []
    for widths in contractions:
        if shape == (math.prod(_shape(widths)),):
            note = f"The {shape[0]} values are read as an array of shape {_shape(widths)}, last axis fastest."
            return [_cell(kind, slots) for slots in _all_slots(widths)], [note]
        if len(shape) == 2 and shape[::-1] == _shape(widths):
            return _transposed(kind, widths), [f"The matrix is read as the transpose of a {shape[::-1]} one."]
    accepted = " or ".join(str(_shape(widths)) for widths in contractions)
    raise SymtensorError(
        f"values of shape {shape} do not fit {kind.name}, which has rank {kind.jahn.rank}: "
        f"give {f'the shape {accepted}' if kind.jahn.rank else 'one value'}. For a tensor at each "
        'frequency, give a table with a header such as "energy xx yy zz xy yz zx", or {frequency: tensor}'
    )


def written_cells(
    layout: ClaimLayout, kind: TensorKind
) -> tuple[list[WrittenComponent], list[Any], list[str]]:
    """Give the cells of a claimed tensor, their values, and notes on how it was read."""
    if not components(kind.jahn.tree):
        raise SymtensorError(f"{kind.name} has no components, so there is nothing to check")
    if isinstance(layout, Components):
        return [indexed_cell(kind, index) for index in layout.values], solved(layout), []
    cells, notes = grid_cells(kind, layout.values.shape)
    return cells, list(layout.values.flat), notes


def _transposed(kind: TensorKind, widths: Widths) -> list[WrittenComponent]:
    return [_cell(kind, slots[::-1]) for slots in _all_slots(widths[::-1])]


def indexed_cell(kind: TensorKind, written: str) -> WrittenComponent:
    """Give the cell of an index such as "xy,z", "123", "14", or a moment tensor's compact "3,6"."""
    digits, rank = written.replace(",", "").translate(_DIGITS), kind.jahn.rank
    candidates = [(digits, widths) for widths in _contractions(kind)]
    if written.replace(",", "").isalpha():
        candidates = candidates[:1]
    elif kind.has_moment_index and rank > 2:
        is_compact = written.find(",") in (-1, 1)
        candidates[1:] = [(digits[1:] + digits[:1], (1,) * (rank - 3) + (2, 1))] if is_compact else []
    for text, widths in candidates:
        if len(text) == len(widths) and all("1" <= d <= str(3 * w) for d, w in zip(text, widths)):
            return _cell(kind, tuple(_SLOT_VALUES[w][int(d) - 1] for d, w in zip(text, widths)))
    labels = [("xyz" * rank)[:rank]]
    if len(candidates) > 1 and rank > 2:
        labels.append(voigt.compact_label(kind, "x" * rank))
    raise SymtensorError(
        f"{quoted(written)} is no index of {kind.name}, which has rank {rank}: "
        f"write it like {' or '.join(map(quoted, labels))}"
    )
