"""One number as people write it: with an exponent, an uncertainty, an imaginary part and a unit.

Nothing here is arithmetic. Text either spells one number, or it is no number.
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from symtensor.checking.limits import MAX_EXPONENT
from symtensor.checking.syntax.markup import without_markup
from symtensor.checking.syntax.units import could_be_symbols, is_unit, unit_name
from symtensor.errors import SymtensorError

_MOST_DIGITS = 80
_LONGEST = 300
_DIGITS = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
PLAIN_NUMBER = re.compile(rf"[+-]?{_DIGITS}(?:[eE][+-]?[0-9]{{1,2}})?")
_TEN = r"10 ?\^ ?(?:[+-]? ?[0-9]+|\( ?[+-]? ?[0-9]+ ?\))"
_TENS = rf"(?:[eEdDqQ][+-]?[0-9]+| ?[eE] ?[+-] ?[0-9]+|(?: ?[*xX] ?| ){_TEN})"
# Fortran drops the E before an exponent of three digits.
_FORTRAN_TENS = r"(?<=[0-9]{3})[+-][123][0-9]{2}"
_PLUS_MINUS = r" ?(?:±|\\pm|\+ ?/ ?-|\+-(?![0-9.eE+-]+j)) ?"
_ASYMMETRIC = rf" ?\^ ?\+ ?{_DIGITS} ?_ ?- ?{_DIGITS}| ?_ ?- ?{_DIGITS} ?\^ ?\+ ?{_DIGITS}"
_REAL = re.compile(
    rf"(?P<power>{_TEN})|(?P<digits>{_DIGITS})(?: ?\((?P<last>{_DIGITS})\)|(?P<range>{_ASYMMETRIC}))?"
    rf"(?P<tens>{_TENS}|{_FORTRAN_TENS}(?![0-9.]))?(?:_dp|_8)?(?:\((?P<late>[0-9]+)\))?"
    rf"(?:{_PLUS_MINUS}(?P<error>{_DIGITS})(?P<error_tens>{_TENS})?(?P<percent> ?\\?%)?)?"
)
_SIGN = re.compile(r" ?(\+ ?-|[+-])? ?")
_I = r"(?:im|[ijI])(?![A-Za-z_])"
_I_AFTER, _I_BEFORE = re.compile(rf" ?(?:\* ?1?)?{_I}"), re.compile(rf"{_I} ?\*? ?")
_PAIR = re.compile(r"(?:\(|Complex\[)([^,]+),([^,]+)[)\]]")
_BRACKETED = re.compile(rf"([+-]?) ?\(((?:[^()]|\([^()]*\))+)\)({_TENS})?")


class WrittenNumber(NamedTuple):
    """`measured` is whether it may be rounded, as a decimal may. `error` is its uncertainty."""

    real: Fraction
    imag: Fraction = Fraction(0)
    measured: bool = False
    error: Fraction = Fraction(0)
    unit: str = ""
    has_power: bool = False

    def times(self, factor: Fraction) -> WrittenNumber:
        return self._replace(real=self.real * factor, imag=self.imag * factor, error=self.error * abs(factor))

    @property
    def is_zero(self) -> bool:
        return not (self.real or self.imag)

    @property
    def may_be_formula(self) -> bool:
        """Tell whether its letters could be symbols, as in "2 C" and "2i"."""
        return could_be_symbols(self.unit) or bool(self.imag and not self.real)


def fraction_of(digits: str, tens: str = "0") -> Fraction:
    if len(digits) + len(tens) > _MOST_DIGITS or abs(int(tens)) > MAX_EXPONENT:
        raise SymtensorError(f"a number may have {_MOST_DIGITS} digits and an exponent up to {MAX_EXPONENT}")
    return Fraction(digits) * Fraction(10) ** int(tens)


def is_number(text: str) -> bool:
    """A number that is too long to be read counts too."""
    try:
        return bool(PLAIN_NUMBER.fullmatch(text) or read_number(text))
    except SymtensorError:
        return True


@lru_cache(maxsize=4096)
def read_number(text: str) -> WrittenNumber | None:
    """Give the number that plain text or LaTeX spells, if it spells one."""
    if PLAIN_NUMBER.fullmatch(text):
        digits, _, tens = text.lower().partition("e")
        return WrittenNumber(fraction_of(digits, tens or "0"), measured=not text.lstrip("+-").isdigit())
    if len(text) > _LONGEST:
        return None
    plain = " ".join(re.sub("[{}]", " ", without_markup(text)).split())
    number, end = _enclosed(plain) or _complex(plain)
    rest = plain[end:]
    if number is None or not rest:
        return number
    unit = rest.removeprefix("*").removeprefix(" in ").strip()
    is_apart = rest[0] in " *" or not could_be_symbols(unit)  # "2.33e" has lost its exponent
    return number._replace(unit=unit_name(unit)) if is_apart and is_unit(unit) else None


def _enclosed(text: str) -> tuple[WrittenNumber, int] | None:
    """Read (1.2 ± 0.1)e-3, (1+2j), or Fortran's (1.0,2.0). A lone (1.2) may be an accountant's -1.2."""
    if match := _PAIR.match(text):
        real, imag = (_whole(part.strip()) for part in match.groups())
        if real and imag and not (real.imag or imag.imag):
            return real._replace(imag=imag.real, measured=real.measured or imag.measured), match.end()
    match = _BRACKETED.match(text)
    inner = _whole(match[2].strip()) if match else None
    if match and inner and (match[3] or re.search(rf"{_I}|{_PLUS_MINUS}", match[2])):
        factor = fraction_of("-1" if match[1] == "-" else "1", _exponent(match[3]))
        return inner.times(factor)._replace(measured=inner.measured or bool(match[3])), match.end()
    return None


def _whole(text: str) -> WrittenNumber | None:
    number, end = _complex(text)
    return number if end == len(text) else None


def _complex(text: str) -> tuple[WrittenNumber | None, int]:
    """Give the number at the start of the text, and where it ends."""
    first, is_imaginary, end = _part(text, 0)
    if first is None or not re.match(" ?[+-]", text[end:]):
        return first, end
    second, is_second_imaginary, further = _part(text, end)
    if second is None or is_imaginary == is_second_imaginary:
        return None, 0
    measured, error = first.measured or second.measured, max(first.error, second.error)
    return WrittenNumber(first.real + second.real, first.imag + second.imag, measured, error), further


def _part(text: str, start: int) -> tuple[WrittenNumber | None, bool, int]:
    """Read a real or an imaginary part, and tell whether it is imaginary, and where it ends."""
    sign = _SIGN.match(text, start)
    assert sign is not None
    if not start and len(sign[1] or "") > 1:
        return None, False, 0
    before = _I_BEFORE.match(text, sign.end())
    match = _REAL.match(text, before.end() if before else sign.end())
    if match and not (before and not start and match[0].isdigit()):  # i2 is a symbol
        after = None if before else _I_AFTER.match(text, match.end())
        number, is_imaginary, end = _real(match), bool(before or after), (after or match).end()
    elif before and "*" not in before[0]:
        number, is_imaginary, end = WrittenNumber(Fraction(1)), True, before.end()
    else:
        return None, False, 0
    if number and is_imaginary:
        number = number._replace(real=Fraction(0), imag=number.real)
    return number and number.times(Fraction(-1 if "-" in sign[0] else 1)), is_imaginary, end


def _exponent(tens: str | None) -> str:
    return re.findall("[+-]?[0-9]+", re.sub("[ ()]", "", tens))[-1] if tens else "0"


def _real(match: re.Match[str]) -> WrittenNumber | None:
    if match["power"]:
        return WrittenNumber(fraction_of("1", _exponent(match["power"])), measured=True, has_power=True)
    digits, tens, error_tens = match["digits"], match["tens"] or "", match["error_tens"] or ""
    if tens[:1] in ("+", "-") and "." not in digits:
        return None
    if len(digits) == 1 and re.search(r"\.[0-9]{2}|[2-9]\.|[0-9]{2}\.", match["last"] or ""):
        return None  # 2(2.33) is a product: no uncertainty is so large, or so much finer than its value
    if not tens and "^" in error_tens:  # 2.33 ± 0.02 × 10^-12
        tens = error_tens
    value, error = fraction_of(digits, _exponent(tens)), Fraction(0)
    if last := match["last"] or match["late"]:
        places = 0 if "." in last else len(digits.partition(".")[2])
        error = fraction_of(last, _exponent(tens)) / 10**places
    elif match["range"]:
        error = max(fraction_of(each, _exponent(tens)) for each in re.findall(_DIGITS, match["range"]))
    elif match["error"]:
        error = fraction_of(match["error"], _exponent(error_tens)) * (value / 100 if match["percent"] else 1)
    return WrittenNumber(value, measured=not match[0].isdigit(), error=error, has_power="^" in tens)
