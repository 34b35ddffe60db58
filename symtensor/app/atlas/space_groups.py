"""The index from the 1651 magnetic space groups to the rows of the tables over the 122 point groups."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from symtensor.api.sources import question
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.group_sets import group_set
from symtensor.exact.matrices import Vector
from symtensor.groups.actions import Action
from symtensor.groups.names.point_groups import point_group_class
from symtensor.results.surveys.members import group_label, orientation_line
from symtensor.results.tabular import csv_text
from symtensor.writing import notation
from symtensor.writing.captioned import CaptionedTable
from symtensor.writing.document import Line, Math, listed

_A, _B, _C = (1, 0, 0), (0, 1, 0), (0, 0, 1)
_CRYSTAL_AXES = (notation.plain("a"), Math("c*", "c^{*}"))
# The other directions for x and z that keep the symmetry axes in place, by space group number.
_OTHER_AXES = {
    range(16, 75): [(_B, _C), (_B, _A), (_C, _B), (_C, _A), (_A, _B)],
    range(75, 143): [((1, 1, 0), _C)],
    range(143, 195): [((1, 2, 0), _C)],
}


class PointGroupLookup(NamedTuple):
    """The point group to look up, and the directions of its table's x and z in the BNS cell."""

    row: str
    x: Vector
    z: Vector


def _actions(crystal: CrystalData, frame: object) -> set[Action]:
    return set(question(crystal, None, True, frame, None).group.elements.values())


def _lookup(crystal: CrystalData) -> PointGroupLookup:
    assert crystal.setting is not None
    row = point_group_class(crystal.group.point_operations)
    tabulated = _actions(next(each for each in group_set("magnetic-point") if each.name == row), "crystal")
    if _actions(crystal, "crystal") == tabulated:
        return PointGroupLookup(row, _A, _C)
    choices = next(
        each for numbers, each in _OTHER_AXES.items() if crystal.setting.type.space_group in numbers
    )
    return next(
        PointGroupLookup(row, x, z) for x, z in choices if _actions(crystal, {"x": x, "z": z}) == tabulated
    )


@cache
def _by_orientation() -> dict[str, tuple[PointGroupLookup, list[CrystalData]]]:
    found: dict[str, list[CrystalData]] = {}
    for crystal in group_set("magnetic-space"):
        found.setdefault(crystal.point_group or "", []).append(crystal)
    return {symbol: (_lookup(crystals[0]), crystals) for symbol, crystals in found.items()}


def index_table() -> list[CaptionedTable]:
    rows: list[list[Line]] = [
        [
            listed([*map(group_label, crystals)]),
            notation.group_symbol(symbol),
            notation.group_symbol(lookup.row),
            *(
                _CRYSTAL_AXES
                if (lookup.x, lookup.z) == (_A, _C)
                else map(notation.indices, (lookup.x, lookup.z))
            ),
        ]
        for symbol, (lookup, crystals) in _by_orientation().items()
    ]
    use = (
        "Look up the last point group in any table. Its x and z lie along the last two columns, in the BNS "
        "cell of the space group, and the frame is right-handed. An anti-translation makes the point "
        "group grey."
    )
    header: list[Line] = [
        "Space groups (BNS)",
        "Oriented",
        "Look up",
        notation.plain("x"),
        notation.plain("z"),
    ]
    facts = [("Use", use), ("Orientation", orientation_line())]
    return [CaptionedTable("The point groups of the 1651 magnetic space groups", facts, header, rows)]


def index_csv() -> str:
    """Write a row for each group. `frame` is the --frame in which the group has the tabulated form."""
    rows = [["bns", "symbol", "oriented_point_group", "look_up", "frame"]]
    for crystal in group_set("magnetic-space"):
        row, x, z = _by_orientation()[crystal.point_group or ""][0]
        frame = (
            "crystal" if (x, z) == (_A, _C) else f"x={notation.indices(x).text},z={notation.indices(z).text}"
        )
        rows.append([crystal.bns or "", crystal.name, crystal.point_group or "", row, frame])
    return csv_text(rows)
