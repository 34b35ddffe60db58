"""The named sets of groups that a table or a search runs over."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.loading import load_named
from symtensor.crystals.spin_sources import spin_source
from symtensor.exact.matrices import INVERSION
from symtensor.groups.database import SPACE_GROUP_NUMBERS, UNI_NUMBERS
from symtensor.groups.names.point_groups import all_point_groups, crystal_classes
from symtensor.groups.spin import SpinOrder
from symtensor.groups.spin_point import litvin

SPIN_SETS = {
    "collinear-spin": "the 90 collinear spin point groups, without spin translations",
    "altermagnetic": "the 37 spin point groups of collinear altermagnets",
    "spin-point": "Litvin's 598 spin point groups, each as a noncoplanar order without spin translations",
}
GROUP_SETS = {
    "magnetic-point": "the 122 magnetic point groups",
    "point": "the 32 point groups, colourless (without time reversal)",
    "laue": "the 11 Laue classes, colourless (without time reversal)",
    "magnetic-space": "the 1651 magnetic space groups, in their BNS cells",
    "space": "the 230 space groups, grey (with time reversal), in their BNS cells",
    **SPIN_SETS,
}


def _spin_set(name: str) -> tuple[CrystalData, ...]:
    order = SpinOrder.NONCOPLANAR if name == "spin-point" else SpinOrder.COLLINEAR
    groups = (litvin.by_number(n, order) for n in litvin.NUMBERS if order in litvin.orders_of(n))
    return tuple(
        spin_source(each) for each in groups if name != "altermagnetic" or litvin.is_altermagnetic(each)
    )


@cache
def group_set(name: str) -> tuple[CrystalData, ...]:
    """The members of one of GROUP_SETS. Point groups keep their usual short symbols as names."""
    if name in SPIN_SETS:
        return _spin_set(name)
    if name == "magnetic-space":
        return tuple(load_named(f"uni:{uni}") for uni in UNI_NUMBERS)
    if name == "space":
        return tuple(load_named(f"sg:{number}") for number in SPACE_GROUP_NUMBERS)
    if name == "laue":
        return tuple(each for each in group_set("point") if INVERSION in each.group.rotations)
    symbols = [each.symbol for each in crystal_classes()] if name == "point" else all_point_groups()
    return tuple(replace(load_named(symbol), name=symbol) for symbol in symbols)
