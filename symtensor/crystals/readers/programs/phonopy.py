"""The unit cell in the YAML files of phonopy and phono3py."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from symtensor.crystals.readers.account import Account, Moments, starting_guess
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.readers.numbers import number
from symtensor.crystals.readers.objects.values import moment_array, periodic_account
from symtensor.crystals.readers.programs.espresso_cells import BOHR
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.errors import SymtensorError, quoted

_LENGTHS = {"angstrom": 1.0, "au": BOHR, "bohr": BOHR}
# The calculators whose lengths are in bohr, as in get_calculator_physical_units of phonopy 4.14.
_IN_BOHR = [
    "abacus",
    "abinit",
    "dftbp",
    "elk",
    "exciting",
    "fleur",
    "octopus",
    "qe",
    "qlm",
    "siesta",
    "turbomole",
    "wien2k",
]


def yaml_account(text: str, layer: bool | None) -> Account:
    # The primitive cell may be that of the atoms alone, and too small for the moments.
    cell = _section(text, "unit_cell") or {name: _section(text, name) for name in ("lattice", "points")}
    lattice, points = _item(cell, "lattice"), _item(cell, "points")
    if not (isinstance(lattice, list) and len(lattice) == 3 and isinstance(points, list) and points):
        raise SymtensorError("the phonopy file needs a unit_cell with a lattice of three rows, and points")
    check_atom_count(len(points), "the phonopy file")
    unit = _item(_section(text, "physical_unit"), "length")
    calculator = _item(_section(text, "phonopy") or _section(text, "phono3py"), "calculator")
    assumed = "bohr" if calculator in _IN_BOHR else "Angstrom"
    scale = _LENGTHS.get(_text(unit or assumed, "the unit of length").lower())
    if scale is None:
        raise SymtensorError(
            f"the phonopy file has {quoted(unit)} as its unit of length: give angstrom or au"
        )
    axes = scale * np.array([_vector(row, "a row of the lattice") for row in lattice])
    places = np.array(
        [_vector(_item(point, "coordinates"), "the coordinates of a point") for point in points]
    )
    occupants = [
        ((species_of(_text(point.get("symbol"), "the symbol of a point")), 1.0),) for point in points
    ]
    account = periodic_account("", axes, places @ axes, occupants, [True] * 3, layer)
    account.properties["masses"] = [
        number(_text(point.get("mass", "0"), "a mass")) or 0.0 for point in points
    ]
    account.moments = lambda: _moments([point.get("magnetic_moment", "0") for point in points])
    if not unit:
        account.notes.append(f"The file names no unit of length, and {assumed} was assumed.")
    return account


def _section(text: str, name: str) -> Any:
    """One item of the top level, since the force constants beside it can take minutes to load."""
    import yaml

    match = re.search(rf"^{name}:.*\n(?:(?:[-\s#].*)?\n)*", text + "\n", re.M)
    try:
        # This loader builds nothing but text, lists and mappings. It also keeps nobelium from being False.
        return _item(yaml.load(match[0], yaml.BaseLoader), name) if match else None
    except (yaml.YAMLError, RecursionError):
        raise SymtensorError(f"the item {name} of the phonopy file is not valid YAML") from None


def _item(mapping: Any, name: str) -> Any:
    return mapping.get(name) if isinstance(mapping, dict) else None


def _text(value: Any, what: str) -> str:
    if not (isinstance(value, str) and value):
        raise SymtensorError(f"{what} in the phonopy file is missing, or is not a single value")
    return value[:60]


def _vector(value: Any, what: str) -> list[float]:
    words = value if isinstance(value, list) and len(value) == 3 else []
    values = [found for word in words if isinstance(word, str) and (found := number(word)) is not None]
    if len(values) != 3:
        raise SymtensorError(f"{what} in the phonopy file must be a list of three numbers")
    return values


def _moments(given: list[Any]) -> Moments:
    values = moment_array(
        [one if isinstance(one, str) else _vector(one, "a magnetic_moment") for one in given]
    )
    if not values.any():
        return Moments()
    return Moments(values, "its magnetic moments", notes=[starting_guess("those that phonopy was given")])
