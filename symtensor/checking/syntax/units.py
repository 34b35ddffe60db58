"""Units. They are recognised so that they do not become symbols, and are never converted."""

from __future__ import annotations

import re

_PREFIXED = "Pa|bar|Hz|eV|Wb|Ohm|ohm|Omega|Oe|Ry|mol|rad|Vm|Vs|Cm|Nm|Am|[NCVmgsAKTJWSFH]"
_UNPREFIXED = (
    "Hartree|Ha|[Bb]ohr|[Aa]ngstrom|Angst|Ang|AA|Å|Å|[Oo]hmc?m|emu|esu|dyne?|erg|stat[CV]|a\\.u\\.?|au|f\\.u\\.?"
    "|ppm|deg|°[CK]?|%|atm|psi|Debye|mu ?_? ?B|hbar|Gs|[GDeh]"
)
_NAME = rf"(?:(?:[fpnumcdkMGT]|mu ?)?(?:{_PREFIXED})|{_UNPREFIXED})"
_FACTOR = rf"{_NAME}(?: ?\^ ?[+-]? ?[1-4]|-[1-4]|[2-4])?"
_UNIT = re.compile(rf"(?:1? ?/ ?)?{_FACTOR}(?:(?: ?[*/.] ?| ){_FACTOR}){{0,5}}")
_SIUNITX = re.compile(r"\[(?: ?\\[a-z]+)+ ?\]")
_EXPONENT = re.compile(r"[eD] ?\^? ?[+-]? ?[0-9]+")
_LETTERS = re.compile(r"(?:(?:[A-Za-z]|Omega|hbar|mu ?_ ?B)(?: ?\^? ?[2-4])?(?: ?\* ?| |$))+")
_LONGEST = 60
MISSING_VALUE = re.compile(r"n/a|N/A|NA|N\.A\.|n\.a\.?|n\.d\.?|ND|n/d|N/D")


def _plain(text: str) -> str:
    return " ".join(re.sub(r"[\\{}()\[\]]", " ", text).split())


def is_unit(text: str) -> bool:
    """Tell whether text without markup is a unit, such as pC/N, C m^-2 or (GPa)."""
    if len(text) > _LONGEST or sum(map(text.count, "([")) != sum(map(text.count, ")]")):
        return False
    plain = _plain(text)
    if MISSING_VALUE.fullmatch(plain) or _EXPONENT.fullmatch(plain):
        return False
    return bool(_UNIT.fullmatch(plain) or _SIUNITX.fullmatch(text))


def could_be_symbols(unit: str) -> bool:
    """Tell whether a unit such as C or T is as likely a parameter."""
    return bool(_LETTERS.fullmatch(_plain(unit)))


def unit_name(unit: str) -> str:
    """Give one spelling for the ways to typeset a unit."""
    name = re.sub(r" ?([/^_]) ?", r"\1", _plain(unit)).replace("mu ", "u")
    return re.sub(r"(?<=[A-Za-z])(?=-?[0-9])", "^", name)


def unit_key(name: str) -> str:
    """Give the same key for pm/V and pm V^-1."""
    return re.sub(r"/([A-Za-z]+)(?:\^([1-4]))?$", lambda last: f" {last[1]}^-{last[2] or 1}", name)
