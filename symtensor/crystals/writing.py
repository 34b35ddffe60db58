"""A symmetrised magnetic CIF, so that an identified structure can be kept and passed on."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.account import is_guess
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.search.averaging import orbits
from symtensor.crystals.search.declared import declared_bound
from symtensor.crystals.search.other_groups import parent_of
from symtensor.crystals.structure.atoms import Structure, element_of
from symtensor.crystals.structure.cells import cell_parameters, unit_axes, wrapped
from symtensor.crystals.structure.labels import unique_labels
from symtensor.errors import SymtensorError, quoted
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY
from symtensor.groups.database import space_group_entry
from symtensor.groups.group import Group
from symtensor.groups.identify import identify
from symtensor.groups.operations import Operation
from symtensor.groups.xyz import format_operation, format_transform

_CELL_TAGS = ("length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma")
_SITE_TAGS = ("label", "type_symbol", "fract_x", "fract_y", "fract_z", "occupancy")
_MOMENT_TAGS = ("label", "crystalaxis_x", "crystalaxis_y", "crystalaxis_z")


def to_mcif(crystal: CrystalData) -> str:
    """The text of a magnetic CIF: the cell as given, the operations in it, and one atom of each orbit."""
    structure, group, setting = crystal.structure, crystal.group, crystal.setting
    if structure is None:
        raise SymtensorError(f"{quoted(crystal.name)} is a group with no atoms: give a structure to write")
    if setting is None:
        raise SymtensorError(
            "a magnetic CIF needs the direction of the collinear moments: give the option axis"
        )
    representatives = list(dict.fromkeys(orbits(structure, group, crystal.tolerance).tolist()))
    lines = ["#\\#CIF_2.0", "# Symmetrised by symtensor."]
    lines += [f"# {ascii(note)[1:-1]}" for note in crystal.notes if is_guess(note)]
    if names := [each.field.noun for each in crystal.perturbations]:
        lines.append(f"# The group is what the {' and '.join(names)} left. No atom or moment was moved.")
        if len(group.cosets) == 1:
            lines.append("# symtensor searches a file in P1 for its symmetry, so give those options again.")
    parent = parent_of(crystal)
    if np.linalg.det(structure.lattice) < 0:
        lines.append("# The given cell was left-handed. This one has the axes -a, -b, -c.")
        # The same crystal, not its mirror image, in a right-handed cell. A CIF can hold no other.
        structure = replace(structure, lattice=-structure.lattice, positions=wrapped(-structure.positions))
        group, parent = _in_reversed_axes(group), _in_reversed_axes(parent)
        setting = identify(group)
    bound = declared_bound(structure)
    lines += [
        f"data_{_word(crystal.name)}",
        "",
        *(_parent_items(parent) if bound is None or bound.is_recovered else []),
        f"_space_group_magn.number_BNS  {setting.type.bns}",
        f'_space_group_magn.name_BNS  "{setting.type.symbol}"',
        f"_space_group_magn.transform_BNS_Pp_abc  '{format_transform(setting.matrix, setting.origin)}'",
        "",
        *(
            f"_cell_{tag}  {_decimal(value)}"
            for tag, value in zip(_CELL_TAGS, cell_parameters(structure.lattice))
        ),
        *_operation_loops(group),
        *_atom_loops(structure, representatives),
    ]
    return "\n".join(lines) + "\n"


def _in_reversed_axes(group: Group) -> Group:
    cosets = tuple(
        coset._replace(translation=tuple(-t for t in coset.translation)).shifted() for coset in group.cosets
    )
    return Group(cosets, group.centrings)


def _parent_items(parent: Group) -> list[str]:
    """The parent in its standard cell, and the way from there to the cell of the file."""
    setting = identify(parent)
    symbol = space_group_entry(setting.type.space_group).international_full
    axes = matrices.inverse(setting.matrix)
    origin = matrices.vector(-x for x in matrices.apply(axes, setting.origin))
    return [
        f"_parent_space_group.name_H-M_alt  '{symbol}'",
        f"_parent_space_group.IT_number  {setting.type.space_group}",
        "_parent_space_group.transform_Pp_abc  'a,b,c;0,0,0'",
        f"_parent_space_group.child_transform_Pp_abc  '{format_transform(axes, origin)}'",
    ]


def _operation_loops(group: Group) -> list[str]:
    """An anti-translation goes with the centrings, as in other programs' files."""
    operations = [coset for coset in group.cosets if not (coset.primed and group.reverses_time)]
    shifts = [coset for coset in group.cosets if coset.rotation == IDENTITY]
    centrings: list[Operation] = [shift.shifted(centring) for shift in shifts for centring in group.centrings]
    return [
        line
        for kind, members in (("operation", operations), ("centering", centrings))
        for line in _loop(
            f"_space_group_symop_magn_{kind}.",
            ("id", "xyz"),
            ((str(serial), _operation_text(member)) for serial, member in enumerate(members, 1)),
        )
    ]


def _operation_text(operation: Operation) -> str:
    """Write an operation with 1/2y for y/2, which pymatgen misreads without a word."""
    return re.sub(
        r"(\d*)([xyz])/(\d+)", lambda term: f"{term[1] or 1}/{term[3]}{term[2]}", format_operation(operation)
    )


def _atom_loops(structure: Structure, atoms: list[int]) -> list[str]:
    """Species that share a place get a row each, with the moment of the place."""
    species = structure.species or structure.occupants
    rows = [(atom, name, share) for atom in atoms for name, share in species[atom]]
    labels = unique_labels([_word(_label(structure, atom, element_of(name))) for atom, name, _ in rows])
    along_axes = structure.moments @ np.linalg.inv(unit_axes(structure.lattice))
    sites, moments = [], []
    for label, (atom, name, share) in zip(labels, rows):
        sites.append((label, _word(name), *map(_decimal, structure.positions[atom]), f"{share:g}"))
        if structure.moments[atom].any():
            moments.append((label, *map(_decimal, along_axes[atom])))
    # pymatgen asks for a loop of moments in every magnetic CIF.
    moments = moments or [(labels[0], "0", "0", "0")]
    return _loop("_atom_site_", _SITE_TAGS, sites) + _loop("_atom_site_moment.", _MOMENT_TAGS, moments)


def _label(structure: Structure, atom: int, element: str) -> str:
    labels = structure.labels[atom]
    if len(structure.occupants[atom]) == 1:
        return labels[0]
    return next((label for label in labels if species_of(label) == element), f"{labels[0]}_{element}")


def _loop(category: str, tags: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    return ["", "loop_", *(category + tag for tag in tags), *map(" ".join, rows)]


def _word(text: str) -> str:
    """Text as one bare CIF value that cannot pass for a tag, a comment or a keyword."""
    word = re.sub(r"[^A-Za-z0-9_.+()'/-]", "_", text)
    is_safe = re.match(r"[A-Za-z0-9]", word) and not re.match(r"(data|loop|save|stop|global)_", word, re.I)
    return word if is_safe else f"X{word}"


def _decimal(value: float) -> str:
    return f"{round(value, 10) + 0.0:.10f}".rstrip("0").rstrip(".")
