"""Irreps and multiplets as shells of bands.

The partners of an irrep come from induction, in no particular axes, and a reader would take their Pauli
matrices for the spin. So where states |j, m> transform as the irrep does, those are its basis.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from symtensor.exact import matrices, split
from symtensor.exact.complexes import parts
from symtensor.exact.matrices import Matrix
from symtensor.exact.split import Split
from symtensor.groups.frames.axes import axis_and_order
from symtensor.models.bands.basis import Multiplet, Shell, Triple, generator_numbers
from symtensor.representations.angular_momentum import momentum_of
from symtensor.representations.irreps import IrrepSet, Labelled
from symtensor.representations.multiplets import multiplet_matrix, spinor_matrix

_HIGHEST_TWICE_J = 6  # Up to it every rotation of a crystal has all its eigenvalues.
# On partners that go as x, y, z, the entry (b, c) of the component a is -i epsilon[a, b, c].
CARTESIAN_MOMENTUM: Triple = tuple({(b, c, 1): -1, (c, b, 1): 1} for b, c in ((1, 2), (2, 0), (0, 1)))


def _irrep_matrix(member: Labelled, n: int) -> Split:
    return split.from_rows(member.irrep.matrices[n])


@dataclass(frozen=True, eq=False)
class Shells:
    """The shells of one little group, whose single-valued irreps are in `single`."""

    single: IrrepSet
    frame_rotation: Matrix | None

    @cached_property
    def double(self) -> IrrepSet:
        return replace(self.single, group=replace(self.single.group, double=True))

    @cached_property
    def factors(self) -> list[Labelled | None]:
        """The irreps of dimension 1, which can multiply a multiplet. None is the one that does nothing."""
        found: list[Labelled | None] = [each for each in self.single.complex if each.irrep.dim == 1]
        return found if any(self.single.group.k) else [None, *found[1:]]

    @cached_property
    def _known(self) -> dict[tuple[int, int], Split]:
        return {}

    def _whole(self, twice_j: int, n: int) -> Split:
        if (twice_j, n) not in self._known:
            rotation, primed = self.single.group.point_operations[n]
            axis = np.array(axis_and_order(rotation).axis, dtype=float) @ self.single.group.lattice
            spinor = spinor_matrix(self.single.cartesian(rotation), primed, self.frame_rotation, axis)
            self._known[twice_j, n] = multiplet_matrix(spinor, twice_j)
        return self._known[twice_j, n]

    def _matrix(self, states: Multiplet, n: int) -> Split:
        place = {old: new for new, old in enumerate(states.places)}
        sign = matrices.determinant(self.single.group.cosets[n].rotation) if states.is_odd else 1
        whole = self._whole(states.twice_j, n).items()
        kept = {(place[i], place[j], p): x * sign for (i, j, p), x in whole if i in place and j in place}
        if states.factor is None:
            return kept
        return split.kronecker(kept, _irrep_matrix(states.factor, n), 1)

    def of_multiplet(self, states: Multiplet, member: Labelled | None = None) -> Shell:
        momentum = momentum_of(states.twice_j) if states.is_whole and states.twice_j else ()
        return Shell(len(states.places), partial(self._matrix, states), member, states, momentum)

    def _candidates(self, size: int, double: bool) -> Iterator[Multiplet]:
        """A whole multiplet, a pair m and -m, or one m; the plainest first."""
        generators = generator_numbers(self.single)
        # Where both parities fit a quartet, it is odd, as the valence bands of zinc blende are.
        is_mirrored = any(
            axis_and_order(op.rotation).improper and not op.primed
            for op in self.single.group.point_operations
        )
        parities = (True, False) if size == 4 and is_mirrored else (False, True)
        closed = []
        for twice_j in range(int(double), _HIGHEST_TWICE_J + 1, 2):
            ms = range(twice_j + 1)
            pairs = [(n, twice_j - n) for n in ms if 2 * n < twice_j]
            for places in dict.fromkeys([tuple(ms), *pairs, *((n,) for n in ms)]):
                entries = (place for n in generators for place in self._whole(twice_j, n))
                if len(places) == size and all((i in places) == (j in places) for i, j, _ in entries):
                    closed.append((twice_j, places))
                    for factor in self.factors[:1]:
                        yield from (Multiplet(twice_j, places, odd, factor) for odd in parities)
        yield from (Multiplet(*states, False, factor) for states in closed for factor in self.factors[1:])

    def of_irrep(self, member: Labelled, double: bool) -> Shell:
        irrep, group = member.irrep, self.single.group
        # At k = 0 the partners of a single-valued irrep already go as polynomials.
        if irrep.dim > 1 and (double or any(group.k)):
            for states in self._candidates(irrep.dim, double):
                if all(
                    split.trace(self._matrix(states, n)) == parts(irrep.characters[n]) for n in group.unitary
                ):
                    return self.of_multiplet(states, member)
        momentum = CARTESIAN_MOMENTUM if irrep.dim == 3 and member.is_real else ()
        return Shell(irrep.dim, partial(_irrep_matrix, member), member, None, momentum, "L")
