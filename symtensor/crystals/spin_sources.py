"""A spin point group as a source. It has no atoms, and nothing ties its spin axes to the lattice."""

from __future__ import annotations

from symtensor.crystals.crystal import CrystalData
from symtensor.groups.group import Group
from symtensor.groups.operations import Operation
from symtensor.groups.spin_point.group import SpinPointGroup
from symtensor.groups.spin_point.reading import ReadSpinGroup
from symtensor.groups.spin_point.symbols import name_of


def spin_source(group: SpinPointGroup, understood: str = "spin point group") -> CrystalData:
    rotations = Group(tuple(map(Operation, group.spins)), periodic_axes=())
    return CrystalData(name_of(group), understood, rotations, spin_point_group=group)


def source_of(reading: ReadSpinGroup) -> CrystalData:
    """It says so if the spin-only part is the default one."""
    group, understood, is_stated = reading
    return spin_source(group, understood if is_stated else f"{understood}, taken as {group.order.value}")
