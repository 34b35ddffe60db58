r"""Tokens to an exact SymPy expression.

The LaTeX parser is slow, so it sees one term at a time, with a placeholder for each number, symbol and
bracket. Terms of the same pattern then share one parse, and plain products need none.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from symtensor.checking.limits import (
    MAX_NESTING,
    MAX_OPERATORS_IN_A_TERM,
    MAX_TERM_PATTERNS,
    bounded_power,
    bounded_product,
    bounded_sum,
)
from symtensor.checking.syntax.latex_library import parse_pattern
from symtensor.errors import SymtensorError
from symtensor.exact.numbers import MAX_ROOT_OF_UNITY

_CLOSING = {"(": ")", "[": "]", "{": "}"}
# How each operator is written for the parser, with a # for each value that it takes after it.
_PATTERNS = {
    "/": " / #",
    "^": "^{#}",
    "frac": r" \cdot \frac{#}{#}",
    "sqrt": r" \cdot \sqrt{#}",
    "cos": r" \cdot \cos(#)",
    "sin": r" \cdot \sin(#)",
}
# A term in outline: # is a value, f a fraction, s a square root or sine, c a cosine.
_FACTOR = r"(?:f#|[sc])?#(?:\^#)?"
_TERM = re.compile(rf"{_FACTOR}(?:[*/]?{_FACTOR})*")
_DIVISOR_AND_MORE = re.compile(rf"/{_FACTOR}(?=[#fsc])")


def evaluated(tokens: Sequence[Any], patterns: set[str]) -> Any:
    """Give the value of a formula. `patterns` collects what the parser was asked, over a whole claim."""
    levels: list[list[Any]] = [[]]
    awaited: list[str] = []
    for token in tokens:
        if not isinstance(token, str) or token not in "()[]{}":
            levels[-1].append(token)
        elif token in _CLOSING:
            if len(awaited) == MAX_NESTING:
                raise SymtensorError(f"brackets nest deeper than the limit of {MAX_NESTING}")
            levels.append([])
            awaited.append(_CLOSING[token])
        elif awaited and awaited.pop() == token:
            value = _sum(levels.pop(), patterns)
            levels[-1].append(value)
        else:
            raise SymtensorError(f'"{token}" closes no bracket of its kind')
    if awaited:
        raise SymtensorError(f'"{awaited[-1]}" is missing')
    return _sum(levels[0], patterns)


def _sum(items: list[Any], patterns: set[str]) -> Any:
    return bounded_sum([sign * _term(term, patterns) for sign, term in _signed_terms(items)])


def _signed_terms(items: list[Any]) -> Iterator[tuple[int, list[Any]]]:
    term: list[Any] = []
    sign = exponent_sign = 1
    for item in items:
        if not isinstance(item, str):
            term.append(exponent_sign * item)
            exponent_sign = 1
        elif item not in "+-":
            term.append(item)
        elif term and not isinstance(term[-1], str):
            yield sign, term
            sign, term = -1 if item == "-" else 1, []
        elif item == "-" and term[-1:] and term[-1] not in "*/":  # as in 10^-3
            exponent_sign = -exponent_sign
        elif item == "-":
            sign = -sign
    yield sign, term


def _term(items: list[Any], patterns: set[str]) -> Any:
    """Plain factors commute, so they are gathered into x_{0}; the parser is given the rest."""
    outline = "".join(item[0] if isinstance(item, str) else "#" for item in items)
    _check_outline(outline, items)
    factors: list[Any] = []
    values: list[Any] = []
    pattern = "#"
    for at, item in enumerate(items):
        if isinstance(item, str):
            written = _PATTERNS.get(item, "")
            if outline[at - 1] == "/":  # this root or fraction is the divisor
                pattern, written = pattern[:-1], written.removeprefix(r" \cdot ")
            pattern += written
        elif pattern.count("#") > len(values) + 1:
            values.append(item)
        elif outline.startswith("^", at + 1):
            pattern += r" \cdot #"
            values.append(item)
        else:
            factors.append(item)
    values.insert(0, bounded_product(factors) if factors else 1)
    if len(values) == 1:
        return values[0]
    patterns.add(pattern)
    if len(patterns) > MAX_TERM_PATTERNS:
        raise SymtensorError(f"terms come in more than {MAX_TERM_PATTERNS} patterns of fractions and powers")
    for number in range(len(values)):
        pattern = pattern.replace("#", f"x_{{{number}}}", 1)
    return _filled(parse_pattern(pattern), values)


def _check_outline(outline: str, items: list[Any]) -> None:
    if not _TERM.fullmatch(outline):
        raise SymtensorError("a number or symbol is missing, or a power of a power needs brackets")
    if len(outline) - outline.count("#") - outline.count("*") > MAX_OPERATORS_IN_A_TERM:
        raise SymtensorError(f"a term has more than {MAX_OPERATORS_IN_A_TERM} fractions, roots and powers")
    for divisor in _DIVISOR_AND_MORE.finditer(outline):
        following = items[divisor.end()]
        if isinstance(following, str) or following.is_number:
            raise SymtensorError(
                r'it is unclear how far the divisor after "/" reaches: use brackets or \frac'
            )


def _filled(tree: Any, values: list[Any]) -> Any:
    """Evaluate the parser's tree with the values in place of the placeholders."""
    import sympy

    if tree.is_Symbol:
        return sympy.S.One * values[int(tree.name.strip("x_{}"))]
    parts = [_filled(part, values) for part in tree.args]
    if tree.is_Mul:
        return bounded_product(parts)
    if tree.is_Pow:
        return bounded_power(*parts)
    if not parts:
        return tree
    fraction = parts[0] / (2 * sympy.pi)
    if not fraction.is_Rational or fraction.q > MAX_ROOT_OF_UNITY:
        raise SymtensorError(f"an angle must be 2 pi k/n, with n up to {MAX_ROOT_OF_UNITY}")
    return tree.func(parts[0])
