"""Groups by name: numbers, symbols and lists of generators."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.matrices import ZERO
from symtensor.groups import database
from symtensor.groups.closure import generate
from symtensor.groups.database import SPACE_GROUP_NUMBERS, UNI_NUMBERS
from symtensor.groups.group import Group
from symtensor.groups.identify import Setting, identify
from symtensor.groups.names import setting_lookup, suggestions
from symtensor.groups.names.group_types import best_readings, group_type, readings
from symtensor.groups.names.hermann_mauguin import GREY
from symtensor.groups.names.point_groups import crystal_classes, oriented_symbol, point_group_operations
from symtensor.groups.names.setting_symbols import SymbolReading
from symtensor.groups.names.typeset import plain_symbol
from symtensor.groups.operations import Operation
from symtensor.groups.xyz import parse_operation

MAX_SYMBOL_LENGTH = 60
MAX_TYPESET_LENGTH = 400
MAX_GENERATORS = 1000
FORMS = (
    "a BNS number (136.499) or symbol in any setting (P4_2'/mnm', Pb'n'm, R-3c:R), a magnetic point group "
    "(4'/mm'm, D4h), a Curie group (infm), sg:136, "
    'og:136.5.1156, uni:1159, generators ("-y,x,z,-1"), or a spin point group (^24/^1m^2m^1m, litvin:195)'
)


class NamedGroup(NamedTuple):
    """A group, its symbol, and how the name was `understood`. A point group has no `setting`."""

    name: str
    understood: str
    group: Group
    setting: Setting | None


def space_group(uni: int, understood: str = "UNI number") -> NamedGroup:
    """One of the 1651 magnetic space groups, in its BNS cell."""
    if uni not in UNI_NUMBERS:
        raise SymtensorError(f"there is no UNI number {quoted(uni)}: they run from 1 to {UNI_NUMBERS[-1]}")
    named = group_type(uni)
    return NamedGroup(named.symbol, understood, database.standard_group(uni), Setting(named))


def _whole_number(text: str) -> int | None:
    return int(text) if re.fullmatch("[0-9]+", text) else None


def _by_uni_number(text: str) -> NamedGroup:
    uni = _whole_number(text)
    if uni is None:
        raise SymtensorError(f"{quoted(text)} is not a UNI number: they run from 1 to {UNI_NUMBERS[-1]}")
    return space_group(uni)


def _by_bns_number(text: str) -> NamedGroup:
    if uni := database.uni_of_bns(text):
        return space_group(uni, "BNS number")
    unis = database.unis_of(_whole_number(text.partition(".")[0]) or 0) or UNI_NUMBERS
    first, last = group_type(unis[0]), group_type(unis[-1])
    which = "they" if unis == UNI_NUMBERS else f"those of {first.space_group_symbol}"
    raise SymtensorError(f"there is no BNS number {quoted(text)}: {which} run from {first.bns} to {last.bns}")


def _by_og_number(text: str) -> NamedGroup:
    unis = {database.magnetic_entry(uni).og_number: uni for uni in UNI_NUMBERS}
    if text in unis:
        return space_group(unis[text], "OG number")
    nearest = ", ".join(suggestions.nearest(text, unis)) or "136.5.1156"
    raise SymtensorError(f"there is no OG number {quoted(text)}: give all three parts, like {nearest}")


def _in_setting(reading: SymbolReading, notes: Iterable[str] = ()) -> NamedGroup:
    return NamedGroup(reading.symbol, ", ".join([reading.description, *notes]), *reading.identified())


def _with_code(found: NamedGroup, code: str, text: str) -> NamedGroup:
    assert found.setting is not None
    return _in_setting(setting_lookup.in_setting(found.setting.type, code, text)) if code else found


def _grey_space_group(text: str) -> NamedGroup:
    symbol, code = setting_lookup.split_code(text)
    number = _whole_number(symbol)
    if number is None:
        types = [group_type(uni) for uni in readings(symbol)]
        number = next((named.space_group for named in types if named.kind == 1), None)
    if number is not None and number in SPACE_GROUP_NUMBERS:
        grey = database.unis_of(number)[1]
        if not code:
            return space_group(grey, "space group, taken as grey")
        return _in_setting(setting_lookup.in_setting(group_type(grey), code, symbol), ["taken as grey"])
    choice = None if "'" in symbol else setting_lookup.choose(symbol, code)
    if choice and not choice.reading.subscript:
        return _in_setting(choice.reading._replace(grey=True), ["taken as grey"])
    if "'" in symbol or symbol[1:2] == "_":
        advice = " For a magnetic group leave out sg:."
    else:
        plain = (name for name in suggestions.space_groups(symbol) if re.fullmatch(".[^'_][^']*", name))
        advice = setting_lookup.diagnosis(symbol, code) or suggestions.advice(symbol, plain, code)
    raise SymtensorError(
        f"there is no space group {quoted(text)}.{advice} After sg: give a number from 1 to 230, or a "
        "symbol without primes"
    )


def _needs_underscore(symbol: str) -> str:
    return f"not {symbol}, which needs its underscore"


def _by_bns_symbol(text: str) -> NamedGroup | None:
    chosen = best_readings(text)
    if not chosen:
        return None
    if len(chosen) > 1:
        choices = " or ".join(f"{group_type(uni).symbol} ({group_type(uni).bns})" for uni in chosen)
        raise SymtensorError(f"{quoted(text)} could be {choices}: write the underscores, or the number")
    notes = ["BNS symbol"]
    if group_type(chosen[0]).kind == 1:
        notes.append("colourless")
    notes += [_needs_underscore(group_type(uni).symbol) for uni in readings(text) if uni not in chosen]
    if (point_group := _from_schoenflies(text)) != text:
        notes.append(f"not the point group {point_group}")
    return space_group(chosen[0], ", ".join(notes))


def _from_schoenflies(text: str) -> str:
    """The Hermann-Mauguin symbol for a Schoenflies one; any other text as it is."""
    name = text.removesuffix(GREY)
    for each in crystal_classes():
        if name.replace("_", "").capitalize() in each.schoenflies:
            return each.symbol + text.removeprefix(name)
    return text


def _point_group(group: Group, understood: str) -> NamedGroup:
    if group.reverses_time:
        colour = "grey"
    else:
        colour = "black and white" if any(coset.primed for coset in group.cosets) else "colourless"
    return NamedGroup(oriented_symbol(group.point_operations), f"{understood}, {colour}", group, None)


def _by_point_group_symbol(text: str) -> NamedGroup | None:
    operations = point_group_operations(_from_schoenflies(text))
    if operations is None:
        return None
    cosets = tuple(Operation(rotation, ZERO, primed) for rotation, primed in operations)
    return _point_group(Group(cosets, periodic_axes=()), "magnetic point group")


def _by_generators(text: str) -> NamedGroup:
    parts = [part for part in re.split(r"[;\n](?![^,]*m[xyz])", text) if part.strip()]
    if len(parts) > MAX_GENERATORS:
        raise SymtensorError(f"{len(parts)} generators are too many: the limit is {MAX_GENERATORS}")
    generators = [parse_operation(part.strip()) for part in parts]
    if all(generator.translation == ZERO for generator in generators):
        return _point_group(generate(generators, periodic=False), "generators of a magnetic point group")
    group = generate(generators)
    setting = identify(group)
    return NamedGroup(setting.type.symbol, "generators of a magnetic space group", group, setting)


def _by_symbol(symbol: str, code: str) -> NamedGroup | None:
    """BNS symbols and point groups come first, so that no other setting takes one of their names."""
    standard = _by_bns_symbol(symbol)
    if not code and (found := standard or _by_point_group_symbol(symbol)):
        return found
    if choice := setting_lookup.choose(symbol, code):
        return _in_setting(choice.reading, (_needs_underscore(other) for other in choice.passed_over))
    return standard and _with_code(standard, code, symbol)


def _unknown(text: str, symbol: str, code: str) -> SymtensorError:
    if _whole_number(symbol) in SPACE_GROUP_NUMBERS:
        written = f"{symbol}:{code[:5]}" if code else symbol
        advice = f" For the space group with this number write sg:{written}."
    elif code and _by_point_group_symbol(symbol):
        advice = " A point group takes no code of a setting: the places of its symbol state the axes."
    else:
        advice = setting_lookup.diagnosis(symbol, code)
        # What looks like an OG symbol in BNS notation is another group.
        if not (advice and symbol[1:2] == "_"):
            advice += suggestions.advice(symbol, suggestions.known_names(symbol), code)
    return SymtensorError(f"{quoted(text)} is not a known group.{advice} Give {FORMS}")


def _by_number(find: Callable[[str], NamedGroup], text: str) -> NamedGroup:
    number, code = setting_lookup.split_code(text)
    return _with_code(find(number), code, number)


_NUMBERS = {"og": _by_og_number, "uni": _by_uni_number, "bns": _by_bns_number}


def find_group(text: str) -> NamedGroup:
    """The group that a number, a symbol or a list of generators names.

    >>> find_group("P 42'/m n m'").setting.type.bns, find_group("Pb'n'm").setting.type.bns
    ('136.499', '62.448')
    >>> find_group("D3d").name
    '-3m1'
    """
    if "," in text.replace("\\,", ""):
        return _by_generators(text)
    symbol = plain_symbol(text) if len(text) <= MAX_TYPESET_LENGTH else text
    if len(symbol) > MAX_SYMBOL_LENGTH:
        raise SymtensorError(f"{quoted(text)} is too long to name a group. Give {FORMS}")
    prefix, colon, rest = symbol.partition(":")
    if colon and prefix.lower() == "sg":
        return _grey_space_group(rest)
    if colon and prefix.lower() in _NUMBERS:
        return _by_number(_NUMBERS[prefix.lower()], rest)
    if re.fullmatch(r"[0-9]+\.[0-9]+", prefix):
        return _by_number(_by_bns_number, symbol)
    if re.fullmatch(r"[0-9]+\.[0-9]+\.[0-9]+", prefix):
        return _by_number(_by_og_number, symbol)
    symbol, code = setting_lookup.split_code(symbol.replace("." + GREY, GREY))
    found = _by_symbol(symbol, code)
    if found is None:
        raise _unknown(text, symbol, code)
    return found
