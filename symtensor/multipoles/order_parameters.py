"""The lowest ferroic multipole of each family and parity, and the responses that it permits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from symtensor.exact import sparse
from symtensor.multipoles.harmonics import harmonic, harmonic_name, orders
from symtensor.multipoles.moments import family_by_parity
from symtensor.questions.allowed import AllowedTensor, allowed
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors.components import components, summed
from symtensor.tensors.jahn import Index, IndexSymmetry, JahnSymbol, bracket
from symtensor.tensors.kinds import TensorKind, tensor_kind

# A multipole that a crystallographic point group allows at all has a rank up to this.
HIGHEST_RANK = 10
# (axial, time-odd), as in the paper's table of families.
FAMILY_PARITIES = {"Q": (False, False), "G": (True, False), "M": (True, True), "T": (False, True)}
RANK_NAMES = ("monopole", "dipole", "quadrupole", "octupole", "hexadecapole", "triakontadipole")
_FAMILY_NAMES = {"Q": "electric", "G": "electric toroidal", "M": "magnetic", "T": "magnetic toroidal"}
# What a multipole is the order parameter of, after Braun and Meier.
_PHASES = {
    ("Q", 0): "charge order",
    ("Q", 1): "ferroelectric",
    ("Q", 2): "ferroelastic, nematic",
    ("G", 0): "chiral",
    ("G", 1): "ferroaxial",
    ("G", 2): "anisotropic chirality",
    ("M", 0): "axion, isotropic magnetoelectric",
    ("M", 1): "ferro- or ferrimagnetic",
    ("M", 2): "magnetoelectric",
    ("M", 3): "d-wave altermagnetic, if it remains without SOC",
    ("M", 5): "g-wave altermagnetic, if it remains without SOC",
    ("T", 1): "ferrotoroidic",
}
# What a multipole says of a crystal that has it at every temperature.
_STANDING_PHASES = {("Q", 1): "polar", ("G", 0): "chiral", ("G", 1): "ferroaxial"}
_RESPONSES = (
    "pyroelectric dielectric piezoelectric shg pockels elastic flexoelectric kerr gyration magnetotoroidic "
    "electrogyration piezoaxial magnetization anomalous-hall moke magnetoelectric piezomagnetic "
    "magnetic-spin-hall flexomagnetic piezomagnetoelectric second-order-piezomagnetic "
    "pyrotoroidic electrotoroidic piezotoroidic"
)


class OrderParameter(NamedTuple):
    """The lowest allowed multiplet of one family and parity; `multipoles` are its non-zero members."""

    family: str
    l: int
    dof: int
    multipoles: tuple[str, ...]


def multiplet_kind(family: str, l: int) -> TensorKind:
    """The STF tensor of rank l with the parities of a family."""
    jahn = JahnSymbol(bracket(Index(), l, IndexSymmetry.TRACE_FREE), *FAMILY_PARITIES[family])
    return TensorKind(str(jahn), jahn)


def parities(family: str, l: int) -> tuple[int, int]:
    """The signs under inversion and time reversal."""
    axial, time_odd = FAMILY_PARITIES[family]
    return (-1) ** (l + axial), (-1) ** time_odd


def multiplet_name(family: str, l: int) -> str:
    return f"{_FAMILY_NAMES[family]} {RANK_NAMES[l] if l < len(RANK_NAMES) else f'multipole of rank {l}'}"


def phase(family: str, l: int) -> str:
    return _PHASES.get((family, l), "")


def standing_phase(family: str, l: int) -> str:
    return _STANDING_PHASES.get((family, l), "")


@cache
def _content(name: str) -> set[tuple[str, int]]:
    """The multiplets in a response: l occurs where more components have weight l than l + 1."""
    jahn = tensor_kind(name).jahn
    weights = Counter(index.count("x") - index.count("y") for index in components(jahn.tree))
    return {(family_by_parity(jahn, l), l) for l in range(jahn.rank + 1) if weights[l] > weights[l + 1]}


def responses(family: str, l: int) -> list[str]:
    """The main responses that have a part with the symmetry of this multiplet."""
    return [name for name in _RESPONSES.split() if (family, l) in _content(name)]


def order_parameter(family: str, tensor: AllowedTensor) -> OrderParameter:
    """Read the order parameter from the allowed tensor of a `multiplet_kind`."""
    l, tree = tensor.kind.jahn.rank, tensor.kind.jahn.tree
    weights = {m: summed(tree, [*harmonic(l, m).by_index().items()]) for m in orders(l)}
    present = (m for m, row in weights.items() if sparse.combine(row, tensor.forms))
    return OrderParameter(family, l, tensor.dof, tuple(f"{family}_{harmonic_name(l, m)}" for m in present))


def lowest_multiplets(find: Callable[[str, int], OrderParameter | None]) -> list[OrderParameter]:
    """For each family, the lowest even and odd rank that is found. The ever-present charge is left out."""
    lowest = (
        next(filter(None, (find(family, l) for l in range(first, HIGHEST_RANK + 1, 2))), None)
        for family in FAMILY_PARITIES
        for first in (2 if family == "Q" else 0, 1)
    )
    return sorted(
        filter(None, lowest), key=lambda m: ([-sign for sign in reversed(parities(m.family, m.l))], m.l)
    )


def lowest_order_parameters(symmetry: Symmetry) -> list[OrderParameter]:
    def find(family: str, l: int) -> OrderParameter | None:
        tensor = allowed(multiplet_kind(family, l), symmetry)
        return order_parameter(family, tensor) if tensor.dof else None

    return lowest_multiplets(find)
