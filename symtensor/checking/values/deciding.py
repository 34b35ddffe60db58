"""Whether an input is numeric or symbolic. It is decided once, from all of its entries."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto

from symtensor.checking.syntax.markup import without_markup
from symtensor.checking.syntax.numbers import WrittenNumber
from symtensor.checking.syntax.units import MISSING_VALUE, could_be_symbols, is_unit

_FUNCTIONS = re.compile(r"\\?(?:frac|sqrt|cos|sin|pi)(?![A-Za-z])")
_EXPONENT = re.compile(r"(?<=[0-9.])[eEdD][+-]?[0-9]+")
_FRACTION = re.compile(r"[+-]? ?[0-9]+ ?/ ?[0-9]+")
_DECIMAL = r"[+-]? ?[0-9]*\.[0-9]*"
_MULTIPLE = re.compile(rf"{_DECIMAL} ?(?:\\[A-Za-z]+|[A-Za-z])")
_WITH_SUBSCRIPT = re.compile(r"[A-Za-z}]\s*_")
# A decimal with letters stuck to it, or a letter that stands in for a digit or a gap.
_DAMAGED = re.compile(
    rf"{_DECIMAL}[0-9 ]*(?![A-Za-z]+[_0-9]|\\[A-Za-z]+ ?_)[A-Za-z\\(^].*|.*[A-Za-z]\.[0-9].*"
)
# Beside letters: many digits, a power of ten, an exponent that came apart as in 2.33*e-12, or a gap.
_BROKEN_NUMBER = re.compile(
    r"[0-9]{5}|\* ?10|(?:[A-Za-z][0-9]+|[0-9]\))[eEdD][+-]?[0-9]"
    r"|\.[0-9].*(?<![A-Za-z])[eEdD](?: ?[+-] ?[0-9]|[0-9]$)|n/a"
)
_STAND_IN = re.compile(r"[OolxX]|(?i:n[adr])")
_NAME = re.compile(r"\\[A-Za-z]+|[A-Za-z]+")
# A number that a footnote mark or a unit may follow, and those that are factors much more often than data.
_MARKED = re.compile(r"[+-]?([0-9.]+)((?:\\[A-Za-z]+|[A-Za-z]+).*)")
_PLAIN_FACTOR = re.compile(r"[1-9](?:\.[05]?)?|0?\.(?:[1-9]|[27]5)")
# What looks like arithmetic and is as likely something else. Spaces are left out.
_NO_ARITHMETIC = re.compile(
    r"^[+-]?[0-9.]+(?:-[0-9.]+)+$|^[+-]?[0-9]*\.[0-9]*\+[0-9]+$"  # a range, a date, an exponent without e
    r"|\*10(?![.^*/)]|$)"  # a power of ten that was flattened
    r"|\*0*\.?0*$"  # Fortran's repeated zeros, or a footnote's star
    r"|\.[0-9]*/-?[0-9]*\.|/[0-9]+/"  # two values, or a date
    r"|[0-9.](?:\([+-][0-9]+\)|\[|\^)"  # an exponent in brackets, or a citation
    r"|(?<![0-9.])0[0-9]|[0-9]{6}"  # one long number that a stray sign cuts in two
    r"|[+-][+-]|[^-+*/^()0-9.]"
)


class Sort(Enum):
    """It tells what an entry says about the input that it is in."""

    NOTHING = auto()  # 0, 1, -1, a fraction or a root, which belong in either
    NUMBER = auto()
    FORMULA = auto()
    DOUBTFUL = auto()  # a formula, or a damaged number


def _without_constants(text: str) -> str:
    return _EXPONENT.sub("", _FUNCTIONS.sub("", without_markup(text)))


def has_letters(text: str) -> bool:
    return bool(re.search(r"[^\W\d_]", _without_constants(text)))


def is_constant(text: str) -> bool:
    r"""Tell whether such text is one exact number, such as 1/2 or \sqrt{3}/2, and no arithmetic."""
    plain = without_markup(text)
    is_sum_of_decimals = "." in plain and re.search(r"[0-9.)}] ?[+-]", plain)
    return bool(_FRACTION.fullmatch(plain) or (_FUNCTIONS.search(plain) and not is_sum_of_decimals))


def is_arithmetic(text: str) -> bool:
    """Tell whether text without symbols can only be a calculation, as (165-64)/2 and -2*2.33 can."""
    plain = re.sub(r"(?<![0-9.])10 ?\^", "10*", without_markup(text.replace("**", "*")))
    plain = re.sub("[ {}]", "", _FUNCTIONS.sub("(1)", _EXPONENT.sub("", plain)))
    return bool(re.search(r"[*/()]|[0-9.]\+", plain)) and not _NO_ARITHMETIC.search(plain)


def sort_of_number(number: WrittenNumber) -> Sort:
    if number.may_be_formula and not number.measured:
        return Sort.FORMULA if number.unit else Sort.NOTHING
    if number.may_be_formula and number.unit:
        return Sort.DOUBTFUL
    is_trivial = number.is_zero or (abs(number.real) == 1 and not (number.measured or number.imag))
    return Sort.NOTHING if is_trivial and not number.unit else Sort.NUMBER


def sort_of_text(text: str) -> Sort:
    if not has_letters(text):
        return Sort.NOTHING
    return Sort.DOUBTFUL if _DAMAGED.fullmatch(without_markup(text)) else Sort.FORMULA


def is_symbolic(texts: Sequence[str], sorts: Sequence[Sort], are_assigned: bool) -> bool:
    """Beside numbers, symbols must be in the majority, all have a subscript, or all be plainly meant."""
    counts = Counter(sorts)
    formulas = [text for text, sort in zip(texts, sorts) if sort is Sort.FORMULA]
    doubtful = [without_markup(text) for text, sort in zip(texts, sorts) if sort is Sort.DOUBTFUL]
    are_beyond_doubt = len(formulas) > counts[Sort.NUMBER] or all(map(_WITH_SUBSCRIPT.search, formulas))
    if not counts[Sort.NUMBER]:
        if formulas or (len(doubtful) > 1 and all(map(_MULTIPLE.fullmatch, doubtful))):
            return True
    elif any(_STAND_IN.fullmatch(without_markup(text).strip(" -\\")) for text in formulas):
        return False
    elif formulas and not doubtful and are_beyond_doubt:
        return True
    if any(_BROKEN_NUMBER.search(without_markup(text)) for text in (*formulas, *doubtful)):
        return False
    lettered = [_without_constants(text) for text in (*formulas, *doubtful)]
    may_be_labels = not are_assigned and sorts[:1] == [Sort.FORMULA] and len(set(formulas)) > 2
    if not lettered or (may_be_labels and all(map(_NAME.fullmatch, lettered))):
        return False
    has_decimals = any("." in text for text, sort in zip(texts, sorts) if sort is Sort.NUMBER)
    return all(_is_plain_formula(text, lettered, has_decimals and not are_assigned) for text in lettered)


def _is_plain_formula(text: str, lettered: Sequence[str], is_among_decimals: bool) -> bool:
    """Tell whether its letters are no word, unit, footnote mark, or part of a damaged number."""
    if re.search(r"[A-Za-z]\.|[0-9.] ?\^ ?\{? ?[A-Za-z\\]", text):
        return False
    names = _NAME.findall(re.sub(r"_ ?(?:\{[^{}]*\}|\w+)", "", text))
    if any(_STAND_IN.fullmatch(name) or (len(name) > 1 and name[0] != "\\") for name in names):
        return False
    if set(names) <= {"i", "I", "j"}:
        return False
    if MISSING_VALUE.fullmatch(text) or (is_unit(text) and not could_be_symbols(text)):
        return False
    if marked := _MARKED.fullmatch(text.replace(" ", "")):
        if any(other.strip(" -") == marked[2] for other in lettered) or "_" in marked[2]:
            return True
        is_mark = is_unit(marked[2]) or re.match(r"[EdD](?![0-9])|\\(?:d?dag|ast|mu)", marked[2])
        return bool(_PLAIN_FACTOR.fullmatch(marked[1]) or marked[2][0] == "\\") and not is_mark
    is_lost_exponent = is_among_decimals and re.fullmatch("-?[eEdD][+-]?[0-9]*", text)
    return not is_lost_exponent or sum(text.lstrip("-") in other for other in lettered) > 1
