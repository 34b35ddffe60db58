"""What a TENSOR argument means: a moment tensor, a named property or a Jahn symbol."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from symtensor.errors import SymtensorError, quoted
from symtensor.tensors.jahn import MAX_RANK, Index, IndexSymmetry, JahnSymbol, bracket, check_size, product
from symtensor.tensors.jahn_reading import parse_jahn
from symtensor.tensors.property import Property

FAMILY_NAMES = {
    "Q": "electric charge",
    "N": "magnetic charge",
    "D": "electric",
    "M": "magnetic",
    "G": "electric toroidal",
    "T": "magnetic toroidal",
    "E": "electric poloidal",
    "H": "magnetic poloidal",
}
# How many duals lead from D or M to each family that is made by them.
DUALS = {"G": 1, "T": 1, "E": 2, "H": 2}
_PREFIX = {"Q": "", "N": "ae", "D": "", "M": "", "G": "e", "T": "a", "E": "", "H": "ae"}


class TensorKind(NamedTuple):
    """A type of tensor, before any symmetry. `family` is the letter of a moment tensor, else empty."""

    name: str
    jahn: JahnSymbol
    family: str = ""
    named: Property | None = None

    @property
    def letter(self) -> str:
        return self.named.letter if self.named else self.family or "T"

    @property
    def is_time_odd(self) -> bool:
        """Whether time reversal alone forbids it. A starred pair has a part of each parity, and is not."""
        jahn = self.jahn
        spins = sum(index.spin for index in jahn.indices)
        return not jahn.has_starred_pair and (jahn.time_odd + spins) % 2 == 1

    @property
    def has_moment_index(self) -> bool:
        """Whether this is a moment tensor whose last index stands apart from the others."""
        return self.family not in ("", "Q", "N") and self.jahn.rank > 1

    @property
    def is_by_spin(self) -> bool:
        """Whether papers give a matrix for each value of the last index, as for a spin conductivity."""
        return self.named is not None and bool(re.search(r"^J_ik =|mu_k$", self.named.equation))

    @property
    def mixed_traces_vanish(self) -> bool:
        """Whether the trace of the last index with any other is zero, as it is for every dual."""
        return (self.family in DUALS and self.jahn.rank > 1) or self.jahn.lacks is IndexSymmetry.TRACE_FREE

    @property
    def mixes_spin_and_space(self) -> bool:
        """N, T and H symmetrise or contract the spin index of M with space indices."""
        return self.family in ("N", "T", "H") and self.jahn.rank > 0


def moment_tensor(family: str, rank: int) -> TensorKind:
    """Qk and Nk are [Vk]. The others have k - 1 symmetric indices and then the moment index."""
    name = f"{family}{rank}"
    if rank > MAX_RANK:
        raise SymtensorError(f"{quoted(name)} has rank {rank}; the limit is rank {MAX_RANK}")
    if rank == 0 and family not in "QNGT":
        raise SymtensorError(
            f"{name} does not exist: {family} starts at rank 1; the scalars are Q0, N0, G0, T0"
        )
    if family in "QN" or rank == 0:
        tree = bracket(Index(), rank)
    else:
        tree = product(bracket(Index(), rank - 1), Index(spin=family == "M"))
    prefix = _PREFIX[family]
    return TensorKind(name, check_size(JahnSymbol(tree, "e" in prefix, "a" in prefix), name), family)


def tensor_kind(text: str) -> TensorKind:
    """Read a TENSOR argument."""
    if not isinstance(text, str):
        raise SymtensorError(
            f'a tensor is named by text such as "M3" or "piezoelectric", not by {quoted(text)}'
        )
    return _tensor_kind(text.strip())


@lru_cache(maxsize=1024)
def _tensor_kind(text: str) -> TensorKind:
    digits = text[1:].removeprefix("^")
    if text[:1] in FAMILY_NAMES and digits.isascii() and digits.isdigit() and len(digits) <= 9:
        return moment_tensor(text[0], int(digits))
    from symtensor.tensors.catalogue import find_property, nearest_properties

    if named := find_property(text):
        return TensorKind(named.name, parse_jahn(named.jahn), named=named)
    if re.search(r"[^\W\daeVM]", text) and not re.search(r"[\[{<]|^[ae]*V", text):
        nearest = nearest_properties(text)
        raise SymtensorError(
            f"unknown tensor {quoted(text)}."
            + (f" Did you mean {', '.join(nearest)}?" if nearest else "")
            + " Give a moment tensor (Q, N, D, M, G, T, E or H and a rank, such as M3), a Jahn symbol"
            " (ae[V2]V) or a property from `symtensor tensor --list`"
        )
    jahn = parse_jahn(text)
    return TensorKind(str(jahn), jahn)
