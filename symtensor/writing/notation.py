"""Exact numbers, symbols and linear forms as they are written."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from symtensor import greek
from symtensor.exact.matrices import Vector
from symtensor.exact.numbers import are_rational, terms_of
from symtensor.exact.surds import Rational
from symtensor.writing.document import Math

ZERO = Math("0", "0")
NOTHING = Math("", "")
_MOST_TERMS_BEFORE_SLASH = 3


def _positive_term(q: Rational, radicand: int, cycles: Rational) -> Math:
    factors = [Math(f"sqrt({radicand})", rf"\sqrt{{{radicand}}}")] if radicand > 1 else []
    if cycles:
        p, n = Fraction(2 * cycles).as_integer_ratio()
        factors.append(
            Math(f"cos({p}*pi/{n})".replace("(1*", "("), rf"\cos(\tfrac{{{p if p > 1 else ''}\pi}}{{{n}}})")
        )
    if q.numerator != 1 or not factors:
        factors.insert(0, Math(str(q.numerator), str(q.numerator)))
    text, latex = "*".join(f.text for f in factors), "".join(f.latex for f in factors)
    if q.denominator == 1:
        return Math(text, latex)
    return Math(f"{text}/{q.denominator}", rf"\tfrac{{{latex}}}{{{q.denominator}}}")


def _signed_terms(value: Any) -> list[tuple[bool, Math]]:
    if isinstance(value, float):
        digits = f"{abs(value):.10f}".rstrip("0")
        return [(value < 0, Math(*[digits + "0" if digits.endswith(".") else digits] * 2))]
    return [(q < 0, _positive_term(max(q, -q), radicand, cycles)) for q, radicand, cycles in terms_of(value)]


def signed_sum(terms: Iterable[tuple[bool, Math]]) -> Math:
    """The sum of terms given as (is negative, absolute value)."""
    text, latex = [], []
    for n, (negative, term) in enumerate(terms):
        sign = (" - " if negative else " + ") if n else ("-" if negative else "")
        text.append(sign + term.text)
        latex.append(sign + term.latex)
    return Math("".join(text), "".join(latex)) if text else ZERO


def number(value: Any) -> Math:
    return signed_sum(_signed_terms(value))


@lru_cache(maxsize=4096, typed=True)
def value_string(value: Any) -> str:
    """A number for JSON, which `sympy.sympify` reads."""
    if isinstance(value, (int, Fraction)):
        return str(value)
    if isinstance(value, float):
        return number(value).text
    terms = terms_of(value)
    q, radicand, cycles = terms[0]
    if len(terms) > 1 or cycles:
        return number(value).text
    factor = {1: "", -1: "-"}.get(q.numerator, f"{q.numerator}*")
    return f"{factor}sqrt({radicand})" + (f"/{q.denominator}" if q.denominator > 1 else "")


def bracketed(formula: Math) -> Math:
    """In LaTeX the brackets grow with what they hold, and square ones stand around round ones."""
    opening, closing = "[]" if "(" in formula.latex and "[" not in formula.latex else "()"
    if re.search(r"\\(tfrac|sqrt|bigl)", formula.latex):
        opening, closing = rf"\bigl{opening}", rf"\bigr{closing}"
    return Math(f"({formula.text})", f"{opening}{formula.latex}{closing}")


def sum_as_factor(formula: Math) -> Math:
    """In brackets, unless LaTeX has it over one denominator, which then goes in front."""
    latex = re.sub(r"^(\([^()]*\))/([0-9]+)$", r"\\tfrac{1}{\2}\1", formula.latex)
    is_product = re.fullmatch(r"\\tfrac\{1\}\{[0-9]+\}\([^()]*\)", latex)
    return Math(f"({formula.text})", latex) if is_product else bracketed(formula)


def juxtaposed(factors: Iterable[Math]) -> Math:
    present = [factor for factor in factors if factor.text]
    text, latex = " ".join([f.text for f in present]), " ".join([f.latex for f in present])
    return Math(text.replace(") (", ")("), latex)


@lru_cache(maxsize=4096, typed=True)
def coefficient(value: Any) -> tuple[bool, Math]:
    """(is negative, absolute value) of a factor, with nothing for 1."""
    terms = _signed_terms(value)
    if len(terms) > 1:
        return False, bracketed(signed_sum(terms))
    negative, size = terms[0]
    if size.text in ("1", "1.0"):
        return negative, NOTHING
    return negative, Math(f"({size.text})" if "/" in size.text else size.text, size.latex)


def linear(terms: Iterable[tuple[Any, Math]]) -> Math:
    """sum(value * symbol)."""
    texts: list[str] = []
    latex = []
    for value, symbol in terms:  # A large model has a million, so no Math is made for each.
        negative, factor = coefficient(value)
        sign = (" - " if negative else " + ") if texts else ("-" if negative else "")
        if factor.text and symbol.text:
            texts.append(sign + f"{factor.text} {symbol.text}".replace(") (", ")("))
            latex.append(f"{sign}{factor.latex} {symbol.latex}")
        else:
            term = factor if factor.text else symbol if symbol.text else number(1)
            texts.append(sign + term.text.replace(") (", ")("))
            latex.append(sign + term.latex)
    return Math("".join(texts), "".join(latex)) if texts else ZERO


def combination(terms: Iterable[tuple[Any, Math]]) -> Math:
    """Like `linear`, but in LaTeX the fractions go over one denominator: (c_11 - c_12)/2 + c_44."""
    terms = list(terms)
    written = linear(terms)
    places = [n for n, (x, _) in enumerate(terms) if isinstance(x, Fraction) and x.denominator > 1]
    denominators = [terms[n][0].denominator for n in places]
    is_rational = are_rational(x for x, _ in terms)
    if len(places) < 2 or not is_rational or (common := math.lcm(*denominators)) > max(denominators):
        return written
    sign = -1 if all(terms[n][0] < 0 for n in places) else 1
    numerators = [(int(terms[n][0] * common * sign), terms[n][1]) for n in places]
    numerators.insert(0, numerators.pop(next(n for n, (x, _) in enumerate(numerators) if x > 0)))
    whole = linear(numerators)
    if len(places) <= _MOST_TERMS_BEFORE_SLASH:
        quotient = bracketed(whole) + f"/{common}"
    else:
        quotient = number(Fraction(1, common)) + bracketed(whole)
    terms[places[0]] = (sign, quotient)
    return Math(written.text, linear(term for n, term in enumerate(terms) if n not in places[1:]).latex)


def linear_string(terms: Iterable[tuple[Any, str]]) -> str:
    """sum(value * name) for JSON, which `sympy.sympify` reads."""
    parts = []
    for value, name in terms:
        factor = value_string(value)
        if name:
            factor = {"1": "", "-1": "-"}.get(factor, f"({factor})*" if " " in factor else f"{factor}*")
        parts.append(factor + name)
    return " + ".join(parts).replace("+ -", "- ") or "0"


def raised(base: Math, power: int) -> Math:
    return base if power == 1 else base + Math(f"^{power}", f"^{{{power}}}")


def letter(name: str, calligraphic: bool = False) -> Math:
    """A Latin letter, or a Greek one by its name."""
    if calligraphic:
        return Math(name, rf"\mathcal{{{name}}}")
    return Math(name, "\\" + name if name in greek.NAMES.values() else name)


def subscripted(base: Math, index: str) -> Math:
    return base + Math(f"_{index}", f"_{{{index}}}") if index else base


@lru_cache(maxsize=4096)
def multipole_name(name: str) -> Math:
    """`M_z2`, `Q(2)_xy`, `T^alpha_x` or `d_x2-y2 M_z`."""
    words = (re.sub(r"_(.+)", r"_{\1}", re.sub(r"([xyz])([0-9])", r"\1^{\2}", word)) for word in name.split())
    latex = re.sub(r"\^(alpha|beta)([^_]*)", r"^{\\\1\2}", " ".join(words))
    return Math(name, re.sub(r"^([A-Z/]+)(\([0-9]+\))", r"\1^{\2}", latex))


def group_symbol(symbol: str) -> Math:
    """A Hermann-Mauguin symbol, with bars, subscripts and the superscripts of a spin Laue class."""
    latex = ""
    for before, character in zip(f" {symbol}", symbol):
        if before == "-" and character.isdecimal():
            latex = rf"{latex[:-1]}\bar{{{character}}}"
        else:
            latex += f"{{{character}}}" if before == "_" else character
    return Math(symbol, latex.replace("∞", r"{\infty}").replace("¹", "{}^{1}").replace("²", "{}^{2}"))


def chemical_formula(formula: str) -> Math:
    """Typeset a formula of letters, numbers and brackets."""
    return Math(formula, re.sub("([A-Za-z]+)", r"\\text{\1}", re.sub("([0-9.]+)", r"_{\1}", formula)))


def jahn_symbol(symbol: str) -> Math:
    latex = symbol.replace("{", r"\{").replace("}", r"\}").replace("<", r"\langle ").replace(">", r"\rangle ")
    return Math(symbol, re.sub(r"(?<=[VM])([0-9]+)(\*?)|(\*)", r"^{\1\2\3}", latex))


def indices(direction: Vector, brackets: str = "[]") -> Math:
    """A lattice direction [1 -1 0], or with "()" a plane."""
    single = max(map(abs, direction)) < 10
    text = ("" if single and min(direction) >= 0 else " ").join(map(str, direction))
    latex = ("" if single else r"\,").join([rf"\overline{{{-n}}}" if n < 0 else str(n) for n in direction])
    return Math(brackets[0] + text + brackets[1], brackets[0] + latex + brackets[1])


def plain(formula: str) -> Math:
    """A formula of our own making that needs no markup, such as coordinates."""
    return Math(formula, formula)


def decimals(values: Sequence[float], places: int = 4) -> Math:
    """Measured numbers, in brackets."""
    return plain(
        "("
        + ", ".join(f"{round(float(x), places) + 0.0:.{places}f}".rstrip("0").rstrip(".") for x in values)
        + ")"
    )
