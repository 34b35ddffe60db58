"""A magnetic field acts on orbits and on spins. Without SOC these give different tensors, which add up.

An orbital index is aeV and a spin index is M. With SOC the two are the same, and there is one term.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from symtensor.exact.sparse import Row
from symtensor.tensors.components import components, summed
from symtensor.tensors.jahn import Index, JahnSymbol, Node, bracket, factors, product, rank_of
from symtensor.tensors.jahn_reading import parse_jahn
from symtensor.tensors.kinds import TensorKind

_INDEX_LETTERS = "ijklmnop"


class FieldTerm(NamedTuple):
    """One way for the fields to act, with so many indices on `orbits` and on `spins`.

    orders: the orders of the indices to sum over, which makes two factors of one field symmetric again.
    rows:   each component of the property as a row over those of this term.
    """

    jahn: JahnSymbol
    orbits: int
    spins: int
    orders: tuple[tuple[int, ...], ...]
    rows: list[Row]

    @property
    def kind(self) -> TensorKind:
        return TensorKind(str(self.jahn), self.jahn)

    @property
    def acts_on(self) -> str:
        return " and ".join(name for name, count in (("orbits", self.orbits), ("spins", self.spins)) if count)


def _splittings(part: Node, is_field: bool) -> Iterator[tuple[Node, int]]:
    """The part with each possible number of spin indices, and that number."""
    if not is_field:
        yield part, 0
        return
    count = rank_of(part)
    for spins in range(count + 1):
        yield product(bracket(Index(), count - spins), bracket(Index(spin=True), spins)), spins


@lru_cache(maxsize=64)
def field_terms(kind: TensorKind) -> tuple[FieldTerm, ...]:
    """The terms of a property, that of its own symbol first; none if no index of it is such a field."""
    if not kind.named or not kind.named.field:
        return ()
    own, fields = kind.jahn, {_INDEX_LETTERS.index(letter) for letter in kind.named.field}
    parts = factors(own.tree)
    ends = itertools.accumulate(map(rank_of, parts))
    places = [range(end - rank_of(part), end) for part, end in zip(parts, ends)]
    swaps = (itertools.permutations(place) if place[0] in fields else [tuple(place)] for place in places)
    orders = tuple(sum(chosen, ()) for chosen in itertools.product(*swaps))
    own_spins = sum(own.indices[n].spin for n in fields)
    terms = []
    for chosen in itertools.product(*(_splittings(p, place[0] in fields) for p, place in zip(parts, places))):
        tree, spins = product(*(node for node, _ in chosen)), sum(count for _, count in chosen)
        flips = (spins - own_spins) % 2 == 1
        rows = [
            summed(tree, [("".join(index[n] for n in order), 1) for order in orders])
            for index in components(own.tree)
        ]
        jahn = JahnSymbol(tree, own.axial != flips, own.time_odd != flips)
        terms.append(FieldTerm(jahn, len(fields) - spins, spins, orders, rows))
    return tuple(sorted(terms, key=lambda term: term.jahn != own))


class SocFreePart(NamedTuple):
    """A tensor to solve for, with each component of the property as a row over its own."""

    kind: TensorKind
    rows: list[Row]


@lru_cache(maxsize=64)
def part_without_soc(kind: TensorKind) -> SocFreePart | None:
    """What is left of a property that has more index symmetry without SOC."""
    if not kind.named or not kind.named.without_soc:
        return None
    jahn = parse_jahn(kind.named.without_soc)
    rows = [summed(jahn.tree, [(index, 1)]) for index in components(kind.jahn.tree)]
    return SocFreePart(TensorKind(str(jahn), jahn), rows)


def parts_without_soc(kind: TensorKind) -> list[SocFreePart]:
    """The tensors whose sum a property is without SOC; none if it is just itself."""
    part = part_without_soc(kind)
    return [part] if part else [SocFreePart(term.kind, term.rows) for term in field_terms(kind)]
