"""A point of the Brillouin zone of a crystal or a layer, with its little group."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symtensor.crystals.search.layers import Gap, layer_of
from symtensor.crystals.search.other_groups import spin_group_of
from symtensor.errors import Option, SymtensorError
from symtensor.exact.matrices import IDENTITY, ZERO, Vector
from symtensor.groups.actions import ActionGroup
from symtensor.groups.wave_vectors import keeps_k
from symtensor.questions.models import Model
from symtensor.questions.symmetry import Symmetry

# Of a layer's normal with the axis that stands for it. The nearest axis has 0.58 or more.
_LEAST_OVERLAP = 0.5


@dataclass(frozen=True, eq=False)
class KPoint:
    """The wave vector `at` is in fractions of the reciprocal of the given cell."""

    symmetry: Symmetry
    at: Vector = ZERO

    @cached_property
    def layer(self) -> Gap | None:
        return layer_of(self.symmetry.crystal)

    @cached_property
    def normal(self) -> int | None:
        """In a layer, the Cartesian axis of k that is left out.

        Every operation keeps that axis, so the terms in the other two are exact whatever its measured tilt.
        """
        if self.layer is None:
            return None
        frame, actions = self.symmetry.frame, self.symmetry.group.elements.values()
        overlaps = np.abs(frame.axes @ self.layer.normal(frame.lattice))
        kept = [n for n in range(3) if all(action.space[n][n] in (1, -1) for action in actions)]
        axis = max(kept, key=lambda n: overlaps[n], default=None)
        if axis is None or overlaps[axis] < _LEAST_OVERLAP:
            raise SymtensorError(
                f"{self.symmetry.crystal.name} is a layer, and no axis of this frame is normal to it: choose "
                f"such a frame, or read the cell as a bulk crystal with {Option('no-layer')}"
            )
        return axis

    @cached_property
    def group(self) -> ActionGroup:
        """The little group of the point."""
        if not any(self.at):
            return self.symmetry.group
        crystal = self.symmetry.crystal
        centrings = crystal.group.centrings
        if self.symmetry.model is Model.SPIN_GROUP:
            centrings = tuple(
                op.translation for op in spin_group_of(crystal).translations if op.spin == IDENTITY
            )

        # A layer has no period along its normal.
        periods = [t for t in (*IDENTITY, *centrings) if self.layer is None or not t[self.layer.axis]]

        return self.symmetry.group.subgroup(lambda operation: keeps_k(operation, self.at, periods))

    def check(self) -> None:
        """Refuse a wave vector that the source does not have."""
        crystal = self.symmetry.crystal
        if any(self.at) and not crystal.group.periodic:
            raise SymtensorError(
                f"{crystal.name} is a point group, so it has no k-points: give a space group"
            )
        if self.layer and self.at[self.layer.axis]:
            raise SymtensorError(
                f"{crystal.name} is a layer, so k has no component along {'abc'[self.layer.axis]}*: "
                f"give 0 there, or read the cell as a bulk crystal with {Option('no-layer')}"
            )
