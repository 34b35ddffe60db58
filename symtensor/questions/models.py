"""The three models of how symmetry acts: with SOC, the spin group, and the parent shortcut."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.search.other_groups import parent_of, spin_group_of
from symtensor.crystals.sites import Site, site_operations, stabiliser
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, Matrix
from symtensor.groups.actions import Action, ActionGroup, LockedGroup, locked_action, spin_action_group
from symtensor.groups.frames.frame import Frame, conjugated
from symtensor.groups.operations import Operation, PointOperation
from symtensor.groups.spin import SpinOperation
from symtensor.questions.spin_frame import spin_axes_in

Coset = TypeVar("Coset", Operation, SpinOperation)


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
    own = frozenset(coset.rotation for coset in crystal.group.cosets)
    if model is Model.SOC:
        return own
    cosets = spin_group_of(crystal).cosets if model is Model.SPIN_GROUP else parent_of(crystal).cosets
    return own | {coset.rotation for coset in cosets}


@lru_cache(maxsize=256)
def _locked_group(frame: Frame, operations: frozenset[PointOperation]) -> ActionGroup:
    return LockedGroup(frame, operations)


class LockedSpins:
    """With SOC: the magnetic group turns spins and lattice together."""

    spins_in_lattice = True

    def __init__(self, crystal: CrystalData, frame: Frame) -> None:
        self.crystal, self.frame = crystal, frame

    def group(self, site: Site | None) -> ActionGroup:
        if site is None:
            return _locked_group(self.frame, frozenset(self.crystal.group.point_operations))
        fixing = site_operations(self.crystal, site)
        return _locked_group(self.frame, frozenset(PointOperation(op.rotation, op.primed) for op in fixing))

    def orbit(self, site: Site) -> list[Image]:
        group, fixing = self.crystal.group, site_operations(self.crystal, site)
        return [
            Image(
                site.moved(coset.rotation, coset.shifted(centring).translation),
                locked_action(self.frame.cartesian(coset.rotation), coset.primed),
            )
            for centring in group.centrings
            for coset in _transversal(group.cosets, fixing)
        ]


class ParentShortcut(LockedSpins):
    """The paper's model without SOC: the parent's site symmetry acts on space, the magnetic one on spin."""

    def group(self, site: Site | None) -> ActionGroup:
        """For a site, the whole model. For the system, only its spatial part."""
        parent = parent_of(self.crystal)
        cosets: Sequence[Operation] = parent.cosets
        spins = []
        if site is not None:
            cosets = [cosets[n] for n, _, _ in stabiliser(self.crystal, site, cosets, parent.centrings)]
            spins = [action.spin for action in super().group(site).generators]
        spatial = (
            (coset.rotation, Action(self.frame.cartesian(coset.rotation), IDENTITY)) for coset in cosets
        )
        return spin_action_group(spatial, spins)


class FreeSpins(LockedSpins):
    """Without SOC: every pair (U, R) that maps the structure onto itself."""

    def __init__(self, crystal: CrystalData, frame: Frame) -> None:
        super().__init__(crystal, frame)
        self.spin_group = spin_group_of(crystal)
        self.to_lattice = None
        if crystal.structure is not None and crystal.structure.oriented:
            # The moments are held fixed, so only a magnetic field can call for other spin axes.
            own = crystal if crystal.magnetic_field else crystal.unperturbed
            self.to_lattice = spin_axes_in(frame, spin_group_of(own), rotations_of(own, Model.SOC))
        self.spins_in_lattice = self.to_lattice is not None
        self._spins: dict[Matrix, Matrix] = {}

    def spin(self, matrix: Matrix) -> Matrix:
        """A matrix of the spin group, in the frame of the result's spin indices."""
        if self.to_lattice is None:
            return matrix
        if matrix not in self._spins:
            self._spins[matrix] = conjugated(matrix, self.to_lattice)
        return self._spins[matrix]

    def _action(self, operation: SpinOperation) -> Action:
        return Action(self.frame.cartesian(operation.rotation), self.spin(operation.spin))

    def _fixing(self, site: Site) -> list[SpinOperation]:
        cosets, translations = self.spin_group.cosets, self.spin_group.translations
        found = stabiliser(self.crystal, site, cosets, [operation.translation for operation in translations])
        return [translations[m].after(cosets[n]) for n, m, _ in found]

    @cached_property
    def _translation_spins(self) -> list[Matrix]:
        """The spins of a generating set of the translations."""
        return [operation.spin for operation in self.spin_group.translation_generators()]

    def group(self, site: Site | None) -> ActionGroup:
        operations = self.spin_group.cosets if site is None else self._fixing(site)
        pure = [*self.spin_group.spin_only, *(self._translation_spins if site is None else ())]
        return spin_action_group(
            ((op.rotation, self._action(op)) for op in operations), [self.spin(u) for u in pure]
        )

    def orbit(self, site: Site) -> list[Image]:
        cosets = list(_transversal(self.spin_group.cosets, self._fixing(site)))
        operations = (
            translation.after(coset) for translation in self.spin_group.translations for coset in cosets
        )
        return [Image(site.moved(op.rotation, op.translation), self._action(op)) for op in operations]


def _transversal(cosets: Iterable[Coset], fixing: Sequence[Coset]) -> Iterator[Coset]:
    """One operation for each distinct image of a site, up to pure translations."""
    reached = set()
    for coset in cosets:
        primed = getattr(coset, "primed", False)
        if (coset.rotation, primed) not in reached:
            reached |= {
                (matrices.multiply(coset.rotation, op.rotation), primed != getattr(op, "primed", False))
                for op in fixing
            }
            yield coset
