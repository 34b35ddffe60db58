"""The number of free parameters from characters alone: n = (1/|G|) sum_g chi(g).

The character of a bracket follows from those of its part at powers of g, by Newton's identities, so no
array grows with the rank.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.tensors.jahn import Bracket, Index, IndexProduct, IndexSymmetry, Node, bracket, component_count
from symtensor.tensors.kinds import TensorKind

WHOLE_NUMBER_TOLERANCE = 1e-3


def character_count(kind: TensorKind, operations: Sequence[tuple[Floats, Floats]]) -> int:
    """How many free parameters a finite group leaves. `operations` are all its Cartesian pairs (R, U).

    >>> from symtensor.tensors.kinds import tensor_kind
    >>> character_count(tensor_kind("T2"), [(np.eye(3), np.eye(3))])
    8
    """
    jahn = kind.jahn
    if component_count(jahn.tree) == 0:
        return 0
    space, spin = np.array(operations, dtype=float).swapaxes(0, 1)
    characters = _Characters(space, spin)
    values = characters.of(jahn.tree, 1)
    if kind.mixed_traces_vanish:
        values = values - characters.of(bracket(Index(), jahn.rank - 2), 1)
    elif jahn.lacks:
        values = values - characters.of(jahn.part(jahn.lacks).tree, 1)
    values = values * np.sign(np.linalg.det(space)) ** jahn.axial * characters.det_spin**jahn.time_odd
    mean = float(np.mean(values[characters.det_spin > 0] if jahn.has(IndexSymmetry.LINKED) else values))
    if abs(mean - round(mean)) > WHOLE_NUMBER_TOLERANCE:
        raise SymtensorError(
            f"the character formula gives {mean:.4f} parameters for {quoted(kind.name)}:"
            f" the {len(operations)} operations must be a whole group"
        )
    return round(mean)


class _Characters:
    """Characters of the nodes of a Jahn tree, for all operations at once."""

    def __init__(self, space: Floats, spin: Floats) -> None:
        self.space, self.spin = space, spin
        self.det_spin = np.sign(np.linalg.det(spin))
        self.known: dict[tuple[Node, int], Floats] = {}

    def of(self, node: Node, power: int) -> Floats:
        """chi(g^power) for every g."""
        if (node, power) not in self.known:
            self.known[node, power] = self._computed(node, power)
        return self.known[node, power]

    def _computed(self, node: Node, power: int) -> Floats:
        if isinstance(node, Index):
            return np.einsum("gii->g", np.linalg.matrix_power(self.spin if node.spin else self.space, power))
        if isinstance(node, IndexProduct):
            return np.prod([np.ones(len(self.spin)), *(self.of(part, power) for part in node.parts)], axis=0)
        if node.symmetry.is_starred:
            sign = -1 if node.symmetry is IndexSymmetry.ONSAGER_ODD else 1
            primed = self.det_spin**power < 0
            return np.where(primed, sign * self.of(node.part, 2 * power), self.of(node.part, power) ** 2)
        by_count = self._newton(node, power)
        return by_count[-1] - by_count[-3] if node.symmetry is IndexSymmetry.TRACE_FREE else by_count[-1]

    def _newton(self, node: Bracket, power: int) -> list[Floats]:
        """The (anti)symmetric powers 0 to count of the part: n h_n = sum_k (+-1)^(k-1) chi(g^k) h_(n-k)."""
        sign = -1 if node.symmetry is IndexSymmetry.ANTISYMMETRIC else 1
        found = [np.ones(len(self.spin))]
        for n in range(1, node.copies + 1):
            terms = [sign ** (k - 1) * self.of(node.part, k * power) * found[n - k] for k in range(1, n + 1)]
            found.append(np.sum(terms, axis=0) / n)
        return found
