"""What `modes` puts on each atom: a displacement, a moment, a shell of orbitals, a multiplet or a tensor."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from symtensor.errors import SymtensorError, quoted
from symtensor.exact import matrices, sparse
from symtensor.exact.matrices import Matrix
from symtensor.exact.numbers import reciprocal
from symtensor.exact.sparse import Row
from symtensor.exact.surds import sqrt
from symtensor.groups.actions import Action
from symtensor.multipoles.families import family_kind, multiplet, quantity
from symtensor.multipoles.harmonics import orbital_name, orders
from symtensor.multipoles.moments import family_by_parity
from symtensor.representations.products import Matrices, Representation
from symtensor.tensors.components import components, multiplicities, trace_conditions
from symtensor.tensors.jahn import component_count
from symtensor.tensors.kinds import TensorKind, tensor_kind
from symtensor.tensors.representation import action_rows, representation_of

MOST_COMPONENTS = 81
HIGHEST_MULTIPLET = 6  # The roots in higher ones are too slow beside complex numbers.
_VECTORS = {"phonon": "V", "magnetic": "M"}
_SHELLS = "spdf"


@lru_cache(maxsize=1024)
def _on_multiplet(family: str, l: int, action: Action) -> Matrix:
    """Give the matrix that acts on orthonormal multipoles, or on the coefficients of real orbitals."""
    jahn, members = family_kind(family, l).jahn, multiplet(family, l)
    counts, rows = multiplicities(jahn.tree), action_rows(jahn, action)
    images = [sparse.combine(a.weights, rows) for a in members]
    return matrices.matrix(
        (
            sum(x * Fraction(b.weights.get(n, 0), counts[n]) for n, x in image.items())
            * reciprocal(sqrt(a.square * b.square))
            for b in members
        )
        for a, image in zip(members, images)
    )


@dataclass(frozen=True)
class SiteQuantity:
    """A quantity on one atom. With a `family` its components are orthonormal multipoles, else Cartesian."""

    name: str
    tensor: TensorKind
    family: str = ""

    @property
    def is_orbital(self) -> bool:
        return self.name in tuple(_SHELLS)

    @property
    def is_tensor(self) -> bool:
        """Whether the name is that of a tensor, and not one of the words that only `modes` knows."""
        return not self.is_orbital and self.name not in _VECTORS

    @property
    def components(self) -> list[str]:
        jahn = self.tensor.jahn
        if self.is_orbital:
            return [orbital_name(jahn.rank, m) for m in orders(jahn.rank)]
        if self.family:
            return [each.name for each in multiplet(self.family, jahn.rank)]
        return [*components(jahn.tree)]

    @property
    def conditions(self) -> Sequence[Row]:
        """The combinations of components that vanish, such as traces."""
        return () if self.family else trace_conditions(self.tensor.jahn.tree, self.tensor.mixed_traces_vanish)

    def space(self, actions: Sequence[Action]) -> Representation:
        jahn = self.tensor.jahn
        if not self.family:
            return representation_of(jahn, actions)
        return Matrices(2 * jahn.rank + 1, tuple(_on_multiplet(self.family, jahn.rank, a) for a in actions))

    def images(self, action: Action) -> list[Row]:
        """Return the image of each component."""
        jahn = self.tensor.jahn
        if self.family:
            return sparse.from_dense(zip(*_on_multiplet(self.family, jahn.rank, action)))
        return sparse.transposed(action_rows(jahn, action), component_count(jahn.tree))


def _multiplet_family(kind: TensorKind) -> str:
    """A traceless, symmetric tensor goes by its multipoles, unless it has a letter of its own."""
    l, family = kind.jahn.rank, family_by_parity(kind.jahn, kind.jahn.rank)
    is_multiplet = l > 1 and kind.jahn == family_kind(family, l).jahn
    return family if is_multiplet and (kind.named is None or kind.letter == family) else ""


def _as_tensor(text: str) -> SiteQuantity:
    try:
        found = quantity(text)
    except SymtensorError as error:
        words = f"{', '.join(_VECTORS)}, {', '.join(_SHELLS)}"
        raise SymtensorError(f"{error}. Besides a tensor, the kind of mode can be {words}") from None
    if found.multipole:
        whole = found.kind.name if found.multipole.is_channel else f"{found.family}_l={found.multipole.l}"
        raise SymtensorError(
            f"rotations mix {found.name} with other multipoles, so it has no modes alone: give {whole}"
        )
    return SiteQuantity(found.name, found.kind, found.family or _multiplet_family(found.kind))


def _check(found: SiteQuantity) -> None:
    jahn, name = found.tensor.jahn, quoted(found.name)
    if jahn.has_starred_pair:
        raise SymtensorError(
            f"{name} is a transport tensor, {jahn}, which time reversal transposes, and no order on a site: "
            "give a tensor that is even or odd in time, such as [V2] or a{V2}"
        )
    if found.family and jahn.rank > HIGHEST_MULTIPLET:
        raise SymtensorError(f"{name} has rank {jahn.rank}; for modes the limit is {HIGHEST_MULTIPLET}")
    if (size := len(found.components)) > MOST_COMPONENTS:
        raise SymtensorError(
            f"{name} has {size} components; for modes the limit is {MOST_COMPONENTS}. "
            "Ask for one multiplet at a time, such as M_l=5"
        )
    if size == len(sparse.echelon(found.conditions)):
        raise SymtensorError(f"{name} has no components that are not zero, and so no modes")


def site_quantity(given: object) -> SiteQuantity:
    """Read the kind of a mode. The orbitals come first, so P is a p shell."""
    if not isinstance(given, str):
        raise SymtensorError(
            f'the kind of mode is text, such as "phonon", "d" or "electric-quadrupole", not {quoted(given)}'
        )
    word = given.strip().lower()
    if word in _VECTORS:
        return SiteQuantity(word, tensor_kind(_VECTORS[word]))
    if re.fullmatch(f"[{_SHELLS}]", word):
        return SiteQuantity(word, family_kind("Q", _SHELLS.index(word)), "Q")
    found = _as_tensor(given)
    _check(found)
    return found
