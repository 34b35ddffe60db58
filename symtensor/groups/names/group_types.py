"""The names of the 1651 magnetic space groups. Symbols are derived from the operations, and read back."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from symtensor.groups import database
from symtensor.groups.database import TWELFTHS
from symtensor.groups.lattices import add, wrapped
from symtensor.groups.names import hermann_mauguin
from symtensor.groups.names.hermann_mauguin import GREY, TIME_REVERSAL

# BNS symbols are older than the double glide plane e.
_GLIDE_BEFORE_E = {39: "b", 41: "b", 64: "a", 67: "a", 68: "a"}
# In twelfths. Where centring makes several of them anti-translations, the first names the lattice.
ANTI_TRANSLATIONS = {
    "a": (6, 0, 0),
    "b": (0, 6, 0),
    "c": (0, 0, 6),
    "A": (0, 6, 6),
    "B": (6, 0, 6),
    "C": (6, 6, 0),
    "I": (6, 6, 6),
}
_ONLY_SUBSCRIPT = {"F": "S", "R": "I"}
# The numbers of the space groups in each crystal family. The hexagonal one includes the trigonal groups.
TRICLINIC = range(1, 3)
MONOCLINIC = range(3, 16)
ORTHORHOMBIC = range(16, 75)
TETRAGONAL = range(75, 143)
HEXAGONAL = range(143, 195)
CUBIC = range(195, 231)

LATTICE_LETTERS = tuple("PABCFIR")


@dataclass(frozen=True)
class GroupType:
    """One of the 1651 magnetic space groups.

    kind:        1 colourless, 2 grey, 3 black and white, 4 black and white with an anti-translation.
    space_group: the first part of the BNS number. For kind 4 it is the unprimed subgroup, and otherwise
                 the group with its primes ignored.
    """

    uni: int
    bns: str
    og: str
    kind: int
    space_group: int
    space_group_symbol: str

    @property
    def symbol(self) -> str:
        """The BNS symbol, like "P4_2'/mnm'"."""
        return _spelled(self.uni, space_group_spellings(self.space_group)[0])


@cache
def group_type(uni: int) -> GroupType:
    """The type with a serial number from 1 to 1651."""
    entry = database.magnetic_entry(uni)
    symbol = "".join(short_places(database.space_group_entry(entry.number)))
    return GroupType(uni, entry.bns_number, entry.og_number, entry.type, entry.number, symbol)


def short_places(entry: Any) -> list[str]:
    """The lattice letter and the places of the short symbol of one of spglib's Hall entries."""
    if entry.number in MONOCLINIC:
        return [place for place in entry.international_full.split() if place != "1"]
    return entry.international.split()


@cache
def space_group_spellings(number: int) -> tuple[tuple[str, ...], ...]:
    """The places of a space group's symbol as BNS has it, then of its modern, full and old cubic forms."""
    entry = database.space_group_entry(number)
    short = short_places(entry)
    forms = [
        [_GLIDE_BEFORE_E[number] if place == "e" else place for place in short],
        short,
        entry.international_full.split(),
        ["3" if place == "-3" and number in CUBIC else place for place in short],
    ]
    return tuple(dict.fromkeys(map(tuple, forms)))


def _lattice_subscript(uni: int, lattice: str) -> str:
    if group_type(uni).space_group in TRICLINIC:
        return "S"
    cosets, centrings = database.standard_operations(uni)
    primed = {wrapped(add(cosets[TIME_REVERSAL], centring), TWELFTHS) for centring in centrings}
    return _ONLY_SUBSCRIPT.get(lattice) or next(k for k, t in ANTI_TRANSLATIONS.items() if t in primed)


@cache
def spellings(uni: int) -> tuple[str, ...]:
    """The BNS symbol of a group, then the other ways to write it."""
    return tuple(_spelled(uni, form) for form in space_group_spellings(group_type(uni).space_group))


@cache
def _spelled(uni: int, form: tuple[str, ...]) -> str:
    named, lattice = group_type(uni), form[0]
    prefix = f"{lattice}_{_lattice_subscript(uni, lattice)}" if named.kind == 4 else lattice
    suffix = GREY if named.kind == 2 else ""
    operations = database.standard_operations(uni).cosets
    return prefix + hermann_mauguin.with_primes(form[1:], operations) + suffix


def bare(symbol: str) -> str:
    """A symbol without underscores and primes."""
    return symbol.replace("_", "").replace("'", "")


@cache
def _numbers_by_bare_symbol() -> dict[str, list[int]]:
    numbers: dict[str, list[int]] = {}
    for number in database.SPACE_GROUP_NUMBERS:
        for places in space_group_spellings(number):
            numbers.setdefault(bare("".join(places)), []).append(number)
    return numbers


def _abbreviates(text: str, symbol: str) -> bool:
    """Whether the text is the symbol with none, some or all of its underscores left out."""
    if text.replace("_", "") != symbol.replace("_", ""):
        return False
    return re.fullmatch(re.escape(symbol).replace("_", "_?"), text) is not None


def _relatives(text: str) -> list[int]:
    """The groups of each space group that is left when primes, a 1' or a lattice subscript are dropped."""
    if not text.startswith(LATTICE_LETTERS):
        return []
    whole = bare(text)
    parents = (whole, bare(text.removesuffix(GREY)), whole[0] + whole[2:])
    numbers = {number for parent in parents for number in _numbers_by_bare_symbol().get(parent, ())}
    return [uni for number in sorted(numbers) for uni in database.unis_of(number)]


def readings(text: str) -> list[int]:
    """The serial numbers of all groups that a plain symbol could name; underscores are optional."""
    return [uni for uni in _relatives(text) if any(_abbreviates(text, symbol) for symbol in spellings(uni))]


def best_readings(text: str) -> list[int]:
    """Narrow the `readings` to those that the text spells with all their underscores, if there are any."""
    unis = readings(text)
    return [uni for uni in unis if text in spellings(uni)] or unis
