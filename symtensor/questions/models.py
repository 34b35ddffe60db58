"""The three models of how symmetry acts: with SOC, the spin group, and the parent shortcut."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.search.other_groups import parent_of, spin_group_of
from symtensor.crystals.sites import Site, site_operations, stabiliser
from symtensor.exact.matrices import IDENTITY, Matrix
from symtensor.groups.actions import Action, ActionGroup, LockedGroup, locked_action, spin_action_group
from symtensor.groups.frames.frame import Frame, conjugated
from symtensor.groups.operations import Operation, PointOperation
from symtensor.groups.site_orbits import SiteOrbit
from symtensor.groups.spin import ANY_ROTATION_ABOUT_Z
from symtensor.questions.spin_frame import spin_axes_in


class Model(Enum):
    SOC = "soc"
    SPIN_GROUP = "spin-group"
    PARENT = "parent"


class Image(NamedTuple):
    """One site of an orbit, and an action that carries the reference site's tensor there."""

    site: Site
    action: Action


def rotations_of(crystal: CrystalData, model: Model) -> frozenset[Matrix]:
    """The lattice rotations that a model uses, the magnetic group's included."""
    own = crystal.group.rotations | crystal.parent_rotations
    if model is Model.SOC:
        return own
    wider = spin_group_of(crystal) if model is Model.SPIN_GROUP else parent_of(crystal)
    return own | wider.rotations


@lru_cache(maxsize=256)
def _locked_group(frame: Frame, operations: frozenset[PointOperation]) -> ActionGroup:
    return LockedGroup(frame, operations)


class LockedSpins:
    """With SOC: the magnetic group rotates spins and lattice together.

    This class and those below it let a crystal's `space_group` act on Cartesian tensors in a frame.
    """

    model = Model.SOC
    spins_in_lattice = True

    def __init__(self, crystal: CrystalData, frame: Frame) -> None:
        self.crystal, self.frame, self.space_group = crystal, frame, crystal.group

    def action(self, operation: Operation) -> Action:
        return locked_action(self.frame.cartesian(operation.rotation), operation.primed)

    @property
    def continuous(self) -> list[Matrix]:
        """For a Curie group, the Cartesian rotation that stands for every angle about its axis."""
        return [self.frame.cartesian(ANY_ROTATION_ABOUT_Z)] if self.crystal.curie else []

    def fixing(self, site: Site | None) -> Sequence[Operation]:
        """Return the stabiliser of a site, or the cosets for the whole system."""
        return self.space_group.cosets if site is None else site_operations(self.crystal, site)

    def group(self, site: Site | None) -> ActionGroup:
        points = [each.point for each in self.fixing(site)] if site else self.space_group.point_operations
        finite = _locked_group(self.frame, frozenset(points))
        return finite.with_continuous([Action(each, each) for each in self.continuous])

    def orbit(self, site: Site) -> list[Image]:
        representatives = SiteOrbit(self.space_group, self.fixing(site)).representatives
        return [Image(site.moved(op), self.action(op)) for op in self.space_group.operations(representatives)]


class ParentShortcut(LockedSpins):
    """The paper's model without SOC: the parent's site symmetry acts on space, the magnetic one on spin."""

    model = Model.PARENT

    def group(self, site: Site | None) -> ActionGroup:
        """For a site this is the whole model, and for the system only its spatial part."""
        parent = parent_of(self.crystal)
        cosets = parent.cosets if site is None else stabiliser(self.crystal, site, parent)
        spins = [] if site is None else [action.spin for action in super().group(site).generators]
        spatial = ((op.rotation, Action(self.frame.cartesian(op.rotation), IDENTITY)) for op in cosets)
        continuous = [Action(each, IDENTITY) for each in self.continuous]
        return spin_action_group(spatial, spins).with_continuous(continuous)


class FreeSpins(LockedSpins):
    """Without SOC: every pair (U, R) that maps the structure onto itself."""

    model = Model.SPIN_GROUP

    def __init__(self, crystal: CrystalData, frame: Frame) -> None:
        super().__init__(crystal, frame)
        self.space_group = self.spin_group = spin_group_of(crystal)
        self.to_lattice = None
        if crystal.structure is not None and crystal.structure.oriented:
            # The moments are held fixed, so only a magnetic field can call for other spin axes.
            own = crystal if crystal.magnetic_field else crystal.unperturbed
            self.to_lattice = spin_axes_in(frame, spin_group_of(own), own.group.rotations)
        self.spins_in_lattice = self.to_lattice is not None
        self._spins: dict[Matrix, Matrix] = {}

    def spin(self, matrix: Matrix) -> Matrix:
        """A matrix of the spin group, in the frame of the result's spin indices."""
        if self.to_lattice is None:
            return matrix
        if matrix not in self._spins:
            self._spins[matrix] = conjugated(matrix, self.to_lattice)
        return self._spins[matrix]

    def action(self, operation: Operation) -> Action:
        return Action(self.frame.cartesian(operation.rotation), self.spin(operation.spin))

    def fixing(self, site: Site | None) -> Sequence[Operation]:
        return self.spin_group.cosets if site is None else stabiliser(self.crystal, site, self.spin_group)

    def group(self, site: Site | None) -> ActionGroup:
        if site is None:
            whole = self.spin_group.on_tensors
            pure, fixing = [*whole.spin_only, *whole.translation_spins], whole.cosets
        else:
            pure, fixing = [*self.spin_group.spin_only], tuple(self.fixing(site))
        actions = ((op.rotation, self.action(op)) for op in fixing)
        return spin_action_group(actions, [self.spin(u) for u in pure])
