"""The cell and the atoms at the head of TB2J's exchange.out."""

from __future__ import annotations

import re

import numpy as np

from symtensor.crystals.readers.account import Account, Moments, periodic_account
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.readers.numbers import number
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.errors import SymtensorError

_NOT_MOMENTS = "the moments of a TB2J output count only its own orbitals, and are not read"


def exchange_account(text: str) -> Account:
    cell = re.search(r"^ *Cell \(Angstrom\).*\n((?:.*\n){3})", text, re.M)
    # The line after the atoms shows that the list is whole.
    atoms = re.search(
        r"^ *Atom.number +x.*\n((?: *[A-Z][a-z]?\d+[ \t].*\n)+)\s*(?:Total|=|Exchange|i +j)", text, re.M
    )
    if not cell or not atoms:
        raise SymtensorError("the TB2J output lacks its cell or its atoms: give the whole file")
    listed = [line.split() for line in atoms[1].splitlines()]
    check_atom_count(len(listed), "the TB2J output")
    words = [*map(str.split, cell[1].splitlines()), *(each[1:4] for each in listed)]
    rows = [[*map(number, row)] for row in words]
    if any(len(row) != 3 or None in row for row in rows):
        raise SymtensorError("a lattice vector or a position of the TB2J output is not three numbers")
    vectors = np.array(rows, dtype=float)
    account = periodic_account(vectors[:3], vectors[3:], [((species_of(each[0]), 1.0),) for each in listed])
    account.moments = lambda: Moments.missing(_NOT_MOMENTS)
    return account
