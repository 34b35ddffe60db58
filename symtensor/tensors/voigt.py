"""How components are labelled, laid out and looked up: Cartesian, Voigt, or the paper's shorthand."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Callable, Collection
from functools import lru_cache
from typing import Any, NamedTuple

from symtensor.errors import SymtensorError, quoted
from symtensor.exact import sparse
from symtensor.exact.numbers import reciprocal
from symtensor.exact.sparse import Row
from symtensor.tensors.components import AXES, components, locate
from symtensor.tensors.jahn import Bracket, Index, IndexSymmetry, Node, children
from symtensor.tensors.kinds import TensorKind

VOIGT_PAIRS = ("xx", "yy", "zz", "yz", "xz", "xy")
_DIGIT = {axes: str(n) for slot in (AXES, VOIGT_PAIRS) for n, axes in enumerate(slot, 1)}


class VoigtEntry(NamedTuple):
    """A component as it is printed: `factor` times the Cartesian component in `column`."""

    label: str
    column: int
    factor: int = 1


@lru_cache(maxsize=256)
def slot_widths(node: Node) -> tuple[int, ...]:
    """2 for each symmetric pair that Voigt notation contracts, 1 for every other index."""
    if isinstance(node, Index):
        return (1,)
    if isinstance(node, Bracket) and isinstance(node.part, Index) and node.copies == 2:
        return (2,) if node.symmetry in (IndexSymmetry.SYMMETRIC, IndexSymmetry.TRACE_FREE) else (1, 1)
    return sum(map(slot_widths, children(node)), ())


def uses_voigt_labels(kind: TensorKind) -> bool:
    """Named properties above rank 2 with a symmetric pair are labelled d_14; all else d_xyz."""
    has_labels = kind.named is not None and not kind.named.cartesian
    return has_labels and kind.jahn.rank > 2 and 2 in slot_widths(kind.jahn.tree)


def _is_relabelled(kind: TensorKind) -> bool:
    return kind.named is not None and kind.named.cartesian


def voigt_entry(kind: TensorKind, slots: tuple[str, ...]) -> VoigtEntry:
    """The entry for an index that is split into slots, with the property's factors on its shear pairs."""
    column, factor = locate(kind.jahn.tree, "".join(slots))
    if kind.named and kind.named.voigt and kind.jahn.rank > 2:
        pairs = [slot for slot in slots if len(slot) == 2]
        factor *= math.prod(f for f, pair in zip(kind.named.voigt, pairs) if pair[0] != pair[1])
    return VoigtEntry("".join(map(_DIGIT.__getitem__, slots)), column, factor)


def _all_slots(kind: TensorKind) -> list[tuple[str, ...]]:
    return [VOIGT_PAIRS if width == 2 else tuple(AXES) for width in slot_widths(kind.jahn.tree)]


@lru_cache(maxsize=256)
def entries(kind: TensorKind) -> tuple[VoigtEntry, ...]:
    """One entry for each component, in reading order."""
    if _is_relabelled(kind):
        # chi_xzx, and not chi_xxz, is also a component where the first two indices are antisymmetric.
        labels = (index[0] + index[:0:-1] for index in components(kind.jahn.tree))
        return tuple(sorted(VoigtEntry(label, column) for column, label in enumerate(labels)))
    if not uses_voigt_labels(kind):
        return tuple(map(VoigtEntry, components(kind.jahn.tree), itertools.count()))
    first: dict[int, VoigtEntry] = {}
    for slots in itertools.product(*_all_slots(kind)):
        entry = voigt_entry(kind, slots)
        if entry.factor:
            first.setdefault(entry.column, entry)
    return tuple(first.values())


def entries_in(kind: TensorKind, columns: Collection[int]) -> list[VoigtEntry]:
    """The entries of some components, in reading order."""
    if _is_relabelled(kind) or uses_voigt_labels(kind):
        return [entry for entry in entries(kind) if entry.column in columns]
    indices = components(kind.jahn.tree) if columns else ()
    return [VoigtEntry(indices[column], column) for column in sorted(columns)]


def has_matrix(kind: TensorKind) -> bool:
    return len(slot_widths(kind.jahn.tree)) in (1, 2)


@lru_cache(maxsize=256)
def matrix_layout(kind: TensorKind) -> list[list[VoigtEntry]] | None:
    """The tensor as a row, a 3x3 matrix or a Voigt matrix; None where there is no such form.

    A moment tensor of rank 3 has its moment index as the row, as in the paper.
    """
    if not has_matrix(kind):
        return None
    slots = [tuple(AXES)] * 2 if kind.jahn.rank == 2 else _all_slots(kind)
    if len(slots) == 1:
        return [[voigt_entry(kind, (axis,)) for axis in AXES]]
    if kind.family and kind.jahn.rank == 3:
        return [[voigt_entry(kind, (pair, axis)) for pair in VOIGT_PAIRS] for axis in AXES]
    return [[voigt_entry(kind, (row, column)) for column in slots[1]] for row in slots[0]]


def parametrised(
    kind: TensorKind, basis: list[Row], echelon: Callable[[list[Row]], list[Row]] = sparse.echelon
) -> tuple[list[VoigtEntry], list[Row]]:
    """The entries that serve as free parameters, and for each the tensor in which only it is 1.

    In Voigt notation they are those that tables use: d_22 rather than d_16, c_11 and c_12 rather than c_66.
    """
    if not basis:
        return [], []
    indices = components(kind.jahn.tree)
    if not (uses_voigt_labels(kind) or _is_relabelled(kind)):
        return [VoigtEntry(indices[column], column) for column in map(min, basis)], basis
    preferred = list(entries(kind))
    if uses_voigt_labels(kind):
        preferred.sort(key=lambda e: (len(set(indices[e.column])) > 1, sum(digit > "3" for digit in e.label)))
    to_preferred = sparse.transposed(({entry.column: entry.factor} for entry in preferred), len(indices))
    to_cartesian = [{entry.column: reciprocal(entry.factor)} for entry in preferred]
    rows = echelon([sparse.combine(row, to_preferred) for row in basis])
    rows.sort(key=lambda row: preferred[min(row)].label)
    return [preferred[min(row)] for row in rows], [sparse.combine(row, to_cartesian) for row in rows]


def compact_label(kind: TensorKind, index: str) -> str:
    """The paper's shorthand: the moment index first, and the last symmetric pair as one digit."""
    if kind.jahn.rank < 3:
        return index
    if kind.family:
        spatial, moment = (index, "") if kind.family in "QN" else (index[:-1], _DIGIT[index[-1]] + ",")
        return moment + "".join(_DIGIT[axis] for axis in spatial[:-2]) + _DIGIT[spatial[-2:]]
    remaining = iter(index)
    return "".join(
        _DIGIT["".join(sorted(itertools.islice(remaining, width)))] for width in slot_widths(kind.jahn.tree)
    )


def entry_at(kind: TensorKind, index: Any) -> VoigtEntry:
    """Find an entry by its axes ("xxy"), its label or name ("16", "d_16"), or positions from 0."""
    rank = kind.jahn.rank
    given = index if isinstance(index, (tuple, str)) else (index,)
    if isinstance(given, str):
        given = given.replace("'", "").removeprefix(f"{kind.letter}_").replace(",", "").strip()
        if given.isascii() and given.isdigit() and (entry := _by_digits(kind, given)):
            return entry
    axes = [AXES[n] if isinstance(n, numbers.Integral) and n in range(3) else n for n in given]
    if len(axes) == rank and all(isinstance(axis, str) and axis in tuple(AXES) for axis in axes):
        return VoigtEntry("".join(axes), *locate(kind.jahn.tree, "".join(axes)))
    example = entries(kind)[-1].label if entries(kind) else ""
    printed = f', a printed label such as "{example}"' if example.isdigit() else ""
    raise SymtensorError(
        f'{kind.name} has no component {quoted(index)}: give {rank} axes such as "{"z" * rank}"{printed}, '
        f"or {rank} whole numbers from 0 to 2"
    )


def _by_digits(kind: TensorKind, digits: str) -> VoigtEntry | None:
    rank, tree = kind.jahn.rank, kind.jahn.tree
    if not rank:
        return VoigtEntry("", 0) if digits == "0" else None
    if kind.family and rank > 2:  # The shorthand has the moment index first.
        labels = [compact_label(kind, index).replace(",", "") for index in components(tree)]
        return VoigtEntry(digits, labels.index(digits)) if digits in labels else None
    if len(digits) == rank and set(digits) <= set("123"):
        return VoigtEntry(digits, *locate(tree, "".join(AXES[int(digit) - 1] for digit in digits)))
    slots = _all_slots(kind)
    if rank > 2 and len(digits) == len(slots) and all(0 < int(d) <= len(s) for d, s in zip(digits, slots)):
        return voigt_entry(kind, tuple(slot[int(digit) - 1] for digit, slot in zip(digits, slots)))
    return None
