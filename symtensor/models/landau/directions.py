"""The magnetic group that a collinear order has for each kind of direction of its Néel vector."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.structure.perturbations import lowered
from symtensor.errors import Option, SymtensorError
from symtensor.exact import matrices
from symtensor.groups.group import Group
from symtensor.groups.identify import identify
from symtensor.groups.operations import Operation
from symtensor.groups.strata import Stratum, strata
from symtensor.models.landau.order import LandauOrder
from symtensor.questions.models import LockedSpins
from symtensor.questions.symmetry import Symmetry

_CANTING = "To leave out a canting, raise {}, or name the collinear order with {}"


class NeelState(NamedTuple):
    """`symmetry` is that with SOC, in the frame of the order, for the example of the stratum."""

    stratum: Stratum
    symmetry: Symmetry


def _magnetic_group(order: LandauOrder, stratum: Stratum) -> Group:
    """An operation that reverses the Néel vector is a symmetry together with time reversal."""
    group = order.lowered.black_and_white
    cosets = [
        Operation(op.rotation, op.translation, op.primed != (matrices.determinant(op.rotation) * sign < 0))
        for op in group.cosets
        if (sign := stratum.signs.get(op.rotation))
    ]
    magnetic = replace(group, cosets=tuple(sorted(cosets, key=lambda op: op.primed)))
    return lowered(magnetic, order.symmetry.crystal.perturbations)


def neel_states(order: LandauOrder) -> list[NeelState]:
    symmetry, crystal = order.symmetry, order.symmetry.crystal
    if order.vectors > 1:
        raise SymtensorError(
            f"a Néel vector has a direction only in collinear order, and that of {crystal.name} is "
            f"{order.group.order.value}. "
            f"{symmetry.tolerance_note or _CANTING.format(Option('moment-tolerance'), Option('irrep'))}"
        )
    found = []
    for stratum in strata([op.rotation for op in order.lowered.cosets]):
        group = _magnetic_group(order, stratum)
        setting = identify(group, symmetry.frame.lattice) if group.periodic else None
        state = CrystalData(crystal.name, crystal.understood, group, setting)
        rules = LockedSpins(state, symmetry.frame)
        found.append(NeelState(stratum, replace(symmetry, crystal=state, rules=rules)))
    return found
