"""How large a claim may be, and arithmetic that refuses before it passes these limits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from symtensor.errors import SymtensorError, quoted

MAX_TEXT_LENGTH = 500_000
MAX_ENTRIES = 3**9
# A series holds plain numbers only, so it may be much longer.
MAX_TABLE_LENGTH = 20_000_000
MAX_NUMBERS = 1_000_000
MAX_PRINTED_NUMBERS = 20_000_000  # in a program's table, which is streamed
MAX_EXPRESSION_LENGTH = 100_000
MAX_NESTING = 20
MAX_OPERATORS_IN_A_TERM = 8
# The LaTeX parser needs about 0.1 s for each new pattern of fractions, roots and powers in a term.
MAX_TERM_PATTERNS = 30
MAX_EXPONENT = 400
MAX_TERMS = 5000
MAX_DEGREE = 60
MAX_BITS = 40_000
MAX_RADICAND_BITS = 200
MAX_MAGNITUDE = 1e100


class Size(NamedTuple):
    """These bounds hold for an expression once it is multiplied out."""

    terms: int
    degree: int
    bits: int


def check_entry_count(count: int) -> None:
    if count > MAX_ENTRIES:
        raise SymtensorError(f"there are more entries than the limit of {MAX_ENTRIES}")


def check_number_count(count: int) -> None:
    if count > MAX_NUMBERS:
        raise SymtensorError(f"there are more numbers than the limit of {MAX_NUMBERS}")


def check_text_length(length: int, limit: int = MAX_TEXT_LENGTH, what: str = "the text") -> None:
    if length > limit:
        raise SymtensorError(f"{what} has {length} characters; the limit is {limit}")


def bounded_sum(terms: Sequence[Any]) -> Any:
    import sympy

    _sum_size(terms)
    return sympy.Add(*terms)


def bounded_product(factors: Sequence[Any]) -> Any:
    import sympy

    _product_size(factors)
    return sympy.Mul(*factors)


def bounded_power(base: Any, exponent: Any) -> Any:
    _power_size(base, exponent)
    if base == 0 and exponent < 0:
        raise SymtensorError("it divides by zero")
    return base**exponent


@lru_cache(maxsize=4096)
def checked_size(expression: Any) -> Size:
    """Give the size of a SymPy expression, unless it is beyond the limits."""
    if expression.is_Add:
        return _sum_size(expression.args)
    if expression.is_Mul:
        return _product_size(expression.args)
    if expression.is_Pow:
        return _power_size(*expression.args)
    if expression.is_Rational:
        return _within_limits(Size(1, 0, max(abs(expression.p), expression.q).bit_length()))
    return Size(1, int(bool(expression.free_symbols)), 0)


def _sum_size(parts: Sequence[Any]) -> Size:
    terms, degrees, bits = zip(*map(checked_size, parts))
    return _within_limits(Size(sum(terms), max(degrees), sum(bits)))


def _product_size(parts: Sequence[Any]) -> Size:
    terms, degrees, bits = zip(*map(checked_size, parts))
    return _within_limits(Size(math.prod(terms), sum(degrees), sum(bits)))


def _power_size(base: Any, exponent: Any) -> Size:
    size = checked_size(base)
    if not exponent.is_Rational or exponent.q > 2 or abs(exponent) > MAX_EXPONENT:
        shown = quoted(exponent) if checked_size(exponent).bits < MAX_RADICAND_BITS else "given"
        raise SymtensorError(f"the exponent {shown} is not a whole or half number up to {MAX_EXPONENT}")
    if exponent.q == 2 and size.bits > MAX_RADICAND_BITS:
        raise SymtensorError(f"a number under a root is longer than the limit of {MAX_RADICAND_BITS} bits")
    power = math.ceil(abs(exponent))
    return _within_limits(
        Size(math.comb(size.terms + power - 1, power), size.degree * power, size.bits * power)
    )


def _within_limits(size: Size) -> Size:
    limits = {"number of terms": MAX_TERMS, "degree": MAX_DEGREE, "length of numbers in bits": MAX_BITS}
    for value, (name, limit) in zip(size, limits.items()):
        if value > limit:
            raise SymtensorError(f"multiplied out, its {name} is above the limit of {limit}")
    return size
