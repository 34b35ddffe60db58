"""The known names nearest to a mistyped one.

A suggestion keeps the primes, the overbars, the inversion and the lattice subscript of what was typed. A
group without them has other physics, and would be copied from the message unnoticed.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache

from symtensor.groups import database
from symtensor.groups.names.group_types import LATTICE_LETTERS, bare, group_type, space_group_spellings
from symtensor.groups.names.hermann_mauguin import GREY
from symtensor.groups.names.point_groups import all_point_groups, crystal_classes, oriented_point_groups
from symtensor.groups.names.setting_lookup import with_code
from symtensor.groups.names.setting_symbols import SymbolReading, colourings
from symtensor.groups.names.settings import SpaceGroupSetting, all_settings

SUGGESTIONS = 4
_LIKENESS = 0.6
_SETTINGS_TRIED = 12
_SUBSCRIPT = "^([PABCFIR])_[a-cABCIS]"
# -1 or -3; a mirror across an even axis; three planes; the old cubic m3; or a Schoenflies name with a centre.
_INVERSION = (
    r"-[13]|/|[mabcnde]{3}|[mnda]3"
    r"|(?i:[CD]_?[246]_?h|D_?3_?d|[OTV]_?h|C_?3?_?i|S_?[26])"
)


def _shows_inversion(symbol: str) -> bool:
    return re.search(_INVERSION, re.sub(_SUBSCRIPT, r"\1", symbol.replace("'", ""))) is not None


def _is_grey(symbol: str) -> bool:
    return symbol.endswith(GREY) and not symbol.endswith(("_1'", "-1'"))


def _keeps_physics(text: str, name: str) -> bool:
    return (
        all(name.count(mark) >= text.count(mark) for mark in "'-")
        and (not _is_grey(name) or text.endswith(GREY) or "'" not in text)
        and (name.endswith(GREY) or not _is_grey(text))
        and (_shows_inversion(name) or not _shows_inversion(text))
        and (name[1:2] == "_" or not re.match(_SUBSCRIPT, text))
    )


def nearest(text: str, known: Iterable[str], count: int = SUGGESTIONS) -> list[str]:
    """The few known names most like the text. Those that differ only in primes or case come first."""
    from difflib import SequenceMatcher

    matcher = SequenceMatcher(None, text.replace("_", ""))
    scores = {}
    for name in dict.fromkeys(known):
        matcher.set_seq2(name.replace("_", ""))
        same_letters = bare(name).lower() == bare(text).lower()
        if same_letters or (matcher.quick_ratio() >= _LIKENESS and matcher.ratio() >= _LIKENESS):
            in_place = sum(map(str.__eq__, text, name)) if len(text) == len(name) else 0
            scores[name] = same_letters, matcher.ratio(), in_place
    return sorted(scores, key=scores.__getitem__, reverse=True)[:count]


@cache
def _settings_by_symbol(lattice: str) -> dict[str, SpaceGroupSetting]:
    usual = (each for each in all_settings() if each.in_tables and each.choice not in ("1", "R"))
    return {SymbolReading(each).symbol.partition(":")[0]: each for each in usual if each.lattice == lattice}


@cache
def _magnetic_symbols(setting: SpaceGroupSetting) -> list[str]:
    return [reading.symbol.partition(":")[0] for reading in colourings(setting)]


def space_groups(text: str) -> Iterator[str]:
    """The BNS symbols with this lattice letter, and the groups of the nearest other settings."""
    lattice = text[:1].upper()
    if lattice not in LATTICE_LETTERS:
        return
    for number in database.SPACE_GROUP_NUMBERS:
        if space_group_spellings(number)[0][0] == lattice:
            yield from (group_type(uni).symbol for uni in database.unis_of(number))
    settings = _settings_by_symbol(lattice)
    for symbol in nearest(text.replace("'", ""), settings, _SETTINGS_TRIED):
        yield from _magnetic_symbols(settings[symbol])


def known_names(text: str) -> list[str]:
    """What a mistyped name may have meant."""
    schoenflies = [each.schoenflies[0] + grey for each in crystal_classes() for grey in ("", GREY)]
    return [*space_groups(text), *all_point_groups(), *oriented_point_groups(), *schoenflies]


def advice(text: str, known: Iterable[str], code: str = "") -> str:
    """A sentence, after a space, on what an unknown symbol may have meant; empty if nothing is close."""
    close = nearest(text, (name for name in known if _keeps_physics(text, name)))
    return f" The nearest are {', '.join(with_code(name, code) for name in close)}." if close else ""
