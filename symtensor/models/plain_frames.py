"""Another named frame in which the terms of a spin Hamiltonian are plainer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symtensor.errors import SymtensorError
from symtensor.exact.numbers import are_rational
from symtensor.models.kp import Expansion, Term
from symtensor.questions.symmetry import Symmetry, symmetry_of

_TRIED = ("magnetic", "standard", "crystal")


class PlainFrame(NamedTuple):
    """In the frame of `symmetry` no term has a square root, and perhaps each is a single monomial."""

    symmetry: Symmetry
    has_monomials: bool


def _plainness(terms: Sequence[Term]) -> int:
    """0 with square roots, 2 for one monomial and one Pauli matrix in each term, and otherwise 1."""
    if not are_rational(x for term in terms for each in term.h for x in each.terms.values()):
        return 0
    return 2 if all(sum(map(len, term.h)) == 1 for term in terms) else 1


def plain_frame(expansion: Expansion, terms_of: Callable[[Expansion], Sequence[Term]]) -> PlainFrame | None:
    """The frame in which `terms_of` the expansion are plainest, unless that is its own."""
    own = expansion.symmetry
    best, found = _plainness(terms_of(expansion)), None
    for name in _TRIED:
        if best == 2:
            break
        other = symmetry_of(own.crystal, None, own.model, name)
        if other.frame.name != name or np.allclose(other.frame.axes, own.frame.axes):
            continue
        try:
            plainness = _plainness(terms_of(replace(expansion, symmetry=other)))
        except SymtensorError:  # A layer whose normal is no axis of that frame.
            continue
        if plainness > best:
            best, found = plainness, PlainFrame(other, plainness == 2)
    return found
