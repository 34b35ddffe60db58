"""How a group permutes the images of a site, exactly, even where the site's coordinates are measured."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from symtensor.exact.matrices import Vector
from symtensor.groups import lattices
from symtensor.groups.group import Group
from symtensor.groups.operations import Operation


class Destination(NamedTuple):
    """An operation takes a site to the site with this `number`, moved by the pure translation `shift`."""

    number: int
    shift: Vector


class SiteOrbit:
    """The images of a site, up to pure translations. They are the left cosets of its stabiliser.

    stabiliser:      the operations that fix the site itself, and not only up to a translation.
    representatives: for each image an operation that takes the site exactly there, the identity first.
    placed:          may add a lattice translation to each of those, to bring its image into the cell.
    """

    def __init__(
        self,
        group: Group,
        stabiliser: Sequence[Operation],
        placed: Callable[[Operation], Operation] = lambda operation: operation,
    ) -> None:
        self.group, self.stabiliser, self.representatives = group, stabiliser, list[Operation]()
        self._factors: dict[Hashable, tuple[int, Operation]] = {}
        for coset in group.cosets:
            if group.coset_of(coset) not in self._factors:
                number = len(self.representatives)
                self._factors |= {group.coset_of(coset, each): (number, each) for each in stabiliser}
                self.representatives.append(placed(coset))

    def image(self, operation: Operation, number: int) -> int:
        """Return the number of the site that an operation makes of this one."""
        return self._factors[self.group.coset_of(operation, self.representatives[number])][0]

    def destination(self, operation: Operation, number: int) -> Destination:
        """Write g r_i as t r_j h with h in the stabiliser, and return j and the translation t."""
        start = self.representatives[number]
        image, fixing = self._factors[self.group.coset_of(operation, start)]
        moved, unshifted = (
            operation.apply(start.translation),
            self.representatives[image].apply(fixing.translation),
        )
        return Destination(image, lattices.add(moved, unshifted, -1))
