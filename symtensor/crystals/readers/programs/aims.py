"""The geometry.in of FHI-aims. ASE has deprecated its reader, which also evaluates formulas in the file."""

from __future__ import annotations

import numpy as np

from symtensor.crystals.readers.account import NOT_APPLIED, Account, Moments, periodic_account, starting_guess
from symtensor.crystals.readers.elements import species_in_state
from symtensor.crystals.readers.numbers import leading_numbers
from symtensor.crystals.structure.atoms import fully_occupied
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.errors import SymtensorError, quoted

_IGNORED = ("homogeneous_field", "multipole", "pseudocore")
_PER_ATOM = ("initial_moment", "initial_charge")


def geometry_account(text: str) -> Account:
    lattice, places, is_fractional, names, ignored = [], [], [], [], []
    given: dict[str, dict[int, float]] = {keyword: {} for keyword in _PER_ATOM}
    for place, line in enumerate(text.split("\n"), 1):
        keyword, *words = line.partition("#")[0].split() or [""]
        keyword = keyword.lower()
        if keyword == "lattice_vector":
            lattice.append(_numbers(words, 3, place))
        elif keyword in ("atom", "atom_frac"):
            if len(words) < 4:
                raise SymtensorError(f"line {place}: {keyword} takes three coordinates and a species")
            places.append(_numbers(words, 3, place))
            is_fractional.append([keyword == "atom_frac"])
            names.append(words[3][:30])
        elif keyword in given:
            given[keyword][len(places) - 1] = _numbers(words, 1, place)[0]
        elif keyword in _IGNORED:
            ignored.append(f"{keyword} {NOT_APPLIED}")
    if len(lattice) != 3 or not places:
        raise SymtensorError("an FHI-aims geometry of a crystal needs three lattice_vector lines, and atoms")
    check_atom_count(len(places), "the FHI-aims geometry")
    cartesian = np.where(is_fractional, np.array(places) @ lattice, places)
    account = periodic_account(np.array(lattice), cartesian, fully_occupied(map(species_in_state, names)))
    account.warnings += dict.fromkeys(ignored)
    moments, charges = ([given[keyword].get(n, 0.0) for n in range(len(places))] for keyword in _PER_ATOM)
    account.properties["initial charges"] = charges
    if any(moments):
        guess = starting_guess("the initial_moment values of the file")
        account.moments = lambda: Moments(np.array(moments), "its initial moments", notes=[guess])
    return account


def _numbers(words: list[str], count: int, place: int) -> list[float]:
    values = leading_numbers(words[:count])
    if len(values) < count:
        wanted = "a number" if count == 1 else f"{count} numbers"
        raise SymtensorError(f"line {place}: {quoted(' '.join(words))} does not begin with {wanted}")
    return values
