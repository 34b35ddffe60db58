"""From a request for a frame to a frame in which the rotations have a closed form."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from symtensor.errors import Option, SymtensorError
from symtensor.exact.floats import Floats, normalised
from symtensor.exact.matrices import IDENTITY, INVERSION, Matrix, determinant
from symtensor.groups.closure import point_generators
from symtensor.groups.frames.axes import (
    AxisPair,
    adapted_directions,
    angle_between,
    cell_directions,
    float_axes,
    unit_vector,
)
from symtensor.groups.frames.conventions import Convention, Reference, places_note
from symtensor.groups.frames.frame import Frame, conventional_frame, frame_along
from symtensor.groups.frames.metric import (
    ANGLE_TOLERANCE,
    averaged_lattice,
    conventional_metric,
    sample_metrics,
)
from symtensor.groups.frames.request import FrameRequest
from symtensor.groups.frames.rotations import CONVENTIONS, LatticeAxis
from symtensor.groups.operations import PointOperation


class Geometry(NamedTuple):
    """All that a frame depends on.

    rotations: those that need a closed form; without SOC, more than the magnetic group's.
    lattice:   rows a, b, c, or None for a bare group.
    standard:  the edges of the BNS standard cell, as columns.
    reference: what the birss and ieee frames orient; by default the magnetic rotations, without primes.
    free_angles: whether the angles of a bare group's cell are unknown, as on rhombohedral axes.
    parent_standard: the standard cell of an isotropy subgroup's parent, so that both fall back on one frame.
    """

    rotations: frozenset[Matrix]
    magnetic_rotations: frozenset[Matrix]
    site_rotations: frozenset[Matrix] | None
    lattice: tuple[tuple[float, ...], ...] | None
    standard: Matrix = IDENTITY
    reference: Reference | None = None
    free_angles: bool = False
    parent_standard: Matrix | None = None


class FrameChoice(NamedTuple):
    """The frame that was asked for, and the one to answer in: the same if it has a closed form."""

    asked: Frame
    exact: Frame


@lru_cache(maxsize=128)
def choose_frame(request: FrameRequest, geometry: Geometry) -> FrameChoice:
    measured = None if geometry.lattice is None else np.array(geometry.lattice)
    if request == FrameRequest("crystal") and (metric := conventional_metric(geometry.rotations)):
        frame = conventional_frame(metric, measured, geometry.rotations)
        return FrameChoice(frame, frame)
    rotations = sorted(geometry.rotations)
    # The inversion keeps every metric, and has the same matrix in every frame.
    enough = [r for r in rotations if determinant(r) > 0] if INVERSION in geometry.rotations else rotations
    generators = [operation.rotation for operation in point_generators(map(PointOperation, enough))]
    lattice = averaged_lattice(measured, rotations, generators)

    def build(name: str) -> Frame:
        if name in CONVENTIONS:
            directions, notes = _convention(name, geometry, lattice)
        elif name == "custom" and (not request.in_cell or _are_also_directions(request, lattice)):
            directions = _given_directions(request, lattice)
            notes = _planes_note(request, lattice)
        elif name == "custom":
            from symtensor.groups.frames.between import directions_of

            is_special = measured is not None and not geometry.free_angles
            metrics = sample_metrics(generators, lattice, is_special)
            metrics = metrics or sample_metrics(generators, lattice, special_angles=False)
            directions, notes = directions_of(request.in_cell, metrics, lattice), ()
        else:
            directions, notes = _directions(name, geometry, lattice), ()
        frame = frame_along(name, directions, generators, lattice, geometry.free_angles)
        return replace(frame, notes=notes) if notes else frame

    asked = build(request.name)
    if request.rotation is not None:
        asked = asked.rotated(request.rotation)
    if asked.is_exact:
        return FrameChoice(asked, asked)
    fallbacks = ("parent's standard" if geometry.parent_standard else "standard", "adapted")
    exact = next(frame for frame in map(build, fallbacks) if frame.is_exact)
    note = (
        f"In the {request.name} frame the rotations depend on a measured length or angle and have no "
        f"closed form, so this result is in the {exact.name} frame."
    )
    return FrameChoice(asked, replace(exact, notes=(note,)))


def _are_also_directions(request: FrameRequest, lattice: Floats) -> bool:
    """In a pair of perpendicular directions, round brackets have always been allowed for square ones."""
    axes = [axis for _, axis in request.in_cell]
    if len(axes) < 2 or any(axis.hexagonal for axis in axes):
        return False
    return abs(angle_between(axes[0].indices, axes[1].indices, lattice) - 90) <= ANGLE_TOLERANCE


def _planes_note(request: FrameRequest, lattice: Floats) -> tuple[str, ...]:
    notes = []
    for _, axis in request.in_cell:
        along, normal = axis.indices @ lattice, axis.indices @ np.linalg.inv(lattice).T
        if axis.is_normal and np.linalg.norm(np.cross(normalised(along), normal)) > 1e-6:
            notes.append(
                f"{axis} was read as the direction {LatticeAxis(axis.indices, False)}, which is not the "
                f"normal of that plane. For the normal, give the plane alone, or use {Option('transform')}."
            )
    return tuple(notes)


def _convention(name: str, geometry: Geometry, lattice: Floats) -> Convention:
    from symtensor.groups.frames.birss import birss_axes
    from symtensor.groups.frames.ieee import ieee_axes

    reference = geometry.reference or Reference(geometry.magnetic_rotations)
    if name == "birss":
        directions, notes = birss_axes(reference, lattice)
    else:
        directions, notes = ieee_axes(reference, lattice, measured=geometry.lattice is not None)
    return Convention(directions, (places_note(reference, float_axes(directions, lattice), lattice), *notes))


def _directions(name: str, geometry: Geometry, lattice: Floats) -> AxisPair:
    cells = {
        "crystal": IDENTITY,
        "standard": geometry.standard,
        "parent's standard": geometry.parent_standard,
    }
    if cell := cells.get(name):
        return cell_directions(cell, lattice)
    own = {
        "magnetic": geometry.magnetic_rotations,
        "site": geometry.site_rotations,
        "adapted": geometry.rotations,
    }
    if (rotations := own[name]) is None:
        raise SymtensorError('the "site" frame needs a site: give one, or use the "magnetic" frame')
    return adapted_directions(sorted(rotations), lattice, wider=sorted(geometry.rotations))


def _given_directions(request: FrameRequest, lattice: Floats) -> AxisPair:
    (first_axis, first), (second_axis, second) = request.along[:2]
    angle = angle_between(first, second, lattice)
    if abs(angle - 90) > ANGLE_TOLERANCE:
        raise SymtensorError(
            f"the axes of a frame must be perpendicular, but {LatticeAxis(first, False)} and "
            f"{LatticeAxis(second, False)} make {angle:.2f} degrees in this cell"
        )
    directions = AxisPair(first_axis, first, second_axis, second)
    for axis, third in request.along[2:]:
        if not np.allclose(unit_vector(third, lattice), float_axes(directions, lattice)[axis], atol=1e-3):
            raise SymtensorError(
                f"z = {LatticeAxis(third, False)} is not x cross y: give only two axes, and the third follows"
            )
    return directions
