"""The bound that a file's declared group and parent put on every group that is found from its atoms.

A file may leave atoms out: GSAS-II lists the magnetic ones alone. Those that remain then have operations
that the crystal lacks, and only the declarations can tell which.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symtensor.crystals.search.hidden_symmetry import may_have_more_symmetry
from symtensor.crystals.search.intermediate import CosetMask, Cosets, maximal
from symtensor.crystals.search.magnetic import find_magnetic_group
from symtensor.crystals.search.parent import searched_parent
from symtensor.crystals.structure.atoms import Structure, has_open_shell
from symtensor.errors import SymtensorError
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, INVERSION, ZERO, Matrix, Vector
from symtensor.groups import database
from symtensor.groups.cells import in_other_cell
from symtensor.groups.closure import generate
from symtensor.groups.group import Group
from symtensor.groups.identify import identify
from symtensor.groups.names.group_types import GroupType
from symtensor.groups.operations import Operation
from symtensor.groups.xyz import parse_operation

Transform = tuple[Matrix, Vector]
_UNCHANGED = (IDENTITY, ZERO)
_LISTED_ATOMS = (
    "The parent group cannot be recovered from the file, so the parent, the spin group, the irreps and the "
    "bonds hold for the listed atoms alone"
)
_REMEDY = "If atoms were left out, add them, or declare _parent_space_group with its child_transform_Pp_abc."


class DeclaredParent(NamedTuple):
    """What a magnetic CIF says of its parent.

    numbers:     those that its number and its symbol give, which may differ.
    halls:       the Hall symbols that its symbol can mean, one for each origin choice.
    to_standard: the standard cell in the parent's own; `to_child` is the cell of the file in that.
    """

    numbers: tuple[int, ...]
    halls: tuple[str, ...]
    to_standard: Transform | None
    to_child: Transform | None

    @property
    def point_orders(self) -> list[int]:
        return [len(group.cosets) for group in self._standard_groups()]

    def _standard_groups(self) -> list[Group]:
        return [database.standard_group(database.unis_of(number)[0]) for number in self.numbers]

    def in_file_cell(self, cell: Transform) -> Transform:
        """Carry a cell from the coordinates of the parent's own cell to those of the file."""
        placed = Operation(*self.to_child or _UNCHANGED).inverse().after(Operation(*cell))
        return placed.rotation, placed.translation

    def placements(self) -> Iterator[Group]:
        """The groups that the declaration can mean, in the cell of the file."""
        for group, cell in self._in_own_cell():
            change, offset = self.in_file_cell(cell)
            with suppress(SymtensorError):
                placed = in_other_cell(group, change, offset)
                # It has more points than this if an edge of the file's cell is not in the parent's lattice.
                if len(placed.centrings) * abs(matrices.determinant(change)) == len(group.centrings):
                    yield placed

    def _in_own_cell(self) -> Iterator[tuple[Group, Transform]]:
        import gemmi

        standard = self._standard_groups()
        if self.to_standard:
            yield from ((group, self.to_standard) for group in standard)
        for hall in self.halls:
            yield generate(parse_operation(op.triplet()) for op in gemmi.symops_from_hall(hall)), _UNCHANGED
        if not (self.to_standard or self.halls):
            yield from ((group, _UNCHANGED) for group in standard)


class _Limits(NamedTuple):
    """The cosets that are left to the parent and to the spin group, and whether the file fixes the parent."""

    parent: CosetMask
    spin: CosetMask
    is_recovered: bool


@dataclass(frozen=True, eq=False)
class DeclaredBound:
    """It is worked out on first use, since an answer with spin-orbit coupling seldom needs it.

    atoms:     the structure as it was read.
    own:       its declared group; None for P1, which is how a file declines to state one.
    supercell: the rows of the cell in which `group` is wanted.
    """

    atoms: Structure
    own: Group | None
    parent: DeclaredParent | None
    tolerance: float
    moment_tolerance: float
    supercell: Matrix = IDENTITY
    is_of_spin_group: bool = False

    def in_supercell(self, rows: Matrix) -> DeclaredBound:
        return replace(self, supercell=matrices.multiply(rows, self.supercell))

    @property
    def parent_cells(self) -> list[Transform]:
        """What the file offers as the standard cell of its parent, the likeliest first."""
        cells = [_UNCHANGED]
        if self.parent:
            cells = [self.parent.in_file_cell(each) for each in (self.parent.to_standard, *cells) if each]
        change = Operation(matrices.inverse(matrices.transpose(self.supercell)))
        return [change.after(Operation(*cell))[:2] for cell in cells]

    @cached_property
    def group(self) -> Group | None:
        members = self._limits.spin if self.is_of_spin_group else self._limits.parent
        if members.all():
            return None
        change = matrices.inverse(matrices.transpose(self.supercell))
        return in_other_cell(self._cosets.exact(members), change, ZERO)

    @cached_property
    def of_spin_group(self) -> DeclaredBound:
        is_same = np.array_equal(self._limits.spin, self._limits.parent)
        return self if is_same else replace(self, is_of_spin_group=True)

    @property
    def is_recovered(self) -> bool:
        return self._limits.is_recovered

    @cached_property
    def higher_group(self) -> Group | None:
        """The magnetic group of the listed atoms and moments, if that is above the declared one."""
        own, tolerances = self.own, (self.tolerance, self.moment_tolerance)
        if own is None or not may_have_more_symmetry(self.atoms, own, *tolerances):
            return None
        found = find_magnetic_group(self.atoms, *tolerances)
        return found if found.size > own.size else None

    @property
    def explains_higher_group(self) -> bool:
        """Whether the declared parent lacks all that the listed atoms and moments have beyond their group."""
        return bool(self.parent and self.is_recovered and not (self._refuted & self._limits.parent).any())

    @cached_property
    def note(self) -> str | None:
        """The sentence that every result repeats."""
        parent, spin, is_recovered = self._limits
        sentences = []
        if not parent.all():
            found, kept = (self._type(each).space_group_symbol for each in (self._everything, parent))
            sentences.append(
                f"The listed atoms alone have the space group {found}, and what the file declares lowers it "
                f"to {kept}, unless the option find_symmetry is given."
            )
        if not np.array_equal(spin, parent):
            sentences.append(
                "The spin group was lowered, since the declared group lacks an inversion or a translation "
                "that the listed spins have. The option find_symmetry keeps it."
            )
        if not is_recovered:
            bounded = ", within that bound" if sentences else ""
            sentences.append(f"{_LISTED_ATOMS}{bounded}. {_REMEDY}")
        return " ".join(sentences) or None

    @cached_property
    def _cosets(self) -> Cosets:
        return Cosets(searched_parent(self.atoms, self.tolerance), self.tolerance)

    @cached_property
    def _everything(self) -> CosetMask:
        return np.ones(len(self._cosets.rotation_of), dtype=bool)

    def _type(self, members: CosetMask) -> GroupType:
        group = self._cosets.parent.group if members.all() else self._cosets.exact(members)
        return identify(group, self.atoms.lattice).type

    def _members(self, group: Group) -> CosetMask:
        return self._cosets.among(group.cosets, group)

    @cached_property
    def _family(self) -> CosetMask:
        """The declared operations without their primes."""
        return self._cosets.generated(self._members(self.own or Group((Operation(IDENTITY),)))).members

    @cached_property
    def _refuted(self) -> CosetMask:
        """What keeps the listed atoms and moments, and is not in the declared group."""
        higher = self.higher_group
        return self._members(higher) & ~self._family if higher else ~self._everything

    @cached_property
    def _limits(self) -> _Limits:
        if self.own and Operation(IDENTITY, primed=True) in self.own.cosets and self.parent is None:
            return _Limits(self._family, self._family, True)  # a paramagnet is its own parent
        declared, is_recovered = self._declared_parent(self.parent) if self.parent else (None, False)
        if not (self.parent or may_lack_atoms(self.atoms)):
            # The ligands are listed, so a low declared group is no sign that atoms are missing.
            declared, is_recovered = self._everything, not self._refuted.any()
        if declared is None:
            parent = self._without(self._refuted, self._everything)
            # Atoms that have relaxed in the ordered phase show fewer rotations than the declared parent.
            is_unexplained = self.parent and len(self._cosets.rotations) >= min(self.parent.point_orders)
            is_in_doubt = may_lack_atoms(self.atoms) or self._refuted.any() or is_unexplained
            return _Limits(parent, parent, bool(self._family.all() or not is_in_doubt))
        if not may_lack_atoms(self.atoms):
            return _Limits(declared, declared, is_recovered)
        # These keep the moments however they are rotated together, so no anisotropy can have broken them.
        unrotated = [self._cosets.rotations.get(each, 0) for each in (IDENTITY, INVERSION)]
        refuted = self._refuted & np.isin(self._cosets.rotation_of, unrotated)
        return _Limits(declared, self._without(refuted, declared), is_recovered)

    def _without(self, refuted: CosetMask, within: CosetMask) -> CosetMask:
        """What all the largest groups share that hold the declared one and nothing refuted."""
        if not (refuted & within).any():
            return within
        groups = self._cosets.overgroups(self._family, within & ~refuted)
        return np.all(maximal(groups), axis=0) if groups else self._family

    def _declared_parent(self, parent: DeclaredParent) -> tuple[CosetMask | None, bool]:
        """What the atoms have of the declared parent, if it can be placed, and whether that is certain."""
        placed = (self._shared_with(each) for each in parent.placements() if self._holds_own(each))
        if parent.to_child and (members := next(placed, None)) is not None:
            return members, True
        found = self._of_declared_type(parent)
        gains_translations = any(
            (each & ~self._family)[self._cosets.rotation_of == 0].any() for each in found
        )
        # A name does not give the size of the cell, and atoms that are left out may need the larger one.
        if len(found) == 1 and not (gains_translations and may_lack_atoms(self.atoms)):
            return found[0], True
        in_given_cell = (each for each in placed if self._type(each).space_group in parent.numbers)
        return next(in_given_cell, found[0] if len(found) == 1 else None), False

    def _of_declared_type(self, parent: DeclaredParent) -> list[CosetMask]:
        """The largest groups of the atoms that hold the declared group and have the parent's number."""

        def has_type(members: CosetMask) -> bool:
            rotations = len(set(self._cosets.rotation_of[members].tolist()))
            return rotations in parent.point_orders and self._type(members).space_group in parent.numbers

        if has_type(self._everything) and not (may_lack_atoms(self.atoms) and self._refuted.any()):
            return [self._everything]
        groups = self.own and self._cosets.overgroups(self._family, ~self._refuted)
        return maximal(list(filter(has_type, groups or [])))

    def _holds_own(self, placed: Group) -> bool:
        cosets = {coset.rotation: coset for coset in placed.cosets}
        centrings = set(placed.centrings)
        return self.own is None or (
            centrings.issuperset(self.own.centrings)
            and all(
                own.rotation in cosets
                and own.shifted(tuple(-t for t in cosets[own.rotation].translation)).translation in centrings
                for own in self.own.cosets
            )
        )

    def _shared_with(self, placed: Group) -> CosetMask:
        cosets = self._cosets
        if set(placed.centrings).issuperset(cosets.parent.group.centrings):
            # The rotations decide then, also where relaxed atoms have moved an axis off its declared place.
            kept = [cosets.rotations.get(coset.rotation, 0) for coset in placed.cosets]
            return np.isin(cosets.rotation_of, kept)
        return cosets.generated(self._members(placed) | self._family).members


def may_lack_atoms(atoms: Structure) -> bool:
    """Tell whether only magnetic elements are listed: those with a moment here, or with an open shell."""
    with_moments = {atoms.occupants[atom] for atom in np.flatnonzero(atoms.moments.any(axis=1))}
    magnetic = {element for shared in with_moments for element, _ in shared}
    return all(
        any(element in magnetic or has_open_shell(element) for element, _ in shared)
        for shared in set(atoms.occupants)
    )


def declared_bound(structure: Structure | None) -> DeclaredBound | None:
    bound = structure and structure.bound
    return bound if isinstance(bound, DeclaredBound) else None
