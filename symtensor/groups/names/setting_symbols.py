"""Magnetic space groups from a symbol in any setting, like Pb'n'm, P_a2_1/n or R-3'c':R.

Each place of the symbol stands for a direction of the setting's own cell, so a prime says which rotation
comes with time reversal. A lattice subscript adds an anti-translation to the unprimed group.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, ZERO, Vector
from symtensor.groups.closure import point_closure
from symtensor.groups.database import TWELFTHS, standard_group, unis_of
from symtensor.groups.group import Group
from symtensor.groups.identify import Setting, identify
from symtensor.groups.lattices import add, from_steps
from symtensor.groups.names.group_types import ANTI_TRANSLATIONS, bare, group_type
from symtensor.groups.names.hermann_mauguin import GREY, TIME_REVERSAL
from symtensor.groups.names.settings import Places, SpaceGroupSetting, all_settings
from symtensor.groups.operations import PointOperation

# Those of BNS, with the axes permuted. Others, like C_I and F_C, are the different notation of OG.
SUBSCRIPTS = {"P": "abcABCI", "A": "abcBC", "B": "abcAC", "C": "abcAB", "I": "abc", "F": "S", "R": "I"}


class SymbolReading(NamedTuple):
    """One way to read a symbol: a setting, the rotations that it primes, and a subscript or a last 1'."""

    setting: SpaceGroupSetting
    primed: frozenset[matrices.Matrix] = frozenset()
    subscript: str = ""
    grey: bool = False

    def written(self, places: Places) -> str:
        """The symbol with these places, without the choice of origin or axes."""
        body = "".join(
            "/".join(f"{name}'" if rotation in self.primed else name for name, rotation in place)
            for place in self.setting.elements(places)
        )
        lattice = f"{self.setting.lattice}_{self.subscript}" if self.subscript else self.setting.lattice
        return lattice + body + (GREY if self.grey else "")

    @property
    def symbol(self) -> str:
        """A symbol that names this reading alone."""
        setting = self.setting
        is_short = setting.unique_axis == "b" and setting.in_tables
        written = self.written(setting.short_places if is_short else setting.spellings[0])
        return f"{written}:{setting.choice}" if setting.choice else written

    @property
    def description(self) -> str:
        number = self.setting.number
        standard = group_type(unis_of(number)[0]).space_group_symbol
        what = f"space group {number}, {standard}, with {self.setting.description}"
        if self.subscript:
            return f"{what}, and the anti-translation {','.join(map(str, self.anti_translation or ()))}"
        return what if self.primed or self.grey else f"{what}, colourless"

    @property
    def anti_translation(self) -> Vector | None:
        if not self.subscript:
            return ZERO if self.grey else None
        along_c = self.subscript == "S" or self.setting.choice == "H"
        return from_steps(ANTI_TRANSLATIONS["c" if along_c else self.subscript], TWELFTHS)

    @property
    def keeps_lattice(self) -> bool:
        """Whether every rotation sends the anti-translation to itself, as a group requires."""
        shift, group = self.anti_translation or ZERO, self.setting.group
        changes = (add(matrices.apply(coset.rotation, shift), shift, -1) for coset in group.cosets)
        return all(tuple(x % 1 for x in change) in group.centrings for change in changes)

    def group(self) -> Group:
        plain = self.setting.group
        if (shift := self.anti_translation) is not None:
            primed = (coset.shifted(shift)._replace(primed=True) for coset in plain.cosets)
            return replace(plain, cosets=(*plain.cosets, *primed))
        return replace(
            plain, cosets=tuple(c._replace(primed=c.rotation in self.primed) for c in plain.cosets)
        )

    def identified(self) -> tuple[Group, Setting]:
        group, cell = self.group(), self.setting.cell
        found = identify(group, hint=(cell.matrix, cell.origin))
        if (found.matrix, found.origin) == (cell.matrix, cell.origin) == (IDENTITY, ZERO):
            return standard_group(found.type.uni), found
        return group, replace(found, named_cell=cell)


def _with_primes(
    setting: SpaceGroupSetting, places: Places, primes: tuple[bool, ...]
) -> SymbolReading | None:
    """Put a prime or none on each element; None if the primes contradict each other."""
    rotations = (rotation for place in setting.elements(places) for _, rotation in place)
    operations = point_closure(map(PointOperation, rotations, primes))
    if TIME_REVERSAL in operations:
        return None
    return SymbolReading(setting, frozenset(rotation for rotation, primed in operations if primed))


def colourings(setting: SpaceGroupSetting) -> Iterator[SymbolReading]:
    """Every magnetic group that a symbol in this setting can name."""
    places = setting.short_places
    count = sum(map(len, setting.elements(places)))
    yield from filter(None, (_with_primes(setting, places, p) for p in product((False, True), repeat=count)))
    yield SymbolReading(setting, grey=True)
    halved = (SymbolReading(setting, subscript=subscript) for subscript in SUBSCRIPTS[setting.lattice])
    yield from (reading for reading in halved if reading.keeps_lattice)


@cache
def _by_bare_symbol() -> dict[str, list[tuple[SpaceGroupSetting, Places]]]:
    found: dict[str, list[tuple[SpaceGroupSetting, Places]]] = {}
    for setting in all_settings():
        for places in dict.fromkeys((*setting.spellings, setting.short_places)):
            found.setdefault(bare(setting.lattice + "".join(places)), []).append((setting, places))
    return found


def _element_pattern(element: str) -> str:
    """One group holds the element with its prime. Text from a PDF has 4'2 for 4_2'."""
    axis, _, screw = element.partition("_")
    return f"({axis}(?:_?{screw}'?|'{screw}))" if screw else f"({element}'?)"


def _splits(text: str) -> Iterator[tuple[str, str, bool]]:
    """The ways to take a subscript or a last 1' off what follows the lattice letter."""
    yield "", text[1:], False
    if text.endswith(GREY):
        yield "", text[1:].removesuffix(GREY), True
    if match := re.fullmatch("_?([abcABCIS])(.+)", text[1:]):
        yield match[1], match[2], False


class SymbolMatch(NamedTuple):
    """A symbol that a text spells. It has no `reading` if its primes or its subscript do not fit."""

    setting: SpaceGroupSetting
    places: Places
    subscript: str
    reading: SymbolReading | None


def _reading(plain: SymbolReading, places: Places, primes: tuple[bool, ...]) -> SymbolReading | None:
    if not (plain.subscript or plain.grey):
        return _with_primes(plain.setting, places, primes)
    fits = not any(primes) and plain.subscript in SUBSCRIPTS[plain.setting.lattice] and plain.keeps_lattice
    return plain if fits else None


def matches(text: str) -> Iterator[SymbolMatch]:
    """Every symbol that a plain text spells; underscores are optional."""
    for subscript, body, grey in _splits(text):
        for setting, places in _by_bare_symbol().get(text[:1] + bare(body), ()):
            # Pbn is more likely a slip for Pbcn than P_bn.
            if subscript and text[1] != "_" and body.isalpha() and len(body) == 1:
                continue
            pattern = "".join("/".join(map(_element_pattern, place.split("/"))) for place in places)
            if match := re.fullmatch(pattern, body):
                primes = tuple("'" in element for element in match.groups())
                plain = SymbolReading(setting, subscript=subscript, grey=grey)
                yield SymbolMatch(setting, places, subscript, _reading(plain, places, primes))
