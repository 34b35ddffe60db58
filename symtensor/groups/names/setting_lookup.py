"""Which setting a symbol means, with the code after it, and the reason where it means none."""

from __future__ import annotations

import re
from typing import NamedTuple

from symtensor.errors import SymtensorError, quoted
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY
from symtensor.groups import database
from symtensor.groups.lattices import add
from symtensor.groups.names.group_types import GroupType
from symtensor.groups.names.hermann_mauguin import GREY
from symtensor.groups.names.point_groups import point_group_operations
from symtensor.groups.names.setting_symbols import SUBSCRIPTS, SymbolMatch, SymbolReading, colourings, matches
from symtensor.groups.names.settings import SpaceGroupSetting, settings_of

# After a symbol without spaces. ICSD marks the two origins with S and Z.
_CODES_IN_WORDS = (
    (r"[:(]?origin(?:choice)?([12])\)?$", r":\1"),
    (r"[:(]?(?:(h)ex(?:agonal)?|(r)hombohedral)(?:axes|setting)?\)?$", r":\1\2"),
    (r"^(R[^:]*[3cm2'])\(?([hr])\)?$", r"\1:\2"),
    (r"^([^:]{3,}?)(?-i:S)$", r"\1:1"),
    (r"^([^:]{3,}?)(?-i:Z)$", r"\1:2"),
)
_CONTRADICTION = "Its primes contradict each other: a product of two primed operations has no prime."


class Choice(NamedTuple):
    """The reading that was taken, and the symbols of other groups that the text could be."""

    reading: SymbolReading
    passed_over: tuple[str, ...] = ()


def split_code(symbol: str) -> tuple[str, str]:
    """A symbol, and the code of its setting in lower case: "Fd-3m:2" gives "Fd-3m" and "2"."""
    for pattern, replacement in _CODES_IN_WORDS if any(map(str.isalpha, symbol)) else ():
        symbol = re.sub(pattern, replacement, symbol, flags=re.I)
    name, _, code = symbol.partition(":")
    if code.endswith(GREY) and code != GREY:
        name, code = name + GREY, code.removesuffix(GREY).removesuffix(".")
    return (name, code.lower()) if code else (symbol, "")


def _answers_to(setting: SpaceGroupSetting, code: str) -> bool:
    """A code may leave out the origin, the axes or the cell choice."""
    axes = (setting.axes or "abc") if setting.in_tables else ""
    choice = setting.choice.lower()
    return code in ("", choice, axes, choice + axes, axes.rstrip("123"))


def _preference(setting: SpaceGroupSetting) -> tuple[bool, int, bool]:
    """What a symbol leaves open is as in the BNS setting: unique axis b, origin 2, hexagonal axes."""
    return not setting.in_tables, "bca".index(setting.unique_axis or "b"), setting.choice in ("1", "R")


def _no_such_code(text: str, code: str, number: int) -> SymtensorError:
    tabulated = [setting for setting in settings_of(number) if setting.in_tables]
    codes = [setting.choice + setting.axes or "abc" for setting in tabulated]
    known = f"has the settings {', '.join(codes)}" if codes[1:] else "has only one setting"
    return SymtensorError(
        f"{quoted(text)} has no setting {quoted(code)}: space group {number} {known}, and a code must "
        "agree with a symbol that already states its axes"
    )


def in_setting(named: GroupType, code: str, text: str) -> SymbolReading:
    """A group of the BNS tables, carried to the setting with this code."""
    fitting = [setting for setting in settings_of(named.space_group) if _answers_to(setting, code)]
    if not fitting:
        raise _no_such_code(text, code, named.space_group)
    setting, standard = min(fitting, key=_preference), database.standard_group(named.uni)
    change = setting.cell.matrix
    if named.kind < 3:
        return SymbolReading(setting, grey=named.kind == 2)
    if named.kind == 3:
        back, primed = matrices.inverse(change), (r for r, primed in standard.point_operations if primed)
        return SymbolReading(setting, frozenset(matrices.product(change, r, back) for r in primed))
    shift = next(
        matrices.apply(change, op.translation) for op in standard.cosets if op.point == (IDENTITY, True)
    )
    return next(
        reading
        for reading in colourings(setting)
        if reading.subscript
        and tuple(x % 1 for x in add(shift, reading.anti_translation or (), -1)) in setting.group.centrings
    )


def choose(text: str, code: str) -> Choice | None:
    """The setting that a plain symbol and its code name; None if the symbol is not one in that setting."""
    fitting = [match for match in matches(text) if _answers_to(match.setting, code)]
    fitting.sort(key=lambda match: _preference(match.setting))
    found = [(match, match.reading) for match in fitting if match.reading]
    if not found:
        return None
    # One reading for each way to put the underscores in.
    spelled: dict[str, SymbolReading] = {}
    for match, reading in found:
        spelled.setdefault(reading.written(match.places), reading)
    if text not in spelled and len(spelled) > 1:
        choices = " or ".join(reading.symbol for reading in spelled.values())
        raise SymtensorError(f"{quoted(text)} could be {choices}: write the underscores")
    chosen = spelled.pop(text, None) or spelled.popitem()[1]
    axis = chosen.setting.unique_axis
    others = [r for _, r in found if r.subscript and r.setting.in_tables and r.setting.unique_axis != axis]
    if chosen.subscript and axis != "b" and others:
        raise SymtensorError(
            f"{quoted(text)} does not state its unique axis, and the subscript depends on it: "
            f"write {chosen.symbol} or {others[0].symbol}"
        )
    return Choice(chosen, tuple(reading.symbol for reading in spelled.values()))


def _fault(text: str, match: SymbolMatch) -> str:
    lattice, subscript = match.setting.lattice, match.subscript
    if not subscript:
        return _CONTRADICTION
    if "'" in text:
        return (
            "A BNS symbol with a lattice subscript has no primes; for an OG symbol give og: and its number."
        )
    if subscript not in SUBSCRIPTS[lattice]:
        return f"BNS symbols have no lattice {lattice}_{subscript}; for an OG symbol give og: and its number."
    return f"Its rotations do not preserve the anti-translation {lattice}_{subscript}."


def with_code(name: str, code: str) -> str:
    """A valid name, with the code after it if it has that setting."""
    takes_it = code and any(_answers_to(match.setting, code) for match in matches(name))
    return f"{name}:{code.upper() if code in ('h', 'r') else code}" if takes_it else name


def diagnosis(text: str, code: str) -> str:
    """A sentence, after a space, on why a symbol names no group; empty if it is no symbol at all."""
    found = list(matches(text))
    if valid := [match for match in found if match.reading]:
        raise _no_such_code(text, code, valid[0].setting.number)
    if found:
        return " " + _fault(text, found[0])
    if "'" in text and not text.endswith(GREY) and point_group_operations(text.replace("'", "")):
        return " " + _CONTRADICTION if not re.search("(?<![0-9m])'", text) else ""
    if re.match("[PACFIR]_(2[a-cs]|[PFR])", text):
        return " Its lattice is in the OG notation: give the BNS symbol, or og: and the number."
    return ""
