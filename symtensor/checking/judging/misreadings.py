"""The usual ways in which a tensor is written other than it is read: axes, factors and orders."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from symtensor.checking.cells import WrittenComponent, pair_starts
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, Matrix
from symtensor.exact.numbers import reciprocal
from symtensor.exact.surds import sqrt
from symtensor.tensors import voigt
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.voigt import VOIGT_PAIRS

VASP_ORDER = ("xx", "yy", "zz", "xy", "yz", "xz")
USUAL_ORDERS = (
    VASP_ORDER,
    ("xx", "yy", "zz", "xy", "xz", "yz"),
    ("xx", "xy", "xz", "yy", "yz", "zz"),
    ("xx", "xy", "yy", "xz", "yz", "zz"),
)
RARE_ORDERS = tuple(
    order
    for order in (VOIGT_PAIRS[:3] + shears for shears in itertools.permutations(VOIGT_PAIRS[3:]))
    if order not in (VOIGT_PAIRS, *USUAL_ORDERS)
)
_MOST_SLOTS_PERMUTED = 4


class Misreading(NamedTuple):
    """It says how the values are written. An empty field is as it was read.

    factors:     for each symmetric pair, how many times too large its shear entries are.
    order:       the pairs that stand at the places 1 to 6.
    permutation: for each slot of the Jahn symbol, the written slot that holds it.
    """

    factors: tuple[float, ...] = ()
    order: tuple[str, ...] = ()
    permutation: tuple[int, ...] = ()

    def cells(self, kind: TensorKind, listed: Sequence[WrittenComponent]) -> list[WrittenComponent]:
        """Tell what the listed cells then stand for."""
        if self.permutation:
            return [cell._replace(slots=tuple(cell.slots[n] for n in self.permutation)) for cell in listed]
        starts = voigt_pairs(kind, listed)
        return [self._cell(kind, cell, starts) for cell in listed]

    def _cell(self, kind: TensorKind, cell: WrittenComponent, starts: list[int]) -> WrittenComponent:
        index, factor, own = cell.axes, 1.0, _own_factors(kind, [cell], len(starts))
        for n, start in enumerate(starts):
            pair = "".join(sorted(index[start : start + 2]))
            pair = self.order[VOIGT_PAIRS.index(pair)] if self.order else pair
            index = index[:start] + pair + index[start + 2 :]
            if pair[0] != pair[1]:
                factor *= own[n] * (self.factors[n] if self.factors else 1)
        return cell._replace(slots=tuple(index), factor=factor)


def is_contracted(listed: Sequence[WrittenComponent]) -> bool:
    return any(len(slot) == 2 for cell in listed for slot in cell.slots)


def _own_factors(kind: TensorKind, listed: Sequence[WrittenComponent], count: int) -> tuple[int, ...]:
    applies = voigt.uses_voigt_labels(kind) and is_contracted(listed)
    return (kind.named.voigt if kind.named and applies else ()) or (1,) * count


def voigt_pairs(kind: TensorKind, listed: Sequence[WrittenComponent]) -> list[int]:
    """Tell where each pair starts that was written as one digit, or may have been expanded from one."""
    if is_contracted(listed):
        return pair_starts(min((tuple(map(len, cell.slots)) for cell in listed), key=len))
    return pair_starts(voigt.slot_widths(kind.jahn.tree)) if kind.jahn.rank > 2 else []


def other_factors(kind: TensorKind, listed: Sequence[WrittenComponent]) -> list[Misreading]:
    """Try a factor of 2 too many or too few on any pairs, and Mandel's square root of 2 on all."""
    count = len(voigt_pairs(kind, listed))
    if not 0 < count <= _MOST_SLOTS_PERMUTED:
        return []
    mandel = tuple(math.sqrt(2) / factor for factor in _own_factors(kind, listed, count))
    twos = sorted(itertools.product((1.0, 2.0, 0.5), repeat=count), key=lambda each: -each.count(1))
    return [Misreading(factors=factors) for factors in (*twos[1:], mandel)]


def other_orders(
    kind: TensorKind, listed: Sequence[WrittenComponent], orders: Sequence[tuple[str, ...]]
) -> list[Misreading]:
    return [Misreading(order=order) for order in orders] if voigt_pairs(kind, listed) else []


def transpositions(listed: Sequence[WrittenComponent]) -> list[Misreading]:
    """Try every order of a few slots. Of many, reverse them, or move the first or last to the other end."""
    layouts = {tuple(map(len, cell.slots)) for cell in listed}
    if len(layouts) != 1:
        return []
    [widths] = layouts
    same = tuple(range(len(widths)))
    orders = [same[1:] + same[:1], same[-1:] + same[:-1], same[::-1]]
    orders += itertools.permutations(same) if len(same) <= _MOST_SLOTS_PERMUTED else []
    return [
        Misreading(permutation=order)
        for order in dict.fromkeys(orders)
        if order != same and tuple(widths[n] for n in order) == widths
    ]


def _unit_rows(*rows: tuple[int, ...]) -> Matrix:
    return matrices.matrix([x * reciprocal(sqrt(matrices.dot(row, row))) for x in row] for row in rows)


@cache
def orientations() -> tuple[Matrix, ...]:
    """List exact frames as rows in the crystal frame, the simplest first."""
    signed = (
        tuple(tuple(sign * x for x in row) for sign, row in zip(signs, rows))
        for rows in itertools.permutations(IDENTITY)
        for signs in itertools.product((1, -1), repeat=3)
    )
    relabellings = sorted(
        (rotation for rotation in signed if matrices.determinant(rotation) == 1),
        key=lambda rotation: (rotation[2] != IDENTITY[2], sum(row.count(-1) for row in rotation)),
    )
    half, cosine = reciprocal(2), sqrt(3) * reciprocal(2)
    about_z = [
        _unit_rows((1, 1, 0), (-1, 1, 0), (0, 0, 1)),
        ((cosine, half, 0), (-half, cosine, 0), (0, 0, 1)),
    ]
    diagonal = [_unit_rows((1, -1, 0), (1, 1, -2), (1, 1, 1)), _unit_rows((1, 1, -2), (-1, 1, 0), (1, 1, 1))]
    products = (
        matrices.matrix(matrices.multiply(*pair))
        for rotation in about_z
        for relabelling in relabellings
        for pair in ((relabelling, rotation), (rotation, relabelling))
    )
    found = (*relabellings[1:4], *about_z, *relabellings[4:], *diagonal, *map(matrices.transpose, diagonal))
    return tuple(dict.fromkeys((*found, *products)))
