"""The directions that an order parameter can take in a real irrep, and the subgroup that each leaves."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from symtensor.exact import sparse
from symtensor.exact.sparse import Row
from symtensor.groups.group import Group
from symtensor.representations.induction import IrrepMatrices


class Direction(NamedTuple):
    """A general combination of the `basis` is left unchanged by the numbered operations `kept` alone."""

    basis: list[Row]
    kept: frozenset[int]


def _key(basis: list[Row]) -> Hashable:
    return tuple(frozenset(row.items()) for row in basis)


def _every_direction(irrep: IrrepMatrices) -> list[Direction]:
    """Find the space that each operation fixes, and every intersection of such spaces but zero."""
    spaces: dict[Hashable, tuple[list[Row], list[int]]] = {}
    for n, matrix in irrep.matrices.items():
        if basis := sparse.fixed_space([matrix]):
            spaces.setdefault(_key(basis), (basis, []))[1].append(n)
    found, bases, seen = [], [basis for basis, _ in spaces.values()], set(spaces)
    for basis in bases:
        kept = frozenset(n for space, fixing in spaces.values() if sparse.spans(space, basis) for n in fixing)
        found.append(Direction(basis, kept))
        for space, (n, *_) in spaces.values():
            if n not in kept and len(basis) > 1 and len(space) > 1:
                common = sparse.fixed_space([irrep.matrices[each] for each in (*kept, n)])
                if common and _key(common) not in seen:
                    seen.add(_key(common))
                    bases.append(common)
    return found


def _plainness(direction: Direction) -> tuple[Any, ...]:
    entries = [(j, float(x)) for row in direction.basis for j, x in row.items()]
    return len(direction.basis), len(entries), sum(x < 0 for _, x in entries), entries


def directions(group: Group, irrep: IrrepMatrices) -> list[Direction]:
    """Return one for each class of conjugate subgroups, or domains of one phase, the plainest first."""
    chosen, seen = [], set[frozenset[int]]()
    for each in sorted(_every_direction(irrep), key=_plainness):
        if each.kept not in seen:
            chosen.append(each)
            seen |= {frozenset(group.conjugated(n, by) for n in each.kept) for by in irrep.matrices}
    return chosen
