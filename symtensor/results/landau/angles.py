"""A Landau expansion in the angles of its order parameter, whose vectors then have length 1."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from symtensor.exact import matrices
from symtensor.exact.series import cosine, sine
from symtensor.models.landau.covariants import Monomial
from symtensor.results import values
from symtensor.results.landau.spelling import bracketed_sum
from symtensor.results.models.polynomials import Scaled, times
from symtensor.results.tensors.trigonometry import Factors, TrigonometricPower, collected
from symtensor.writing import notation
from symtensor.writing.document import Line, Math

_THETA, _PHI, _PSI = (Math(name, f"\\{name}") for name in ("theta", "phi", "psi"))


def _turn(angle: Any, first: int, second: int) -> matrices.Matrix:
    rows: list[list[Any]] = [list(row) for row in matrices.IDENTITY]
    rows[first][first] = rows[second][second] = cosine(angle)
    rows[second][first], rows[first][second] = sine(angle), -sine(angle)
    return tuple(map(tuple, rows))


class Angles:
    """N is the last column of Rz(phi) Ry(theta). More vectors are the columns of that times Rz(psi)."""

    def __init__(self, vectors: int) -> None:
        self._vectors = vectors
        self.symbols = values.symbols(["theta", "phi", "psi"][: 2 if vectors == 1 else 3])
        self._monomials: dict[Monomial, Any] = {(): 1}

    @cached_property
    def _variables(self) -> list[Any]:
        theta, phi, *psi = self.symbols
        rotation = matrices.multiply(_turn(phi, 0, 1), _turn(theta, 2, 0))
        if not psi:
            return [row[2] for row in rotation]
        return [
            x
            for column in matrices.transpose(matrices.multiply(rotation, _turn(psi[0], 0, 1)))
            for x in column
        ]

    def _monomial(self, monomial: Monomial) -> Any:
        if monomial not in self._monomials:
            self._monomials[monomial] = self._monomial(monomial[:-1]) * self._variables[monomial[-1]]
        return self._monomials[monomial]

    def waves(self, polynomial: Mapping[Monomial, Any]) -> dict[Factors, Any]:
        """The number in front of each product of sines and cosines."""
        series = sum(self._monomial(monomial) * x for monomial, x in polynomial.items())
        return {
            tuple(sorted(factors, key=self._place)): x[0] for factors, x in collected({0: series}).items()
        }

    def _place(self, factor: TrigonometricPower) -> tuple[int, bool]:
        return self.symbols.index(factor.angle), factor.function == "cos"

    @property
    def definition(self) -> Line:
        if self._vectors == 1:
            return [_THETA, " runs from z to the unit vector N, and ", _PHI, " from x towards y."]
        turns = Math("Rz(phi) Ry(theta) Rz(psi)", r"R_z(\phi) R_y(\theta) R_z(\psi)")
        axes = "x and y" if self._vectors == 2 else "x, y and z"
        return [
            f"The unit vectors are {axes} after the turn ", turns, ". So ", _THETA, " and ", _PHI,
            " are the polar angles of the normal to the first two, and ", _PSI, " turns about it.",
        ]  # fmt: skip


def _product(factors: Iterable[TrigonometricPower]) -> Math:
    return notation.juxtaposed(factor.written for factor in factors)


def _scaled(waves: Mapping[Factors, Any]) -> Scaled:
    """With the factors that all waves share in front."""
    shared = [factor for factor in next(iter(waves)) if all(factor in each for each in waves)]
    rest = [([each for each in factors if each not in shared], x) for factors, x in waves.items()]
    rest.sort(key=lambda each: len(each[0]))
    return times((1, _product(shared)), bracketed_sum([(x, _product(factors)) for factors, x in rest]))


def waves_math(terms: Iterable[tuple[Math, Mapping[Factors, Any]]]) -> Math:
    """The sum of each coefficient times its waves."""
    return notation.linear(times((1, name), _scaled(waves)) for name, waves in terms if waves)


def waves_string(terms: Iterable[tuple[str, Mapping[Factors, Any]]]) -> str:
    """The same for JSON."""

    def written(factor: TrigonometricPower) -> str:
        angle = f"{factor.multiple}*" * (factor.multiple > 1) + factor.angle.name
        return f"{factor.function}({angle})" + f"**{factor.power}" * (factor.power > 1)

    return notation.linear_string(
        (x, "*".join([name, *map(written, factors)])) for name, waves in terms for factors, x in waves.items()
    )


def waves_expression(terms: Iterable[tuple[str, Mapping[Factors, Any]]]) -> Any:
    import sympy

    return sympy.Add(
        *(
            math.prod(
                (factor.expression for factor in factors), start=sympy.Symbol(name) * values.expression(x)
            )
            for name, waves in terms
            for factors, x in waves.items()
        )
    )
