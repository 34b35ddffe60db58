"""Polynomials in the amplitude and the phase of each order whose partners are Q cos Phi and Q sin Phi."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from symtensor.exact import sparse
from symtensor.exact.monomials import I_UNIT, Monomial, Role, Variable, split_monomial
from symtensor.exact.polynomials import IMAGINARY, Polynomial
from symtensor.models.invariants.variables import LandauVariable, typeset

_HALF = Fraction(1, 2)


class PolarForm:
    """`angles` has the phase of each of the `variables`, which has an index if there are several."""

    def __init__(self, variables: Sequence[LandauVariable]) -> None:
        self.variables = [each for each in variables if each.irrep and len(each.symbols) == 2]
        self.angles, self._values = list[Variable](), dict[Variable, Polynomial]()
        for each in self.variables:
            name, latex = "Phi", r"\Phi"
            if len(self.variables) > 1:
                name, latex = f"Phi_{each.letter}", rf"\Phi_{{{typeset(each.letter)}}}"
            self.angles.append(Variable(Role.PHASE, (each.place,), name, name, latex))
            size = Variable(
                Role.ORDER_PARAMETER, (each.place,), f"{each.letter}_abs", each.letter, typeset(each.letter)
            )
            amplitude, wave = Polynomial.of(size) * _HALF, Polynomial.of(self.angles[-1])
            parts = (wave + wave**-1, IMAGINARY * (wave**-1 - wave))
            self._values |= {symbol: amplitude * part for symbol, part in zip(each.symbols, parts)}

    def of(self, polynomial: Polynomial) -> Polynomial:
        """A cosine or a sine, such as cos(3 Phi), is one variable."""
        waves = polynomial.substituted(self._values).terms.items()
        return Polynomial(sparse.collected(term for each in waves for term in _real_terms(*each))).sorted()


def _harmonic(function: str, multiples: Sequence[tuple[Variable, int]]) -> Variable:
    def angle(times: str, spelling: str) -> str:
        signed = (
            ("-" if n < 0 else "+", f"{abs(n)}{times}" if abs(n) > 1 else "", getattr(each, spelling))
            for each, n in multiples
        )
        return " ".join(f"{sign} {count}{name}" for sign, count, name in signed).removeprefix("+ ")

    place = (tuple(abs(n) for _, n in multiples), function)
    text, latex = f"{function}({angle(' ', 'name')})", rf"\{function}({angle('', 'latex')})"
    return Variable(Role.MIXED, place, f"{function}({angle('*', 'name')})", text, latex)


def _real_terms(monomial: Monomial, x: Any) -> list[tuple[Monomial, Any]]:
    """The polynomial is real, so of two conjugate terms the one with a positive first multiple does."""
    wave, rest = split_monomial(monomial, (Role.PHASE, Role.UNIT))
    multiples = sorted(each for each in wave if each[0] != I_UNIT)
    if not multiples or multiples[0][1] < 0:
        return [] if multiples else [(monomial, x)]
    function, sign = ("sin", -1) if len(multiples) < len(wave) else ("cos", 1)
    return [(rest | {(_harmonic(function, multiples), 1)}, 2 * sign * x)]
