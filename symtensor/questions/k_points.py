"""A point of the Brillouin zone of a crystal or a layer, with its little group."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.search.layers import Gap, layer_of
from symtensor.errors import Option, SymtensorError
from symtensor.exact.matrices import IDENTITY, ZERO, Vector
from symtensor.groups import lattices
from symtensor.groups.actions import ActionGroup
from symtensor.groups.group import Group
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
        group = of_one_layer(self.symmetry.crystal, self.symmetry.rules.space_group)
        return self.symmetry.group.subgroup(lambda operation: group.keeps_k(operation, self.at))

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


def layer_height(crystal: CrystalData, layer: Gap) -> float:
    """Return the fractional height of the middle of a layer."""
    assert crystal.structure is not None
    vacuum = layer.width * np.linalg.norm(np.linalg.inv(crystal.structure.lattice)[:, layer.axis])
    return round(layer.above + (1 - float(vacuum)) / 2, 9) % 1


def of_one_layer(crystal: CrystalData, group: Group) -> Group:
    """Return the group of one layer if the crystal is a stack of them, and else the group itself."""
    layer = layer_of(crystal)
    return group if layer is None else group.of_layer(layer.axis, layer_height(crystal, layer))


def group_at(crystal: CrystalData, group: Group, origin: Vector, k: Vector) -> tuple[Group, Vector]:
    """Return the group whose irreps a wave vector has, and an origin about which its shifts are simple.

    The irreps of a layer are those of the stack, unless a leaning cell hides operations that keep k.
    """
    own = of_one_layer(crystal, group) if any(k) else group
    if own is group or own.little_group(k).size == group.little_group(k).size:
        return group, origin
    (axis,) = {0, 1, 2}.difference(own.periodic_axes)
    # Only an origin in the middle of the layer keeps the period of k out of the factor system.
    middles = (Fraction(op.translation[axis], 2) for op in own.cosets if op.rotation[axis][axis] < 0)
    return own, lattices.add(origin, IDENTITY[axis], next(middles, origin[axis]) - origin[axis])
