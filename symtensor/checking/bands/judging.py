"""Whether a claimed band Hamiltonian is allowed, what it breaks, and what it leaves out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symtensor.checking.bands.reading import BandClaim, band_claim
from symtensor.checking.claims import Claim
from symtensor.checking.judging.verdict import ROUNDING
from symtensor.checking.limits import MAX_MAGNITUDE
from symtensor.errors import SymtensorError, whole_number
from symtensor.exact import sparse, split
from symtensor.exact.numbers import terms_of
from symtensor.models.bands.basis import BandGenerator, Bands
from symtensor.models.bands.fields import NO_FIELD
from symtensor.models.bands.model import (
    BandModel,
    BandTerm,
    Entries,
    band_model,
    beyond,
    by_monomial,
)
from symtensor.models.kp import MAX_ORDER
from symtensor.representations.powers import orderings

_BROKEN = 1e-6
Change = Callable[[tuple[Any, ...], Any, int], tuple[tuple[Any, ...], Any]]
# The usual ways in which a basis differs from ours.
_CHANGES: dict[str, Change] = {
    "reversed": lambda key, x, size: ((size - 1 - key[0], size - 1 - key[1], *key[2:]), x),
    "conjugated": lambda key, x, size: (key, -x if key[2] else x),
}


def _weight(key: tuple[Any, ...]) -> Fraction:
    """It makes the norm that of the full tensor, which no rotation changes."""
    return Fraction(1, orderings(key[3][1:]) * orderings(key[4]))


def _norm(vectors: Iterable[Entries]) -> float:
    return math.hypot(*(float(x) * math.sqrt(_weight(key)) for each in vectors for key, x in each.items()))


def _forbidden(model: BandModel, vectors: Sequence[Entries]) -> list[Entries]:
    """What is left of each beside the span of the model's terms, from the normal equations."""
    basis = [term.entries for term in model.named.values()]
    columns: dict[Any, Any] = {}
    for n, vector in enumerate([*basis, *vectors]):
        for key, x in vector.items():
            columns.setdefault(key, {})[n] = x
    weighted: Iterable[Any] = ({key: x * _weight(key) for key, x in each.items()} for each in basis)
    solved = sparse.echelon(sparse.combine(each, columns) for each in weighted)  # type: ignore[arg-type]
    amplitudes = sparse.transposed(solved, len(basis) + len(vectors))[len(basis) :]
    nearest = (sparse.combine(row, basis) for row in amplitudes)
    return [sparse.combine({0: 1, 1: -1}, pair) for pair in zip(vectors, nearest)]


@dataclass(frozen=True, eq=False)
class BandJudgement:
    """Every power that is written is judged, and completeness up to `order`."""

    claim: BandClaim
    model: BandModel
    order: int
    numeric: bool
    rtol: float
    atol: float

    @cached_property
    def _size(self) -> float:
        return _norm(self.claim.vectors.values())

    def _passes(self, forbidden: Sequence[Entries]) -> bool:
        if not self.numeric:
            return not any(forbidden)
        return _norm(forbidden) <= self.atol + max(self.rtol, ROUNDING) * self._size

    @cached_property
    def forbidden(self) -> dict[Any, Entries]:
        return dict(zip(self.claim.vectors, _forbidden(self.model, list(self.claim.vectors.values()))))

    @cached_property
    def nearest(self) -> dict[Any, Entries]:
        pairs = self.claim.vectors.items()
        return {name: sparse.combine({0: 1, 1: -1}, [each, self.forbidden[name]]) for name, each in pairs}

    @cached_property
    def ok(self) -> bool:
        return self._passes(list(self.forbidden.values()))

    @cached_property
    def residual(self) -> float:
        return _norm(self.forbidden.values()) / self._size if self._size else 0.0

    @cached_property
    def missing(self) -> list[BandTerm] | None:
        """Allowed terms that would complete it; None for numbers."""
        if self.numeric:
            return None
        wanted = [t for t in self.model.named.values() if t.field is not NO_FIELD or t.power <= self.order]
        return [wanted[n] for n in beyond(list(self.claim.vectors.values()), [t.entries for t in wanted])]

    def _keeps(self, generator: BandGenerator) -> bool:
        """Whether the claim obeys one generator, at a k and in fields that are chosen at random."""
        size, random = self.model.bands.size, np.random.default_rng(0)
        k, vector, strain = random.normal(size=3), random.normal(size=3), random.normal(size=(3, 3))
        space, spin = (np.array(each, dtype=float) for each in generator.action)
        sign, matrix = (-1) ** generator.action.primed, split.approximate(generator.matrix, size)
        turns = {"E": space, "B": space * np.linalg.det(space) * sign, "b": spin}

        def value(weights: dict[tuple[str, str], Any], is_moved: bool) -> Any:
            tensor = space @ (strain + strain.T) @ space.T if is_moved else strain + strain.T
            fields = {"e": tensor} | {a: m @ vector if is_moved else vector for a, m in turns.items()}
            at = sign * space @ k if is_moved else k
            return sum(
                each
                * math.prod(at["xyz".index(a)] for a in monomial)
                * (fields[symbol[0]][tuple(map("xyz".index, symbol[1:]))] if symbol else 1)
                for (symbol, monomial), each in weights.items()
            )

        # The allowed part obeys every generator, and would only drown the rest.
        for weights in (by_monomial([(1, each)], size) for each in self.forbidden.values()):
            before = value(weights, False)
            image = matrix @ (before.conj() if generator.action.primed else before) @ matrix.conj().T
            if np.linalg.norm(image - value(weights, True)) > _BROKEN * np.linalg.norm(before):
                return False
        return True

    @cached_property
    def broken(self) -> list[BandGenerator]:
        return [] if self.ok else [each for each in self.model.bands.generators if not self._keeps(each)]

    @cached_property
    def causes(self) -> dict[str, float]:
        """Each change of the basis with which a failed claim passes, and its residual then."""
        found, size = {}, self.model.bands.size
        for name, change in _CHANGES.items() if not self.ok else ():
            vectors = self.claim.vectors.values()
            changed = [split.collected(change(key, x, size) for key, x in each.items()) for each in vectors]
            if self._passes(forbidden := _forbidden(self.model, changed)):
                found[name] = _norm(forbidden) / self._size
        return found


def judge_bands(claim: Claim, bands: Bands, order: Any, rtol: float, atol: float) -> BandJudgement:
    symmetry = bands.point.symmetry
    if claim.stated and not np.allclose(claim.stated.axes, symmetry.frame.axes):
        raise SymtensorError("this result was made in other axes: give its frame with --frame (frame=)")
    read = band_claim(claim, bands)
    entries = [(key, x) for vector in read.vectors.values() for key, x in vector.items()]
    if any(max(q, -q) > MAX_MAGNITUDE for _, x in entries for q, _, _ in terms_of(x)):
        raise SymtensorError(f"a coefficient is above the limit of {MAX_MAGNITUDE:g}")
    plain, in_fields = (
        max((len(key[4]) for key, _ in entries if bool(key[3]) == has_field), default=0)
        for has_field in (False, True)
    )
    order = plain if order is None else whole_number("the order", order, MAX_ORDER)
    model = band_model(bands, max(order, plain), read.fields, in_fields)
    return BandJudgement(read, model, order, claim.rounded and set(read.vectors) <= {1}, rtol, atol)
