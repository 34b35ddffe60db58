"""The distinct components of a tensor. Index symmetry is built in, so M20 has 630 and not 3^20.

A component is named by the alphabetically first of the indices that symmetry ties together, and the
components stand in alphabetical order. A tensor is the sparse row of their Cartesian values.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from symtensor.exact.sparse import Row
from symtensor.representations.powers import Item, choices, orderings, permutation_sign
from symtensor.tensors.jahn import Bracket, Index, IndexProduct, IndexSymmetry, Node, children, rank_of

AXES = "xyz"


def selections(of_part: Iterable[Item], node: Bracket) -> Iterator[tuple[Item, ...]]:
    """Which components of its part each component of a bracket is made of."""
    if node.symmetry.is_starred:
        return itertools.product(of_part, repeat=2)
    return choices(of_part, node.copies, node.symmetry is IndexSymmetry.ANTISYMMETRIC)


@lru_cache(maxsize=256)
def components(node: Node) -> tuple[str, ...]:
    """The index of each component."""
    if isinstance(node, Index):
        return tuple(AXES)
    if isinstance(node, IndexProduct):
        return tuple(map("".join, itertools.product(*map(components, node.parts))))
    return tuple(map("".join, selections(components(node.part), node)))


def _pieces(node: Node, index: str) -> Iterator[tuple[Node, str]]:
    start = 0
    for child in children(node):
        end = start + rank_of(child)
        yield child, index[start:end]
        start = end


def _canonical(node: Node, index: str) -> tuple[str, int]:
    if isinstance(node, Index):
        return index, 1
    if isinstance(node, Bracket) and isinstance(node.part, Index):
        parts, sign = list(index), 1
    else:
        found = [_canonical(child, piece) for child, piece in _pieces(node, index)]
        parts, sign = [part for part, _ in found], math.prod(sign for _, sign in found)
    if isinstance(node, Bracket) and not node.symmetry.is_starred:
        sign *= permutation_sign(parts) if node.symmetry is IndexSymmetry.ANTISYMMETRIC else 1
        parts.sort()
    return "".join(parts), sign


@lru_cache(maxsize=256)
def _columns(node: Node) -> dict[str, int]:
    return {index: column for column, index in enumerate(components(node))}


def locate(node: Node, index: str) -> tuple[int, int]:
    """(column, sign) of any index. The sign is 0 where antisymmetry makes the entry vanish."""
    columns = _columns(node)
    first, sign = (index, 1) if index in columns else _canonical(node, index)
    return (columns[first], sign) if sign else (0, 0)


def summed(node: Node, weighted: Iterator[tuple[str, int]] | Sequence[tuple[str, int]]) -> Row:
    """sum(weight * T[index]) as a row over the components."""
    row: Row = {}
    columns = _columns(node)  # Hashing the tree takes longer than the rest, so it is done once.
    for index, weight in weighted:
        column, sign = (columns[index], 1) if index in columns else locate(node, index)
        row[column] = row.get(column, 0) + sign * weight
    return {column: weight for column, weight in row.items() if weight}


@lru_cache(maxsize=256)
def multiplicities(node: Node) -> tuple[int, ...]:
    """How many of the 3^rank entries each component stands for: its weight in the tensor norm."""
    if isinstance(node, Index):
        return (1, 1, 1)
    if isinstance(node, IndexProduct):
        return tuple(map(math.prod, itertools.product(*map(multiplicities, node.parts))))
    inner = multiplicities(node.part)
    chosen, is_ordered = selections(range(len(inner)), node), node.symmetry.is_starred
    return tuple((1 if is_ordered else orderings(c)) * math.prod(inner[i] for i in c) for c in chosen)


def _traced_pairs(node: Node, start: int) -> Iterator[tuple[int, int]]:
    if isinstance(node, Bracket) and node.symmetry is IndexSymmetry.TRACE_FREE:
        yield start, start + 1
    for child in children(node):
        yield from _traced_pairs(child, start)
        start += rank_of(child)


@lru_cache(maxsize=256)
def trace_conditions(node: Node, mixed_traces_vanish: bool) -> tuple[Row, ...]:
    """The rows that vanish: traces inside <...>, if asked that of the last two indices, and what it lacks."""
    lacks = node.lacks if isinstance(node, IndexProduct) else None
    if lacks in (IndexSymmetry.SYMMETRIC, IndexSymmetry.ANTISYMMETRIC):
        return _total_part(node, lacks)
    pairs = list(_traced_pairs(node, 0))
    if mixed_traces_vanish or lacks:
        pairs.append((rank_of(node) - 2, rank_of(node) - 1))
    rows = {}
    for first, second in pairs:
        for before, after in _surroundings(node, first, second):
            row = summed(node, [(before + axis * 2 + after, 1) for axis in AXES])
            rows[frozenset(row.items())] = row
    return tuple(row for row in rows.values() if row)


def _total_part(node: Node, symmetry: IndexSymmetry) -> tuple[Row, ...]:
    """Each component of the totally symmetric or antisymmetric part, up to a factor."""
    rows: dict[str, Row] = {}
    for column, (index, count) in enumerate(zip(components(node), multiplicities(node))):
        if sign := permutation_sign(index) if symmetry is IndexSymmetry.ANTISYMMETRIC else 1:
            rows.setdefault("".join(sorted(index)), {})[column] = sign * count
    return tuple(rows.values())


def _surroundings(node: Node, first: int, second: int) -> set[tuple[str, str]]:
    """Every setting of the indices around a neighbouring pair, up to index symmetry."""
    if isinstance(node, Index):
        return set()
    if isinstance(node, Bracket) and isinstance(node.part, Index):
        return {
            ("", rest) for rest in components(Bracket(node.part, node.copies - 2, IndexSymmetry.SYMMETRIC))
        }
    parts = children(node)
    ends = list(itertools.accumulate(map(rank_of, parts)))
    n = bisect.bisect_right(ends, second)
    start = ends[n] - rank_of(parts[n])
    if first < start:  # The pair straddles the symmetric indices and the moment index.
        return {(rest, "") for rest in components(Bracket(Index(), first, IndexSymmetry.SYMMETRIC))}
    inner = _surroundings(parts[n], first - start, second - start)
    left, right = components(IndexProduct(parts[:n])), components(IndexProduct(parts[n + 1 :]))
    return {(a + before, after + b) for a in left for before, after in inner for b in right}
