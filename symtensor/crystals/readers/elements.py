"""Chemical elements and their ions, from the ways in which files name an atom."""

from __future__ import annotations

import re
from functools import lru_cache

from symtensor.errors import SymtensorError

_LETTERS = re.compile(r"[A-Za-z]+")
_AMOUNT = r"(\d{1,2}(?:\.\d{0,6})?)"
# A sign with no number, as in Mn+ and Mn-, marks a spin.
_ION = re.compile(rf"[A-Za-z]{{1,2}}(?:{_AMOUNT}([+-])|([+-]){_AMOUNT})", re.A)
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII")
_STOCK_NAME = re.compile(rf"[A-Za-z]{{1,2}}\(({'|'.join(_NUMERALS)})\)")
_PSEUDO_HYDROGEN = re.compile(r"H_?(\d?\.\d{1,6})(?:[_/].*)?", re.A)
_D_AND_F_BLOCKS = frozenset([*range(21, 31), *range(39, 49), *range(57, 81), *range(89, 113)])


@lru_cache(maxsize=1024)
def element_named(name: str) -> str | None:
    """The element with exactly this symbol, in any letter case."""
    import gemmi

    if not (name.isascii() and name.isalpha() and len(name) <= 2):
        return None
    return name.capitalize() if gemmi.Element(name).atomic_number else None


def element_numbered(number: int) -> str:
    """The element with this atomic number."""
    import gemmi

    if not 0 < number <= 118:
        raise SymtensorError(f"no element has the atomic number {number}")
    return gemmi.Element(number).name


def species_of(name: str) -> str:
    """The element of "Fe3+", "MN1", "Oa" or "Mn_pv". A name that holds no element stands for itself."""
    letters = _LETTERS.search(name)
    if letters is None:
        return name
    word = letters[0]
    if word.lower() == "wat":
        return "O"
    # FullProf names magnetic form factors MMN2 or JHO3.
    form_factor = len(word) == 3 and word[0] in "MJ" and word.isupper() and name[3:].isdigit()
    candidates = (word[1:], word[:2], word[:1]) if form_factor else (word[:2], word[:1])
    return next(filter(None, map(element_named, candidates)), word)


def ion(element: str, charge: float | None) -> str:
    """Iron of charge 3 is "Fe3+". An atom without a charge is its element."""
    size = round(abs(charge or 0), 4)
    return f"{element}{size:g}{'+' if (charge or 0) > 0 else '-'}" if size else element


@lru_cache(maxsize=1024)
def species_in_state(name: str, is_label: bool = False) -> str:
    """Name the species, where "Fe3+", "Fe+3", "Fe(III)" and the pseudo-hydrogen "H.75" keep their charge."""
    element = species_of(name)
    if (match := _ION.fullmatch(name)) and element_named(element):
        return ion(element, float((match[2] or match[3]) + (match[1] or match[4])))
    if not is_label and (match := _STOCK_NAME.fullmatch(name)) and element_named(element):
        return ion(element, _NUMERALS.index(match[1]) + 1)
    if not is_label and (match := _PSEUDO_HYDROGEN.fullmatch(name)) and float(match[1]) % 1 > 1e-3:
        return f"H{float(match[1]):g}"
    return element


def is_main_group(element: str) -> bool:
    """Whether this is an element of the s or the p block."""
    import gemmi

    return bool(element_named(element)) and gemmi.Element(element).atomic_number not in _D_AND_F_BLOCKS
