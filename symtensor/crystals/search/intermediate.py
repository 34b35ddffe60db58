"""The groups that lie between a space group and one of its subgroups, in integers.

Every group here holds the translations by whole cells, so it is a set of cosets of the cell's lattice.
Coset r * size + c is the parent's representative r, then the translation to the primitive cell c.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.crystals.search.parent import Parent
from symtensor.crystals.structure.matching import first_in_orbit, lengths, nearest_ints
from symtensor.exact.floats import Ints
from symtensor.exact.matrices import IDENTITY
from symtensor.groups.closure import generate
from symtensor.groups.group import Group
from symtensor.groups.operations import Operation

CosetMask = NDArray[np.bool_]
MOST_CLOSURES = 5_000  # about a second


class Span(NamedTuple):
    """A subgroup: what its generators do to the cosets from the right, and the first coset of each orbit."""

    steps: tuple[Ints, ...]
    first: Ints

    @property
    def members(self) -> CosetMask:
        return np.asarray(self.first == 0)


class Cosets:
    """The operations of a parent group, up to translations by whole cells."""

    def __init__(self, parent: Parent, tolerance: float) -> None:
        self.parent, self._tolerance = parent, tolerance
        self._cells = parent.tiling.cells
        self._points = self._cells.points()
        self.rotation_of = np.repeat(np.arange(len(parent.rotations)), self._cells.size)
        self.rotations = {parent.rotation(r): r for r in range(len(parent.rotations))}

    def _times(self, s: int, shift: Ints) -> Ints:
        """Each coset times the operation (s, shift)."""
        parent = self.parent
        moved = (parent.rotations @ shift + parent.product_shifts[:, s])[:, None] + self._points
        return (parent.products[:, s, None] * self._cells.size + self._cells.number(moved)).ravel()

    def _joined(self, span: Span, coset: int) -> Span:
        s, cell = divmod(coset, self._cells.size)
        steps = (*span.steps, self._times(s, self._points[cell]))
        return Span(steps, first_in_orbit(steps, len(self.rotation_of)))

    def generated(self, members: CosetMask) -> Span:
        steps = tuple(self._times(0, edge) for edge in self.parent.tiling.supercell)
        span = Span(steps, first_in_orbit(steps, len(self.rotation_of)))
        while len(missing := np.flatnonzero(members & ~span.members)):
            span = self._joined(span, int(missing[0]))
        return span

    def among(self, cosets: Iterable[Operation], group: Group) -> CosetMask:
        """Which cosets are, within the tolerance, one of these operations after a centring of the group."""
        tiling, found = self.parent.tiling, np.zeros(len(self.rotation_of), dtype=bool)
        centrings = np.array(group.centrings, dtype=float)
        for coset in cosets:
            if (r := self.rotations.get(coset.rotation)) is not None:
                translations = centrings + np.array(coset.translation, dtype=float)
                shifts = translations @ tiling.supercell - self.parent.measured[r]
                whole = nearest_ints(shifts)
                is_near = lengths((shifts - whole) @ tiling.lattice) <= 2 * self._tolerance
                found[r * self._cells.size + self._cells.number(whole[is_near])] = True
        return found

    def exact(self, members: CosetMask) -> Group:
        """A subgroup as exact operations in the given cell."""
        cells = members.reshape(len(self.rotations), -1)
        generators = [Operation(IDENTITY, t) for t, _ in self.parent.translations(0, self._points[cells[0]])]
        for rotation, r in self.rotations.items():
            for translation, _ in self.parent.translations(r, self._points[cells[r]], first_only=True):
                generators.append(Operation(rotation, translation))
        return generate(generators)

    def overgroups(self, subgroup: CosetMask, allowed: CosetMask) -> list[CosetMask] | None:
        """Every group that holds `subgroup` and only `allowed` cosets; None if there are too many to try."""
        start = self.generated(subgroup)
        found, seen, closures = [start], {start.members.tobytes()}, 0
        for span in found:
            for larger in self._extensions(span, allowed):
                if (closures := closures + 1) > MOST_CLOSURES:
                    return None
                if not (larger.members & ~allowed).any() and larger.members.tobytes() not in seen:
                    seen.add(larger.members.tobytes())
                    found.append(larger)
        return [span.members for span in found]

    def _extensions(self, span: Span, allowed: CosetMask) -> Iterator[Span]:
        """All members of one left coset extend a group alike."""
        for coset in np.setdiff1d(span.first, span.first[~allowed])[1:]:
            yield self._joined(span, int(coset))


def maximal(groups: list[CosetMask]) -> list[CosetMask]:
    """Keep the groups that lie in no other."""
    kept: list[CosetMask] = []
    for group in sorted(groups, key=lambda each: -each.sum()):
        if all((group & ~larger).any() for larger in kept):
            kept.append(group)
    return kept
