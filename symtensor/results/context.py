"""What every answer states beside itself: the source, the group, the site, the model and the frame."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.elements import element_named
from symtensor.crystals.search.declared import declared_bound
from symtensor.crystals.search.layers import layer_group, layer_of, vacuum_note
from symtensor.crystals.search.looser import looser_group_note
from symtensor.crystals.search.other_groups import spin_group_of
from symtensor.crystals.sites import Site, wyckoff_position
from symtensor.exact.matrices import ZERO
from symtensor.groups.frames.axes import axis_and_order
from symtensor.groups.frames.frame import Frame
from symtensor.groups.operations import Operation, PointOperation
from symtensor.groups.spin import SpinOrder
from symtensor.groups.wyckoff.positions import letters_note
from symtensor.groups.xyz import format_coordinates, format_operation
from symtensor.questions.models import Model
from symtensor.questions.spin_naming import source_naming
from symtensor.questions.symmetry import Symmetry
from symtensor.results.frame_axes import frame_axes
from symtensor.results.perturbations import perturbation_data, perturbation_facts, site_notes
from symtensor.results.result import Result
from symtensor.results.spin_names import (
    SPIN_AXES,
    frame_option,
    source_spin_data,
    spin_group_line,
    spin_symbol,
)
from symtensor.tensors.kinds import TensorKind
from symtensor.writing import notation
from symtensor.writing.document import Line, Math, listed, pieces
from symtensor.writing.text import line_text

Fact = tuple[str, Line]
_PARENT_NOTE = (
    "The parent model keeps every moment direction that SOC permits, so it can allow terms, even a net "
    "moment, that the spin group forbids."
)
FloatRows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Axes:
    """Rows x, y, z in the crystal frame of the input cell. `spin_axes` is None with SOC."""

    name: str
    axes: FloatRows
    spin_axes: FloatRows | None
    description: str


def float_rows(rows: Any) -> FloatRows:
    return tuple(map(tuple, (rows.round(14) + 0.0).tolist()))


def source_name(crystal: CrystalData) -> str | Math:
    """A group's symbol and a chemical formula are typeset. Any other name is the user's, and stays text."""
    name, base = crystal.name, crystal.unperturbed
    if crystal.spin_point_group:
        return spin_symbol(name)
    if crystal.structure is None:
        return notation.group_symbol(name) if name in (base.symbol, base.point_group) else name
    elements = re.findall("([A-Z][a-z]?)([1-9][0-9]{0,2})?", name)
    is_formula = "".join(map("".join, elements)) == name and all(element_named(e) for e, _ in elements)
    has_numbers = any(count for _, count in elements)
    return notation.chemical_formula(name) if is_formula and has_numbers and len(name) <= 24 else name


def group_line(crystal: CrystalData) -> Line:
    if naming := source_naming(crystal):
        axes = f'; its x, y, z are those of --frame "{frame_option(naming)}"'
        return [
            "spin point group ",
            *spin_group_line(naming.group),
            axes * bool(naming.symmetry.request.along),
        ]
    if crystal.point_group is None:
        return "not defined with SOC, since the collinear moments have no direction"
    point_group: list[str | Math] = ["point group ", notation.group_symbol(crystal.point_group)]
    if crystal.symbol is None:
        return ["magnetic ", *point_group]
    return [notation.group_symbol(crystal.symbol), f" (BNS {crystal.bns}), ", *point_group]


def layer_line(crystal: CrystalData) -> Line | None:
    gap, group = layer_of(crystal), layer_group(crystal)
    if gap is None:
        return None
    line: list[str | Math] = ["one layer in the ", notation.indices(gap.plane, "()"), " plane"]
    if group:
        line += [
            ", with layer group ",
            notation.group_symbol(group.symbol),
            f" (No. {group.number}) without moments" + " or perturbations" * bool(crystal.base),
        ]
    if crystal.layer is None:
        line.append(
            f"; the cell has {gap.width:.1f} Angstrom of vacuum, and --no-layer reads it as a bulk crystal"
        )
    return line


def crystal_notes(crystal: CrystalData) -> list[str]:
    """What every result says of its source."""
    bound = declared_bound(crystal.structure)
    notes = (*crystal.notes, bound and bound.note, vacuum_note(crystal), looser_group_note(crystal))
    return [note for note in notes if note]


def crystal_facts(crystal: CrystalData) -> list[Fact]:
    return [
        ("Source", [source_name(crystal), f" ({crystal.understood})"]),
        *perturbation_facts(crystal),
        ("Group", group_line(crystal)),
        *(("Layer", line) for line in [layer_line(crystal)] if line),
        *(("Note", note) for note in crystal_notes(crystal)),
    ]


def crystal_data(crystal: CrystalData) -> dict[str, Any]:
    gap, group = layer_of(crystal), layer_group(crystal)
    spins = source_spin_data(crystal)
    return {
        "source": {"name": crystal.name, "understood": crystal.understood},
        "group": {"bns": crystal.bns, "symbol": crystal.symbol, "point_group": crystal.point_group, **spins},
        "layer": gap
        and {
            "plane": list(gap.plane),
            "vacuum": round(gap.width, 6),
            "symbol": group and group.symbol,
            "number": group and group.number,
        },
        **perturbation_data(crystal),
        "warnings": list(crystal.warnings),
        "notes": crystal_notes(crystal),
    }


def position(site: Site) -> Math:
    if site.is_measured:
        return notation.decimals(site.offset, 5)
    return notation.plain(f"({format_coordinates(site.matrix, site.offset).replace(',', ', ')})")


def position_data(site: Site) -> list[Any]:
    """Floats for an atom, and exact strings for a position of the group."""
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


def frame_line(frame: Frame) -> Line:
    axes = frame_axes(frame)
    if not frame.is_exact:
        return [f"{frame.name}: ", *axes, " in the crystal frame"]
    angles = ["; cell angles within 0.01° of a special value are taken as exact"] * frame.needs_special_angles
    if frame.rotation is None:
        return [f"{frame.name}: ", *axes, *angles]
    rows = [
        [f"{a}' = " + notation.linear((x, notation.plain(b)) for x, b in zip(row, "xyz") if x)]
        for a, row in zip("xyz", frame.rotation)
    ]
    return ["custom: indices refer to ", *listed(rows), ", where ", *axes, *angles]


def soc_phrase(symmetry: Symmetry) -> str:
    return "with SOC" if symmetry.model is Model.SOC else "without SOC"


def model_line(symmetry: Symmetry) -> str:
    if symmetry.model is Model.SOC:
        return "with spin-orbit coupling"
    if symmetry.model is Model.PARENT:
        return "without spin-orbit coupling; parent model (parent's electric tensor times allowed moments)"
    order = spin_group_of(symmetry.crystal.unperturbed).order.value
    field = "; the field acts on both spins and orbits" * bool(symmetry.crystal.magnetic_field)
    return f"without spin-orbit coupling; spin-group model ({order}){field}"


def little_group_line(symmetry: Symmetry, symbol: Math) -> list[str | Math]:
    """Without SOC the little group need not lie in the magnetic group, so the line says whose it is."""
    whose = ", as the spin group acts on k" if symmetry.model is Model.SPIN_GROUP else ""
    return [", with little point group ", symbol, whose]


def spin_axes_line(symmetry: Symmetry) -> Line:
    if symmetry.rules.spins_in_lattice:
        return "the same as the frame's"
    if symmetry.crystal.point_group is None:
        named = symmetry.crystal.spin_point_group
        return SPIN_AXES[named.order if named else SpinOrder.COLLINEAR]
    axes = [[f"{axis} = " + notation.decimals(row)] for axis, row in zip("xyz", symmetry.spin_axes)]
    return [
        "no symmetry fixes them in the lattice, so spin indices refer to ",
        *listed(axes),
        " of the crystal frame",
    ]


def notes_of(symmetry: Symmetry, kind: TensorKind | None = None) -> list[str]:
    crystal, notes = symmetry.crystal, [*symmetry.frame.notes, symmetry.tolerance_note]
    if symmetry.site is not None and crystal.setting is not None:
        notes.append(letters_note(crystal.setting))
    notes += site_notes(symmetry)
    if symmetry.model is Model.PARENT and crystal.structure is not None:
        notes.append(_PARENT_NOTE)
    has_orbital_moment = kind and not (kind.family or kind.named) and kind.jahn.time_odd and kind.jahn.axial
    if has_orbital_moment and symmetry.model is not Model.SOC:
        notes.append("Without SOC, aeV is an orbital index. Write a spin index as M, as in [V2]M.")
    return [note for note in notes if note]


def symmetry_facts(symmetry: Symmetry, kind: TensorKind | None = None) -> list[Fact]:
    facts = crystal_facts(symmetry.crystal)
    if symmetry.site is not None:
        facts.append(("Site", site_line(symmetry.crystal, symmetry.site)))
    facts += [("Model", model_line(symmetry)), ("Frame", frame_line(symmetry.frame))]
    if symmetry.model is not Model.SOC:
        facts.append(("Spin axes", spin_axes_line(symmetry)))
    return facts + [("Note", note) for note in notes_of(symmetry, kind)]


def axes_of(symmetry: Symmetry) -> Axes:
    def describe() -> Axes:
        spin_axes = None if symmetry.model is Model.SOC else float_rows(symmetry.spin_axes)
        frame = symmetry.frame
        return Axes(frame.name, float_rows(frame.axes), spin_axes, line_text(frame_line(frame)))

    return symmetry.crystal.remember(("axes", symmetry.model, symmetry.frame), describe)


def frame_data(axes: Axes) -> dict[str, Any]:
    data = {"name": axes.name, "axes": [list(row) for row in axes.axes], "description": axes.description}
    return data if axes.spin_axes is None else {**data, "spin_axes": [list(row) for row in axes.spin_axes]}


def symmetry_data(symmetry: Symmetry, kind: TensorKind | None = None) -> dict[str, Any]:
    site = symmetry.site
    wyckoff = site and wyckoff_position(symmetry.crystal, site)
    notes = crystal_notes(symmetry.crystal) + notes_of(symmetry, kind)
    if not symmetry.rules.spins_in_lattice:
        notes.append(f"Spin axes: {line_text(spin_axes_line(symmetry))}.")
    if kind and kind.named and kind.named.note:
        notes.append(kind.named.note)
    return {
        **crystal_data(symmetry.crystal),
        "site": site
        and {"label": site.label, "position": position_data(site), "wyckoff": wyckoff and wyckoff.label},
        "soc": symmetry.model is Model.SOC,
        "model": symmetry.model.value,
        "frame": frame_data(axes_of(symmetry)),
        "notes": notes,
    }


def operation_line(operation: PointOperation, with_time: bool = True) -> Line:
    """An operation by its symbol, its axis and its coordinates, as in `2' about [001] (-x,-y,z,-1)`."""
    axis, order, improper = axis_and_order(operation.rotation)
    symbol = ("m" if order == 2 else f"-{order}") if improper else str(order)
    name = notation.group_symbol(symbol + "'" * operation.primed)
    text = format_operation(Operation(operation.rotation, ZERO, operation.primed))
    coordinates = notation.plain(f"({text if with_time else text.rpartition(',')[0]})")
    where = [" normal to " if symbol == "m" else " about ", notation.indices(axis)] if order > 1 else []
    return [name, *pieces(where), " ", coordinates]


class SymmetryResult(Result):
    """A result for one site or the system, in one model and one frame."""

    _symmetry: Symmetry

    @property
    def frame(self) -> Axes:
        """The axes that the indices refer to."""
        return axes_of(self._symmetry)

    @property
    def model(self) -> str:
        """ "soc", "spin-group" or "parent"."""
        return self._symmetry.model.value
