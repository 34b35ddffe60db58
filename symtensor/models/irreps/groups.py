"""The irreps behind one question: of a crystal or a site, at a wave vector, in a frame."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from symtensor.crystals.sites import site_operations
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.matrices import ZERO, Vector
from symtensor.groups.actions import Action, locked_action
from symtensor.groups.group import Group
from symtensor.groups.identify import Setting, identify
from symtensor.groups.operations import Operation, PointOperation
from symtensor.questions.k_points import group_at
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.irreps import IrrepSet, Labelled
from symtensor.representations.isotropy import Direction, directions
from symtensor.representations.little_groups import little_group

_DECORATION = str.maketrans(
    {"¹": "1", "²": "2", "″": "''", '"': "''", "\N{PRIME}": "'", "\N{MINUS SIGN}": "-"}
)


def irrep_set(symmetry: Symmetry, k: Vector | None, double: bool = False, unprimed: bool = False) -> IrrepSet:
    """Of the site's group if the symmetry has a site. With `unprimed`, of those operations alone."""
    crystal, frame, site = symmetry.crystal, symmetry.frame, symmetry.site
    k = k or ZERO

    def build() -> IrrepSet:
        group = crystal.group if site is None else Group(site_operations(crystal, site), periodic_axes=())
        group = group.subgroup(lambda operation: not (unprimed and operation.primed))
        group, origin = group_at(crystal, group, crystal.setting.origin if crystal.setting else ZERO, k)
        return IrrepSet(little_group(group, frame.lattice @ frame.axes.T, k, origin, double), frame.cartesian)

    return crystal.remember(("irreps", site, frame, k, double, unprimed), build)


def action_of(irreps: IrrepSet, point: Operation | PointOperation) -> Action:
    return locked_action(irreps.cartesian(point.rotation), point.primed)


def matching(labels: Sequence[str], typed: Any) -> list[str]:
    """The labels that a user's spelling means. Without a sign it means both."""

    def plain(label: str) -> str:
        return re.sub(r"[\s_^{}$]", "", label.translate(_DECORATION)).casefold()

    wanted = plain(str(typed))
    found = [label for label in labels if wanted in (plain(label), plain(label).rstrip("+-"))]
    if not found:
        raise SymtensorError(f"there is no irrep {quoted(typed)} here: give one of {', '.join(labels)}")
    return found


class Phase(NamedTuple):
    """What an order parameter in one direction leaves. `setting` is None for a point group or a site."""

    order: Labelled
    direction: Direction
    points: tuple[PointOperation, ...]
    setting: Setting | None
    domains: int


def phases(symmetry: Symmetry, irreps: IrrepSet, orders: Sequence[Labelled]) -> list[Phase]:
    """List the phases that the real irreps at k = 0 lead to."""
    crystal, group = symmetry.crystal, irreps.group

    def setting_of(kept: frozenset[int]) -> Setting | None:
        if symmetry.site is not None or not crystal.group.periodic:
            return None
        cosets = tuple(group.cosets[n] for n in sorted(kept))
        return identify(Group(cosets, crystal.group.centrings), group.lattice)

    return [
        Phase(
            order,
            each,
            tuple(group.point_operations[n] for n in sorted(each.kept)),
            setting_of(each.kept),
            len(group.cosets) // len(each.kept),
        )
        for order in orders
        for each in directions(group, order.irrep)
    ]
