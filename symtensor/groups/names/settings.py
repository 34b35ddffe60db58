"""The settings of the space groups: each choice of axes, cell and origin that has a symbol.

gemmi lists the 530 settings of International Tables first, in the order of spglib's Hall numbers, and then
some larger cells, like C-1 and F4/mmm.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from symtensor.exact import matrices
from symtensor.exact.matrices import ZERO, Matrix
from symtensor.groups import database
from symtensor.groups.closure import generate
from symtensor.groups.group import Group
from symtensor.groups.identify import NamedCell
from symtensor.groups.names import hermann_mauguin
from symtensor.groups.names.group_types import CUBIC, MONOCLINIC
from symtensor.groups.names.hermann_mauguin import SymmetryElement
from symtensor.groups.xyz import parse_coordinates, parse_operation, parse_transform

Places = tuple[str, ...]

_PLACE = re.compile(r"-?[1-6]{1,2}(?:/[a-z])?|[a-z]")
# Shifted origins from protein crystallography, which International Tables do not have.
_NOT_TABULATED = ("I 1 21 1", "C 1 21 1")
# International Tables name the screw axes of Ibca and Imma, and spglib their rotation axes.
_WITH_SCREW_AXES = (73, 74)
_CELL_CHOICES = {"": "a,b,c", "1": "a,b,c", "2": "-a-c,b,a", "3": "c,b,-a-c"}
_UNIQUE_AXES = {"b": "a,b,c", "-b": "c,-b,a", "c": "c,a,b", "-c": "a,c,-b", "a": "b,c,a", "-a": "-b,a,c"}
_FIRST_ORIGINS = dict.fromkeys((134, 137, 138), "x+1/4,y-1/4,z+1/4") | {
    141: "x,y-1/4,z+1/8",
    201: "x+1/4,y+1/4,z+1/4",
}
_ORIGIN_OR_AXES = {
    "1": "origin choice 1",
    "2": "origin choice 2",
    "H": "hexagonal axes",
    "R": "rhombohedral axes",
}


@dataclass(frozen=True, eq=False)
class SpaceGroupSetting:
    """A space group in one setting.

    spellings: the places of its symbol after the lattice letter: the usual form, then the others.
    axes:      the code of its axes, like "cab" or "b2"; empty for the standard axes.
    choice:    "1" or "2" for the origin, "H" or "R" for the axes of a rhombohedral lattice, or empty.
    """

    number: int
    lattice: str
    spellings: tuple[Places, ...]
    axes: str
    choice: str
    in_tables: bool
    _entry: Any

    @cached_property
    def group(self) -> Group:
        return generate(parse_operation(operation.triplet()) for operation in self._entry.operations())

    @cached_property
    def cell(self) -> NamedCell:
        """The change of International Tables. gemmi's is any that fits, and may permute Wyckoff letters."""
        if not (self.axes and self.in_tables):
            change = _FIRST_ORIGINS.get(self.number) if self.choice == "1" else None
            return NamedCell(*parse_coordinates(change or self._entry.basisop.triplet()), self.choice == "R")
        matrix = matrices.matrix(matrices.inverse(_new_axes(self.axes, bool(self.unique_axis))))
        standard = next(each for each in settings_of(self.number) if each.choice == self.choice)
        origin = standard.cell.origin if self.choice == "1" else ZERO
        return NamedCell(matrix, matrices.apply(matrix, origin), False)

    @property
    def unique_axis(self) -> str:
        """ "a", "b" or "c" for a monoclinic group, and empty for the others."""
        return self.axes.lstrip("-")[0] if self.number in MONOCLINIC else ""

    @property
    def short_places(self) -> Places:
        """A monoclinic symbol without its 1s, which no longer states the unique axis."""
        return tuple(place for place in self.spellings[0] if place != "1" or not self.unique_axis)

    @property
    def description(self) -> str:
        """What sets it apart, like "axes cab" or "unique axis b, cell choice 2"."""
        if not self.in_tables:
            return f"the cell of {self.lattice}{''.join(self.spellings[0])}"
        if self.unique_axis:
            axis, cell = re.findall(r"(-?[abc])([1-3]?)", self.axes)[0]
            return f"unique axis {axis}, cell choice {cell}" if cell else f"unique axis {axis}"
        parts = (self.axes and f"axes {self.axes}", _ORIGIN_OR_AXES.get(self.choice))
        return ", ".join(filter(None, parts)) or "axes abc"

    def elements(self, places: Places) -> list[list[SymmetryElement]]:
        """For each place of one of its symbols, the elements with their rotations in this cell."""
        if self.unique_axis and len(places) == 1:
            return [self.elements(self.spellings[0])["abc".index(self.unique_axis)]]
        found = hermann_mauguin.elements(places)
        if self.choice != "R":
            return found
        there, back = self.cell.matrix, matrices.inverse(self.cell.matrix)
        return [[SymmetryElement(name, matrices.product(there, r, back)) for name, r in at] for at in found]


def _new_axes(code: str, monoclinic: bool) -> Matrix:
    """The axes that a code like "ba-c" or "c2" stands for, as columns in the standard cell."""
    if not monoclinic:
        return parse_transform(",".join(re.findall("-?[abc]", code)))[0]
    axis = code.rstrip("123")
    cell, permutation = _CELL_CHOICES[code.removeprefix(axis)], _UNIQUE_AXES[axis]
    return matrices.multiply(parse_transform(cell)[0], parse_transform(permutation)[0])


def _spellings(number: int, short: Places, hall: int | None) -> Iterator[Places]:
    """The short and the full symbol, each with the glide e and without it, and the old cubic ones."""
    yield short
    if hall is None or number in MONOCLINIC:
        return
    entry = database.hall_entry(hall)
    modern, full = (tuple(symbol.split()[1:]) for symbol in (entry.international, entry.international_full))
    fulls = [full]
    if number in _WITH_SCREW_AXES:
        fulls.append(tuple(place.replace("2/", "2_1/") for place in full))
    if full[1:2] and full[1].startswith("2_1/") and len(full[2]) == 1:  # spglib drops this last axis
        fulls.append((*full[:2], f"2/{full[2]}"))
    yield from (modern, *fulls)
    yield from (tuple(place.replace("e", old) for place, old in zip(each, short)) for each in fulls)
    if number in CUBIC:
        yield from (tuple(place.replace("-3", "3") for place in each) for each in (short, full))


@cache
def all_settings() -> tuple[SpaceGroupSetting, ...]:
    import gemmi

    settings = []
    for serial, entry in enumerate(gemmi.spacegroup_table(), start=1):
        lattice, *places = entry.hm.split()
        if entry.hm in _NOT_TABULATED or not all(map(_PLACE.fullmatch, places)):
            continue
        short = tuple(re.sub("([0-9])([0-9])", r"\1_\2", place) for place in places)
        hall = serial if serial in database.HALL_NUMBERS else None
        spellings = tuple(dict.fromkeys(_spellings(entry.number, short, hall)))
        choice = entry.ext.strip("\0")
        settings.append(
            SpaceGroupSetting(entry.number, lattice, spellings, entry.qualifier, choice, bool(hall), entry)
        )
    return tuple(settings)


def settings_of(number: int) -> list[SpaceGroupSetting]:
    """The settings of one space group, the standard axes first."""
    return [setting for setting in all_settings() if setting.number == number]
