"""Labels, complex numbers, operations and basis functions as they are written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from symtensor.exact.complexes import Complex, Phased, parts, phased
from symtensor.exact.matrices import Vector
from symtensor.exact.numbers import is_negative, reciprocal
from symtensor.exact.sparse import Row
from symtensor.groups.frames.axes import axis_and_order
from symtensor.groups.xyz import format_operation
from symtensor.models.irreps.tensors import ROTATION, BasisFunction
from symtensor.representations.labels import Label, Name
from symtensor.representations.little_groups import LittleGroup, signed_order
from symtensor.results.models.polynomials import scaled_polynomial
from symtensor.tensors.components import components
from symtensor.writing import notation
from symtensor.writing.document import Line, Math, listed

UNIT = Math("i", "i")


def _name_latex(name: Name) -> str:
    letter = name.letter if name.letter.isupper() else rf"\mathrm{{{name.letter}}}"
    index = name.subscript + "," * ("/" in name.subscript and bool(name.parity)) + name.parity
    return f"{{}}^{{{name.member}}}" * bool(name.member) + letter + f"_{{{index}}}" * bool(index)


def label(found: Label) -> Math:
    above = [r"\prime" * name.primes for name in found.names]
    above[-1] += found.sign
    latex = "".join(_name_latex(name) + f"^{{{up}}}" * bool(up) for name, up in zip(found.names, above))
    return Math(str(found), latex)


def direct_sum(terms: Iterable[tuple[int, Label]]) -> Math:
    """Such as A1g + 2 Eu. Labels with signs are joined by a ringed plus."""
    present = [(count, each) for count, each in terms if count]
    written = [notation.linear([(count, label(each))]) for count, each in present]
    plus = " \N{CIRCLED PLUS} " if any(each.sign for _, each in present) else " + "
    return Math(plus.join(each.text for each in written), " + ".join(each.latex for each in written))


def _exponential(turn: Fraction) -> tuple[Math, str]:
    """exp(2 pi i turn), for reading and for SymPy."""
    top, bottom = (2 * turn).as_integer_ratio()
    factor = {1: "", -1: "-"}.get(top, str(top))
    written = Math(f"exp({factor}i*pi/{bottom})", rf"e^{{{factor}i\pi/{bottom}}}")
    return written, f"exp({factor}{'*' * (abs(top) > 1)}I*pi/{bottom})"


@lru_cache(maxsize=4096)
def _terms(value: Phased) -> list[tuple[Any, Math, str]]:
    """(real factor, phase, that phase for SymPy) for each term."""
    size, turn = value
    if isinstance(size, Complex):
        real, imaginary = parts(size)
        return [*_terms(Phased(real, turn)), *_terms(phased(imaginary, turn + Fraction(1, 4)))]
    if turn in (0, Fraction(1, 4)):
        return [(size, UNIT, "I") if turn else (size, notation.NOTHING, "")] if size else []
    if is_negative(size):
        size, turn = -size, turn + Fraction(1, 2)
    return [(size, *_exponential(Fraction(turn - round(turn))))]


def number(value: Phased) -> Math:
    terms = _terms(value)
    if len(terms) == 1 and not terms[0][2]:
        return notation.number(terms[0][0])
    return notation.linear((size, phase) for size, phase, _ in terms)


@lru_cache(maxsize=4096)
def number_string(value: Phased) -> str:
    """For JSON, which `sympy.sympify` reads."""
    return notation.linear_string((size, phase) for size, _, phase in _terms(value))


def combination(terms: Iterable[tuple[Phased, Math]]) -> Math:
    return notation.linear(
        (size, notation.juxtaposed([phase, name]))
        for value, name in terms
        for size, phase, _ in _terms(value)
    )


def in_brackets(entries: Sequence[Math]) -> Line:
    """One alone, or several as a tuple that may break between them."""
    if len(entries) == 1:
        return entries[0]
    return ["(", *listed(entries), ")"]


def point(k: Vector) -> Math:
    return notation.plain(f"({', '.join(map(str, k))})")


def operation_name(group: LittleGroup, n: int) -> Math:
    """Such as 4+_001: a sign gives the sense of the turn about the lattice direction in the subscript."""
    rotation, primed = group.point_operations[n]
    axis, order, improper = axis_and_order(rotation)
    symbol = notation.group_symbol(("m" if order == 2 else f"-{order}") if improper else str(order))
    sense = "+-"[signed_order(rotation, group.lattice) < 0] * (order > 2)
    above = sense + r"\prime" * primed
    name = symbol + Math(sense + "'" * primed, f"^{{{above}}}" * bool(above))
    text = ("" if max(map(abs, axis)) < 10 else ",").join(map(str, axis))
    return name + Math(f"_{text}", f"_{{{notation.indices(axis).latex[1:-1]}}}") if order > 1 else name


def coordinates(group: LittleGroup, n: int) -> str:
    return format_operation(group.cosets[n])


def _monomial(letters: str) -> Math:
    return notation.juxtaposed(notation.raised(notation.plain(a), n) for a, n in Counter(letters).items())


def _function_terms(function: BasisFunction, row: Row) -> Iterator[tuple[bool, str, dict[str, Any]]]:
    """(is imaginary, the factor Mx or Rx if there is one, a polynomial)."""
    indices = components(function.jahn.tree)
    letter = "R" if function.jahn == ROTATION else "M" * any(index.spin for index in function.jahn.indices)
    found: dict[tuple[bool, str], dict[str, Any]] = {}
    for n, value in sorted(row.items()):
        monomial, factor = (indices[n][:-1], letter + indices[n][-1]) if letter else (indices[n], "")
        for is_imaginary, x in zip((False, True), parts(value)):
            if x:
                found.setdefault((is_imaginary, factor), {})[monomial] = x
    return ((*key, polynomial) for key, polynomial in sorted(found.items()))


def written_function(function: BasisFunction) -> list[tuple[Math, str]]:
    """Each partner for reading and for SymPy, scaled alike so that the first opens without a number."""
    found, scale = [], None
    for row in function.partners:
        shown, plain = [], []
        for is_imaginary, factor, polynomial in _function_terms(function, row):
            size, product = scaled_polynomial(polynomial, _monomial)
            scale = scale or reciprocal(size)
            vector = Math(factor, f"{factor[:1]}_{{{factor[1:]}}}") if factor else notation.NOTHING
            shown.append((size * scale, notation.juxtaposed([*[UNIT] * is_imaginary, product, vector])))
            plain += [
                (x * scale, "*".join([*"I" * is_imaginary, *monomial, *[factor] * bool(factor)]))
                for monomial, x in polynomial.items()
            ]
        found.append((_unbracketed(notation.linear(shown)), notation.linear_string(plain)))
    return found


def _unbracketed(formula: Math) -> Math:
    inner = formula.text[1:-1]
    if (
        formula.text[0] + formula.text[-1] == formula.latex[0] + formula.latex[-1] == "()"
        and ")" not in inner
    ):
        return Math(inner, formula.latex[1:-1])
    return formula
