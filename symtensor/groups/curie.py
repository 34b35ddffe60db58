"""The 21 limiting groups: those of Curie, and their grey and black-and-white forms.

Each is held as a finite subgroup and one more rotation about z, whose order is infinite and whose matrix is
rational. Together they generate a dense subgroup, which has the same invariants.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from symtensor.errors import SymtensorError, quoted
from symtensor.groups.names.hermann_mauguin import GREY
from symtensor.groups.names.lookup import MAX_TYPESET_LENGTH
from symtensor.groups.names.typeset import plain_symbol

# Each symbol, with its finite subgroup and then its other spellings.
_SYMBOLS = {
    "∞": "4 C∞",
    "∞m": "4mm ∞mm C∞v",
    "∞2": "422 ∞22 D∞",
    "∞/m": "4/m C∞h",
    "∞/mm": "4/mmm ∞/mmm ∞/m2/m ∞/m2/m2/m D∞h",
    "∞∞": "432 ∞∞∞ 2∞ K SO(3)",
    "∞∞m": "m-3m ∞∞/m ∞/m∞ ∞/m∞/m m-∞ Kh O(3)",
    "∞m'": "4m'm' ∞m'm'",
    "∞2'": "42'2' ∞2'2'",
    "∞/m'": "4/m'",
    "∞/mm'": "4/mm'm' ∞/mm'm'",
    "∞/m'm": "4/m'mm ∞/m'mm",
    "∞/m'm'": "4/m'm'm' ∞/m'm'm'",
    "∞∞m'": "m'-3'm' ∞∞/m' ∞/m'∞/m'",
}
_BY_SPELLING = {name: symbol for symbol, row in _SYMBOLS.items() for name in (symbol, *row.split()[1:])}


class CurieGroup(NamedTuple):
    """A limiting group by its short symbol, such as ∞m1'. Its axis is c, if it has a single one."""

    symbol: str

    @property
    def finite_subgroup(self) -> str:
        """The symbol of a point group that lacks only the rotations by other angles."""
        plain = self.symbol.removesuffix(GREY)
        return _SYMBOLS[plain].split()[0] + self.symbol.removeprefix(plain)

    @property
    def is_isotropic(self) -> bool:
        return self.symbol.startswith("∞∞")

    @property
    def grey(self) -> CurieGroup:
        return CurieGroup(self.symbol.removesuffix(GREY).replace("'", "") + GREY)


def read_curie_group(text: str) -> CurieGroup | None:
    """Give the group that a symbol names, or None if the text is meant as something else.

    >>> read_curie_group("Cinfv").symbol, read_curie_group("inf/mmm1'").symbol, read_curie_group("4mm")
    ('∞m', "∞/mm1'", None)
    """
    if len(text) > MAX_TYPESET_LENGTH:
        return None
    symbol = re.sub(r"\\?inf(?:inity|ty)?|oo", "∞", plain_symbol(text), flags=re.I).replace("_", "")
    plain = symbol.removesuffix(GREY).removesuffix(".")
    found = _BY_SPELLING.get(plain) or _BY_SPELLING.get(plain.capitalize())
    if found and not (symbol.endswith(GREY) and "'" in found):
        return CurieGroup(found + GREY if symbol.endswith(GREY) else found)
    if re.fullmatch(r"[-CD]?∞[-∞/m12'hv]*", symbol):
        raise SymtensorError(
            f"{quoted(text)} is no Curie group: give one of {', '.join(_SYMBOLS)}, with inf for ∞ if you "
            "like. A symbol without primes takes a last 1' for its grey group"
        )
    return None
