"""The symmetry behind one question: a crystal, perhaps a site, a model and a frame."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.search.other_groups import spin_group_of
from symtensor.crystals.sites import Site, find_site, site_operations
from symtensor.errors import FrameError, Option, SymtensorError, quoted
from symtensor.exact.floats import Floats, proper_parts
from symtensor.exact.matrices import Matrix
from symtensor.groups.actions import ActionGroup
from symtensor.groups.frames.choice import choose_frame
from symtensor.groups.frames.frame import Frame
from symtensor.groups.frames.request import FrameRequest, frame_request
from symtensor.groups.frames.rotations import CONVENTIONS, OCTAHEDRAL
from symtensor.groups.operations import PointOperation
from symtensor.questions.frame_reference import completed
from symtensor.questions.models import FreeSpins, Image, LockedSpins, Model, ParentShortcut, rotations_of

_NO_STANDARD_CELL = "An incommensurate order has no BNS cell, so its standard frame follows the given cell."


@dataclass(frozen=True, eq=False)
class Symmetry:
    """Exact results are in `frame`, which is `asked_frame` unless that has no closed form."""

    crystal: CrystalData
    site: Site | None
    request: FrameRequest
    asked_frame: Frame
    frame: Frame
    rules: LockedSpins

    @property
    def model(self) -> Model:
        return self.rules.model

    @property
    def has_soc(self) -> bool:
        """Whether each spin rotation follows from the spatial rotation and the prime."""
        return self.model is Model.SOC

    @property
    def is_parent_model(self) -> bool:
        return self.model is Model.PARENT

    @cached_property
    def group(self) -> ActionGroup:
        """The actions that leave a tensor of the site, or of the system, unchanged."""
        return self.rules.group(self.site)

    @cached_property
    def orbit(self) -> list[Image]:
        """The sites of the cell that are equivalent to the site, which comes first."""
        assert self.site is not None
        return self.rules.orbit(self.site)

    def at(self, site: Site | None) -> Symmetry:
        """The symmetry of another site, or of the system, in the same frame."""
        return replace(self, site=site)

    @cached_property
    def unperturbed(self) -> Symmetry:
        """The same question, in the same frame, without any strain or field."""
        base = self.crystal.unperturbed
        return replace(self, crystal=base, rules=_rules(base, self.model, self.rules.frame))

    @property
    def spin_axes(self) -> Floats:
        """Rows x, y, z for the spin indices, in the crystal frame."""
        return self.frame.axes if self.rules.spins_in_lattice else np.array(spin_group_of(self.crystal).axes)

    @property
    def tolerance_note(self) -> str | None:
        """Says so if the spin group would be higher at a slightly looser tolerance."""
        if self.model is not Model.SPIN_GROUP:
            return None
        from symtensor.crystals.search.looser import looser_spin_note

        return looser_spin_note(self.crystal)

    def measured_operations(self) -> list[tuple[Floats, Floats]]:
        """Float pairs (R, U) of the group's elements, with R from the measured cell."""
        if self.has_soc:
            return self.locked_operations(self.group.elements)
        elements = self.group.elements.items()
        return [
            (self.frame.measured(op.rotation), self.measured_spin(action.spin)) for op, action in elements
        ]

    def locked_operations(self, operations: Iterable[PointOperation]) -> list[tuple[Floats, Floats]]:
        """Float pairs (R, U) as they are with SOC."""
        signed = ((self.frame.measured(rotation), -1 if primed else 1) for rotation, primed in operations)
        return [(space, proper_parts(space) * sign) for space, sign in signed]

    def measured_spin(self, spin: Matrix) -> Floats:
        to_frame = self.frame.axes @ self.rules.frame.axes.T if self.rules.spins_in_lattice else np.eye(3)
        return to_frame @ np.array(spin, dtype=float) @ to_frame.T


def read_soc(soc: Any) -> bool:
    if not isinstance(soc, (bool, np.bool_)):
        raise SymtensorError(f"soc is True or False, not {quoted(soc)}")
    return bool(soc)


def choose_model(crystal: CrystalData, soc: bool, model: str | None) -> Model:
    """The model for `soc` and `model` arguments, if the crystal holds what that model needs."""
    soc = read_soc(soc)
    if model not in (None, "spin-group", "parent"):
        raise SymtensorError(f'unknown model {quoted(model)}: give "spin-group" or "parent"')
    if soc and model:
        raise SymtensorError(f"the {model} model is for the limit without SOC: add {Option('no-soc')}")
    if model == "parent":
        crystal.require_period("the parent model")
    if not soc:
        crystal.require_spin_group()
    structure = crystal.structure
    chosen = Model.SOC if soc else Model(model or ("spin-group" if crystal.has_spin_group else "parent"))
    if chosen is Model.SPIN_GROUP and not crystal.has_spin_group:
        raise SymtensorError(
            f"a spin group comes from moments, and {crystal.name} is a bare group: give a structure, or a "
            "spin point group such as ^24/^1m^2m^1m"
        )
    if chosen is Model.SOC and crystal.spin_point_group:
        raise SymtensorError(
            f"{crystal.name} is a spin point group, which holds only without spin-orbit coupling: add "
            f"{Option('no-soc')}. With that coupling the direction of the moments matters, so give a "
            "structure or a magnetic group"
        )
    if chosen is Model.PARENT and crystal.spin_point_group:
        raise SymtensorError(
            f"the parent model needs a magnetic group, and {crystal.name} is a spin point group: leave out "
            f"{Option('model')}"
        )
    if chosen is Model.PARENT and crystal.magnetic_field:
        raise SymtensorError(
            "the parent model knows no magnetic field: keep spin-orbit coupling, or give a structure for its "
            "spin group"
        )
    if chosen is not Model.SPIN_GROUP and structure is not None and not structure.oriented:
        raise SymtensorError(
            f"the collinear moments of {crystal.name} have no direction, and "
            f"{'spin-orbit coupling' if soc else 'the parent model'} needs one: "
            f"give it with {Option('axis', '0,0,1')}. The spin group, without SOC, needs none"
        )
    return chosen


def symmetry_of(
    crystal: CrystalData,
    site: Any = None,
    model: Model = Model.SOC,
    frame: Any = "crystal",
    exact: bool = True,
) -> Symmetry:
    """With `exact`, a user's own frame is refused if it has no closed form; a named one is replaced."""
    request = frame_request(frame)
    found = None if site is None else find_site(crystal, site)
    symmetry = crystal.remember((found, model, request), lambda: _symmetry(crystal, found, model, request))
    if exact and symmetry.asked_frame is not symmetry.frame and (request.along or request.rotation):
        whose = " of the unperturbed source" if crystal.perturbations else ""
        raise FrameError(
            f"in this frame the rotations{whose} depend on a measured length or angle and have no closed "
            "form: choose axes along symmetry directions",
            f"Or ask for numbers with {Option('numeric')}",
        )
    return symmetry


def _symmetry(crystal: CrystalData, site: Site | None, model: Model, request: FrameRequest) -> Symmetry:
    if request.name == OCTAHEDRAL:
        from symtensor.questions.octahedral import octahedral_frame

        base = crystal.unperturbed
        frame = octahedral_frame(base, site, rotations_of(base, model), [step for _, step in request.along])
        frame = frame if request.rotation is None else replace(frame.rotated(request.rotation), notes=())
        return Symmetry(crystal, site, request, frame, frame, _rules(crystal, model, frame))
    in_site_frame = site is not None and request.name == "site"
    fixing = (
        frozenset(op.rotation for op in site_operations(crystal, site)) if site and in_site_frame else None
    )
    # A perturbation keeps the axes, but for those frames that are named after the group.
    base = crystal.unperturbed
    geometry = base.geometry._replace(rotations=rotations_of(base, model), site_rotations=fixing)
    if request.name in ("standard", "magnetic"):
        own = crystal.geometry
        geometry = geometry._replace(magnetic_rotations=own.magnetic_rotations, standard=own.standard)
    asked, exact = choose_frame(request, completed(geometry, base, request))
    if crystal.curie and request.name in CONVENTIONS:  # Their notes would describe the finite subgroup.
        asked = exact = replace(exact, notes=())
    if crystal.modulation and request.name == "standard" and asked is exact:
        asked = exact = replace(exact, notes=(*exact.notes, _NO_STANDARD_CELL))
    return Symmetry(crystal, site, request, asked, exact, _rules(crystal, model, exact))


def _rules(crystal: CrystalData, model: Model, frame: Frame) -> LockedSpins:
    rules = {Model.SOC: LockedSpins, Model.PARENT: ParentShortcut, Model.SPIN_GROUP: FreeSpins}[model]
    return crystal.remember((model, frame), lambda: rules(crystal, frame))
