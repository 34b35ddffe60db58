"""The irreps behind one question: of a crystal or a site, at a wave vector, in a frame."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from symtensor.crystals.sites import site_operations
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.matrices import ZERO, Vector, dot, transpose
from symtensor.groups.actions import Action, locked_action
from symtensor.groups.identify import Setting, identify
from symtensor.groups.operations import MagneticGroup, PointOperation
from symtensor.questions.k_points import KPoint
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.irreps import IrrepSet, Labelled
from symtensor.representations.isotropy import Direction, directions
from symtensor.representations.little_groups import little_group

_DECORATION = str.maketrans(
    {"¹": "1", "²": "2", "″": "''", '"': "''", "\N{PRIME}": "'", "\N{MINUS SIGN}": "-"}
)


def check_irrep_point(point: KPoint) -> None:
    """Irreps of a layer are those of the stack, which in a leaning cell has fewer operations that keep k."""
    point.check()
    if point.layer is None:
        return
    axis = point.layer.axis
    if any(dot(transpose(operation.rotation)[axis], point.at) % 1 for operation in point.group.elements):
        raise SymtensorError(
            f"{point.symmetry.crystal.name} is a layer whose {'abc'[axis]} leans, which hides some "
            f"symmetry of this point: give a cell with {'abc'[axis]} normal to the layer"
        )


def irrep_set(symmetry: Symmetry, k: Vector | None, double: bool = False, unprimed: bool = False) -> IrrepSet:
    """Of the site's group if the symmetry has a site. With `unprimed`, of those operations alone."""
    crystal, frame, site = symmetry.crystal, symmetry.frame, symmetry.site
    if k and any(k) and not crystal.group.periodic:
        raise SymtensorError(f"{crystal.name} is a point group, so it has no k-points: give a space group")

    def build() -> IrrepSet:
        group = (
            crystal.group if site is None else MagneticGroup(site_operations(crystal, site), periodic=False)
        )
        group = replace(group, cosets=tuple(op for op in group.cosets if not (unprimed and op.primed)))
        origin = crystal.setting.origin if crystal.setting else ZERO
        found = little_group(group, frame.lattice @ frame.axes.T, k or ZERO, origin, double)
        return IrrepSet(found, frame.cartesian)

    return crystal.remember(("irreps", site, frame, k or ZERO, double, unprimed), build)


def action_of(irreps: IrrepSet, point: PointOperation) -> Action:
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
    """For real irreps at k = 0."""
    crystal, group = symmetry.crystal, irreps.group

    def setting_of(kept: frozenset[int]) -> Setting | None:
        if symmetry.site is not None or not crystal.group.periodic:
            return None
        cosets = tuple(group.operations[n] for n in sorted(kept))
        return identify(MagneticGroup(cosets, crystal.group.centrings), group.lattice)

    return [
        Phase(
            order,
            each,
            tuple(group.points[n] for n in sorted(each.kept)),
            setting_of(each.kept),
            len(group.points) // len(each.kept),
        )
        for order in orders
        for each in directions(group, order.irrep)
    ]
