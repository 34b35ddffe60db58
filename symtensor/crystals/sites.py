"""Sites: what a `site` argument means, which operations fix a site, and where they send it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.structure.atoms import Structure
from symtensor.crystals.structure.cells import unit_axes
from symtensor.errors import SymtensorError, quoted
from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import IDENTITY, ZERO, Matrix, Vector
from symtensor.groups.frames.metric import averaged_lattice
from symtensor.groups.group import Group
from symtensor.groups.operations import Operation
from symtensor.groups.xyz import format_coordinates, parse_coordinates

if TYPE_CHECKING:
    from symtensor.groups.wyckoff.positions import WyckoffPosition

FIXED: Matrix = (ZERO, ZERO, ZERO)
_SETTLING_STEPS = 50


@dataclass(frozen=True)
class Site:
    """The fractional position offset + matrix (x, y, z).

    The offset is exact for a Wyckoff position or typed fractions, and floats for an atom, whose
    index in the structure is `atom`.
    """

    label: str
    offset: Vector
    matrix: Matrix = FIXED
    atom: int | None = None

    def moved(self, operation: Operation) -> Site:
        """Return the image inside the cell."""
        offset = operation.apply(self.offset)
        # Rounding first keeps an atom at -1e-17 from showing up at 1.
        wrapped = tuple(round(x, 9) % 1 + 0.0 if isinstance(x, float) else x % 1 for x in offset)
        return Site(self.label, wrapped, matrices.multiply(operation.rotation, self.matrix))

    @property
    def is_measured(self) -> bool:
        return any(isinstance(x, float) for x in self.offset)


def atom_sites(crystal: CrystalData) -> tuple[Site, ...]:
    """The first atom of each orbit; none for a bare group."""
    return crystal.remember(
        "atom sites", lambda: tuple(atom_site(crystal, n) for n in sorted(set(_orbits(crystal))))
    )


def _orbits(crystal: CrystalData) -> list[int]:
    structure = crystal.structure
    if structure is None:
        return []
    from symtensor.crystals.search.averaging import orbits

    return crystal.remember("orbits", lambda: orbits(structure, crystal.group, crystal.tolerance).tolist())


def atom_site(crystal: CrystalData, atom: int) -> Site:
    structure = crystal.structure
    assert structure is not None
    return Site("/".join(structure.labels[atom]), tuple(structure.positions[atom].tolist()), atom=atom)


def atom_moment(structure: Structure, atom: int) -> tuple[float, ...] | float:
    """Along unit vectors of a, b, c, or one number if the moments have no direction."""
    if not structure.oriented:
        return round(float(structure.moments[atom, 2]), 6)
    moment = np.linalg.solve(unit_axes(structure.lattice).T, structure.moments[atom])
    return tuple((moment.round(6) + 0.0).tolist())


def find_site(crystal: CrystalData, given: Any) -> Site:
    """The site for an atom label, an element, a Wyckoff position, or fractional coordinates."""
    crystal.require_period("the symmetry of one atom or site")
    if isinstance(given, Site):
        return given
    if not crystal.group.periodic:
        raise SymtensorError(
            f"{crystal.name} is a point group and has no sites: give a space group or a structure"
        )
    text = (",".join(map(str, given)) if isinstance(given, (list, tuple, np.ndarray)) else str(given)).strip()
    site = _by_label(crystal, text) or _by_element(crystal, text) or _by_wyckoff(crystal, text)
    if site:
        return site
    if "," in text:
        matrix, offset = parse_coordinates(text)
        site = Site(format_coordinates(matrix, offset), offset, matrix)
        return Site(text, tuple(map(float, offset))) if "." in text and matrix == FIXED else site
    labels = [site.label for site in atom_sites(crystal)]
    known = f"an atom label ({', '.join(labels[:20])}), an element, " if labels else ""
    raise SymtensorError(
        f"unknown site {quoted(text)} in {crystal.name}: give {known}a Wyckoff position such as 4f, "
        "or coordinates such as 1/3,2/3,z"
    )


def _by_label(crystal: CrystalData, text: str) -> Site | None:
    """Where a perturbation has split Mn1 into Mn1_1 and Mn1_2, the old label means the first."""
    labels = crystal.structure.labels if crystal.structure else ()
    for normal in (str, str.casefold):
        for atom, names in enumerate(labels):
            if normal(text) in map(normal, (*names, "/".join(names))):
                return atom_site(crystal, atom)
    before = _by_label(crystal.base, text) if crystal.base else None
    return None if before is None or before.atom is None else atom_site(crystal, before.atom)


def _by_element(crystal: CrystalData, text: str) -> Site | None:
    structure = crystal.structure
    tables = (structure.occupants, structure.species or structure.occupants) if structure else ()
    found = [
        site
        for site in atom_sites(crystal)
        if any(text.capitalize() in dict(table[site.atom or 0]) for table in tables)
    ]
    if len(found) > 1:
        labels = ", ".join(site.label for site in found[:20])
        raise SymtensorError(f"{text} is on {len(found)} different sites: choose one of {labels}")
    return found[0] if found else None


def _by_wyckoff(crystal: CrystalData, text: str) -> Site | None:
    if crystal.setting is None or not re.fullmatch(r"[0-9]*([a-zAα]|alpha)", text):
        return None
    from symtensor.groups.wyckoff.positions import wyckoff_positions

    positions = wyckoff_positions(crystal.group, crystal.setting)
    for position in positions:
        if position.answers_to(text):
            atoms = [site for site in atom_sites(crystal) if wyckoff_label(crystal, site) == position.label]
            return atoms[0] if len(atoms) == 1 else Site(position.label, position.offset, position.matrix)
    known = ", ".join(position.label for position in positions)
    raise SymtensorError(f"{crystal.name} has no Wyckoff position {quoted(text)}; it has {known}")


def stabiliser(crystal: CrystalData, site: Site, group: Group) -> tuple[Operation, ...]:
    """Return the operations of a group that fix the site itself, and not only up to a translation.

    A site within the tolerance of a symmetry element lies on it.
    """
    lattice, translations = _lattice(crystal), group.translations
    cosets = [each for each in group.cosets if matrices.multiply(each.rotation, site.matrix) == site.matrix]
    rotations = np.array([each.rotation for each in cosets], dtype=float)
    shifts = np.array([each.translation for each in cosets], dtype=float)[:, None]
    shifts = shifts + np.array([each.translation for each in translations], dtype=float)
    is_periodic = np.array([n in group.periodic_axes for n in range(3)])
    point = np.array(site.offset, dtype=float)
    for _ in range(_SETTLING_STEPS):
        moves = (rotations @ point)[:, None] + shifts - point
        cells = np.where(is_periodic, np.rint(moves), 0)
        distances = np.linalg.norm((moves - cells) @ lattice, axis=2)
        nearest = distances.argmin(axis=1)
        fixing = np.flatnonzero(distances.min(axis=1) <= 2 * crystal.tolerance)
        # Moving onto the elements found brings in their products, so that the result is a group.
        step = (moves - cells)[fixing, nearest[fixing]].mean(axis=0)
        if np.abs(step).max() < 1e-9:
            break
        point = point + step
    back = [Operation(IDENTITY, tuple(-int(x) for x in cells[n, nearest[n]])) for n in fixing]
    return tuple(each.after(translations[nearest[n]]).after(cosets[n]) for each, n in zip(back, fixing))


def _lattice(crystal: CrystalData) -> Floats:
    if crystal.structure is not None:
        return crystal.structure.lattice
    return averaged_lattice(None, (coset.rotation for coset in crystal.group.cosets))


def site_operations(crystal: CrystalData, site: Site) -> tuple[Operation, ...]:
    """Return the stabiliser of a site in the magnetic group."""
    return crystal.remember(("site operations", site), lambda: stabiliser(crystal, site, crystal.group))


def wyckoff_position(crystal: CrystalData, site: Site) -> WyckoffPosition | None:
    """The Wyckoff position of a site, where the magnetic group is known."""
    setting = crystal.setting
    if setting is None:
        return None
    from symtensor.groups.wyckoff.positions import position_of

    return crystal.remember(
        ("wyckoff", site), lambda: position_of(crystal.group, setting, site_operations(crystal, site))
    )


def wyckoff_label(crystal: CrystalData, site: Site) -> str | None:
    position = wyckoff_position(crystal, site)
    return position.label if position else None
