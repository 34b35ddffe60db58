"""Where the axes of a frame and of the spins point, in words and in numbers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from symtensor.groups.frames.frame import AxisDirection, Frame
from symtensor.groups.frames.rotations import OCTAHEDRAL
from symtensor.groups.spin import SpinOrder
from symtensor.questions.symmetry import Symmetry
from symtensor.results.spin_names import SPIN_AXES
from symtensor.writing import notation
from symtensor.writing.document import Fact, Line, Math, listed, pieces
from symtensor.writing.facts import Clause, Condition, brief
from symtensor.writing.text import line_text

PARALLEL = Math(" || ", r" \parallel ")
_SPECIAL_ANGLES = "; cell angles within 0.01° of a special value are taken as exact"
FloatRows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Axes:
    """Rows x, y, z in the crystal frame of the input cell. `spin_axes` is None with SOC."""

    name: str
    axes: FloatRows
    spin_axes: FloatRows | None
    description: str


def float_rows(rows: Any) -> FloatRows:
    """Round to 14 decimals, which leaves no negative zero."""
    return tuple([tuple([round(x * 1e14) / 1e14 for x in row]) for row in rows.tolist()])


def axis_along(name: Math, direction: AxisDirection) -> Line:
    if direction.reciprocal:
        return [name, " normal to ", notation.indices(direction.indices, "()")]
    return name + PARALLEL + notation.indices(direction.indices)


def frame_axes(frame: Frame) -> list[str | Math]:
    """List the axes before any rotation by a matrix. Numbers are components in the crystal frame."""
    axes: list[Line] = []
    for n, (axis, direction) in enumerate(zip("xyz", frame.directions)):
        if direction:
            axes.append(axis_along(notation.plain(axis), direction))
        elif frame.is_exact:
            axes.append([f"{axis} = {'yzx'[n]}" + Math(" cross ", r" \times ") + "zxy"[n]])
        else:
            axes.append([f"{axis} = " + notation.decimals(frame.axes[n])])
    return listed(axes)


def frame_definition(frame: Frame, before_axes: str = "", before_rows: str = "indices refer to ") -> Line:
    """Define the frame by its axes, or by the rows of the matrix that rotates those."""
    axes, (_, bond, pole) = frame_axes(frame), frame.directions
    if frame.name == OCTAHEDRAL and frame.rotation and bond and pole:
        third = notation.plain("x + y + z" if frame.rotation[0][2] else "z")
        axes = listed([axis_along(third, pole), axis_along(notation.plain("y - x"), bond)])
        cubic = "cubic, with " if before_axes else ""
        return [
            before_axes.removesuffix("with "),
            cubic,
            *axes,
            *([_SPECIAL_ANGLES] if frame.needs_special_angles else []),
        ]
    if not frame.is_exact:
        return [before_axes, *axes, " in the crystal frame"]
    if frame.needs_special_angles:
        axes.append(_SPECIAL_ANGLES)
    if frame.rotation is None:
        return [before_axes, *axes]
    rows = [
        f"{a}' = " + notation.linear((x, notation.plain(b)) for x, b in zip(row, "xyz") if x)
        for a, row in zip("xyz", frame.rotation)
    ]
    return [before_rows, *listed(rows), ", where ", *axes]


def frame_line(frame: Frame) -> Line:
    return [f"{frame.name}: ", *pieces(frame_definition(frame))]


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


def axes_sentence(frame: Frame) -> list[str | Math]:
    """Define the frame for a caption."""
    line = frame_definition(frame, "The axes are ", "Indices refer to ")
    return [piece for piece in pieces(line) if piece != _SPECIAL_ANGLES]


def spin_axes_fact(symmetry: Symmetry) -> Fact:
    """A caption states the spin axes only where they are not the frame's."""
    fact = Condition("Spin axes", spin_axes_line(symmetry))
    if symmetry.rules.spins_in_lattice:
        return fact
    from symtensor.models.kp import collinear_axis

    short: Line = ", and no symmetry ties the spin axes to them"
    if collinear_axis(symmetry):
        short = ", and the spin axis z lies along the moments"
    elif symmetry.crystal.point_group is not None:
        rows = (f"{axis} = " + notation.decimals(row, 3) for axis, row in zip("xy", symmetry.spin_axes))
        short = [", and the spin axes have ", *listed([*rows], " and "), " in the crystal frame"]
    return brief(fact, short, Clause.AXES)


def axes_of(symmetry: Symmetry) -> Axes:
    def describe() -> Axes:
        spin_axes = None if symmetry.has_soc else float_rows(symmetry.spin_axes)
        frame = symmetry.frame
        return Axes(frame.name, float_rows(frame.axes), spin_axes, line_text(frame_line(frame)))

    return symmetry.crystal.remember(("axes", symmetry.model, symmetry.frame), describe)


def frame_data(axes: Axes) -> dict[str, Any]:
    data = {"name": axes.name, "axes": [list(row) for row in axes.axes], "description": axes.description}
    return data if axes.spin_axes is None else {**data, "spin_axes": [list(row) for row in axes.spin_axes]}


class StatedFrame(NamedTuple):
    """The frame of a symmetry, unless an answer has axes of its own.

    own_line: describes them in the text. It is empty if the answer itself opens with them.
    has_spin_axes: whether the answer has spin indices whose axes need stating without SOC.
    in_caption: the sentence that stands for `own_line` in a caption.
    """

    symmetry: Symmetry
    own_axes: Axes | None = None
    own_line: Line | None = None
    has_spin_axes: bool = True
    in_caption: Line = ""

    @property
    def axes(self) -> Axes:
        return self.own_axes or axes_of(self.symmetry)

    @property
    def spin_note(self) -> str | None:
        """Warn a reader of the JSON that the spin axes are not the frame's."""
        if self.has_spin_axes and not self.symmetry.rules.spins_in_lattice:
            return f"Spin axes: {line_text(spin_axes_line(self.symmetry))}."
        return None

    def facts(self) -> Iterator[Fact]:
        if line := frame_line(self.symmetry.frame) if self.own_line is None else self.own_line:
            short = axes_sentence(self.symmetry.frame) if self.own_line is None else self.in_caption
            yield brief(("Frame", line), short, Clause.AXES)
        if self.has_spin_axes and not self.symmetry.has_soc:
            yield spin_axes_fact(self.symmetry)
