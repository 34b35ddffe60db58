"""Jahn symbols: the index symmetry and the parities of a tensor, as a tree.

A bracket acts on the equal items inside it: [V3] on three indices, [[V2][V2]] and [V2V2] on two pairs.
A minus sign leaves a part out: V[V2]-[V3] has no totally symmetric part, and eV2-e has no trace.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from symtensor.errors import SymtensorError, quoted

MAX_RANK = 40
MAX_COMPONENTS = 6561


class IndexSymmetry(Enum):
    """What ties the equal parts of a Bracket together. The value is how it is written."""

    SYMMETRIC = "[]"
    ANTISYMMETRIC = "{}"
    TRACE_FREE = "<>"
    # The starred pairs have no index symmetry. A primed operation transposes them:
    ONSAGER = "[]*"
    ONSAGER_ODD = "{}*"  # with a minus sign
    LINKED = "()*"  # into a partner tensor, as it turns Seebeck into Peltier

    @property
    def is_starred(self) -> bool:
        return self.value.endswith("*")


class Index(NamedTuple):
    """One index: V rotates with the lattice, M with the spins."""

    spin: bool = False


class IndexProduct(NamedTuple):
    """Parts with no symmetry between them. With no parts, a scalar.

    `lacks` is for a whole tensor only. Its totally SYMMETRIC or ANTISYMMETRIC part vanishes, or with
    TRACE_FREE the trace of its last two indices.
    """

    parts: tuple[Node, ...]
    lacks: IndexSymmetry | None = None


class Bracket(NamedTuple):
    """Some `copies` of `part` and the index symmetry among them."""

    part: Node
    copies: int
    symmetry: IndexSymmetry


Node = Index | IndexProduct | Bracket


@dataclass(frozen=True)
class JahnSymbol:
    """`axial` (e) adds a factor det R. `time_odd` (a) adds det U, which is -1 under time reversal."""

    tree: Node
    axial: bool = False
    time_odd: bool = False

    @cached_property
    def _nodes(self) -> tuple[Node, ...]:
        return tuple(walk(self.tree))

    @cached_property
    def indices(self) -> tuple[Index, ...]:
        return tuple(node for node in self._nodes if isinstance(node, Index))

    @property
    def rank(self) -> int:
        return len(self.indices)

    def has(self, symmetry: IndexSymmetry) -> bool:
        return symmetry in [node.symmetry for node in self._nodes if isinstance(node, Bracket)]

    @property
    def has_starred_pair(self) -> bool:
        return any(node.symmetry.is_starred for node in self._nodes if isinstance(node, Bracket))

    @property
    def lacks(self) -> IndexSymmetry | None:
        return self.tree.lacks if isinstance(self.tree, IndexProduct) else None

    def part(self, symmetry: IndexSymmetry) -> JahnSymbol:
        """The symbol of the part that a tensor which `lacks` this symmetry leaves out."""
        is_trace = symmetry is IndexSymmetry.TRACE_FREE
        tree = bracket(Index(), self.rank - 2) if is_trace else bracket(Index(), self.rank, symmetry)
        return replace(self, tree=tree)

    def __str__(self) -> str:
        whole = ("a" if self.time_odd else "") + ("e" if self.axial else "") + _written(self.tree) or "1"
        return f"{whole}-{self.part(self.lacks)}" if self.lacks else whole


def children(node: Node) -> tuple[Node, ...]:
    """The direct parts of a node, in index order, each as often as it stands."""
    if isinstance(node, Index):
        return ()
    return node.parts if isinstance(node, IndexProduct) else (node.part,) * node.copies


def factors(node: Node) -> tuple[Node, ...]:
    """Return the parts of a product, and any other node alone."""
    return node.parts if isinstance(node, IndexProduct) else (node,)


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in index order."""
    yield node
    for child in children(node):
        yield from walk(child)


def brackets(node: Node, start: int = 0) -> Iterator[tuple[Bracket, int]]:
    """Give every bracket, with the position of its first index."""
    if isinstance(node, Bracket):
        yield node, start
    for child in children(node):
        yield from brackets(child, start)
        start += rank_of(child)


def rank_of(node: Node) -> int:
    if isinstance(node, Bracket):
        return node.copies * rank_of(node.part)
    return 1 if isinstance(node, Index) else sum(map(rank_of, node.parts))


def component_count(node: Node) -> int:
    """How many components index symmetry leaves distinct; vanishing traces are not counted off."""
    if isinstance(node, Index):
        return 3
    if isinstance(node, IndexProduct):
        return math.prod(map(component_count, node.parts))
    size = component_count(node.part)
    if node.symmetry.is_starred:
        return size * size
    return math.comb(
        size if node.symmetry is IndexSymmetry.ANTISYMMETRIC else size + node.copies - 1, node.copies
    )


def product(*parts: Node) -> Node:
    """The product of parts, with inner products flattened."""
    flat = tuple(factor for part in parts for factor in factors(part))
    return flat[0] if len(flat) == 1 else IndexProduct(flat)


def bracket(part: Node, count: int, symmetry: IndexSymmetry = IndexSymmetry.SYMMETRIC) -> Node:
    """A Bracket, or just the part where there is only one copy or no index."""
    return Bracket(part, count, symmetry) if count > 1 and rank_of(part) else product(*[part] * count)


def check_size(symbol: JahnSymbol, name: str) -> JahnSymbol:
    """The symbol, unless it is too large to solve."""
    if rank_of(symbol.tree) > MAX_RANK:
        raise SymtensorError(f"{quoted(name)} has rank {rank_of(symbol.tree)}; the limit is rank {MAX_RANK}")
    size = component_count(symbol.tree)
    if size > MAX_COMPONENTS:
        raise SymtensorError(f"{quoted(name)} has {size} distinct components; the limit is {MAX_COMPONENTS}")
    return symbol


def _written(node: Node) -> str:
    if isinstance(node, Index):
        return "M" if node.spin else "V"
    if isinstance(node, IndexProduct):
        text = "".join(_written(part) for part in node.parts)
        return re.sub(r"V{2,}(?![\d])", lambda run: f"V{len(run[0])}", text) if "VV" in text else text
    part = _written(node.part)
    if isinstance(node.part, Index):
        inside = f"{part}{node.copies}"
    else:
        inside = (f"({part})" if isinstance(node.part, IndexProduct) else part) * node.copies
    if node.symmetry is IndexSymmetry.LINKED and isinstance(node.part, Index):
        return inside + "*"
    return node.symmetry.value[0] + inside + node.symmetry.value[1:]
