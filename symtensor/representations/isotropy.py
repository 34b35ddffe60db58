"""The directions that an order parameter can take in a real irrep, and the subgroup that each leaves."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import combinations
from typing import Any, NamedTuple

from symtensor.exact import sparse
from symtensor.exact.sparse import Row
from symtensor.representations.induction import IrrepMatrices
from symtensor.representations.little_groups import LittleGroup


class Direction(NamedTuple):
    """A general combination of the `basis` is left unchanged by the numbered operations `kept` alone."""

    basis: list[Row]
    kept: frozenset[int]


def _fixed(irrep: IrrepMatrices, operations: Iterable[int]) -> list[Row]:
    rows = (
        sparse.combine({0: 1, 1: -1}, [row, {i: 1}])
        for n in operations
        for i, row in enumerate(irrep.matrices[n])
    )
    return sparse.null_space(rows, irrep.dim)


def _key(basis: list[Row]) -> Hashable:
    return tuple(frozenset(row.items()) for row in basis)


def _every_direction(irrep: IrrepMatrices) -> list[Direction]:
    """In three dimensions or fewer, each is the space of one operation, or where two such planes meet."""
    spaces: dict[Hashable, tuple[list[Row], list[int]]] = {}
    for n in irrep.matrices:
        if basis := _fixed(irrep, [n]):
            spaces.setdefault(_key(basis), (basis, []))[1].append(n)
    planes = [fixing[0] for basis, fixing in spaces.values() if len(basis) == 2]
    bases = [
        *(basis for basis, _ in spaces.values()),
        *(_fixed(irrep, pair) for pair in combinations(planes, 2)),
    ]
    return [
        Direction(
            basis,
            frozenset(n for space, fixing in spaces.values() if sparse.spans(space, basis) for n in fixing),
        )
        for basis in {_key(each): each for each in bases}.values()
    ]


def _plainness(direction: Direction) -> tuple[Any, ...]:
    entries = [(j, float(x)) for row in direction.basis for j, x in row.items()]
    return len(direction.basis), len(entries), sum(x < 0 for _, x in entries), entries


def directions(group: LittleGroup, irrep: IrrepMatrices) -> list[Direction]:
    """One for each class of conjugate subgroups, which are the domains of one phase. The plainest first."""
    chosen, seen = [], set[frozenset[int]]()
    for each in sorted(_every_direction(irrep), key=_plainness):
        if each.kept not in seen:
            chosen.append(each)
            seen |= {frozenset(group.conjugated(n, by) for n in each.kept) for by in irrep.matrices}
    return chosen
