"""How a site and an operation are written."""

from __future__ import annotations

from typing import Any

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.sites import Site, wyckoff_position
from symtensor.exact.matrices import ZERO
from symtensor.groups.frames.axes import axis_and_order
from symtensor.groups.operations import Operation, PointOperation
from symtensor.groups.xyz import format_coordinates, format_operation
from symtensor.writing import notation
from symtensor.writing.document import Line, Math, pieces


def position(site: Site) -> Math:
    if site.is_measured:
        return notation.decimals(site.offset, 5)
    return notation.plain(f"({format_coordinates(site.matrix, site.offset).replace(',', ', ')})")


def position_data(site: Site) -> list[Any]:
    """Give floats for an atom, and exact strings for a position of the group."""
    if site.is_measured:
        return [float(x) for x in site.offset]
    return [
        notation.linear_string((x, name) for x, name in (*zip(row, "xyz"), (shift, "")) if x)
        for row, shift in zip(site.matrix, site.offset)
    ]


def site_line(crystal: CrystalData, site: Site) -> Line:
    line: list[str | Math] = [f"{site.label} at ", position(site)]
    if wyckoff := wyckoff_position(crystal, site):
        line += [
            f", Wyckoff position {wyckoff.label}, site symmetry ",
            notation.group_symbol(wyckoff.symmetry),
        ]
    return line


def site_data(crystal: CrystalData, site: Site) -> dict[str, Any]:
    wyckoff = wyckoff_position(crystal, site)
    return {"label": site.label, "position": position_data(site), "wyckoff": wyckoff and wyckoff.label}


def operation_line(operation: PointOperation, with_time: bool = True) -> Line:
    """Write an operation by its symbol, its axis and its coordinates, as in `2' about [001] (-x,-y,z,-1)`."""
    axis, order, improper = axis_and_order(operation.rotation)
    symbol = ("m" if order == 2 else f"-{order}") if improper else str(order)
    name = notation.group_symbol(f"{symbol}'" if operation.primed else symbol)
    text = format_operation(Operation(operation.rotation, ZERO, operation.primed))
    coordinates = notation.plain(f"({text if with_time else text.rpartition(',')[0]})")
    where = [" normal to " if symbol == "m" else " about ", notation.indices(axis)] if order > 1 else []
    return [name, *pieces(where), " ", coordinates]
